"""The ways to look for a better solution of one program, or to prove that there is none."""

import math
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from allocation.engine.best.dive import dive
from allocation.engine.best.effort import Effort
from allocation.engine.best.exact import branch_and_bound
from allocation.engine.best.program import EPSILON, Floats, Goal, Ints, Mask, Program, Role, fractional, rounded
from allocation.engine.best.relaxation import Relaxation

FIRST_EDGES = 3
"""How many of each row's best ranked edges a relaxation starts with."""
WORTH_PRICING = 1e-5
WEIGHTS = {Goal.PINS: 1e5, Goal.FORMED: 1e5, Goal.PLACED: 1e4, Goal.RANKS: 1.0}
"""What a unit of each goal is worth in ranks. Much more, and the ranks drown in HiGHS's own perturbation of costs."""
CUT_ROUNDS = 6
DIVE_TOLERANCE = 0.04
"""What one step of a dive may cost, as a part of all that there is to gain."""
HASTE = 5
WIDE_GAP = 0.04
SMALL_BUDGET = 3_000


class Attempt:
    """Pursues one goal from the solution `x`, and hands each better one to `on_solution`.

    Ranks break ties, which also spares the simplex method the stalling that equal costs cause.
    """

    def __init__(
        self, program: Program, goal: Goal, x: Ints, effort: Effort, on_solution: Callable[[Ints], None]
    ) -> None:
        self.program, self.goal, self.x = program, goal, x
        self.effort, self.on_solution = effort, on_solution
        self.gains, ranks = program.gains[goal], program.gains[Goal.RANKS]
        self.weight = WEIGHTS[goal]
        self.cost: Floats = self.weight * self.gains + (goal is not Goal.RANKS) * ranks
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

    def relax(self) -> Relaxation:
        """Solve the relaxation, and lower the bound to what it proves."""
        program = self.program
        edges = program.role == Role.EDGE
        if self.goal >= Goal.PLACED:
            # Ranks then say which edges matter. Which committees form depends on scarce people, whatever they rank.
            edges = program.best_of_each_row(self.cost, edges, FIRST_EDGES) | (self.x > 0)
        relaxation = Relaxation(program, self.cost, edges, self.effort)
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
            if before - relaxation.value < 0.01 * (before - self.cost @ self.x):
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
        per_committee = abs(relaxation.value) / max(1, float(self.program.gains[Goal.FORMED] @ relaxation.x))
        tolerance = max(0.3 * self.weight, min(0.3 * per_committee, DIVE_TOLERANCE * (relaxation.value - floor)))
        if (x := dive(relaxation, self.gains, haste * tolerance, floor)) is None:
            return
        if (split := fractional(x)).any():
            self._branch(rounded(x), split | self._differences(x), self.cost, self.weight / 2, SMALL_BUDGET)
        else:
            self.offer(rounded(x))

    def reshape(self, relaxation: Relaxation, part: float, random: Generator) -> bool:
        """Dive again, with about this part of the committees free to form, close or resize, and all people to move.

        Those on which the relaxation disagreed are likelier to be freed. Returns whether there was room to gain.
        """
        program = self.program
        shaping = np.isin(program.role, (Role.FORMED, Role.SHARE))
        doubted = np.bincount(program.committee, shaping & (np.abs(self._relaxed - self.x) > 0.01)) > 0
        freed = random.random(len(doubted)) < np.where(doubted, part, part**2)
        held = np.flatnonzero(shaping & ~freed[program.committee])
        relaxation.reset(self.x > 0)
        relaxation.restrict(held, self.x[held], self.x[held])
        relaxation.solve()
        relaxation.price(self.weight * WORTH_PRICING)
        has_room = relaxation.value > float(self.cost @ self.x) + 0.9 * self.weight
        self.round_off(relaxation)
        return has_room

    def settle_differences(self) -> None:
        """Search among the columns on which the solution and the relaxation disagree."""
        self._branch(self.x, self._differences(self.x), self.cost, self.weight / 1000, SMALL_BUDGET)

    def search_promising(self, budget: int) -> None:
        """Search among the edges that the relaxation uses or nearly uses."""
        self._branch(self.x, self._promising & self._could_help() | (self.x > 0), self.cost, self.weight / 2, budget)

    def prove(self, budget: int) -> None:
        """Search among all that a better solution could use, so that what this finds out bounds the goal."""
        bound = self._branch(self.x, self._could_help() | (self.x > 0), self.gains.astype(float), 0.99, budget)
        self._lower_bound_to(bound)

    def offer(self, x: Ints) -> None:
        """Take `x` if it is a solution and a better one."""
        ranks = self.program.gains[Goal.RANKS]
        if (self.gains @ x, ranks @ x) > (self.value, ranks @ self.x) and self.program.admits(x):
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
            self.bound = max(self.value, min(self.bound, math.floor(bound + 1e-3)))

    def _differences(self, x: Ints | Floats) -> Mask:
        return (np.abs(self._relaxed - x) > EPSILON) | (self.program.role > Role.FORMED)

    def _could_help(self) -> Mask:
        return (self._ceiling > self.value + 1 - 1e-3) | (self.program.role != Role.EDGE)

    def _branch(self, x: Ints, free: Mask, cost: Floats, gap: float, budget: int) -> float:
        """Branch and bound on the `free` columns with the others as in `x`. Returns a bound on `cost` there."""
        if not free.any():
            return float(cost @ x)
        part = self.program.around(x, free)
        bound = branch_and_bound(
            part.program,
            cost[part.columns],
            part.start,
            gap=gap,
            budget=budget,
            effort=self.effort,
            on_solution=lambda solution: self.offer(part.merged(solution)),
        )
        return bound + float(cost @ part.merged(np.zeros_like(part.start)))
