"""An integer program in arrays. Every coefficient is a whole number, so a solution can be checked exactly."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum, auto
from itertools import accumulate
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


class Tag(IntEnum):
    """What a row stands for. Find rows by this, never by what their numbers look like."""

    LINK = auto()
    """It only ties columns to one another."""
    PLACES = auto()
    SIZE = auto()
    LIMIT = auto()
    CEILING = auto()
    GOAL = auto()
    """It keeps what an earlier goal has reached."""


class Rows(NamedTuple):
    """Constraints `lower <= Ax <= upper`, each with a tag, where `A[row[i], column[i]] = value[i]`."""

    row: Ints
    column: Ints
    value: Ints
    lower: Floats
    upper: Floats
    tag: Ints

    @classmethod
    def tagged(cls, tag: Tag, row: Ints, column: Ints, value: Ints, lower: object, upper: object) -> "Rows":
        """Many rows of one kind at once. Each bound is an array or one number for all."""
        count = row.max(initial=-1) + 1
        return cls(row, column, value, np.full(count, lower, float), np.full(count, upper, float), np.full(count, tag))

    def times(self, x: Ints | Floats) -> Floats:
        return np.bincount(self.row, self.value * x[self.column], len(self.lower)).astype(float)

    def by_column(self, columns: Mask) -> tuple[Ints, Ints, Ints]:
        """These columns as HiGHS takes them: where each one starts, and every entry's row and value."""
        entries = np.flatnonzero(columns[self.column])
        entries = entries[np.argsort(self.column[entries], kind="stable")]
        return np.searchsorted(self.column[entries], np.flatnonzero(columns)), self.row[entries], self.value[entries]

    def joined(self, *more: "Rows") -> "Rows":
        starts = accumulate(len(rows.lower) for rows in (self, *more))
        shifted = (rows._replace(row=rows.row + start) for rows, start in zip(more, starts, strict=False))
        return Rows._make(map(np.concatenate, zip(self, *shifted, strict=True)))


@dataclass(frozen=True)
class Program:
    rows: Rows
    lower: Ints
    upper: Ints

    @property
    def width(self) -> int:
        return len(self.lower)

    def admits(self, x: Ints) -> bool:
        """Whether `x` is a solution. The sums are whole numbers far below 2**53, so no tolerance is involved."""
        sums = self.rows.times(x)
        within_rows = (self.rows.lower <= sums) & (sums <= self.rows.upper)
        return bool(within_rows.all() and ((self.lower <= x) & (x <= self.upper)).all())


class Builder:
    """Collects a program a column and a row at a time. It starts with so many columns, all held at 0."""

    def __init__(self, columns: int = 0) -> None:
        self.lower, self.upper = [0] * columns, [0] * columns
        self._rows: list[tuple[int, float, float, int]] = []
        self._columns: list[int] = []
        self._values: list[int] = []

    def column(self, lower: int, upper: int) -> int:
        self.lower.append(lower)
        self.upper.append(upper)
        return len(self.lower) - 1

    def row(self, tag: Tag, terms: Mapping[int, int], least: float = -inf, most: float = inf) -> None:
        """Keep the sum of these columns, each times its coefficient, from `least` to `most`."""
        self._rows.append((len(terms), least, most, tag))
        self._columns += terms
        self._values += terms.values()

    def build(self) -> Program:
        lengths, least, most, tags = np.array(self._rows, float).reshape(-1, 4).T.copy()
        row = np.repeat(np.arange(len(tags)), lengths.astype(np.int64))
        column, value = np.array(self._columns, np.int64), np.array(self._values, np.int64)
        used = value != 0
        rows = Rows(row[used], column[used], value[used], least, most, tags.astype(np.int64))
        return Program(rows, np.array(self.lower, np.int64), np.array(self.upper, np.int64))
