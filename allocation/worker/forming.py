"""Forming one committee by an exact search, as applying a suggestion and trying one out both do."""

from functools import partial

from allocation.engine.model import Allocation, Problem, ShouldStop
from allocation.engine.repair.mend import OutOfTime, repair
from allocation.run_settings import RunSettings


def try_to_form(
    problem: Problem, allocation: Allocation, committee: str, settings: RunSettings, should_stop: ShouldStop
) -> Allocation | None:
    """The allocation with this committee formed too. None if there is no way, or none was found in time."""
    search = partial(repair, seed=settings.seed, time_limit=settings.time_limit, should_stop=should_stop)
    try:
        found = search(problem, allocation, committee, may_move=settings.algorithm.moves_people)
    except OutOfTime:
        return None
    return found.allocation if found else None
