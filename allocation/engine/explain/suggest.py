"""The smallest change to a committee's own bounds that lets it form while every formed committee stays formed."""

from collections.abc import Iterable
from fractions import Fraction
from math import inf
from typing import NamedTuple

from allocation.engine.check import Rule
from allocation.engine.explain.clock import Clock
from allocation.engine.explain.roll import Miss, Roll, own_rules
from allocation.engine.explain.search import Found, search, seats_missed, sketch
from allocation.engine.explain.seating import Goal, Task
from allocation.engine.explain.unformed import Examiner
from allocation.engine.index import Index
from allocation.engine.model import Committee, Group


class Change(NamedTuple):
    """One bound, named by its column in the quota or committee file. `group` is None for a size."""

    group: Group | None
    field: Rule
    old: int | Fraction
    to: int | Fraction


class Relaxation(NamedTuple):
    """With these changes the committee can form with `size` members, who miss the old bounds by `seats` in all.

    That it can form is always certain; `proven` says that no smaller change would do.
    """

    committee: str
    changes: tuple[Change, ...]
    seats: int
    size: int
    proven: bool


def relaxations(examiner: Examiner, committees: Iterable[int], clock: Clock) -> list[Relaxation]:
    """One for each of the committees that needs a change and that one can help, fewest seats first.

    Every committee gets a quick answer, those that counting finds nearest first, before any gets an exact search.
    """
    index, standing = examiner.index, examiner.standing
    hopeful = [c for c in committees if (index.required[c] or index.applicants[c]) and not standing.blocked_pins(c)]
    shortfalls = {c: _shortfall(examiner, c) for c, _ in clock.turns(hopeful)}
    tasks: dict[int, Task] = {}
    answers: dict[int, Found] = {}
    for c, turn in clock.turns(sorted(shortfalls, key=shortfalls.__getitem__)):
        tasks[c] = _task(examiner, c, turn)
        if tasks[c].caps.get(None) != 0:
            answers[c] = sketch(standing, tasks[c], turn)

    def seats(c: int) -> float:
        members = answers[c].members
        return inf if members is None else seats_missed(standing, tasks[c], members)

    if examiner.saturated:
        answers.update({c: answer._replace(proven=True) for c, answer in answers.items() if seats(c) == 1})
    for c, turn in clock.turns(sorted((c for c in answers if not answers[c].proven), key=seats)):
        answers[c] = search(standing, tasks[c], turn, answers[c].members)
    found = [
        _relaxation(index, c, members[c], proven)
        for c, (members, proven, _) in sorted(answers.items())
        if members and seats(c)
    ]
    return sorted(found, key=lambda relaxation: (relaxation.seats, len(relaxation.changes)))


def _shortfall(examiner: Examiner, c: int) -> int:
    total, by_group = examiner.applied(c)
    return sum(max(0, need - (total if g is None else by_group.get(g, 0))) for g, need in examiner.needs(c).items())


def _task(examiner: Examiner, c: int, clock: Clock) -> Task:
    caps = {}
    if examiner.standing.moves:
        for g, need in examiner.needs(c).items():
            if (reach := examiner.reacher.reach(c, g, need, lambda: clock.expired)) and reach.people < need:
                caps[g] = reach.people
    return Task(c, own_rules(examiner.index, c), Goal.FEWEST_SEATS, caps)


def _relaxation(index: Index, c: int, members: set[int], proven: bool) -> Relaxation:
    committee, roll = index.problem.committees[c], Roll(index, c, members)
    changes = tuple(_change(index, committee, roll, miss) for miss in roll.misses)
    seats = sum(miss.seats for miss in roll.misses)
    # A lower minimum size also widens the slack, which the model does not know, so a smaller change might exist.
    if index.problem.slack and roll.rules.has_shares and committee.min_size > 1 and seats > 1:
        proven = False
    return Relaxation(committee.id, changes, seats, roll.size, proven)


def _change(index: Index, committee: Committee, roll: Roll, miss: Miss) -> Change:
    if miss.group is None:
        return Change(None, miss.rule, getattr(committee, miss.rule), roll.size)
    quota = next(quota for quota in committee.quotas if quota.group == index.groups[miss.group])
    count = roll.counts[miss.group]
    share, give = Fraction(count, roll.size), Fraction(index.problem.slack, committee.min_size)
    shares: dict[Rule, int | Fraction] = {Rule.MIN_SHARE: share + give, Rule.MAX_SHARE: share - give}
    return Change(quota.group, miss.rule, getattr(quota, miss.rule), shares.get(miss.rule, count))
