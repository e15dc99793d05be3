"""Branch and bound, by HiGHS, for as much work as it is given."""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from allocation.engine.best.effort import Effort
from allocation.engine.best.program import Floats, Ints, Program, rounded

# HiGHS's own neighbourhood searches cannot be interrupted, and repeat what the search here has just done.
SMALL_WIDTH = 2_000
NO_HEURISTICS = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def new_solver(**options: bool | float | str) -> Any:
    """Untyped, because the stubs of highspy lack some of its methods and refuse arrays of integers."""
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "parallel": "off", **options}.items():
        highs.setOptionValue(option, value)
    return highs


def branch_and_bound(
    program: Program,
    cost: Floats,
    start: Ints,
    *,
    gap: float,
    budget: int,
    effort: Effort,
    on_solution: Callable[[Ints], None],
) -> float:
    """Maximise `cost` to within `gap`, and return a bound on it. `start` is used if it is a solution."""
    highs = new_solver(mip_abs_gap=gap, mip_rel_gap=0.0, **(NO_HEURISTICS if program.width > SMALL_WIDTH else {}))
    rows, everything = program.rows, np.ones(program.width, bool)
    highs.passModel(
        *(program.width, len(rows.lower), len(rows.value)),
        *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMaximize), 0.0),
        *(cost, program.lower, program.upper, rows.lower, rows.upper),
        *rows.by_column(everything),
        everything.astype(np.int32),
    )
    if program.admits(start):
        highs.setSolution(program.width, np.arange(program.width), start)
    work = program.width // 3

    def check(event: highspy.HighsCallbackEvent) -> None:
        # HiGHS asks after each round of cuts and each node, and doesn't say how many iterations those took.
        nonlocal work
        work += 5 + program.width // (200 if event.data_out.mip_node_count else 20)
        if work > budget or effort.should_stop():
            event.interrupt()

    highs.cbMipInterrupt.subscribe(check)
    highs.cbMipImprovingSolution.subscribe(lambda event: on_solution(rounded(event.data_out.mip_solution)))
    highs.run()
    info, status = highs.getInfo(), highs.getModelStatus()
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        on_solution(rounded(np.array(highs.getSolution().col_value)))
    effort.spend(max(work, info.simplex_iteration_count))
    sound = status in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInterrupt)
    return info.mip_dual_bound if sound else np.inf
