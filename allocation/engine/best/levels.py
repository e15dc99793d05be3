"""The goals of a search in order, and how to keep what earlier ones have reached. A level is a position among them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from allocation.engine.best.counts import holdings
from allocation.engine.best.formulate import Formulation
from allocation.engine.best.program import RoundProgram
from allocation.engine.goals import BY_PLACES, BY_RANK, DRAW, PLACED, RANKS, Aim, Goal
from allocation.engine.program.builder import Floats, Ints, Rows, Tag

FIRST_CLASS_MERIT = 200
"""What a seat of the first class counts in a tie, next to one of the last. More would rival the goal itself."""
NEXT_GOALS_MERIT = 300, 40, 6
"""What the next few goals count in a tie, so that work on one goal leaves less to do on them."""


def levels_of(formulation: Formulation) -> "Levels":
    pool = formulation.pool
    if pool.aim is Aim.LOTTERY:
        return InTurns(formulation)
    return Levels(formulation) if pool.aim is Aim.AVERAGE and pool.tiers == 1 else SeatBySeat(formulation)


class Levels:
    def __init__(self, formulation: Formulation) -> None:
        self.formulation, self.program, self.goals = formulation, formulation.program, formulation.pool.goals
        self.shared = len(self.goals)
        """So many of the first goals are the formulation's own."""

    def completed(self, x: Ints) -> Ints:
        """A solution of the formulation, or of this program, with the columns that only this program has."""
        return x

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


class InTurns(Levels):
    """The lottery. Its last goal has no value."""

    def __init__(self, formulation: Formulation) -> None:
        super().__init__(formulation)
        self.shared = self.goals.index(PLACED)
        self.goals = *self.goals[: self.shared], DRAW


class _Seats(NamedTuple):
    """Whom the columns seat: each member of a unit for an edge, and each required one for a committee that forms."""

    column: Ints
    tier: Ints
    rank: Ints
    wished: Ints
    """At most how many such seats would be taken, if no rule but their number of places held people back."""

    @classmethod
    def of(cls, formulation: Formulation) -> "_Seats":
        pool, program, kind = formulation.pool, formulation.program, formulation.pool.kind[formulation.edges]
        is_alone = pool.heads[kind] == 1
        is_favourite = np.arange(len(kind)) - np.searchsorted(kind, kind) < pool.places[kind]
        if pool.aim is not Aim.AVERAGE:  # A team's lowest sum of ranks need not be its best.
            is_favourite |= ~is_alone
        of_teams, own_ranks = pool.team_ranks[:, np.isin(pool.team_ranks[0], formulation.edges)]
        edges = np.concatenate([np.flatnonzero(is_alone), np.searchsorted(formulation.edges, of_teams)])
        ranks = np.concatenate([pool.rank[formulation.edges][is_alone], own_ranks])
        chosen = edges, pool.tier[kind][edges], ranks, (pool.units[kind] * is_favourite)[edges]
        required = [
            (switch, tier, rank, 1)
            for c, switch in program.switch_of().items()
            for tier, rank in pool.openings[c].ranks
        ]
        return cls._make(np.hstack([np.array(chosen), np.array(required, np.int64).reshape(-1, len(chosen)).T]))

    def merit(self, tiers: int, width: int) -> Floats:
        """The earlier the class, the more a seat counts. The worst rank takes half of that away."""
        weight = FIRST_CLASS_MERIT ** (1 - self.tier / (tiers - 1))
        return np.bincount(self.column, weight * (1 - self.rank / (2 * self.rank.max(initial=1))), width).astype(float)


class SeatBySeat(Levels):
    """The aim's goals, for each class of priority in turn. There may be a class for each person."""

    def __init__(self, formulation: Formulation) -> None:
        super().__init__(formulation)
        pool, seats = formulation.pool, _Seats.of(formulation)
        self._held = holdings(pool, self.program) if pool.aim is Aim.WORST_OFF else None
        if self._held:
            self.program = self._held.counts.added_to(self.program)
        if pool.tiers > 1:
            self.program = replace(self.program, merit=seats.merit(pool.tiers, self.program.width))

        # Without priority, the places of all stay a goal of the formulation's own.
        self.shared = self.goals.index(PLACED) + (pool.tiers == 1)
        own = [goal._replace(weight=PLACED.weight) for goal in pool.seat_goals[pool.tiers == 1 :]]
        self._matrix(own, seats)

        # Running totals of the seats that are wished for, class by class and the best first.
        order = np.lexsort((seats.rank, seats.tier))
        order = order[seats.wished[order] > 0]
        self._wished, self._ranks = seats.wished[order], seats.rank[order]
        self._starts = np.searchsorted(seats.tier[order], np.arange(pool.tiers + 1))

    def _matrix(self, own: list[Goal], seats: _Seats) -> None:
        """What each column adds to each goal of each class. A goal that no column adds to is left out."""
        pool, width = self.formulation.pool, self.program.width
        parts = [np.zeros((3, 0), np.int64)]
        for position, goal in enumerate(own):
            if self._held and goal.name == BY_PLACES.name:
                counts = np.flatnonzero(self._held.nth == goal.at)
                column, value = self.formulation.program.width + counts, self._held.heads[counts]
                tier = pool.tier[self._held.counts.kind[counts]]
            else:
                column, value, tier = seats.column, goal.of_seat(seats.rank), seats.tier
            parts.append(np.array([tier * len(own) + position, column, value])[:, value != 0])
        row, column, value = np.hstack(parts)
        # HiGHS wants no two entries in one place, so those are added up.
        places, entry = np.unique(row * width + column, return_inverse=True)
        rows, self._row = np.unique(places // width, return_inverse=True)
        self._column, self._value = places % width, np.bincount(entry, value, len(places)).astype(np.int64)
        goals = (
            own[row % len(own)]._replace(tier=row // len(own) if pool.tiers > 1 else None) for row in rows.tolist()
        )
        self.goals = *self.goals[: self.shared], *goals

    def completed(self, x: Ints) -> Ints:
        return self._held.counts.completed(x[: self.formulation.program.width]) if self._held else x

    def values(self, x: Ints) -> tuple[int, ...]:
        own = np.bincount(self._row, self._value * x[self._column], len(self.goals) - self.shared)
        return *super().values(x), *own.astype(np.int64).tolist()

    def keeping(self, values: tuple[int, ...]) -> RoundProgram:
        program, level = super().keeping(values), len(values)
        if level < self.shared:
            return self._looking_ahead(program, level) if self.goals[level].about_seats else program
        reached = np.array(values[self.shared :], float)
        # Where there is to be none of something, bounds say so better than a row.
        is_none = (reached == 0) & np.array([goal.sign < 0 for goal in self.goals[self.shared : level]], bool)
        earlier = np.flatnonzero(self._row < len(reached))
        banned, kept = earlier[is_none[self._row[earlier]]], earlier[~is_none[self._row[earlier]]]
        program = program.without(np.bincount(self._column[banned], minlength=program.width) > 0)
        entries = self._row[kept], self._column[kept], self._value[kept]
        rows = Rows(*entries, reached, np.full(len(reached), np.inf), np.full(len(reached), Tag.GOAL))
        gains = {**program.gains, self.goals[level]: self._gains(level)}
        return self._looking_ahead(replace(program, rows=program.rows.joined(rows), gains=gains), level)

    def _gains(self, level: int) -> Ints:
        own = self._row == level - self.shared
        return np.bincount(self._column[own], self._value[own], self.program.width).astype(np.int64)

    def _looking_ahead(self, program: RoundProgram, level: int) -> RoundProgram:
        if self.formulation.pool.aim is Aim.AVERAGE:
            return program
        ahead = zip(range(level + 1, len(self.goals)), NEXT_GOALS_MERIT, strict=False)
        return replace(program, merit=program.merit + sum(weight * self._gains(later) for later, weight in ahead))

    def is_ideal(self, level: int, values: tuple[int, ...]) -> bool:
        """It compares the class with the best that as many seats could be, if its people had the pick of them all."""
        goal = self.goals[level]
        if level < self.shared:
            return False
        if goal.name == BY_PLACES.name:
            return bool(values[level] == self._gains(level) @ self.program.upper)
        own = slice(*self._starts[goal.tier or 0 :][:2])
        wished, ranks = self._wished[own], self._ranks[own]
        if goal.name == PLACED.name:
            return bool(values[level] == wished.sum())
        first = next(n for n in range(level, -1, -1) if self.goals[n].name == PLACED.name)
        by_rank = [n for n in range(first, level + 1) if self.goals[n].name in (RANKS.name, BY_RANK.name)]
        if values[level] == 0 > goal.sign or sum(values[n] for n in by_rank) == values[first] > 0 < goal.sign:
            return True
        if goal.sign > 0 and not ranks.all():  # A seat without a rank is then the worst, and not the best.
            return False
        taken = (values[first] - (np.cumsum(wished) - wished)).clip(0, wished)
        return all(values[n] == self.goals[n].of_seat(ranks) @ taken for n in by_rank)
