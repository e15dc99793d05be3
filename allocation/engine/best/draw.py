"""The lottery under any rules: turn by turn, the best rank for which some solution keeps all earlier turns.

A turn that is granted raises one lower bound. Turns are granted on trust for as long as no single row is exceeded.
Where the relaxation then has no solution, the reason becomes a further row, and those turns are taken again. Where it
has one, a whole solution is looked for; if there is none, fewer turns are tried at once, until one is found at fault.
"""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from allocation.engine.best.attempt import FEW_STEPS, NO_HEURISTICS, SMALL_WIDTH
from allocation.engine.best.counts import Counts
from allocation.engine.best.dive import dive
from allocation.engine.best.formulate import Formulation
from allocation.engine.best.program import ColumnRole, RoundProgram
from allocation.engine.best.relaxation import Relaxation
from allocation.engine.budget import Budget
from allocation.engine.program.builder import Floats, Ints, Mask
from allocation.engine.program.highs import EPSILON, Solution, fractional, minimise, rounded

FEWEST_AT_ONCE = 16
"""So many wishes go into one relaxation at least. Fewer mean more solves, and more mean rows that are never needed."""
FIRST_TICKET_MERIT = 10
"""What a seat of the first ticket counts next to one of the last, for the turns that are still to come."""


@dataclass
class _State:
    """How far the draw has come. A wish is a turn that was granted though the best solution so far lacks it."""

    turn: int
    asking: list[int]
    """For each line, how many of its columns have been refused."""
    lower: list[int]
    room: list[float]
    """What the lower bounds leave of each row."""

    def copy(self) -> "_State":
        return _State(self.turn, self.asking.copy(), self.lower.copy(), self.room.copy())


class Draw:
    """Hands each better solution to `on_solution`. The first `proven` of its `total` turns can get nothing better."""

    def __init__(
        self,
        formulation: Formulation,
        program: RoundProgram,
        x: Ints,
        budget: Budget,
        on_solution: Callable[[Ints], None],
    ) -> None:
        self.budget, self.on_solution, self.width = budget, on_solution, program.width
        self.counts, self.lines, self.turns = _lines(formulation, program)
        self.program, self.x = self.counts.added_to(program), self.counts.completed(x)
        self.proven, self.total = 0, len(self.turns)
        self.cost = np.concatenate([_merit(formulation), np.zeros(len(self.counts.upper))])
        self._relaxation: Relaxation | None = None
        self._upper = self.program.upper.tolist()
        self._switches = program.switches()[program.role == ColumnRole.EDGE].tolist()
        self._uses: list[list[tuple[int, float]]] = [[] for _ in self._upper]
        rows = self.program.rows
        for row, column, value in zip(*(part[rows.value > 0].tolist() for part in rows[:3]), strict=True):
            self._uses[column].append((row, value))
        self._learnt: list[tuple[float, Ints, Floats]] = []

    def run(self) -> Iterator[None]:
        """It pauses after each solve. A wish that the work allowed cannot decide is refused, and tried again later."""
        program, rows = self.program, self.program.rows
        least = np.where(rows.value > 0, program.lower[rows.column], program.upper[rows.column])
        room = rows.upper - np.bincount(rows.row, rows.value * least, len(rows.upper))
        doubted: _State | None = _State(0, [0] * len(self.lines), program.lower.tolist(), room.tolist())
        steps = FEW_STEPS
        while doubted:
            state, doubted, stride = doubted, None, FEWEST_AT_ONCE
            self._grant(state, 0)
            while state.turn < self.total:
                self.proven = (doubted or state).turn
                trial = yield from self._relaxed(state, stride)
                found = self._whole(trial, steps) if trial else Solution(None, False)
                if trial and found.x is not None:
                    state, stride, self.x = trial, 2 * stride, found.x
                    self.on_solution(found.x[: self.width])
                elif stride > 1:
                    stride = max(1, stride // 4)
                else:
                    self._grant(state, 0)
                    doubted = doubted or (None if found.proven else state.copy())
                    state.asking[self.turns[state.turn]] += 1
                self._grant(state, 0)
                yield
            steps *= 4
        self.proven = self.total

    def _grant(self, state: _State, wishes: int) -> int:
        """Take turns up to the last of so many wishes, or with 0 up to just before the first. Returns how many."""
        if unknown := self._learnt[len(state.room) - len(self.program.rows.upper) :]:
            lower = np.array(state.lower)
            state.room += [most - uses @ lower[columns] for most, columns, uses in unknown]
        made, x = 0, self.x.tolist()
        while state.turn < self.total and made < max(1, wishes):
            line = self.turns[state.turn]
            if state.asking[line] < len(self.lines[line]):
                column = self.lines[line][state.asking[line]]
                is_wish = x[column] <= state.lower[column]
                if not self._raise(state, column, keep=bool(wishes) or not is_wish):
                    state.asking[line] += 1
                    continue
                if is_wish and not wishes:
                    break
                made += is_wish
            state.turn += 1
        return made

    def _raise(self, state: _State, column: int, *, keep: bool) -> bool:
        """Whether no row is exceeded by one more in the column, with its committee formed."""
        lower, room = state.lower, state.room
        if lower[column] >= self._upper[column]:
            return False
        forms = column < len(self._switches) and not lower[self._switches[column]]
        columns = (column, self._switches[column]) if forms else (column,)
        left: dict[int, float] = {}
        for raised in columns:
            for row, use in self._uses[raised]:
                left[row] = left.get(row, room[row]) - use
                if left[row] < -EPSILON:
                    return False
        for row, still in left.items() if keep else ():
            room[row] = still
        for raised in columns if keep else ():
            lower[raised] += 1
        return True

    def _relaxed(self, state: _State, wishes: int) -> Generator[None, None, _State | None]:
        """A later state with so many wishes, which the relaxation allows. None if HiGHS refused without a reason."""
        at_once = FEWEST_AT_ONCE
        while wishes and state.turn < self.total:
            trial = state.copy()
            made = self._grant(trial, min(at_once, wishes))
            relaxation = self._bounded_by(trial)
            if relaxation.solve():
                state, wishes, at_once = trial, wishes - made, 2 * at_once
            elif reason := relaxation.refute():
                self._learn(*reason)
                at_once = max(FEWEST_AT_ONCE, at_once // 2)
            else:
                return None
            yield
        return state

    def _bounded_by(self, state: _State) -> Relaxation:
        program, lower = self.program, np.array(state.lower)
        relaxation = self._relaxation or Relaxation(program, self.cost, program.role == ColumnRole.EDGE, self.budget)
        changed = np.flatnonzero((relaxation.lower != lower) | (relaxation.upper != program.upper))
        relaxation.restrict(changed, lower[changed], program.upper[changed])
        self._relaxation = relaxation
        return relaxation

    def _learn(self, most: float, uses: Floats) -> None:
        # A count is at most the sum of its columns, so it uses as much as the least of them.
        counts, least = self.counts, np.full(len(self.counts.upper), np.inf)
        np.minimum.at(
            least, counts.row, np.where(self.program.role[counts.column] == ColumnRole.EDGE, uses[counts.column], 0)
        )
        least[np.isinf(least)] = 0
        uses[self.width :] += least
        uses[counts.column] -= least[counts.row]
        columns, row = np.flatnonzero(uses > EPSILON**2), len(self.program.rows.upper) + len(self._learnt)
        self._learnt.append((most, columns, uses[columns]))
        for column, use in zip(columns.tolist(), uses[columns].tolist(), strict=True):
            self._uses[column].append((row, use))

    def _whole(self, state: _State, steps: int) -> Solution:
        """A solution within the state's bounds, near the relaxation's, which was solved last."""
        program, relaxation = replace(self.program, lower=np.array(state.lower)), self._relaxation
        if program.admits(self.x):
            return Solution(self.x, True)
        assert relaxation
        x = relaxation.x
        if (dived := dive(relaxation, np.zeros_like(self.x), FIRST_TICKET_MERIT, floor=-1)) is not None:
            x = dived
        if program.admits(whole := self.counts.completed(rounded(x)[: self.width])):
            return Solution(whole, True)
        near = fractional(x) | (rounded(x) != self.x) | ~np.isin(program.role, (ColumnRole.EDGE, ColumnRole.FORMED))
        found = self._branch(program, near, steps)
        return found if found.x is not None else self._branch(program, np.ones_like(near), steps)

    def _branch(self, program: RoundProgram, free: Mask, steps: int) -> Solution:
        part, ration = program.around(self.x, free), self.budget.within(steps=steps)
        options = {"mip_rel_gap": 0.01} | (NO_HEURISTICS if len(part.columns) > SMALL_WIDTH else {})
        found = minimise(part.program, -self.cost[part.columns], ration, start=None, on_solution=None, **options)
        self.budget.spend(ration.steps)
        x = None if found.x is None else self.counts.completed(part.merged(found.x)[: self.width])
        return Solution(x, True) if x is not None and program.admits(x) else Solution(None, found.proven and x is None)


def _lines(formulation: Formulation, program: RoundProgram) -> tuple[Counts, list[list[int]], list[int]]:
    """The columns that a kind asks for, best first, are a line. Returns further columns, the lines, and each turn's.

    Edges of one rank are asked for as one count. So are the committees that require a kind, which are a line apart.
    """
    pool, switch_of = formulation.pool, program.switch_of()
    kinds, ranks = pool.kind[formulation.edges], pool.rank[formulation.edges].tolist()
    starts = np.searchsorted(kinds, np.arange(len(pool.units) + 1)).tolist()
    options = np.bincount(pool.kind, minlength=len(pool.units))
    entries: list[tuple[int, int, int]] = []
    counts: list[tuple[int, int, int]] = []
    lines: list[list[int]] = []
    turns: list[tuple[int, int, int, int]] = []

    def count(kind: int, columns: list[int], each: int, most: int) -> int:
        entries.extend((len(counts), column, each) for column in columns)
        counts.append((len(counts), most, kind))
        return program.width + len(counts) - 1

    for kind, (tier, tickets) in enumerate(
        zip(pool.tier.tolist(), np.split(pool.turn, np.cumsum(pool.units)), strict=False)
    ):
        units, required, edges = len(tickets), pool.required[kind][0], range(starts[kind], starts[kind + 1])
        pinned = (
            [count(kind, [switch_of[c] for c in required if c in switch_of], units, units * len(required))]
            if required
            else []
        )
        equals = [list(same) for _, same in groupby(edges, ranks.__getitem__)]
        chosen = [same[0] if len(same) == 1 else count(kind, same, 1, units * len(same)) for same in equals]
        for turn in range(len(required) + min(pool.places[kind], options[kind])):
            turns += [(tier, turn, ticket, len(lines) + (turn >= len(required))) for ticket in tickets.tolist()]
        lines += pinned, chosen
    arrays = *np.array(entries, np.int64).reshape(-1, 3).T, *np.array(counts, np.int64).reshape(-1, 3).T
    return Counts._make(arrays), lines, [line for *_, line in sorted(turns)]


def _merit(formulation: Formulation) -> Floats:
    """Any seat counts, a better one more, and that of an earlier ticket more."""
    pool, kind = formulation.pool, formulation.pool.kind[formulation.edges]
    lateness = np.bincount(np.repeat(np.arange(len(pool.units)), pool.units), pool.turn) / pool.units
    weight = FIRST_TICKET_MERIT ** (1 - lateness[kind] / pool.turn.max(initial=1))
    rank = np.maximum(1, pool.rank[formulation.edges] / pool.heads[kind])
    return np.concatenate([weight * (0.5 + 1 / rank), np.zeros(formulation.program.width - len(kind))])
