"""With whom someone could swap seats."""

from collections.abc import Callable
from typing import NamedTuple

from allocation.engine.check import Checker, Rule
from allocation.engine.model import Allocation, Problem
from allocation.engine.repair.previews import swap_partners
from allocation.engine.violations import CAP_RULES
from allocation.store.changes import SeatMove, after_moves, made_worse, with_teams

BEYOND_QUOTAS = {*CAP_RULES, Rule.TOGETHER, Rule.APART, Rule.MIN_SIZE, Rule.MAX_SIZE}


class Partner(NamedTuple):
    """A member to swap with. `rank` is what they gave the committee that they would go to."""

    candidate: str
    keeps_quotas: bool
    rank: int | None


def partners_for(problem: Problem, allocation: Allocation, move: SeatMove) -> list[Partner]:
    """The target's members, led by those whose swap keeps the quotas, and of those by who most wants the source."""
    candidate, source, target = move
    members = allocation.get(target, frozenset()) - allocation.get(source, frozenset())
    if not members:
        return []
    fitting = swap_partners(problem, allocation, candidate, source, target)
    partners = [
        Partner(member.id, member.id in fitting, member.rank(source) if source else None)
        for member in problem.candidates
        if member.id in members
    ]
    return sorted(partners, key=lambda partner: (not partner.keeps_quotas, partner.rank is None, partner.rank))


def swap_judge(problem: Problem, before: Allocation, move: SeatMove) -> Callable[[str], bool]:
    """Whether a swap with a member keeps the caps, the ties and, as teams differ in size, the sizes."""
    ends = [code for code in move[1:] if code]
    if not (problem.caps or problem.together or problem.apart):
        return lambda member: True
    checker = Checker(problem)
    known = checker.violations(before, ends)

    def keeps_rules(member: str) -> bool:
        swap = with_teams([move, SeatMove(member, move.target, move.source)], checker, before)
        broken = made_worse(known, checker.violations(after_moves(before, swap), ends))
        return BEYOND_QUOTAS.isdisjoint(violation.rule for violation in broken)

    return keeps_rules
