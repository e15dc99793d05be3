"""The smallest change to a committee's own bounds and caps that lets it form while every formed one stays formed."""

from collections.abc import Iterable
from fractions import Fraction
from math import inf
from typing import NamedTuple

from allocation.engine.budget import Budget
from allocation.engine.explain.obstacles import shortages
from allocation.engine.explain.reach import out_of_reach
from allocation.engine.explain.unformed import Examiner
from allocation.engine.model import Group
from allocation.engine.reseating.search import exactly, quickly, seats_missed
from allocation.engine.reseating.task import Fewest, Found, Task
from allocation.engine.reseating.ties import excesses
from allocation.engine.seating import Seating
from allocation.engine.violations import Rule


class BoundChange(NamedTuple):
    """One bound, named by its column in the quota, committee or cap file. `group` is None for a size."""

    group: Group | None
    field: Rule
    old: int | Fraction
    to: int | Fraction


class Remedy(NamedTuple):
    """With these changes the committee can form with `size` members, who miss the old bounds by `seats` in all.

    That it can form is always certain; `proven` says that no smaller change would do.
    """

    committee: str
    changes: tuple[BoundChange, ...]
    seats: int
    size: int
    proven: bool


def remedies(examiner: Examiner, committees: Iterable[int], budget: Budget) -> list[Remedy]:
    """One for each of the committees that needs a change and that one can help, fewest seats first.

    Every committee gets a quick answer, those that counting finds nearest first, before any gets an exact search.
    """
    index, seating = examiner.index, examiner.seating
    hopeful = [c for c in committees if (index.required[c] or index.applicants[c]) and not index.overheld(c)]
    hopeful = [c for c in hopeful if c not in index.blocked]
    lacking = {c: shortages(index.shapes[c], examiner.applied(c)) for c, _ in budget.turns(hopeful)}
    tasks: dict[int, Task] = {}
    answers: dict[int, Found] = {}
    for c, turn in budget.turns(sorted(lacking, key=lambda c: sum(need - have for _, need, have in lacking[c]))):
        at_most = {shortage.group: shortage.have for shortage, _ in out_of_reach(seating, c, turn)}
        tasks[c] = Task(c, index.shapes[c], Fewest.SEATS_MISSED, at_most)
        if at_most.get(None) != 0:
            answers[c] = quickly(seating, tasks[c], turn)

    def seats(c: int) -> float:
        members = answers[c].members
        return inf if members is None else seats_missed(seating, tasks[c], members)

    if examiner.saturated:  # No further committee can form as it is, so a change of one seat is the least.
        answers.update({c: answer._replace(proven=True) for c, answer in answers.items() if seats(c) == 1})
    for c, turn in budget.turns(sorted((c for c in answers if not answers[c].proven), key=seats)):
        answers[c] = exactly(seating, tasks[c], turn, answers[c].members)
    found = (_remedy(seating, c, members, proven) for c, (members, proven, _) in sorted(answers.items()) if members)
    return sorted((one for one in found if one.seats), key=lambda one: (one.seats, len(one.changes)))


def _remedy(seating: Seating, c: int, reseated: dict[int, set[int]], proven: bool) -> Remedy:
    index, members = seating.index, reseated[c]
    committee, shape, slack = index.problem.committees[c], index.shapes[c], index.problem.slack
    size, counts, give = len(members), index.count_groups(members), Fraction(slack, committee.min_size)
    misses, changes = shape.misses(size, counts), []
    for rule, g, _ in misses:
        if g is None:
            changes.append(BoundChange(None, rule, getattr(committee, rule), size))
            continue
        quota = next(quota for quota in committee.quotas if quota.group == index.groups[g])
        shares = {Rule.MIN_SHARE: Fraction(counts[g], size) + give, Rule.MAX_SHARE: Fraction(counts[g], size) - give}
        changes.append(BoundChange(quota.group, rule, getattr(quota, rule), shares.get(rule, counts[g])))
    seats = sum(miss.seats for miss in misses)
    for k, excess in excesses(seating, c, reseated).items():
        rule, name, _, most = index.ceilings[k]
        changes.append(BoundChange(name, rule, most, most + excess))
        seats += excess
    # A lower minimum size also widens the slack, which the model does not know, so a smaller change might exist.
    if slack and shape.has_shares and committee.min_size > 1 and seats > 1:
        proven = False
    return Remedy(committee.id, tuple(changes), seats, size, proven)
