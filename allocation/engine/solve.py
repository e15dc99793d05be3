"""The engine's one entry point."""

from time import monotonic

from allocation.engine.bounds import upper_bound
from allocation.engine.check import Checker
from allocation.engine.model import Algorithm, OnProgress, Problem, Progress, Result, ShouldStop, score
from allocation.engine.online import OnlineAllocator

# However short its time limit, `best` gives its starting point this long, so as not to fall behind `augmenting`.
START_SECONDS = 5.0


def solve(
    problem: Problem,
    algorithm: Algorithm = Algorithm.BEST,
    *,
    seed: int = 0,
    time_limit: float = 30.0,
    fill: bool = True,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> Result:
    started = monotonic()
    allocator = OnlineAllocator(problem, algorithm if algorithm.online else Algorithm.AUGMENTING, seed)
    for committee in problem.committees:
        allocator.arrive(committee.id)
    if fill or not algorithm.online:
        allocator.fill()
    index, allocation, finished = allocator.index, allocator.allocation, True
    bound = upper_bound(index, allocation)
    if not algorithm.online:
        from allocation.engine.best import improve

        members, bound, finished = improve(
            index,
            index.to_members(allocation),
            deadline=started + time_limit,
            bound=bound,
            seed=seed,
            on_progress=on_progress,
            should_stop=should_stop,
        )
        allocation = index.to_allocation(members)
    Checker(problem).require(allocation)
    found = score(problem, allocation)
    return Result(allocation, found, bound, found.value(problem.objective) == bound, finished, monotonic() - started)
