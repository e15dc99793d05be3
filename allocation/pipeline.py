"""From inputs and settings to a checked allocation: the one way, for Python, the command and the worker."""

from collections.abc import Callable

from allocation.engine.index import Index
from allocation.engine.model import Allocation, Objective, Problem, Progress, ShouldStop
from allocation.engine.solve import solve
from allocation.files.inputs import Inputs, to_problem
from allocation.reports.solved import Solved
from allocation.reports.words import Words
from allocation.run_settings import RunSettings


def problem_of(inputs: Inputs, settings: RunSettings, locked: Allocation | None = None) -> Problem:
    return to_problem(inputs, settings.problem, locked=locked, **settings.rules)


def solve_inputs(
    inputs: Inputs,
    settings: RunSettings,
    words: Words,
    *,
    locked: Allocation | None = None,
    on_progress: Callable[[float, str], None] | None = None,
    should_stop: ShouldStop | None = None,
) -> Solved:
    """`on_progress` is told how far the run is, from 0 to 1, and in words what it has so far."""
    problem = problem_of(inputs, settings, locked)
    index = Index(problem, settings.seed)
    unit = f"{words.committees} formed" if problem.objective is Objective.DIVERSE else "places filled"

    def report(progress: Progress) -> None:
        note = "Allocating" if progress.value is None else f"{progress.value:,} {unit} so far"
        if progress.value is not None and progress.bound is not None:
            note += f", of at most {progress.bound:,} under these rules"
        if on_progress:
            on_progress(progress.fraction, note)

    result = solve(
        problem,
        settings.algorithm,
        seed=settings.seed,
        time_limit=settings.time_limit,
        fill=settings.fill,
        index=index,
        on_progress=report,
        should_stop=should_stop,
    )
    return Solved(problem, settings, result, words, inputs.committee_names, index)
