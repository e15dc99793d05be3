"""The best allocation that can be found in the time, with a proven bound. docs/algorithms.md gives the method."""

from time import monotonic

from allocation.engine.best.pool import Incumbent, Kinds
from allocation.engine.best.process import search_in_process
from allocation.engine.budget import Budget
from allocation.engine.goals import HEADLINE
from allocation.engine.index import Index
from allocation.engine.model import Ending, OnProgress, Progress, Score

SMALL_POOL = 300
"""With no more edges and committees than this, HiGHS stops promptly, and a process would cost more than the search."""
PROGRESS_SECONDS = 0.25


def improve(
    index: Index, start: list[set[int]], bound: int, budget: Budget, seed: int, on_progress: OnProgress
) -> tuple[list[set[int]], int, Ending]:
    """Members at least as good as `start`, a bound at least as tight as `bound`, and why the search ended.

    It keeps to the budget, give or take one pass over the choices. A search that proves its answer gives the same one
    every time. Only the caller's thread asks the budget and reports progress.
    """
    started = next_progress = monotonic()
    kinds = Kinds(index, seed)
    pool, selection = kinds.pool, kinds.to_selection(start)
    sizes = Score(pins_honoured=0, formed=len(selection.formed), placed=sum(map(len, start)), rank_sum=0)
    best = Incumbent(selection, pool.goals[HEADLINE].of(sizes), bound)
    # Turning the answer back into people and checking it takes about as long as getting this far did.
    budget = budget.within(budget.seconds_left - (monotonic() - started))

    def on_incumbent(latest: Incumbent) -> None:
        nonlocal best
        best = latest

    def is_over() -> bool:
        nonlocal next_progress
        if next_progress <= (now := monotonic()) < budget.deadline:
            next_progress = now + PROGRESS_SECONDS
            on_progress(Progress((now - started) / (budget.deadline - started), best.value, best.bound))
        return budget.is_spent()

    died = None
    if not is_over():
        if len(pool.kind) + len(pool.openings) > SMALL_POOL:
            died = search_in_process(pool, best, on_incumbent, is_over)
        else:
            from allocation.engine.best.search import search  # Loading HiGHS is slow, and a child has its own.

            search(pool, best, on_incumbent, Budget(should_stop=is_over))
    ended = Ending.PROVED if best.finished else died or budget.ended or Ending.CRASHED
    return kinds.to_members(best.selection), best.bound, ended
