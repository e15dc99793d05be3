"""The best allocation that can be found in the time, with a proven bound. docs/algorithms.md gives the method."""

from time import monotonic

from allocation.engine.best.pool import Kinds, Standing, Task
from allocation.engine.best.process import search_in_process
from allocation.engine.index import Index
from allocation.engine.model import Ending, Objective, OnProgress, Progress, ShouldStop

SMALL_POOL = 300
"""With no more edges and committees than this, HiGHS stops promptly, and a process would cost more than the search."""
PROGRESS_SECONDS = 0.25


def improve(
    index: Index,
    start: list[set[int]],
    *,
    deadline: float,
    bound: int,
    seed: int = 0,
    on_progress: OnProgress = lambda _: None,
    should_stop: ShouldStop = lambda: False,
) -> tuple[list[set[int]], int, Ending]:
    """Members at least as good as `start`, a bound at least as tight as `bound`, and why the search ended.

    It returns by `deadline`, on the clock of `time.monotonic`, give or take one pass over the choices. A search that
    proves its answer gives the same one every time. Both callbacks are called only from the caller's thread.
    """
    started = monotonic()
    kinds = Kinds(index)
    objective = index.problem.objective
    task = Task(kinds.pool, objective, kinds.to_seating(start), bound, seed)
    value = len(task.start.formed) if objective is Objective.DIVERSE else sum(map(len, start))
    standing = Standing(task.start, value, bound)
    # Turning the answer back into people and checking it takes about as long as getting this far did.
    deadline -= monotonic() - started
    next_progress = started
    ended = Ending.TIME_LIMIT

    def on_standing(latest: Standing) -> None:
        nonlocal standing
        standing = latest

    def is_over() -> bool:
        nonlocal next_progress, ended
        if (now := monotonic()) >= deadline:
            return True
        if now >= next_progress:
            next_progress = now + PROGRESS_SECONDS
            on_progress(Progress((now - started) / (deadline - started), standing.value, standing.bound))
        if stopped := should_stop():
            ended = Ending.STOPPED
        return stopped

    if not is_over():
        if len(task.pool.kind) + len(task.pool.openings) > SMALL_POOL:
            ended = search_in_process(task, on_standing, is_over) or ended
        else:
            from allocation.engine.best.search import search  # Loading HiGHS is slow, and a child has its own.

            search(task, on_standing, is_over)
    return kinds.to_members(standing.seating), standing.bound, Ending.PROVED if standing.finished else ended
