"""An integer program in arrays. Every coefficient is a whole number, so a solution can be checked exactly."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

EPSILON = 1e-6
"""How near a solver's value must be to a whole number to be taken for it."""


class Role(IntEnum):
    """What a column counts."""

    EDGE = 0
    """The people of one kind in one committee."""
    FORMED = 1
    SIZE = 2
    SHARE = 3
    """The seats that a share comes to at the committee's size."""


class Goal(IntEnum):
    """What may be maximised. RANKS is minus the sum of ranks."""

    PINS = 0
    FORMED = 1
    PLACED = 2
    RANKS = 3


class Shape(NamedTuple):
    """A committee's feasible sizes, ascending, and what each of its SHARE columns comes to at each of them."""

    sizes: Ints
    shares: Sequence[Ints]


class Rows(NamedTuple):
    """Constraints `lower <= Ax <= upper`, where `A[row[i], column[i]] = value[i]`."""

    row: Ints
    column: Ints
    value: Ints
    lower: Floats
    upper: Floats

    def times(self, x: Ints | Floats) -> Floats:
        return np.bincount(self.row, self.value * x[self.column], len(self.lower)).astype(float)

    def by_column(self, columns: Mask) -> tuple[Ints, Ints, Ints]:
        """These columns as HiGHS takes them: where each one starts, and every entry's row and value."""
        entries = np.flatnonzero(columns[self.column])
        entries = entries[np.argsort(self.column[entries], kind="stable")]
        return np.searchsorted(self.column[entries], np.flatnonzero(columns)), self.row[entries], self.value[entries]

    def joined(self, more: "Rows") -> "Rows":
        shifted = more._replace(row=more.row + len(self.lower))
        return Rows._make(map(np.concatenate, zip(self, shifted, strict=True)))


@dataclass(frozen=True)
class Program:
    """Edges come first. Then each committee has its FORMED, SIZE and SHARE columns, side by side in that order."""

    rows: Rows
    lower: Ints
    upper: Ints
    gains: Ints
    """What one unit of each column adds to each goal: `gains[goal, column]`."""
    role: Ints
    committee: Ints
    kind: Ints
    """For an edge, its kind of candidate; otherwise -1."""
    shapes: Mapping[int, Shape]

    @property
    def width(self) -> int:
        return len(self.role)

    def switches(self) -> Ints:
        """For each column, the FORMED column of its committee."""
        formed = np.flatnonzero(self.role == Role.FORMED)
        return formed[np.searchsorted(self.committee[formed], self.committee)]

    def admits(self, x: Ints) -> bool:
        """Whether `x` is a solution. The sums are whole numbers far below 2**53, so no tolerance is involved."""
        sums = self.rows.times(x)
        within_rows = (self.rows.lower <= sums) & (sums <= self.rows.upper)
        return bool(within_rows.all() and ((self.lower <= x) & (x <= self.upper)).all())

    def best_of_each_row(self, merit: Floats, among: Mask, count: int) -> Mask:
        """The columns that have one of the `count` highest merits in some row."""
        entries = among[self.rows.column]
        row, column = self.rows.row[entries], self.rows.column[entries]
        order = np.lexsort((-merit[column], row))
        row, column = row[order], column[order]
        best = np.zeros_like(among)
        best[column[np.arange(len(row)) - np.searchsorted(row, row) < count]] = True
        return best

    def with_rows(self, rows: Rows) -> "Program":
        return replace(self, rows=self.rows.joined(rows))

    def at_least(self, goal: Goal, value: int) -> "Program":
        """The solutions that reach this value of the goal."""
        gains = self.gains[goal]
        if (gains >= 0).all() and gains @ self.upper == value:
            return replace(self, lower=np.where(gains > 0, self.upper, self.lower))
        columns = np.flatnonzero(gains)
        lower, upper = np.array([float(value)]), np.array([np.inf])
        return self.with_rows(Rows(np.zeros_like(columns), columns, gains[columns], lower, upper))

    def around(self, x: Ints, free: Mask) -> "Part":
        """The smaller program in which only `free` columns may differ from `x`."""
        touched = np.isin(self.committee, self.committee[free])
        keep = free | (touched & (self.role != Role.EDGE))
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
        )
        part = Program(
            rows,
            np.where(free, self.lower, x)[columns],
            np.where(free, self.upper, x)[columns],
            self.gains[:, columns],
            self.role[columns],
            self.committee[columns],
            self.kind[columns],
            self.shapes,
        )
        return Part(part, columns, x)


class Part(NamedTuple):
    """A program over some `columns` of a larger one, whose other columns stay as in `whole`."""

    program: Program
    columns: Ints
    whole: Ints

    @property
    def start(self) -> Ints:
        return self.whole[self.columns]

    def merged(self, x: Ints) -> Ints:
        merged = self.whole.copy()
        merged[self.columns] = x
        return merged


def fractional(x: Floats) -> Mask:
    return np.abs(x - np.rint(x)) > EPSILON


def rounded(x: Floats) -> Ints:
    return np.rint(x).astype(np.int64)
