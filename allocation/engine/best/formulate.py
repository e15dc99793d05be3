"""A round as an integer program.

A share is never written as a fraction. Its seats at each feasible size are worked out exactly, and a SHARE column is
held to the convex hull of those points. That keeps every coefficient below the committee's size whatever the share's
denominator, and makes the linear relaxation as tight as one committee and one share allow.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from allocation.engine.best.pool import Pool, Seating
from allocation.engine.best.program import Goal, Ints, Program, Role, Rows, Shape
from allocation.engine.index import Limit
from allocation.engine.sizes import all_feasible_sizes, by_group

AT_MOST, AT_LEAST = 1, -1


class Formulation:
    """The program of a round, and the way between its solutions and seatings."""

    def __init__(self, pool: Pool) -> None:
        self.pool = pool
        self.program, self.edges = _Builder(pool).finish()

    @property
    def places(self) -> int:
        """How many places there are to fill, counting only those that some committee could take."""
        pool = self.pool
        options = np.bincount(pool.kind[self.edges], minlength=len(pool.people))
        required = sum(sum(pool.openings[c].required.values()) for c in self.program.shapes)
        return int(np.minimum(options, pool.places) @ pool.people) + required

    def at_least(self, program: Program, goal: Goal, value: int) -> Program:
        """The solutions of `program`, which is this one or a narrower one, that reach this value of the goal."""
        if goal is not Goal.PLACED or value < self.places:
            return program.at_least(goal, value)
        # Every place is filled. The simplex method finds that far easier kind by kind than as one row over all.
        rows = program.rows
        of_places = (rows.upper > 0) & np.isfinite(rows.upper)
        full = program.role == Role.EDGE
        full[rows.column[of_places[rows.row]]] = False
        with_required = [c for c, opening in enumerate(self.pool.openings) if opening.required]
        full |= (program.role == Role.FORMED) & np.isin(program.committee, with_required)
        return replace(
            program,
            rows=rows._replace(lower=np.where(of_places, rows.upper, rows.lower)),
            lower=np.where(full, program.upper, program.lower),
        )

    def to_solution(self, seating: Seating) -> Ints:
        pool, program = self.pool, self.program
        x = np.zeros(program.width, np.int64)
        x[: len(self.edges)] = np.bincount(seating.edges, minlength=len(pool.kind))[self.edges]
        taken = np.bincount(pool.committee[seating.edges], minlength=len(pool.openings))
        for column in np.flatnonzero((program.role == Role.FORMED) & np.isin(program.committee, seating.formed)):
            c = program.committee[column]
            size = taken[c] + sum(pool.openings[c].required.values())
            sizes, shares = program.shapes[c]
            at = np.searchsorted(sizes, size)
            x[column : column + 2 + len(shares)] = [1, size, *(seats[at] for seats in shares)]
        return x

    def to_seating(self, x: Ints) -> Seating:
        formed = self.program.committee[(self.program.role == Role.FORMED) & (x > 0)]
        return Seating(formed, np.repeat(self.edges, x[: len(self.edges)]))


class _Column(NamedTuple):
    role: Role
    committee: int
    upper: int
    lower: int = 0
    gains: tuple[int, int, int, int] = (0, 0, 0, 0)


class _Builder:
    """Gives every edge of the pool a column at first, and drops those that nobody can take at the end."""

    def __init__(self, pool: Pool) -> None:
        self.pool = pool
        self.edge_upper = pool.people[pool.kind]
        self.columns: list[_Column] = []
        self.shapes: dict[int, Shape] = {}
        self.row_columns: list[list[int]] = []
        self.row_values: list[list[int]] = []
        self.row_lower: list[float] = []
        self.seats: dict[tuple[object, ...], Ints] = {}
        order = np.argsort(pool.committee, kind="stable")
        starts = np.searchsorted(pool.committee[order], np.arange(len(pool.openings) + 1))
        for c, (start, end) in enumerate(pairwise(starts)):
            self._add_committee(c, order[start:end])

    def finish(self) -> tuple[Program, Ints]:
        pool, others = self.pool, self.columns
        edges = np.flatnonzero(self.edge_upper)
        gains = np.zeros((len(Goal), len(edges) + len(others)), np.int64)
        gains[Goal.RANKS, : len(edges)] = -pool.rank[edges]
        gains[:, len(edges) :] = np.array([column.gains for column in others]).T

        def both(of_edges: Ints | int, of_others: list[int]) -> Ints:
            return np.concatenate([np.broadcast_to(of_edges, len(edges)), np.array(of_others, np.int64)])

        program = Program(
            rows=self._place_rows(edges).joined(self._committee_rows()),
            lower=both(0, [column.lower for column in others]),
            upper=both(self.edge_upper[edges], [column.upper for column in others]),
            gains=gains,
            role=both(Role.EDGE, [column.role for column in others]),
            committee=both(pool.committee[edges], [column.committee for column in others]),
            kind=both(pool.kind[edges], [-1] * len(others)),
            shapes=self.shapes,
        )
        return program, edges

    def _add_committee(self, c: int, edges: Ints) -> None:
        pool = self.pool
        rules, required, pins, rank_sum, locked = pool.openings[c]
        kinds = pool.kind[edges]
        supply: Counter[tuple[int, ...]] = Counter()
        edges_of: dict[int, list[int]] = {}
        for edge, kind, people in zip(edges.tolist(), kinds.tolist(), pool.people[kinds].tolist(), strict=True):
            supply[pool.profiles[kind]] += people
            for group in pool.profiles[kind]:
                edges_of.setdefault(group, []).append(edge)
        sizes = np.fromiter(all_feasible_sizes(rules, supply, required), np.int64)
        if not len(sizes):
            self.edge_upper[edges] = 0
            return

        smallest, largest, seated = int(sizes[0]), int(sizes[-1]), sum(required.values())
        self.edge_upper[edges] = np.minimum(self.edge_upper[edges], largest - seated)
        formed = self._column(_Column(Role.FORMED, c, 1, locked, gains=(pins, 1, 0, -rank_sum)))
        size = self._column(_Column(Role.SIZE, c, largest, gains=(0, 0, 1, 0)))
        self._row(AT_MOST, edges.tolist(), {formed: seated, size: -1}, exactly=True)
        self._row(AT_LEAST, [], {size: 1, formed: -smallest})
        self._row(AT_MOST, [], {size: 1, formed: -largest})

        shares: dict[tuple[int, bytes], int] = {}
        self.shapes[c] = Shape(sizes, share_seats := [])
        fixed, optional = by_group(required), by_group(supply)
        for limit in rules.limits:
            held, in_group = fixed[limit.group], edges_of.get(limit.group, [])
            for side, seats in self._binding_sides(limit, sizes, held, held + optional[limit.group]):
                if side == AT_MOST:
                    self.edge_upper[in_group] = np.minimum(self.edge_upper[in_group], seats[-1] - held)
                if seats[0] == seats[-1]:
                    self._row(side, in_group, {formed: held - int(seats[0])})
                    continue
                if (key := (side, seats.tobytes())) not in shares:
                    shares[key] = self._column(_Column(Role.SHARE, c, int(seats[-1])))
                    share_seats.append(seats)
                    for run, rise, offset in _hull(sizes, seats, side):
                        self._row(side, [], {shares[key]: run, size: -rise, formed: -offset})
                self._row(side, in_group, {formed: held, shares[key]: -1})

    def _binding_sides(self, limit: Limit, sizes: Ints, held: int, available: int) -> Iterator[tuple[int, Ints]]:
        """The limit's fewest and most seats at each size, but only where a committee could miss them."""
        if limit.least(int(sizes[-1])) > held:
            yield AT_LEAST, self._seats(limit, sizes, AT_LEAST)
        if limit.max is not None or limit.high < limit.high_of:
            most = self._seats(limit, sizes, AT_MOST)
            if (most < np.minimum(sizes, available)).any():
                yield AT_MOST, most

    def _seats(self, limit: Limit, sizes: Ints, side: int) -> Ints:
        key = limit._replace(group=0), sizes.tobytes(), side
        if key not in self.seats:
            seats_at = limit.most if side == AT_MOST else limit.least
            self.seats[key] = np.array([seats_at(size) for size in sizes.tolist()], np.int64)
        return self.seats[key]

    def _column(self, column: _Column) -> int:
        self.columns.append(column)
        return len(self.edge_upper) + len(self.columns) - 1

    def _row(self, side: int, edges: list[int], terms: dict[int, int], *, exactly: bool = False) -> None:
        """The edges and the terms add up to at most, at least or exactly zero."""
        self.row_columns.append([*edges, *terms])
        self.row_values.append([side] * len(edges) + [side * value for value in terms.values()])
        self.row_lower.append(0 if exactly else -np.inf)

    def _committee_rows(self) -> Rows:
        row = np.repeat(np.arange(len(self.row_lower)), [len(columns) for columns in self.row_columns])
        column = np.array([column for columns in self.row_columns for column in columns], np.int64)
        value = np.array([value for values in self.row_values for value in values], np.int64)
        kept = np.concatenate([self.edge_upper > 0, np.ones(len(self.columns), bool)])
        entries = kept[column] & (value != 0)
        renumbered = np.cumsum(kept) - 1
        lower = np.array(self.row_lower, float)
        return Rows(row[entries], renumbered[column[entries]], value[entries], lower, np.zeros_like(lower))

    def _place_rows(self, edges: Ints) -> Rows:
        """Nobody takes more places than they have. These are the only rows with an upper bound above zero."""
        kind, places = self.pool.kind[edges], self.pool.places
        binding = np.bincount(kind, minlength=len(places)) > places
        column = np.flatnonzero(binding[kind])
        upper = (places * self.pool.people)[binding].astype(float)
        row = (np.cumsum(binding) - 1)[kind[column]]
        return Rows(row, column, np.ones_like(column), np.full_like(upper, -np.inf), upper)


def _hull(sizes: Ints, seats: Ints, side: int) -> Iterator[tuple[int, int, int]]:
    """The lines `run * seats = rise * size + offset` that bound the points from above (AT_MOST) or from below."""
    corners: list[tuple[int, int]] = []
    for size, count in zip(sizes.tolist(), seats.tolist(), strict=True):
        while len(corners) > 1:
            (size0, count0), (size1, count1) = corners[-2:]
            if side * ((size1 - size0) * (count - count0) - (count1 - count0) * (size - size0)) < 0:
                break
            corners.pop()
        corners.append((size, count))
    for (size0, count0), (size1, count1) in pairwise(corners):
        run, rise = size1 - size0, count1 - count0
        yield run, rise, count0 * run - size0 * rise
