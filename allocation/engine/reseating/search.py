"""Answers about one committee, found by looking at as little of the round as they need."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from itertools import islice

from allocation.engine.budget import Budget
from allocation.engine.index import Queues
from allocation.engine.paths import Paths
from allocation.engine.reseating.model import reseat
from allocation.engine.reseating.task import Found, Task
from allocation.engine.reseating.ties import asked_to_shed, excesses
from allocation.engine.seating import Move, Pattern, Seating

# Gathering leaves the rest of the time for an answer that moves nobody, in case it fails.
GATHERING_SHARE = 0.7


def quickly(seating: Seating, task: Task, budget: Budget) -> Found:
    """Do the task while every formed committee stays formed. Its proof does not cover the number of moves.

    Works out the best make-up of the target alone, and gathers such people along paths. Where that works the answer
    is optimal. Where it does not, it asks for no more than it got and tries again.
    """
    c = task.target
    ideal = reseat(seating, task, {c}, budget)
    if ideal.members is None or not seating.moves:
        return ideal
    # A path can only bring people in, so it cannot free a member who has too many placements.
    overbooked = any(seating.spare[a] < 0 for a in (*seating.index.required[c], *seating.members[c]))
    # Nor does gathering know of teams and ceilings.
    if seating.index.tied and not _broken(seating, ideal) | asked_to_shed(seating, ideal):
        return ideal
    wanted = None if overbooked or seating.index.tied else ideal.members
    short: dict[int, int] = {}
    gathering = budget.share(GATHERING_SHARE)
    while wanted is not None:
        members, missing = _gather(seating, task, wanted[c], gathering)
        if not missing:
            as_good = seats_missed(seating, task, members) == seats_missed(seating, task, ideal.members)
            return Found(members, ideal.proven and as_good)
        short |= missing
        wanted = reseat(seating, task._replace(at_most_alike=short), {c}, gathering).members
    return Found(reseat(seating, task._replace(alone=True), {c}, budget).members, False)


def exactly(seating: Seating, task: Task, budget: Budget, known: dict[int, set[int]] | None = None) -> Found:
    """Do the task while every formed committee stays formed. `known` is an answer to prove or to beat.

    Seats the target alone, then again with each committee that this broke, and so on. From the third round the scope
    at least doubles while it can.
    """
    scope, rounds = {task.target}, 0
    while True:
        members, proven, _ = found = reseat(seating, task, scope, budget)
        # While others are still to make room, what it misses overstates what the best answer would.
        shedding = asked_to_shed(seating, found)
        if (
            known
            and (members is None or seats_missed(seating, task, members) >= seats_missed(seating, task, known))
            and not shedding
        ):
            return Found(known, proven and members is not None)
        if not (broken := _broken(seating, found) | shedding):
            return found
        rounds += 1
        scope.update(broken)
        if rounds > 2:
            nearest = (c for c in holders_of_applicants(seating, scope) if c in seating.movable)
            scope.update(list(islice(nearest, len(scope))))


def seats_missed(seating: Seating, task: Task, members: dict[int, set[int]]) -> int:
    own = sum(miss.seats for miss in seating.index.misses(task.shape, members[task.target]))
    return own + sum(excesses(seating, task.target, members).values())


def _broken(seating: Seating, found: Found) -> set[int]:
    index, members = seating.index, found.members or {}
    return {c for c in members.keys() - found.scope if index.misses(index.shapes[c], members[c])}


def holders_of_applicants(seating: Seating, scope: Collection[int]) -> Iterator[int]:
    """Each committee outside the scope that seats someone who could join one inside it, once."""
    holders = (holder for c in sorted(scope) for a in seating.index.applicants[c] for holder in seating.seats[a])
    return (holder for holder in dict.fromkeys(holders) if holder not in scope)


def _gather(
    seating: Seating, task: Task, ideal: set[int], budget: Budget
) -> tuple[dict[int, set[int]], dict[int, int]]:
    """Seat people whom the target's limits cannot tell from those in `ideal`, keeping its members who are.

    Returns the members of each committee touched, and how many it found for each mask of which it found too few.
    """
    index, c, order = seating.index, task.target, task.order
    named, members, donors = seating.named(c), seating.members[c], seating.movable - {c}
    queues = index.queues
    if order:
        in_order = sorted(queues.of[c], key=lambda a: order.claim(a, c))
        queues = Queues(index.groups_of, [*queues.of[:c], in_order, *queues.of[c + 1 :]])
    paths = Paths(seating, queues, donors=donors)
    paths.stuck.update(a for a, spare in enumerate(seating.spare) if spare < 0)
    alike: dict[int, list[int]] = defaultdict(list)
    for a in queues.of[c]:
        alike[seating.masks[a] & named].append(a)
    optional = sorted(ideal.difference(index.required[c]))
    wanted = Counter(seating.masks[a] & named for a in optional)
    found = Counter(seating.masks[a] & named for a in optional if a in members)

    with seating.what_if(budget) as mark:
        seating.move([Move(a, c, None) for a in members - ideal])
        seating.move([Move(a, None, c) for a in index.required[c] if a not in members])
        for groups in sorted(wanted, key=lambda groups: len(alike[groups]) / wanted[groups]):
            # Whoever can come without being replaced goes first, in turn, whether or not they sit elsewhere.
            for a in alike[groups]:
                if found[groups] < wanted[groups] and a not in members and seating.spare[a] >= 0:
                    spared_by = (d for d in seating.seats[a] if d in donors and seating.may_leave(a, d))
                    for source in [None] if seating.spare[a] else list(islice(spared_by, 1)):
                        seating.move([Move(a, source, c)])
                        found[groups] += 1
            while found[groups] < wanted[groups] and paths.pull(c, Pattern(groups, named & ~groups)).moves:
                found[groups] += 1
        touched = {d: set(seating.members[d]) for d in seating.touched(mark) | {c}}
    return touched, {groups: found[groups] for groups in wanted - found}
