"""The one way to HiGHS."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import highspy
import numpy as np

from allocation.engine.budget import Budget
from allocation.engine.program.builder import Floats, Ints, Mask, Program

EPSILON = 1e-6
"""How near a solver's value must be to a whole number to be taken for it."""
SMALL_PROGRAM: dict[str, Any] = {"mip_heuristic_run_feasibility_jump": False}
"""Options for a program of a few committees, on which that heuristic takes longer than the whole solve without it."""


class Solution(NamedTuple):
    """`proven` says that `x` is optimal or, if it is None, that there is none. No solution costs less than `bound`."""

    x: Ints | None
    proven: bool
    bound: float = -np.inf


def new_solver(**options: bool | float | str) -> Any:
    """Untyped, because the stubs of highspy lack some of its methods and refuse arrays of integers."""
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "parallel": "off", **options}.items():
        highs.setOptionValue(option, value)
    return highs


def minimise(
    program: Program,
    cost: Floats | Mapping[int, float],
    budget: Budget,
    *,
    start: Ints | None = None,
    on_solution: Callable[[Ints], None] | None = None,
    **options: bool | float,
) -> Solution:
    """Branch and bound, until the budget is spent. Its steps rise by about the simplex iterations that this took.

    `start` is used if it is a solution. HiGHS works in floats, so `x` is given only if exact arithmetic agrees.
    """
    if budget.is_spent():
        return Solution(None, False)
    if isinstance(cost, Mapping):
        cost = np.array([cost.get(column, 0) for column in range(program.width)], float)
    highs = new_solver(time_limit=budget.seconds_left, **options)
    rows, everything = program.rows, np.ones(program.width, bool)
    highs.passModel(
        *(program.width, len(rows.lower), len(rows.value)),
        *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0),
        *(cost, program.lower, program.upper, rows.lower, rows.upper),
        *rows.by_column(everything),
        everything.astype(np.int32),
    )
    if start is not None and program.admits(start):
        highs.setSolution(program.width, np.arange(program.width), start)

    def check(event: highspy.HighsCallbackEvent) -> None:
        # HiGHS asks after each round of cuts and each node, and doesn't say how many iterations those took.
        budget.steps += 5 + program.width // (200 if event.data_out.mip_node_count else 20)
        event.interrupt(budget.is_spent())

    before = budget.steps
    budget.steps += program.width // 3  # Presolve and the first relaxation.
    highs.cbMipInterrupt.subscribe(check)
    if on_solution:
        highs.cbMipImprovingSolution.subscribe(lambda event: on_solution(rounded(event.data_out.mip_solution)))
    highs.run()
    info, status, statuses = highs.getInfo(), highs.getModelStatus(), highspy.HighsModelStatus
    budget.steps = max(budget.steps, before + info.simplex_iteration_count)
    bound = info.mip_dual_bound if status in (statuses.kOptimal, statuses.kInterrupt) else -np.inf
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Solution(None, status == statuses.kInfeasible, bound)
    x = rounded(np.array(highs.getSolution().col_value))
    return Solution(x, status == statuses.kOptimal, bound) if program.admits(x) else Solution(None, False, bound)


def fractional(x: Floats) -> Mask:
    return np.abs(x - np.rint(x)) > EPSILON


def rounded(x: Floats) -> Ints:
    return np.rint(x).astype(np.int64)
