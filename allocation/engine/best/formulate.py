"""A round as an integer program.

A share is never written as a fraction. Its seats at each feasible size are worked out exactly, and a SHARE column is
held to the convex hull of those points, which keeps every coefficient below the committee's size.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from allocation.engine import goals
from allocation.engine.best.pool import Pool, Selection
from allocation.engine.best.program import ColumnRole, RoundProgram, SeatTable
from allocation.engine.counting import Scan
from allocation.engine.model import Score
from allocation.engine.primitives import Limit, Profile
from allocation.engine.program.builder import Builder, Ints, Rows, Tag
from allocation.engine.program.shares import AT_LEAST, AT_MOST, hull

NOTHING = Score(0, 0, 0, 0)


class Formulation:
    """The program of a round, and the way between its solutions and selections."""

    def __init__(self, pool: Pool) -> None:
        self.pool = pool
        self.program, self.edges = _Layout(pool).finish()

    @property
    def places(self) -> int:
        """How many places there are to fill, counting only those that some committee could take."""
        pool = self.pool
        options = np.bincount(pool.kind[self.edges], minlength=len(pool.units))
        required = sum(sum(pool.openings[c].required.values()) for c in self.program.seat_tables)
        return int(np.minimum(options, pool.places) @ (pool.units * pool.heads)) + required

    def at_least(self, program: RoundProgram, goal: goals.Goal, value: int) -> RoundProgram:
        """The solutions of `program`, which is this one or a narrower one, that reach this value of the goal."""
        gains, rows = program.gains[goal], program.rows
        if goal != goals.PLACED or value < self.places:
            if (gains >= 0).all() and gains @ program.upper == value:
                return replace(program, lower=np.where(gains > 0, program.upper, program.lower))
            if (gains <= 0).all() and gains @ program.lower == value:
                return program.without(gains < 0)
            columns = np.flatnonzero(gains)
            keeping = Rows.tagged(Tag.GOAL, np.zeros_like(columns), columns, gains[columns], value, np.inf)
            return replace(program, rows=rows.joined(keeping))
        # Every place is filled. The simplex method finds that far easier kind by kind than as one row over all.
        of_places = rows.tag == Tag.PLACES
        full = program.role == ColumnRole.EDGE
        full[rows.column[of_places[rows.row]]] = False
        with_required = [c for c, opening in enumerate(self.pool.openings) if opening.required]
        full |= (program.role == ColumnRole.FORMED) & np.isin(program.committee, with_required)
        rows = rows._replace(lower=np.where(of_places, rows.upper, rows.lower))
        return replace(program, rows=rows, lower=np.where(full, program.upper, program.lower))

    def to_solution(self, selection: Selection) -> Ints:
        pool, program = self.pool, self.program
        x = np.zeros(program.width, np.int64)
        x[: len(self.edges)] = np.bincount(selection.edges, minlength=len(pool.kind))[self.edges]
        taken = np.bincount(pool.committee[selection.edges], pool.heads[pool.kind[selection.edges]], len(pool.openings))
        formed = (program.role == ColumnRole.FORMED) & np.isin(program.committee, selection.formed)
        for column in np.flatnonzero(formed):
            c = program.committee[column]
            size = int(taken[c]) + sum(pool.openings[c].required.values())
            sizes, shares = program.seat_tables[c]
            at = np.searchsorted(sizes, size)
            x[column : column + 2 + len(shares)] = [1, size, *(seats[at] for seats in shares)]
        return x

    def to_selection(self, x: Ints) -> Selection:
        formed = self.program.committee[(self.program.role == ColumnRole.FORMED) & (x[: self.program.width] > 0)]
        return Selection(formed, np.repeat(self.edges, x[: len(self.edges)]))


class _Layout:
    """Gives every edge of the pool a column at first, and drops those that nobody can take at the end."""

    def __init__(self, pool: Pool) -> None:
        self.pool = pool
        self.builder = Builder(len(pool.kind))
        self.edge_upper = pool.units[pool.kind]
        self.others: list[tuple[int, ...]] = []
        """For each column after the edges: its role, its committee, and what one unit adds to a score."""
        self.switches = np.full(len(pool.openings), -1)
        """The FORMED column of each committee that can form."""
        self.seat_tables: dict[int, SeatTable] = {}
        self.seats: dict[tuple[object, ...], Ints] = {}
        order = np.argsort(pool.committee, kind="stable")
        starts = np.searchsorted(pool.committee[order], np.arange(len(pool.openings) + 1))
        for c, (start, end) in enumerate(pairwise(starts)):
            self._add_committee(c, order[start:end])

    def finish(self) -> tuple[RoundProgram, Ints]:
        pool, built, edges = self.pool, self.builder.build(), np.flatnonzero(self.edge_upper)
        del self.builder  # Its lists are as large as the program.
        roles, committees, *added = np.array(self.others, np.int64).reshape(-1, 2 + len(NOTHING)).T

        def both(of_edges: Ints | int, of_others: Ints) -> Ints:
            return np.concatenate([np.broadcast_to(of_edges, len(pool.kind)), of_others])

        # An edge adds only its rank. Its seats count through the committee's SIZE column.
        scores = Score._make([*(both(0, figure) for figure in added[:-1]), both(pool.rank, added[-1])])
        whole = RoundProgram(
            rows=self._place_rows(edges).joined(built.rows, self._ceiling_rows()),
            lower=built.lower,
            upper=both(self.edge_upper, built.upper[len(pool.kind) :]),
            gains={goal: goal.of(scores) for goal in goals.ALL},
            merit=goals.RANKS.of(scores),
            role=both(ColumnRole.EDGE, roles),
            committee=both(pool.committee, committees),
            kind=both(pool.kind, np.full_like(roles, -1)),
            seat_tables=self.seat_tables,
        )
        if len(edges) == len(pool.kind):
            return whole, edges
        return whole.around(np.zeros_like(whole.upper), whole.upper > 0).program, edges

    def _add_committee(self, c: int, edges: Ints) -> None:
        pool = self.pool
        shape, required, pins, ranks, locked = pool.openings[c]
        kinds, rank_sum = pool.kind[edges], sum(rank for _, rank in ranks)
        supply: Counter[Profile] = Counter()
        edges_of: dict[int, list[int]] = {}
        for edge, kind, units in zip(edges.tolist(), kinds.tolist(), pool.units[kinds].tolist(), strict=True):
            for profile in pool.profiles[kind]:
                supply[profile] += units
                for group in profile:
                    edges_of.setdefault(group, []).append(edge)
        scan = Scan.of(shape, supply, required)
        sizes = np.fromiter(scan.all_sizes(), np.int64)
        if not len(sizes):
            self.edge_upper[edges] = 0
            return

        smallest, largest, seated = int(sizes[0]), int(sizes[-1]), scan.required.total
        heads = dict(zip(edges.tolist(), pool.heads[kinds].tolist(), strict=True))
        self._fit(heads, largest - seated)
        formed = self.switches[c] = self._column(
            ColumnRole.FORMED, c, locked, 1, Score(pins, formed=1, placed=0, rank_sum=rank_sum)
        )
        size = self._column(ColumnRole.SIZE, c, 0, largest, NOTHING._replace(placed=1))
        self.builder.row(Tag.LINK, heads | {formed: seated, size: -1}, 0, 0)
        self._row(Tag.SIZE, AT_LEAST, {}, {size: 1, formed: -smallest})
        self._row(Tag.SIZE, AT_MOST, {}, {size: 1, formed: -largest})

        shares: dict[tuple[int, bytes], int] = {}
        self.seat_tables[c] = SeatTable(sizes, share_seats := [])
        for limit in shape.limits:
            held, in_group = scan.required.by_group[limit.group], Counter(edges_of.get(limit.group, ()))
            for side, seats in self._binding_sides(limit, sizes, held, scan.everyone.by_group[limit.group]):
                if side == AT_MOST:
                    self._fit(in_group, seats[-1] - held)
                if seats[0] == seats[-1]:
                    self._row(Tag.LIMIT, side, in_group, {formed: held - int(seats[0])})
                    continue
                if (key := (side, seats.tobytes())) not in shares:
                    shares[key] = self._column(ColumnRole.SHARE, c, 0, int(seats[-1]))
                    share_seats.append(seats)
                    for run, rise, offset in hull(sizes.tolist(), seats.tolist(), side):
                        self._row(Tag.LIMIT, side, {}, {shares[key]: run, size: -rise, formed: -offset})
                self._row(Tag.LIMIT, side, in_group, {formed: held, shares[key]: -1})

    def _fit(self, heads: dict[int, int], seats: int) -> None:
        """No edge can bring more people than these seats. `heads` says how many each of its units brings."""
        edges, each = np.fromiter(heads, np.int64), np.fromiter(heads.values(), np.int64)
        self.edge_upper[edges] = np.minimum(self.edge_upper[edges], seats // each)

    def _binding_sides(self, limit: Limit, sizes: Ints, held: int, available: int) -> Iterator[tuple[int, Ints]]:
        """The limit's fewest and most seats at each size, but only where a committee could miss them."""
        if limit.least(int(sizes[-1])) > held:
            yield AT_LEAST, self._seats(limit, sizes, AT_LEAST)
        if limit.max is not None or limit.high < limit.high_of:
            most = self._seats(limit, sizes, AT_MOST)
            if (most < np.minimum(sizes, available)).any():
                yield AT_MOST, most

    def _seats(self, limit: Limit, sizes: Ints, side: int) -> Ints:
        # Many groups and committees have the same bounds, which are all of a limit but its number and name.
        key = limit[2:], sizes.tobytes(), side
        if key not in self.seats:
            seats_at = limit.most if side == AT_MOST else limit.least
            self.seats[key] = np.array([seats_at(size) for size in sizes.tolist()], np.int64)
        return self.seats[key]

    def _column(self, role: ColumnRole, c: int, lower: int, upper: int, adds: Score = NOTHING) -> int:
        self.others.append((role, c, *adds))
        return self.builder.column(lower, upper)

    def _row(self, tag: Tag, side: int, edges: dict[int, int], terms: dict[int, int]) -> None:
        """The edges and the terms add up to at most or at least zero."""
        self.builder.row(tag, {key: side * value for key, value in (edges | terms).items()}, most=0)

    def _place_rows(self, edges: Ints) -> Rows:
        """Nobody takes more places than they have. A kind with no more options than places needs no row."""
        kind, places = self.pool.kind[edges], self.pool.places
        binding = np.bincount(kind, minlength=len(places)) > places
        row, column = (np.cumsum(binding) - 1)[kind[binding[kind]]], edges[binding[kind]]
        return Rows.tagged(Tag.PLACES, row, column, np.ones_like(column), -np.inf, (places * self.pool.units)[binding])

    def _ceiling_rows(self) -> Rows:
        """A committee that cannot form has no columns, and counts for nothing."""
        rows, sizes = self.pool.ceilings, np.where(self.switches < 0, -1, self.switches + 1)
        column = np.concatenate([np.arange(len(self.pool.kind)), self.switches, sizes])[rows.column]
        return rows._replace(row=rows.row[column >= 0], column=column[column >= 0], value=rows.value[column >= 0])
