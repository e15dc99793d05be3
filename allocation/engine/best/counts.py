"""Columns that count seats of one kind, for goals that are about which of its people hold them."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from allocation.engine.best.pool import Pool
from allocation.engine.best.program import ColumnRole, RoundProgram
from allocation.engine.program.builder import Ints, Rows, Tag


class Counts(NamedTuple):
    """Sums of a program's columns, as `row`, `column` and `value`, and new columns that share each sum out.

    Those go by `of_row`, which ascends, and `upper` and `kind`. Of one sum's columns, the earlier fills first.
    """

    row: Ints
    column: Ints
    value: Ints
    of_row: Ints
    upper: Ints
    kind: Ints

    def added_to(self, program: RoundProgram) -> RoundProgram:
        nothing, new = np.zeros_like(self.upper), program.width + np.arange(len(self.upper))
        entries = (self.row, self.of_row), (self.column, new), (-self.value, nothing + 1)
        row, column, value = map(np.concatenate, entries)

        def longer(old: Ints, more: Ints = nothing) -> Ints:
            return np.concatenate([old, more])

        return replace(
            program,
            rows=program.rows.joined(Rows.tagged(Tag.LINK, row, column, value, -np.inf, 0)),
            lower=longer(program.lower),
            upper=longer(program.upper, self.upper),
            gains={goal: longer(gains) for goal, gains in program.gains.items()},
            merit=np.pad(program.merit.astype(float), (0, len(nothing))),
            role=longer(program.role, nothing + ColumnRole.COUNT),
            committee=longer(program.committee, nothing - 1),
            kind=longer(program.kind, self.kind),
        )

    def completed(self, x: Ints) -> Ints:
        """A solution without these columns, with each of them as high as it can be."""
        sums = np.bincount(self.row, self.value * x[self.column], self.of_row.max(initial=0) + 1).astype(np.int64)
        before = np.cumsum(self.upper) - self.upper
        before -= before[np.searchsorted(self.of_row, self.of_row)]
        return np.concatenate([x, (sums[self.of_row] - before).clip(0, self.upper)])


class Holdings(NamedTuple):
    """Each count is of the units whose members, `heads` of them each, hold at least `nth` places."""

    counts: Counts
    nth: Ints
    heads: Ints


def holdings(pool: Pool, program: RoundProgram) -> Holdings:
    """A kind's seats are dealt round its units, so these counts are exact. None is made for the most places."""
    edges = np.flatnonzero((program.role == ColumnRole.EDGE) & (program.upper > 0))
    starts, switch_of = np.searchsorted(program.kind[edges], np.arange(len(pool.units) + 1)), program.switch_of()
    entries: list[tuple[int, int, int]] = []
    columns: list[tuple[int, ...]] = []
    row = 0
    for kind, units in enumerate(pool.units.tolist() if pool.most_places > 1 else ()):
        own = edges[starts[kind] : starts[kind + 1]].tolist()
        for required, heads in Counter(pool.required[kind]).items():
            switches = [switch_of[c] for c in required if c in switch_of]
            if most := min(min(len(own), pool.places[kind]) + len(switches), pool.most_places - 1):
                entries += [(row, edge, 1) for edge in own] + [(row, switch, units) for switch in switches]
                columns += [(row, units, kind, nth, heads) for nth in range(1, most + 1)]
                row += 1
    of_row, upper, kinds, nths, all_heads = np.array(columns, np.int64).reshape(-1, 5).T
    return Holdings(
        Counts._make([*np.array(entries, np.int64).reshape(-1, 3).T, of_row, upper, kinds]), nths, all_heads
    )
