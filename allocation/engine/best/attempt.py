"""The ways to look for a better solution of one program, or to prove that there is none."""

import math
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from allocation.engine.best.dive import dive
from allocation.engine.best.program import ColumnRole, RoundProgram
from allocation.engine.best.relaxation import Relaxation
from allocation.engine.budget import Budget
from allocation.engine.goals import DRAW, FORMED, RANKS, Goal
from allocation.engine.program.builder import Floats, Ints, Mask
from allocation.engine.program.highs import EPSILON, SMALL_PROGRAM, fractional, minimise, rounded

FIRST_EDGES = 3
"""How many of each row's best ranked edges a relaxation starts with."""
WORTH_PRICING = 1e-5
"""The part of one unit of the goal that an edge must promise, to be worth loading."""
CUT_ROUNDS, WORTH_CUTTING = 6, 0.01
"""Cuts slow every later solve, so they stop after so many rounds, or after one that closes less of the gap."""
DIVE_TOLERANCE = 0.04
"""What one step of a dive may cost, as a part of all that there is to gain."""
HASTE, WIDE_GAP = 5, 0.04
"""A first dive tolerates so many times more, where this part of the bound or more is left to gain."""
FEW_STEPS = 3_000
NOISE = 1e-3
"""How far below a whole number a bound from the solver may be, and still allow it."""
SMALL_WIDTH = 2_000
"""Past so many columns HiGHS goes without its heuristics, which cannot be interrupted and repeat the search here."""
NO_HEURISTICS = SMALL_PROGRAM | {f"mip_heuristic_run_{name}": False for name in ("rens", "rins", "root_reduced_cost")}


class Attempt:
    """Pursues one goal from the solution `x`, and hands each better one to `on_solution`.

    Merit breaks ties, which also spares the simplex method the stalling that equal costs cause.
    """

    def __init__(
        self, program: RoundProgram, goal: Goal, x: Ints, budget: Budget, on_solution: Callable[[Ints], None]
    ) -> None:
        self.program, self.goal, self.x = program, goal, x
        self.budget, self.on_solution = budget, on_solution
        self.gains, self.weight = program.gains[goal], goal.weight
        self.cost: Floats = self.weight * self.gains + (0 if goal in (RANKS, DRAW) else program.merit)
        self.bound = int(self.gains @ np.where(self.gains > 0, program.upper, program.lower))
        self._relaxed = x.astype(float)
        self._promising = np.ones(program.width, bool)
        self._ceiling = np.full(program.width, np.inf)
        """For each column, a bound on the goal over the solutions that use it."""

    @property
    def value(self) -> int:
        return int(self.gains @ self.x)

    @property
    def proven(self) -> bool:
        return self.value >= self.bound

    def useless(self, value: int) -> Mask:
        """The edges that no solution with this value of the goal can use."""
        return (self._ceiling < value - NOISE) & (self.program.role == ColumnRole.EDGE)

    def relax(self) -> Relaxation:
        """Solve the relaxation, and lower the bound to what it proves."""
        program = self.program
        edges = (program.role == ColumnRole.EDGE) & (program.upper > 0)
        # Few of the columns that are left to a tie can change. HiGHS finds those, if it is shown them all.
        is_tie = self.goal == DRAW
        if self.goal.about_seats and not is_tie:
            # Ranks then say which edges matter. Which committees form depends on scarce people, whatever they rank.
            edges = program.best_of_each_row(self.cost, edges, FIRST_EDGES) | (self.x > 0)
        relaxation = Relaxation(program, self.cost, edges, self.budget, presolve=is_tie)
        if relaxation.solve():
            relaxation.price(self.weight * WORTH_PRICING)
            self._learn(relaxation)
            # Where an empty allocation won't do, cuts can leave no solution but on the edges of the known one.
            relaxation.trim(keep=(self.x > 0) & (not program.admits(np.zeros_like(self.x))))
        return relaxation

    def tighten(self, relaxation: Relaxation) -> None:
        """Add cuts for as long as they close a fair part of the gap."""
        for _ in range(CUT_ROUNDS):
            before = relaxation.value
            if self.proven or before == -np.inf or not relaxation.tighten():
                break
            if before - relaxation.value < WORTH_CUTTING * (before - self.cost @ self.x):
                break
        relaxation.price(self.weight * WORTH_PRICING)
        self._learn(relaxation)

    def round_off_hastily(self, relaxation: Relaxation) -> None:
        """Where there is much to gain, get most of it soon, since a careful dive shows nothing until it ends."""
        if self.bound - self.value > WIDE_GAP * self.bound:
            self.round_off(relaxation, HASTE)
            if not self.proven:
                relaxation.reset(self.x > 0)
                relaxation.solve()

    def round_off(self, relaxation: Relaxation, haste: float = 1) -> None:
        """Dive from the relaxation as it stands. With more `haste`, it looks at fewer alternatives."""
        floor = float(self.cost @ self.x) + 1 - EPSILON
        if relaxation.value < floor:
            return
        per_committee = abs(relaxation.value) / max(1, float(self.program.gains[FORMED] @ relaxation.x))
        # A step must cost well under a whole committee, but a small part of one unit of the goal is always allowed.
        affordable = min(DIVE_TOLERANCE * (relaxation.value - floor), 0.3 * per_committee)
        tolerance = max(affordable, 0.3 * self.weight)
        if (x := dive(relaxation, self.gains, haste * tolerance, floor)) is None:
            return
        if (split := fractional(x)).any():
            self._branch(rounded(x), split | self._differences(x), self.cost, self.weight / 2, FEW_STEPS)
        else:
            self.offer(rounded(x))

    def reshape(self, relaxation: Relaxation, part: float, random: Generator) -> bool:
        """Dive again, with about this part of the committees free to form, close or resize, and all people to move.

        Those on which the relaxation disagreed are likelier to be freed. Returns whether there was room to gain.
        """
        program = self.program
        shaping = np.isin(program.role, (ColumnRole.FORMED, ColumnRole.SHARE))
        disagree = np.abs(self._relaxed - self.x) > 0.01
        doubted = np.bincount(program.committee.clip(0), shaping & disagree) > 0
        freed = random.random(len(doubted)) < np.where(doubted, part, part**2)
        held = np.flatnonzero(shaping & ~freed[program.committee])
        relaxation.reset(self.x > 0)
        relaxation.restrict(held, self.x[held], self.x[held])
        relaxation.solve()
        relaxation.price(self.weight * WORTH_PRICING)
        has_room = relaxation.value > float(self.cost @ self.x) + 0.9 * self.weight
        self.round_off(relaxation)
        return has_room

    def search_differences(self) -> None:
        """Search among the columns on which the solution and the relaxation disagree."""
        self._branch(self.x, self._differences(self.x), self.cost, self.weight / 1000, FEW_STEPS)

    def search_promising(self, steps: int) -> None:
        """Search among the edges that the relaxation uses or nearly uses."""
        promising, in_use = self._promising & self._could_help(), self.x > 0
        self._branch(self.x, promising | in_use, self.cost, self.weight / 2, steps)

    def prove(self, steps: int) -> None:
        """Search among all that a better solution could use, so that what this finds out bounds the goal."""
        free = self._could_help() | (self.x > 0)
        # The goal is a whole number, so a gap of less than one is a proof.
        self._lower_bound_to(self._branch(self.x, free, self.gains.astype(float), 0.99, steps))

    def offer(self, x: Ints) -> None:
        """Take `x` if it is a solution and a better one."""
        merit = self.program.merit
        if (self.gains @ x, merit @ x) > (self.value, merit @ self.x) and self.program.admits(x):
            self.x = x
            self.on_solution(x)

    def _learn(self, relaxation: Relaxation) -> None:
        if relaxation.value == -np.inf:
            return
        bound, losses = relaxation.bound(self.gains)
        self.program, self._relaxed, self._promising = relaxation.program, relaxation.x, relaxation.loaded
        self._ceiling = np.minimum(self._ceiling, bound - losses)
        self._lower_bound_to(bound)

    def _lower_bound_to(self, bound: float) -> None:
        if np.isfinite(bound):
            self.bound = max(self.value, min(self.bound, math.floor(bound + NOISE)))

    def _differences(self, x: Ints | Floats) -> Mask:
        """Where `x` and the relaxation disagree, and the sizes and shares, which must be free to follow."""
        return (np.abs(self._relaxed - x) > EPSILON) | np.isin(self.program.role, (ColumnRole.SIZE, ColumnRole.SHARE))

    def _could_help(self) -> Mask:
        """All columns but the edges that no better solution can use."""
        return ~self.useless(self.value + 1) & (self.program.upper > 0)

    def _branch(self, x: Ints, free: Mask, cost: Floats, gap: float, steps: int) -> float:
        """Branch and bound on the `free` columns with the others as in `x`. Returns a bound on `cost` there."""
        if not free.any():
            return float(cost @ x)
        part = self.program.around(x, free)

        def offer(solution: Ints) -> None:
            self.offer(part.merged(solution))

        ration = self.budget.within(steps=steps)
        options = {"mip_abs_gap": gap, "mip_rel_gap": 0.0} | (NO_HEURISTICS if len(part.columns) > SMALL_WIDTH else {})
        found = minimise(part.program, -cost[part.columns], ration, start=part.start, on_solution=offer, **options)
        if found.x is not None:
            offer(found.x)
        self.budget.spend(ration.steps)
        outside = float(cost @ part.merged(np.zeros_like(part.start)))
        return outside - found.bound
