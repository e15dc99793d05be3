"""Ceilings as rows of a round's program."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from allocation.engine.index import Index
from allocation.engine.program.builder import Builder, Ints, Rows, Tag
from allocation.engine.violations import Rule


class Clash(NamedTuple):
    """One person may hold only so many of these options and of these committees that require them."""

    options: tuple[int, ...]
    required: tuple[int, ...]
    most: int


def clashes_of(index: Index, a: int) -> list[Clash]:
    """The ceilings on one person's seats that the candidate or their team could break, net of their locked seats."""
    found = set()
    for b in index.unit(a) if index.ceilings else ():
        under, held = defaultdict(list), index.holders.get(b, set())
        for c in (*index.options[b], *sorted(held)):
            for k in index.slots[c]:
                under[k].append(c)
        for k, committees in under.items():
            options = tuple(c for c in committees if c not in held)
            required = tuple(c for c in committees if c in held and c not in index.locked)
            most = max(0, index.ceilings[k].most - (len(committees) - len(options) - len(required)))
            if min(len(options), index.free[b]) + len(required) > most:
                found.add(Clash(options, required, most))
    return sorted(found)


def ceiling_rows(index: Index, clashes: Sequence[Sequence[Clash]], kind: Ints, committee: Ints) -> Rows:
    """`Pool.ceilings`, from each kind's clashes and each edge's kind and committee."""
    builder, formed, size = Builder(), len(kind), len(kind) + len(index.shapes)
    for ceiling, left in zip(index.ceilings, index.allowances, strict=True):
        if ceiling.rule is not Rule.MAX_EACH:
            first = size if ceiling.rule is Rule.MAX_MEMBERS else formed
            builder.row(Tag.CEILING, {first + c: 1 for c in ceiling.committees if c not in index.locked}, most=left)

    starts = np.searchsorted(kind, np.arange(len(clashes) + 1)).tolist()
    for own, start, end in zip(clashes, starts, starts[1:], strict=False):
        edge_to = {c: edge for edge, c in enumerate(committee[start:end].tolist(), start)} if own else {}
        for options, required, most in own:
            columns = [edge_to[c] for c in options] + [formed + c for c in required]
            builder.row(Tag.CEILING, dict.fromkeys(columns, 1), most=most)
    return builder.build().rows
