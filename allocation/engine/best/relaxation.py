"""The linear relaxation of a program, kept warm in HiGHS from one solve to the next."""

from dataclasses import replace

import highspy
import numpy as np

from allocation.engine.best.program import ColumnRole, RoundProgram
from allocation.engine.budget import Budget
from allocation.engine.program.builder import Floats, Ints, Mask, Rows, Tag
from allocation.engine.program.highs import EPSILON, new_solver

SPARE_EDGES = 2
"""How many unused edges of each row HiGHS holds on to."""
WORK_PER_SOLVE = 20
REFUTED_BY = 1e-4
"""A smaller excess than this could be rounding."""


class Relaxation:
    """Maximises `cost`. An iteration costs in proportion to the columns, so HiGHS holds only the promising edges.

    After a solve, `x` is the optimum over those and `value` its cost, or minus infinity if there is none.
    """

    def __init__(
        self, program: RoundProgram, cost: Floats, edges: Mask, budget: Budget, presolve: bool = False
    ) -> None:
        self.program, self.cost, self.budget = program, cost, budget
        self.lower, self.upper = program.lower.copy(), program.upper.copy()
        self.switches = program.switches()
        self.x = np.zeros(program.width)
        self.value = -np.inf
        self._duals = np.zeros(len(program.rows.lower))
        self._columns = np.zeros(0, np.int64)
        self._position = np.full(program.width, -1)
        self._in_cut = np.zeros(program.width, bool)
        self._highs = new_solver(presolve="on" if presolve else "off")
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        nothing = np.zeros(0, np.int32)
        self._highs.addRows(len(self._duals), program.rows.lower, program.rows.upper, 0, nothing, nothing, np.zeros(0))
        self._load(edges | (program.role != ColumnRole.EDGE))

    @property
    def loaded(self) -> Mask:
        return self._position >= 0

    def solve(self) -> bool:
        """Whether there is a solution."""
        self._highs.run()
        self.budget.spend(WORK_PER_SOLVE + max(0, self._highs.getInfo().simplex_iteration_count))
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self.value = -np.inf
            return False
        solution = self._highs.getSolution()
        self.x = np.zeros(self.program.width)
        self.x[self._columns] = solution.col_value
        self._duals = np.array(solution.row_dual)
        self.value = float(self.x @ self.cost)
        return True

    def price(self, worth: float) -> None:
        """Bring in edges and solve again, until none that is left out would gain more than `worth` a seat."""
        while self.value > -np.inf:
            gain = self._reduced(self.cost, self._duals)
            wanted = (gain > worth) & ~self.loaded & (self.upper[self.switches] > 0) & (self.upper > 0)
            if not wanted.any():
                return
            self._load(self.program.best_of_each_row(gain, wanted, 1))
            self.solve()

    def trim(self, keep: Mask) -> None:
        """Keep these edges, those in use and the next best few of each row. The solution stays optimal."""
        _, basic = self._highs.getBasicVariables()
        idle = (self.program.role == ColumnRole.EDGE) & (self.x < EPSILON) & ~self._in_cut & ~keep
        idle[self._columns[basic[basic >= 0]]] = False
        gain = self._reduced(self.cost, self._duals)
        spare = self.program.best_of_each_row(gain, idle, SPARE_EDGES)
        dropped = (idle & ~spare)[self._columns]
        self._highs.deleteCols(int(dropped.sum()), np.flatnonzero(dropped))
        self._position[self._columns] = np.where(dropped, -1, np.cumsum(~dropped) - 1)
        self._columns = self._columns[~dropped]
        self._load(spare & ~self.loaded & (gain <= 0))

    def tighten(self) -> bool:
        """Forbid a part-formed committee more than that part of any edge, and solve again. False if none had more.

        There is such a cut for every edge, far too many to hold, but few of them ever bind.
        """
        program = self.program
        over_its_part = self.x > program.upper * self.x[self.switches] + 1e-3
        edges = np.flatnonzero((program.role == ColumnRole.EDGE) & over_its_part)
        if not (count := len(edges)):
            return False
        self._in_cut[edges] = True
        column = np.column_stack([edges, self.switches[edges]]).ravel()
        value = np.column_stack([np.ones_like(edges), -program.upper[edges]]).ravel()
        cuts = Rows.tagged(Tag.LINK, np.repeat(np.arange(count), 2), column, value, -np.inf, 0)
        self.program = replace(program, rows=program.rows.joined(cuts))
        self._duals = np.concatenate([self._duals, np.zeros(count)])
        starts = np.arange(0, len(column), 2)
        self._highs.addRows(count, cuts.lower, cuts.upper, len(column), starts, self._position[column], value)
        return self.solve()

    def restrict(self, columns: Ints, lower: Ints, upper: Ints) -> None:
        """Set the bounds of columns that are loaded."""
        self.lower[columns], self.upper[columns] = lower, upper
        self._highs.changeColsBounds(len(columns), self._position[columns], lower, upper)

    def reset(self, edges: Mask) -> None:
        """Take back every restriction, and make sure of holding these edges."""
        self.restrict(self._columns, self.program.lower[self._columns], self.program.upper[self._columns])
        self._load(edges & ~self.loaded)

    def bound(self, gains: Ints) -> tuple[float, Floats]:
        """A bound on `gains` over the whole program, and the least by which a unit of each column lowers it.

        This is weak duality, worked out here from row prices, so it holds however inexact those are and whichever
        edges were left out. The prices are those of the last basis for `gains` alone, without the cost's tie-breaks.
        """
        program = self.program
        _, basic = self._highs.getBasicVariables()
        _, prices = self._highs.getBasisTransposeSolve(np.where(basic >= 0, gains[self._columns][basic.clip(0)], 0))
        most, losses = self._priced(gains.astype(float), prices)
        return most - float(losses @ program.lower), losses

    def refute(self) -> tuple[float, Floats] | None:
        """After a solve that found nothing: a limit, and what a unit of each column uses of it.

        Every solution of the program keeps to the limit, and the present lower bounds exceed it. As with `bound`, the
        first holds however inexact HiGHS is.
        """
        _, found, ray = self._highs.getDualRay()
        for sign in (1, -1) if found and ray.any() else ():
            most, uses = self._priced(np.zeros(self.program.width), sign * ray / np.abs(ray).max())
            if uses @ self.lower > most + REFUTED_BY:
                return most, uses
        return None

    def _priced(self, gains: Floats, prices: Floats) -> tuple[float, Floats]:
        """A figure and a loss for each column, such that no solution's gains and losses together exceed the figure."""
        rows = self.program.rows
        side = np.where(prices > 0, rows.upper, rows.lower)
        prices = np.where(np.isfinite(side), prices, 0)
        reduced = self._reduced(gains, prices)
        most = prices @ np.where(prices, side, 0) + np.maximum(0, reduced) @ self.program.upper
        return float(most), np.maximum(0, -reduced)

    def _reduced(self, cost: Floats, duals: Floats) -> Floats:
        rows = self.program.rows
        return cost - np.bincount(rows.column, rows.value * duals[rows.row], self.program.width)

    def _load(self, columns: Mask) -> None:
        new = np.flatnonzero(columns)
        starts, rows, values = self.program.rows.by_column(columns)
        self._highs.addCols(len(new), self.cost[new], self.lower[new], self.upper[new], len(rows), starts, rows, values)
        self._position[new] = len(self._columns) + np.arange(len(new))
        self._columns = np.concatenate([self._columns, new])
