"""Exact answers about one committee, found by looking at as little of the round as they need."""

from collections.abc import Collection, Iterator
from itertools import islice
from typing import NamedTuple

from allocation.engine.explain.clock import Clock
from allocation.engine.explain.seating import Task, seat
from allocation.engine.explain.standing import Standing, count_groups, misses, own_rules


class Found(NamedTuple):
    """The new members of each committee touched, all valid; or None, where a proof needs only those in `scope`."""

    members: dict[int, set[int]] | None
    proven: bool
    scope: frozenset[int]


def search(standing: Standing, task: Task, clock: Clock, hints: Collection[int] = ()) -> Found:
    """Do the task while every formed committee stays formed.

    Seats the target alone, then again with each committee that this broke, and so on. `hints` are committees likely
    to be needed. From the third round the scope doubles, so there are logarithmically many.
    """
    index = standing.index
    scope = {task.target}
    rounds = 0
    while True:
        members, proven = seat(standing, task, scope, clock)
        if members is None:
            return Found(None, proven, frozenset(scope))
        broken = {
            c
            for c, people in members.items()
            if c not in scope and misses(own_rules(index, c), count_groups(index, people), len(people))
        }
        if not broken:
            return Found(members, proven, frozenset(scope))
        rounds += 1
        scope.update(broken, hints)
        if rounds > 2:
            nearest = (c for c in holders_of_applicants(standing, scope) if c in standing.movable)
            scope.update(list(islice(nearest, len(scope))))


def holders_of_applicants(standing: Standing, scope: Collection[int]) -> Iterator[int]:
    """Each committee outside the scope that seats someone who could join one inside it, once."""
    seen = set(scope)
    for c in sorted(scope):
        for a in standing.index.applicants[c]:
            for holder in standing.seats[a]:
                if holder not in seen:
                    seen.add(holder)
                    yield holder
