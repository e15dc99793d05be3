"""A round's integer program: what each column counts and gains, and its smaller parts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from allocation.engine.goals import Goal
from allocation.engine.program.builder import Floats, Ints, Mask, Program, Rows


class ColumnRole(IntEnum):
    """What a column counts."""

    EDGE = 0
    """The units of one kind in one committee."""
    FORMED = 1
    SIZE = 2
    SHARE = 3
    """The seats that a share comes to at the committee's size."""
    COUNT = 4
    """Some of the seats of one kind. It belongs to no committee."""


class SeatTable(NamedTuple):
    """A committee's feasible sizes, ascending, and what each of its SHARE columns comes to at each of them."""

    sizes: Ints
    shares: Sequence[Ints]


@dataclass(frozen=True)
class RoundProgram(Program):
    """Edges come first. Then each committee has its FORMED, SIZE and SHARE columns, side by side in that order.

    Any COUNT columns come last, with -1 for their committee.
    """

    gains: Mapping[Goal, Ints]
    """What 1 in each column adds to each goal."""
    merit: Ints | Floats
    """What decides between solutions that are equal on a goal: their ranks, or with priority their classes too."""
    role: Ints
    committee: Ints
    kind: Ints
    """For an edge or a count, its kind of candidate; otherwise -1."""
    seat_tables: Mapping[int, SeatTable]

    @property
    def usable(self) -> int:
        """How many columns are not held at 0."""
        return int(np.count_nonzero(self.upper))

    def switch_of(self) -> dict[int, int]:
        """The FORMED column of each committee that can form."""
        formed = np.flatnonzero(self.role == ColumnRole.FORMED)
        return dict(zip(self.committee[formed].tolist(), formed.tolist(), strict=True))

    def without(self, edges: Mask) -> "RoundProgram":
        """The same columns, with these held at their lower bounds."""
        return replace(self, upper=np.where(edges, self.lower, self.upper))

    def switches(self) -> Ints:
        """For each column, the FORMED column of its committee."""
        formed = np.flatnonzero(self.role == ColumnRole.FORMED)
        return formed[np.searchsorted(self.committee[formed], self.committee)]

    def best_of_each_row(self, merit: Floats, among: Mask, count: int) -> Mask:
        """The columns that have one of the `count` highest merits in some row."""
        entries = among[self.rows.column]
        row, column = self.rows.row[entries], self.rows.column[entries]
        order = np.lexsort((-merit[column], row))
        row, column = row[order], column[order]
        best = np.zeros_like(among)
        best[column[np.arange(len(row)) - np.searchsorted(row, row) < count]] = True
        return best

    def around(self, x: Ints, free: Mask) -> "Part":
        """The smaller program in which only `free` columns may differ from `x`, and the counts of their kinds."""
        if (counts := self.role == ColumnRole.COUNT).any():
            free = free | (counts & np.isin(self.kind, self.kind[free]))
        touched = np.isin(self.committee, self.committee[free])
        keep = free | (touched & (self.role != ColumnRole.EDGE) & ~counts)
        columns = np.flatnonzero(keep)
        held = self.rows.times(np.where(keep, 0, x))
        entries = keep[self.rows.column]
        live = np.bincount(self.rows.row[entries], minlength=len(held)) > 0
        rows = Rows(
            (np.cumsum(live) - 1)[self.rows.row[entries]],
            (np.cumsum(keep) - 1)[self.rows.column[entries]],
            self.rows.value[entries],
            (self.rows.lower - held)[live],
            (self.rows.upper - held)[live],
            self.rows.tag[live],
        )
        part = RoundProgram(
            rows,
            np.where(free, self.lower, x)[columns],
            np.where(free, self.upper, x)[columns],
            {goal: gains[columns] for goal, gains in self.gains.items()},
            self.merit[columns],
            self.role[columns],
            self.committee[columns],
            self.kind[columns],
            self.seat_tables,
        )
        return Part(part, columns, x)


class Part(NamedTuple):
    """A program over some `columns` of a larger one, whose other columns stay as in `whole`."""

    program: RoundProgram
    columns: Ints
    whole: Ints

    @property
    def start(self) -> Ints:
        return self.whole[self.columns]

    def merged(self, x: Ints) -> Ints:
        merged = self.whole.copy()
        merged[self.columns] = x
        return merged
