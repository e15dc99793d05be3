"""Teams and ceilings as rows of the model of a few committees."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping

from allocation.engine.program.builder import Builder, Tag
from allocation.engine.program.shares import LimitRow
from allocation.engine.reseating.task import Found, Task
from allocation.engine.seating import Seating
from allocation.engine.ties import sheddable
from allocation.engine.violations import Rule

Held = Mapping[int, Mapping[int, int]]
"""For one person and each committee, the columns that add up to 1 if they are in it, and otherwise to 0."""


def keep_teams(builder: Builder, seating: Seating, held: Mapping[int, Held], free: Collection[int]) -> None:
    """In each of the `free` committees, every member of a team does as its first."""
    for a in held:
        if (first := seating.index.unit(a).start) != a:
            theirs = held.get(first, {})
            for c in sorted({*held[a], *theirs}.intersection(free)):
                terms = Counter(held[a].get(c, {}))
                terms.subtract(theirs.get(c, {}))
                builder.row(Tag.LINK, terms, 0, 0)


def avoid_clashes(builder: Builder, seating: Seating, target: int, a: int, held: Held) -> None:
    """A clash that they already have elsewhere may stay, but neither the target nor a new seat may be part of one."""
    under = defaultdict(list)
    for c in held:
        for k in seating.index.slots[c]:
            under[k].append(c)
    for k, committees in under.items():
        if len(committees) > (most := seating.index.ceilings[k].most):
            old = {c for c in committees if c != target and a in seating.members[c]}
            excess, terms = max(0, len(old) - most), Counter[int]()
            for c in committees:
                terms.update({column: sign * (1 if c in old else 1 + excess) for column, sign in held[c].items()})
            builder.row(Tag.CEILING, terms, most=most + excess)


def pooled_rows(
    builder: Builder, seating: Seating, task: Task, sizes: Mapping[int, int], tie_breaks: dict[int, float]
) -> Iterator[tuple[bool, LimitRow]]:
    """A row for each ceiling of the committees in scope, whose size columns these are, and whether it is the target's.

    Committees outside the scope are free to break, so they may shed all the members that they have above their minimum.
    """
    index, one = seating.index, builder.column(1, 1)
    for k in sorted({k for c in sizes for k in index.pooled[c]}):
        ceiling, is_targets = index.ceilings[k], k in index.pooled[task.target]
        inside = [c for c in ceiling.committees if c in sizes]
        now = {c: ceiling.load(len(seating.members[c])) for c in ceiling.committees}
        terms = {one: sum(load for c, load in now.items() if c not in sizes)}
        if ceiling.rule is Rule.MAX_FORMED:
            terms[one] += len(inside)
        else:
            shed = builder.column(0, 0 if task.alone else sum(sheddable(seating, k, sizes).values()))
            terms |= {shed: -1} | {sizes[c]: 1 for c in inside}
            tie_breaks[shed] = 1
        most = ceiling.most if is_targets else max(ceiling.most, sum(now.values()))
        yield is_targets, LimitRow(terms, -float("inf"), most)


def excesses(seating: Seating, c: int, members: Mapping[int, set[int]]) -> dict[int, int]:
    """By how much the committee's ceilings would be exceeded, with these committees' new members."""
    return seating.index.excesses(c, lambda d: len(members.get(d, seating.members[d])))


def asked_to_shed(seating: Seating, found: Found) -> set[int]:
    """The committees outside the scope that share an exceeded ceiling with it, and might make room."""
    exceeded = {k for c in found.scope for k in excesses(seating, c, found.members)} if found.members else ()
    return {c for k in exceeded for c in sheddable(seating, k, found.scope)}
