"""People whom the model of a few committees cannot tell apart, and the way from its numbers back to people."""

from collections import defaultdict
from collections.abc import Collection
from itertools import cycle
from typing import NamedTuple

from allocation.engine.reseating.task import Fewest, Task
from allocation.engine.seating import Seating

# Among repairs that move as few people, one more place filled outweighs any difference in rank.
PLACE_VALUE = 20_000


class Kind(NamedTuple):
    """What the model knows of a person. People of one kind share their columns."""

    groups: int
    options: tuple[tuple[int, int], ...]
    """Each committee in scope that they may join, with its rank where ranks matter."""
    kept: tuple[int, ...]
    """The seats in scope that they keep unless they are reseated."""
    must_reseat: bool
    room: int
    """Their places, less those used outside the scope."""
    lendable: int
    """How many of their seats outside the scope they may give up."""
    risky: bool
    """Whether giving up any one of those would break its committee."""
    only: int | None = None
    """Someone with a team, or whose seats can clash, is a kind of their own: it matters which seats they hold."""


def sort_into_kinds(seating: Seating, task: Task, scope: Collection[int]) -> dict[Kind, list[int]]:
    index, target, repairing = seating.index, task.target, task.fewest is Fewest.MOVES
    limited = 0
    options: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for c in sorted(scope):
        limited |= seating.named(c)
        for a in index.applicants[c]:
            options[a].append((c, index.options[a][c] if repairing else 0))
    pinned, present = set(index.required[target]), seating.members[target]
    movable = frozenset() if task.alone else seating.movable

    kinds: dict[Kind, list[int]] = defaultdict(list)
    for a in sorted(pinned.union(options, *(seating.members[c] for c in scope))):
        inside = tuple(c for c in seating.seats[a] if c in scope)
        outside = [c for c in seating.seats[a] if c not in scope]
        lendable = [c for c in outside if c in movable]
        overbooked = seating.spare[a] < 0
        if a in pinned:
            misplaced = overbooked or a not in present
        else:
            misplaced = a in present and (overbooked or target not in index.options[a])
        # Someone with too many placements is not this task's concern unless the target is one of them.
        may_stay = not misplaced and (repairing or overbooked)
        concerned = (target, *inside, *(c for c, _ in options.get(a, ()))) if index.tied else ()
        has_slots = any(index.slots[c] for c in concerned) and (index.candidates[a].places > 1 or a in index.holders)
        kind = Kind(
            groups=seating.masks[a] & limited,
            options=tuple(options.get(a, ())),
            kept=inside if may_stay else (),
            must_reseat=not may_stay,
            room=index.free[a] - len(outside),
            lendable=len(lendable),
            risky=bool(lendable) and not any(seating.can_spare(a, c) for c in lendable),
            only=a if has_slots or a in index.teams else None,
        )
        if kind.options or kind.kept or kind.room < 0 or kind.only is not None:
            kinds[kind].append(a)
    return kinds


def deal(task: Task, kind: Kind, people: list[int], reseated: int, joins: list[int]) -> dict[int, list[int]]:
    """Choose which people of a kind are reseated, and share out among them the seats that the kind `joins`."""
    ranks = dict(kind.options)
    worth_before = reseated * sum(PLACE_VALUE - ranks.get(c, 0) for c in kind.kept)
    worse_off = sum(PLACE_VALUE - ranks[c] for c in joins) < worth_before
    joins = sorted(joins, key=ranks.__getitem__)
    concerned = [*kind.kept, *joins] if worse_off else joins
    if (order := task.order) and reseated and concerned:
        # One order has to serve the whole kind: the target's, where the target is concerned.
        lead = task.target if task.target in concerned else concerned[0]
        people = sorted(people, key=lambda a: order.claim(a, lead))
        joins.sort(key=lambda c: c != lead)
    # A gain goes to the first in line, and a loss to the last.
    in_turn = people[::-1] if worse_off else people
    seats: dict[int, list[int]] = {a: [] for a in in_turn[:reseated]}
    # Dealt in turn, nobody gets one committee twice or more than one seat above anybody else.
    for c, a in zip(joins, cycle(seats), strict=False):
        seats[a].append(c)
    return seats
