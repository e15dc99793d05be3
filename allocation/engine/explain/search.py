"""Answers about one committee, found by looking at as little of the round as they need."""

from collections.abc import Collection, Iterator
from itertools import islice
from typing import NamedTuple

from allocation.engine.explain.chains import Draft
from allocation.engine.explain.clock import Clock
from allocation.engine.explain.roll import Profile, Roll
from allocation.engine.explain.seating import Task, seat
from allocation.engine.explain.standing import Standing


class Found(NamedTuple):
    """The new members of each committee touched, and whether that is proven optimal.

    `members` is None if nothing was found. Then `proven` says that nothing can be, even if the only committees that
    must stay formed are those in `scope` and those whose members cannot move.
    """

    members: dict[int, set[int]] | None
    proven: bool
    scope: frozenset[int] = frozenset()


def sketch(standing: Standing, task: Task, clock: Clock) -> Found:
    """Do the task quickly, while every formed committee stays formed. Its proof does not cover the number of moves.

    Works out the best make-up of the target alone, and gathers such people by chains of exchanges. Where that
    works the answer is optimal. Where it does not, it asks for no more than it got and tries again.
    """
    c = task.target
    ideal, proven = seat(standing, task, {c}, clock)
    if ideal is None or not standing.moves:
        return Found(ideal, proven, frozenset({c}))
    # A chain can only bring people in, so it cannot free a member who has too many placements.
    overbooked = any(standing.spare(a) < 0 for a in (*standing.index.required[c], *standing.members[c]))
    model = None if overbooked else ideal
    short: dict[Profile, int] = {}
    drafting = clock.part(0.7)
    while model is not None:
        draft = Draft(standing, c)
        if not (missing := draft.gather(model[c], drafting, task.order)):
            as_good = seats_missed(standing, task, draft.members) == seats_missed(standing, task, ideal)
            return Found(draft.members, proven and as_good)
        short |= missing
        model = seat(standing, task._replace(profile_caps=short), {c}, drafting).members
    return Found(seat(standing.unmoved, task, {c}, clock).members, False)


def search(standing: Standing, task: Task, clock: Clock, known: dict[int, set[int]] | None = None) -> Found:
    """Do the task exactly, while every formed committee stays formed. `known` is an answer to prove or to beat.

    Seats the target alone, then again with each committee that this broke, and so on. From the third round the scope
    at least doubles while it can.
    """
    scope = {task.target}
    rounds = 0
    while True:
        members, proven = seat(standing, task, scope, clock)
        if known and (members is None or seats_missed(standing, task, members) >= seats_missed(standing, task, known)):
            return Found(known, proven and members is not None)
        if members is None:
            return Found(None, proven, frozenset(scope))
        broken = {c for c, people in members.items() if c not in scope and Roll(standing.index, c, people).misses}
        if not broken:
            return Found(members, proven)
        rounds += 1
        scope.update(broken)
        if rounds > 2:
            nearest = (c for c in holders_of_applicants(standing, scope) if c in standing.movable)
            scope.update(list(islice(nearest, len(scope))))


def seats_missed(standing: Standing, task: Task, members: dict[int, set[int]]) -> int:
    return sum(miss.seats for miss in Roll(standing.index, task.target, members[task.target], task.rules).misses)


def holders_of_applicants(standing: Standing, scope: Collection[int]) -> Iterator[int]:
    """Each committee outside the scope that seats someone who could join one inside it, once."""
    seen = set(scope)
    for c in sorted(scope):
        for a in standing.index.applicants[c]:
            for holder in standing.seats[a]:
                if holder not in seen:
                    seen.add(holder)
                    yield holder
