"""The goals of a search in order, and how to keep what earlier ones have reached. A level is a position among them."""

from dataclasses import replace
from math import ceil

import numpy as np

from allocation.engine.best.formulate import Formulation
from allocation.engine.best.program import ColumnRole, RoundProgram
from allocation.engine.goals import PLACED, RANKS
from allocation.engine.program.builder import Ints, Rows, Tag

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


class ClassByClass(Levels):
    """With priority, places and then ranks are a goal for each class in turn. There may be a class for each person."""

    def __init__(self, formulation: Formulation) -> None:
        super().__init__(formulation)
        pool, program = formulation.pool, self.program
        self.shared = self.goals.index(PLACED)
        each = (
            goal._replace(tier=tier, weight=PLACED.weight) for tier in range(pool.tiers) for goal in (PLACED, RANKS)
        )
        self.goals = (*self.goals[: self.shared], *each)

        # Whom each column seats: a unit for an edge, and each required member for a committee that forms.
        kind = pool.kind[formulation.edges]
        switches = np.flatnonzero(program.role == ColumnRole.FORMED)
        required = [
            (one, tier, 1, rank) for one in switches for tier, rank in pool.openings[program.committee[one]].ranks
        ]
        of_edges = np.column_stack(
            [np.arange(len(kind)), pool.tier[kind], pool.heads[kind], pool.rank[formulation.edges]]
        )
        column, tier, heads, rank = np.concatenate([of_edges, np.array(required, np.int64).reshape(-1, 4)]).T
        # A row for each of these goals. HiGHS wants no two entries in one place, so they are added up.
        keys, entry = np.unique(
            np.concatenate([2 * tier, 2 * tier + 1]) * program.width + np.tile(column, 2), return_inverse=True
        )
        self._row, self._column = np.divmod(keys, program.width)
        self._value = np.bincount(entry, np.concatenate([heads, -rank])).astype(np.int64)

        worth = FIRST_CLASS_MERIT ** (1 - tier / (pool.tiers - 1)) * (
            heads - rank / (2 * (rank / heads).max(initial=1))
        )
        self.program = replace(program, merit=np.bincount(column, worth, program.width))

        # The seats that each class would hold if it had the round to itself and no rule but its places, best first.
        wanted = np.concatenate(
            [np.arange(len(kind)) - np.searchsorted(kind, kind) < pool.places[kind], np.ones(len(required), bool)]
        )
        seats = heads * np.concatenate([pool.units[kind], np.ones(len(required), np.int64)])
        order = np.flatnonzero(wanted)[np.lexsort(((rank / heads)[wanted], tier[wanted]))]
        self._seats = np.concatenate([[0], np.cumsum(seats[order])])
        self._ranks = np.concatenate([[0], np.cumsum((rank * seats // heads)[order])])
        self._starts = np.searchsorted(tier[order], np.arange(pool.tiers + 1))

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
        return -values[level] <= ceil(np.interp(seats[0] + values[level - 1], seats, ranks - ranks[0]) - 1e-6)
