"""Branch and bound, by HiGHS, for as much work as it is given."""

from collections.abc import Callable

import highspy
import numpy as np

from allocation.engine.best.effort import Effort
from allocation.engine.best.program import Floats, Ints, Program, rounded

# HiGHS's own neighbourhood searches cannot be interrupted, and repeat what the search here has just done.
OPTIONS: dict[str, bool | float] = {
    "mip_rel_gap": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
WORK_PER_CHECK = 5


def new_solver(**options: bool | float | str) -> highspy.Highs:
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
    highs = new_solver(mip_abs_gap=gap, **OPTIONS)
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
    checks = 0

    def check(event: highspy.HighsCallbackEvent) -> None:
        nonlocal checks
        checks += 1
        if WORK_PER_CHECK * checks > budget or effort.should_stop():
            event.interrupt()

    highs.cbMipInterrupt.subscribe(check)
    highs.cbMipImprovingSolution.subscribe(lambda event: on_solution(rounded(event.data_out.mip_solution)))
    highs.run()
    info, status = highs.getInfo(), highs.getModelStatus()
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        on_solution(rounded(np.array(highs.getSolution().col_value)))
    effort.spend(WORK_PER_CHECK * checks + max(0, info.simplex_iteration_count) + program.width // 10)
    sound = status in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInterrupt)
    return info.mip_dual_bound if sound else np.inf
