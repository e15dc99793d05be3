"""A small integer program. HiGHS is imported only when one is solved."""

from collections.abc import Mapping
from itertools import accumulate
from math import inf
from typing import NamedTuple, TypeAlias

from allocation.engine.explain.clock import Clock

Terms: TypeAlias = Mapping[int, float]
"""A coefficient for each variable that has one."""


class Solution(NamedTuple):
    """`proven` says that the values are optimal or, if they are None, that there are none."""

    values: list[int] | None
    proven: bool


class Program:
    def __init__(self) -> None:
        self.bounds: list[tuple[int, int]] = []
        self.rows: list[tuple[Terms, float, float]] = []

    def variable(self, least: int, most: int) -> int:
        self.bounds.append((least, most))
        return len(self.bounds) - 1

    def require(self, terms: Terms, least: float = -inf, most: float = inf) -> None:
        self.rows.append((terms, least, most))

    def minimise(self, first: Terms, second: Terms, clock: Clock, *, gap: float) -> Solution:
        """Minimise `first` exactly, then `second` to within the relative `gap`. The proof covers `first` alone."""
        if not first:
            solution = self._solve(second, clock, gap)
            return solution._replace(proven=solution.proven or solution.values is not None)
        solution = self._solve(first, clock, 0)
        if solution.values is None or not solution.proven or not second:
            return solution
        if min(second.values()) >= 0 and not _total(second, solution.values):
            return solution
        self.require(first, most=_total(first, solution.values))
        return Solution(self._solve(second, clock, gap).values or solution.values, True)

    def fix_at_least_cost(self, objective: Terms, clock: Clock) -> Solution:
        """Minimise the objective exactly, and keep it at that value from now on."""
        solution = self._solve(objective, clock, 0)
        if solution.values is not None:
            self.require(objective, most=_total(objective, solution.values))
        return solution

    def _solve(self, objective: Terms, clock: Clock, gap: float) -> Solution:
        import highspy

        if clock.expired:
            return Solution(None, False)
        model = highspy.HighsLp()
        model.num_col_, model.num_row_ = len(self.bounds), len(self.rows)
        model.col_cost_ = [objective.get(variable, 0) for variable in range(len(self.bounds))]
        model.col_lower_, model.col_upper_ = map(list, zip(*self.bounds, strict=True))
        model.integrality_ = [highspy.HighsVarType.kInteger] * len(self.bounds)
        rows, model.row_lower_, model.row_upper_ = map(list, zip(*self.rows, strict=True))
        model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        model.a_matrix_.start_ = [0, *accumulate(map(len, rows))]
        model.a_matrix_.index_ = [variable for row in rows for variable in row]
        model.a_matrix_.value_ = [value for row in rows for value in row.values()]

        solver = highspy.Highs()
        solver.silent()
        solver.setOptionValue("time_limit", clock.left)
        solver.setOptionValue("mip_rel_gap", gap)
        # The heuristic spends a fixed effort that dwarfs the rest of a program this small.
        solver.setOptionValue("mip_heuristic_run_feasibility_jump", False)
        if clock.should_stop:
            solver.cbMipInterrupt.subscribe(lambda event: event.interrupt(clock.expired))
        solver.passModel(model)
        solver.run()
        status = solver.getModelStatus()
        if solver.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return Solution(None, status == highspy.HighsModelStatus.kInfeasible)
        values = [round(value) for value in solver.getSolution().col_value]
        return Solution(values, status == highspy.HighsModelStatus.kOptimal)


def _total(terms: Terms, values: list[int]) -> float:
    return sum(coefficient * values[variable] for variable, coefficient in terms.items())
