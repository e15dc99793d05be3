"""The engine's one entry point."""

from dataclasses import replace
from math import inf
from time import monotonic

from allocation.engine.bounds import bound_without_choices, upper_bound
from allocation.engine.budget import Budget
from allocation.engine.check import Checker
from allocation.engine.index import Index
from allocation.engine.model import (
    Algorithm,
    Ending,
    Objective,
    OnProgress,
    Problem,
    Progress,
    Result,
    ShouldStop,
    score,
)
from allocation.engine.online import OnlineAllocator
from allocation.engine.online.everyone import place_the_rest
from allocation.engine.priority import serve_in_order
from allocation.engine.ties import seating_of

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
    budget = Budget(inf if algorithm.online else max(time_limit, START_SECONDS), should_stop)
    count = len(problem.committees)

    def report(arrived: int) -> None:
        if algorithm.online and arrived % (count // ARRIVAL_REPORTS + 1) == 0:
            on_progress(Progress(ARRIVALS_FRACTION * arrived / count))

    allocator = OnlineAllocator(problem, algorithm if algorithm.online else Algorithm.AUGMENTING, seed, index=index)
    allocator.arrive_in_order(report, budget.is_spent)
    if (fill or not algorithm.online) and not budget.is_spent():
        allocator.fill(should_stop=budget.is_spent)
    index, allocation = allocator.index, allocator.allocation
    bound = upper_bound(index, allocation, budget, gap=ONLINE_GAP if algorithm.online else 0)
    ended = budget.ended or Ending.COMPLETED

    # Even a run that was stopped goes on to here, since this also deals the seats out by the lottery.
    if not algorithm.online:
        from allocation.engine.best import improve  # It brings in NumPy and HiGHS, which online runs do without.

        rest = budget.within(started + time_limit - monotonic())
        members, bound, ended = improve(index, index.to_members(allocation), bound, rest, seed, on_progress)
        allocation = index.to_allocation(enumerate(members))
        if index.tiers > 1 and ended is not Ending.PROVED:
            seating = seating_of(index, allocation)
            serve_in_order(seating, may_empty=problem.objective is Objective.PROPORTIONAL)
            allocation = index.to_allocation(enumerate(seating.members))

    if problem.place_everyone:
        Checker(replace(problem, place_everyone=False)).require(allocation)
        allocation, bound = place_the_rest(problem, allocation, seed, Budget()), bound_without_choices(index)
    Checker(problem).require(allocation)
    found = score(problem, allocation)
    value = found.value(problem.objective)
    on_progress(Progress(1.0, value, bound))
    seconds = monotonic() - started
    return Result(allocation, found, bound, value == bound, finished=not ended.early, seconds=seconds, ended=ended)
