"""The engine's one entry point."""

from dataclasses import replace
from time import monotonic

from allocation.engine.bounds import bound_without_choices, upper_bound
from allocation.engine.budget import Budget
from allocation.engine.check import Checker
from allocation.engine.index import Index
from allocation.engine.model import (
    Algorithm,
    Allocation,
    Ending,
    OnProgress,
    Problem,
    Progress,
    Result,
    ShouldStop,
    score,
)
from allocation.engine.online import OnlineAllocator
from allocation.engine.online.everyone import place_the_rest

# However short its time limit, `best` gives its starting point this long, so as not to fall behind `augmenting`.
START_SECONDS = 5.0
# The part of an online run's progress that its arrivals stand for, and how many reports they make at most.
ARRIVALS_FRACTION = 0.7
ARRIVAL_REPORTS = 50
# Closing a smaller gap than this would take an online run nearly as long again, and tell little.
ONLINE_GAP = 0.005


def solve(
    problem: Problem,
    algorithm: Algorithm = Algorithm.BEST,
    *,
    seed: int = 0,
    time_limit: float = 30.0,
    fill: bool = True,
    index: Index | None = None,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> Result:
    """Allocate a round. The result has passed the checker, and is the answer so far if the run was stopped.

    `time_limit` is for `best` alone, so an online run never depends on the clock; `fill` is for online runs alone.
    An `index` of this problem and seed saves making one.
    """
    started = monotonic()
    on_progress = on_progress or (lambda _: None)
    algorithm = Algorithm(algorithm)
    proof = None
    if algorithm.online:
        index, budget = index or Index(problem, seed), Budget(should_stop=should_stop)
        allocation = _online(OnlineAllocator(problem, algorithm, seed, index=index), fill, budget, on_progress)
        bound = upper_bound(index, allocation, budget, gap=ONLINE_GAP)
        ended = budget.ended or Ending.COMPLETED
    else:
        from allocation.engine.best import find_best  # It brings in NumPy and HiGHS, which online runs do without.

        to_start = Budget(max(time_limit, START_SECONDS), should_stop)
        index, allocation, bound, ended, proof = find_best(
            problem, seed, index, to_start, started + time_limit, on_progress
        )

    if problem.place_everyone:
        Checker(replace(problem, place_everyone=False)).require(allocation)
        allocation, bound = place_the_rest(index.problem, allocation, seed, Budget()), bound_without_choices(index)
    Checker(problem).require(allocation)
    found = score(problem, allocation)
    value = found.value(problem.objective)
    on_progress(Progress(1.0, value, bound))
    seconds = monotonic() - started
    return Result(
        allocation, found, bound, value == bound, finished=not ended.early, seconds=seconds, ended=ended, proof=proof
    )


def _online(allocator: OnlineAllocator, fill: bool, budget: Budget, on_progress: OnProgress) -> Allocation:
    count = len(allocator.index.shapes)

    def report(arrived: int) -> None:
        if arrived % (count // ARRIVAL_REPORTS + 1) == 0:
            on_progress(Progress(ARRIVALS_FRACTION * arrived / count))

    allocator.arrive_in_order(report, budget.is_spent)
    if fill and not budget.is_spent():
        allocator.fill(should_stop=budget.is_spent)
    return allocator.allocation
