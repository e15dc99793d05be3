"""The goals of a search in order, and how to keep what earlier ones have reached. A level is a position among them."""

from dataclasses import replace
from math import ceil
from typing import NamedTuple

import numpy as np

from allocation.engine.best.formulate import Formulation
from allocation.engine.best.program import ColumnRole, RoundProgram
from allocation.engine.goals import PLACED, RANKS
from allocation.engine.program.builder import Floats, Ints, Rows, Tag

FIRST_CLASS_MERIT = 200
"""What a seat of the first class counts in a tie, next to one of the last. More would rival the goal itself."""


def levels_of(formulation: Formulation) -> "Levels":
    return ClassByClass(formulation) if formulation.pool.tiers > 1 else Levels(formulation)


class Levels:
    def __init__(self, formulation: Formulation) -> None:
        self.formulation, self.program, self.goals = formulation, formulation.program, formulation.pool.goals
        self.shared = len(self.goals)
        """So many of the first goals are about everyone."""

    def values(self, x: Ints) -> tuple[int, ...]:
        return tuple(int(self.program.gains[goal] @ x) for goal in self.goals[: self.shared])

    def keeping(self, values: tuple[int, ...]) -> RoundProgram:
        """The program for the level after these values, whose solutions reach them all."""
        program = self.program
        for goal, value in zip(self.goals[: self.shared], values, strict=False):
            program = self.formulation.at_least(program, goal, value)
        return program

    def is_ideal(self, level: int, values: tuple[int, ...]) -> bool:
        """Whether it is plain without a search that the level can gain nothing."""
        return False


class _Seats(NamedTuple):
    """Whom the columns seat: a unit for each edge, and each required member for a committee that forms."""

    column: Ints
    tier: Ints
    heads: Ints
    rank: Ints
    wished: Ints
    """How many such units would take it, if no rule but their number of places held them back."""

    @classmethod
    def of(cls, formulation: Formulation) -> "_Seats":
        pool, program, kind = formulation.pool, formulation.program, formulation.pool.kind[formulation.edges]
        edges = np.arange(len(kind))
        is_favourite = edges - np.searchsorted(kind, kind) < pool.places[kind]
        chosen = edges, pool.tier[kind], pool.heads[kind], pool.rank[formulation.edges], pool.units[kind] * is_favourite
        required = [
            (switch, tier, 1, rank, 1)
            for switch in np.flatnonzero(program.role == ColumnRole.FORMED)
            for tier, rank in pool.openings[program.committee[switch]].ranks
        ]
        return cls._make(np.hstack([np.array(chosen), np.array(required, np.int64).reshape(-1, len(chosen)).T]))

    def gains(self, width: int) -> tuple[Ints, Ints, Ints]:
        """A matrix with two rows for each class, its places and its ranks: the row, column and value of each entry."""
        rows = np.concatenate([2 * self.tier, 2 * self.tier + 1])
        # HiGHS wants no two entries in one place, so those are added up.
        places, entry = np.unique(rows * width + np.tile(self.column, 2), return_inverse=True)
        values = np.bincount(entry, np.concatenate([self.heads, -self.rank])).astype(np.int64)
        return places // width, places % width, values

    def merit(self, tiers: int, width: int) -> Floats:
        """The earlier the class, the more a seat counts. The worst rank takes half of that away."""
        weight, worst = FIRST_CLASS_MERIT ** (1 - self.tier / (tiers - 1)), (self.rank / self.heads).max(initial=1)
        return np.bincount(self.column, weight * (self.heads - self.rank / (2 * worst)), width).astype(float)


class ClassByClass(Levels):
    """With priority, places and then ranks are a goal for each class in turn. There may be a class for each person."""

    def __init__(self, formulation: Formulation) -> None:
        super().__init__(formulation)
        tiers, width, seats = formulation.pool.tiers, self.program.width, _Seats.of(formulation)
        self.shared, own_goals = self.goals.index(PLACED), (PLACED, RANKS._replace(weight=PLACED.weight))
        self.goals = *self.goals[: self.shared], *(goal._replace(tier=n) for n in range(tiers) for goal in own_goals)
        self.program = replace(self.program, merit=seats.merit(tiers, width))
        self._row, self._column, self._value = seats.gains(width)

        # Running totals of the seats that are wished for, class by class and the best first.
        order = np.lexsort((seats.rank / seats.heads, seats.tier))
        order = order[seats.wished[order] > 0]
        self._seats = np.concatenate([[0], np.cumsum((seats.wished * seats.heads)[order])])
        self._ranks = np.concatenate([[0], np.cumsum((seats.wished * seats.rank)[order])])
        self._starts = np.searchsorted(seats.tier[order], np.arange(tiers + 1))

    def values(self, x: Ints) -> tuple[int, ...]:
        by_class = np.bincount(self._row, self._value * x[self._column], len(self.goals) - self.shared)
        return *super().values(x), *by_class.astype(np.int64).tolist()

    def keeping(self, values: tuple[int, ...]) -> RoundProgram:
        program, reached = super().keeping(values), np.array(values[self.shared :], float)
        if len(values) < self.shared:
            return program
        earlier, own = (self._row < len(reached)) & (self._value != 0), self._row == len(reached)
        entries = self._row[earlier], self._column[earlier], self._value[earlier]
        rows = Rows(*entries, reached, np.full(len(reached), np.inf), np.full(len(reached), Tag.GOAL))
        gains = np.bincount(self._column[own], self._value[own], program.width).astype(np.int64)
        return replace(program, rows=program.rows.joined(rows), gains={**program.gains, self.goals[len(values)]: gains})

    def is_ideal(self, level: int, values: tuple[int, ...]) -> bool:
        if (tier := self.goals[level].tier) is None:
            return False
        own = slice(self._starts[tier], self._starts[tier + 1] + 1)
        seats, ranks = self._seats[own], self._ranks[own]
        if self.goals[level].name == PLACED.name:
            return bool(values[level] == seats[-1] - seats[0])
        lowest_sum = np.interp(seats[0] + values[level - 1], seats, ranks - ranks[0])
        return -values[level] <= ceil(lowest_sum - 1e-6)
