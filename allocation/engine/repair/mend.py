"""Mend a committee that breaks a rule, or form one, moving as few people as possible."""

from typing import NamedTuple

from allocation.engine.budget import Budget
from allocation.engine.check import Checker, InvalidAllocation
from allocation.engine.explain.unformed import Cause, Examiner
from allocation.engine.index import Index
from allocation.engine.lottery import ONE_DRAW, Draws
from allocation.engine.model import Allocation, Problem, ShouldStop
from allocation.engine.reseating.order import Order
from allocation.engine.reseating.task import Fewest, Task
from allocation.engine.ties import seating_of

# The rest of the time is for a quick repair, in case the exact search finds none.
EXACT_SHARE = 0.6


class Repair(NamedTuple):
    """The whole allocation after the moves. `proven` says that no repair moves fewer people, and it is in order."""

    allocation: Allocation
    proven: bool


class OutOfTime(Exception):
    """The search neither found a repair nor proved that there is none."""


def repair(
    problem: Problem,
    allocation: Allocation,
    committee: str,
    *,
    seed: int,
    time_limit: float,
    may_move: bool = True,
    should_stop: ShouldStop | None = None,
    draws: Draws = ONE_DRAW,
) -> Repair | None:
    """Mend or form the committee while every other stays formed; None proves that nothing can. May raise OutOfTime.

    Locked committees and others that break a rule of their own are not touched, nor is any other unless `may_move`.
    Among repairs that move as few people and unseat as few, it follows the waiting list; members leave in the reverse
    of that order. Without priorities, a committee that is being formed has no list: it prefers more places filled,
    then better ranks, then earlier lottery numbers. Members who are no longer candidates are dropped, and do not count
    as moved.
    """
    from allocation.engine.reseating.search import exactly, quickly  # It brings in NumPy and HiGHS.

    budget = Budget(time_limit, should_stop)
    index = Index.holding(problem, allocation, seed)
    c = index.committee_number[committee]
    known = index.candidate_number.keys()
    before = {name: frozenset(known & members) for name, members in allocation.items()}
    others = {name: members for name, members in before.items() if name != committee}
    if Examiner(seating_of(index, others, moves=may_move)).by_counting(c).cause not in (
        Cause.POSSIBLE,
        Cause.UNDECIDED,
    ):
        return None

    seating = seating_of(index, before, moves=may_move)
    order = Order(seating, draws, seed) if committee in allocation or index.tiers > 1 else None
    task = Task(c, index.shapes[c], Fewest.MOVES, order=order)
    members, proven, _ = exactly(seating, task, budget.share(EXACT_SHARE))
    if members is None:
        if proven:
            return None
        members = quickly(seating, task, budget).members
    if members is None:
        raise OutOfTime

    checker, changed = Checker(problem), index.to_allocation(members.items())
    after = before | changed
    # Someone with too many placements elsewhere may still have them: that is another committee's repair.
    tolerated = {violation.subject for violation in checker.violations(before, changed.keys() - {committee})}
    if found := [broken for broken in checker.violations(after, changed) if broken.subject not in tolerated]:
        raise InvalidAllocation(found)
    return Repair(after, proven)
