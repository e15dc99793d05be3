"""The smallest change to a committee's own bounds that lets it form while every formed committee stays formed."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from allocation.engine.check import Rule
from allocation.engine.explain.clock import Clock
from allocation.engine.explain.search import search
from allocation.engine.explain.seating import Goal, Task, seat
from allocation.engine.explain.standing import Miss, count_groups, misses, own_rules
from allocation.engine.explain.unformed import Examiner
from allocation.engine.index import Index
from allocation.engine.model import Committee, Group, Problem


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

    Those that counting finds nearest are tried first, so a time limit cuts off the least promising.
    """
    index = examiner.index
    hopeful = [c for c in committees if index.required[c] or index.applicants[c]]
    hopeful = [c for c in hopeful if not examiner.standing.blocked_pins(c)]
    shortfalls = {c: _shortfall(examiner, c) for c in hopeful if not clock.expired}
    found = []
    for done, c in enumerate(sorted(shortfalls, key=shortfalls.__getitem__)):
        if clock.expired:
            break
        if relaxation := _relax(examiner, c, clock, len(shortfalls) - done):
            found.append(relaxation)
    return sorted(found, key=lambda one: (one.seats, len(one.changes), index.committee_number[one.committee]))


def apply(problem: Problem, committee: str, changes: Iterable[Change]) -> Problem:
    """The problem with those bounds of one committee changed. All its other bounds carry over."""
    changes = tuple(changes)

    def new_bounds(group: Group | None) -> dict:
        return {change.field.value: change.to for change in changes if change.group == group}

    def changed(old: Committee) -> Committee:
        quotas = tuple(quota._replace(**new_bounds(quota.group)) for quota in old.quotas)
        return old._replace(quotas=quotas, **new_bounds(None))

    return replace(
        problem, committees=tuple(changed(old) if old.id == committee else old for old in problem.committees)
    )


def _shortfall(examiner: Examiner, c: int) -> int:
    total, by_group = examiner.applied(c)
    return sum(max(0, need - (total if g is None else by_group.get(g, 0))) for g, need in examiner.needs(c).items())


def _relax(examiner: Examiner, c: int, clock: Clock, remaining: int) -> Relaxation | None:
    index, standing = examiner.index, examiner.standing
    own_time = clock.share(remaining)
    task = Task(c, own_rules(index, c), Goal.FEWEST_SEATS)
    hints: set[int] = set()
    if standing.moves:
        reaches, needs = examiner.reaches(c, own_time), examiner.needs(c)
        task = task._replace(caps={g: reach.count for g, reach in reaches.items() if reach.count < needs[g]})
        hints.update(*(reach.givers for reach in reaches.values()))
    if task.caps.get(None) == 0:
        return None
    members, proven, _ = search(standing, task, own_time, hints)
    if members is None and not proven and standing.moves:
        members = seat(examiner.unmoved, task, {c}, clock.share(remaining)).members
    if members is None:
        return None

    counts, size = count_groups(index, members[c]), len(members[c])
    missed = misses(task.rules, counts, size)
    if not missed:
        return None
    committee = index.problem.committees[c]
    changes = tuple(
        _change(index, committee, miss, counts.get(miss.group, size if miss.group is None else 0), size)
        for miss in missed
    )
    seats = sum(miss.seats for miss in missed)
    # A lower minimum size also widens the slack, which the model does not know, so a smaller change might exist.
    widens = (
        index.problem.slack and committee.min_size > 1 and any(q.min_share or q.max_share < 1 for q in committee.quotas)
    )
    return Relaxation(committee.id, changes, seats, size, proven and not (widens and seats > 1))


def _change(index: Index, committee: Committee, miss: Miss, count: int, size: int) -> Change:
    if miss.group is None:
        return Change(None, miss.rule, getattr(committee, miss.rule), size)
    quota = next(quota for quota in committee.quotas if quota.group == index.groups[miss.group])
    give = Fraction(index.problem.slack, committee.min_size)
    shares = {Rule.MIN_SHARE: Fraction(count, size) + give, Rule.MAX_SHARE: Fraction(count, size) - give}
    return Change(quota.group, miss.rule, getattr(quota, miss.rule), shares.get(miss.rule, count))
