"""The best allocation that can be found in the time, with what is proven. docs/algorithms.md gives the method."""

from collections.abc import Callable
from time import monotonic
from typing import NamedTuple

from allocation.engine.best.pool import Incumbent, Kinds
from allocation.engine.best.process import search_in_process
from allocation.engine.best.proof import first_unproven, proof_of
from allocation.engine.bounds import upper_bound
from allocation.engine.budget import Budget
from allocation.engine.check import Checker
from allocation.engine.exchanges import exchange
from allocation.engine.index import Index
from allocation.engine.lottery import in_drawn_order
from allocation.engine.model import (
    Aim,
    Algorithm,
    Allocation,
    Ending,
    Objective,
    OnProgress,
    Problem,
    Progress,
    Proof,
    ShouldStop,
    score,
)
from allocation.engine.online import OnlineAllocator
from allocation.engine.scale import Scale
from allocation.engine.ties import seating_of
from allocation.engine.turns import plain_draw

SMALL_POOL = 300
"""With no more edges and committees than this, HiGHS stops promptly, and a process would cost more than the search."""
PROGRESS_SECONDS = 0.25
TRADE_SECONDS, TRADE_PART = 1.0, 0.1
"""The trades after a search may go so far past the deadline: some seconds, and a part of the time until it."""


class Found(NamedTuple):
    drawn: Index
    """It has the committees in the order of their tickets."""
    allocation: Allocation
    bound: int
    ended: Ending
    proof: Proof


def find_best(
    problem: Problem, seed: int, given: Index | None, to_start: Budget, deadline: float, on_progress: OnProgress
) -> Found:
    """The start may use all of `to_start`, and the search what the deadline leaves of it.

    `given` is an index of the problem as it stands, if there is one.
    """
    to_trade = Budget((deadline - monotonic()) * (1 + TRADE_PART) + TRADE_SECONDS, to_start.should_stop)
    index = Index(in_drawn_order(problem, seed), seed)
    starts: list[Allocation] = []
    if problem.prefer is Aim.LOTTERY:
        drawn, among_equals = plain_draw(index)
        if not Checker(index.problem).violations(drawn):
            starts.append(drawn)
            if not among_equals:
                bound = upper_bound(index, drawn, to_start)
                if problem.objective is Objective.PROPORTIONAL or len(drawn) == bound:
                    return Found(index, drawn, bound, Ending.PROVED, proof_of(index, None))
    if not starts or problem.objective is Objective.DIVERSE:
        starts.append(_augmented(index.problem, seed, index, to_start.is_spent))
    start = _better_of(index, starts)
    bound = upper_bound(index, start, to_start)

    # Committees that arrive in the order of the file may happen to do better, and no run should fall behind that.
    in_file_order: list[Allocation] = []

    def augment(is_needless: ShouldStop = lambda: False) -> None:
        budget = Budget(should_stop=lambda: is_needless() or to_start.is_spent())
        allocation = _augmented(problem, seed, given, budget.is_spent)
        in_file_order.extend([] if budget.ended else [allocation])

    best, allocation, ended = improve(
        index, start, bound, to_start.within(deadline - monotonic()), seed, on_progress, augment
    )
    if best.unproven:
        if not in_file_order and not to_start.is_spent():
            augment()
        allocation = _better_of(index, [allocation, *in_file_order])
    allocation, cut_short = _traded(index, allocation, to_trade)
    if cut_short and not ended.early:
        ended = cut_short
    return Found(index, allocation, best.bound, ended, proof_of(index, best.unproven, best.turns))


def _traded(index: Index, allocation: Allocation, whole: Budget) -> tuple[Allocation, Ending | None]:
    """With no trade left, or else with no justified envy and what cut the trades short."""
    seating, least = seating_of(index, allocation), Budget(TRADE_SECONDS)  # Even after a stop or a slow start.
    budget = Budget(should_stop=lambda: least.is_spent() and whole.is_spent())
    exchange(seating, budget, reshape=True)
    return index.to_allocation(enumerate(seating.members)), budget.ended and whole.ended


def _augmented(problem: Problem, seed: int, index: Index | None, should_stop: ShouldStop) -> Allocation:
    allocator = OnlineAllocator(problem, Algorithm.AUGMENTING, seed, index=index)
    allocator.arrive_in_order(lambda _: None, should_stop)
    if not should_stop():
        allocator.fill(should_stop=should_stop)
    return allocator.allocation


def _better_of(index: Index, allocations: list[Allocation]) -> Allocation:
    """The first of those that are equal."""

    def standing(allocation: Allocation) -> tuple[object, ...]:
        pins, formed, *_ = score(index.problem, allocation)
        counts_formed = index.problem.objective is Objective.DIVERSE
        return pins, formed * counts_formed, Scale(index).standing(index.to_members(allocation))

    return max(allocations, key=standing) if len(allocations) > 1 else allocations[0]


def improve(
    index: Index,
    start: Allocation,
    bound: int,
    budget: Budget,
    seed: int,
    on_progress: OnProgress,
    meanwhile: Callable[[ShouldStop], None],
) -> tuple[Incumbent, Allocation, Ending]:
    """An allocation at least as good as `start`, and why the search ended.

    It keeps to the budget, give or take one pass over the choices. A search that finishes gives the same answer every
    time. Only the caller's thread asks the budget and reports progress.
    """
    started = next_progress = monotonic()
    kinds, figures = Kinds(index, seed), score(index.problem, start)
    pool, selection = kinds.pool, kinds.to_selection(index.to_members(start))
    best = Incumbent(selection, figures.value(index.problem.objective), bound, first_unproven(index, figures, bound))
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
            died = search_in_process(pool, best, on_incumbent, is_over, meanwhile)
        else:
            from allocation.engine.best.search import search  # Loading HiGHS is slow, and a child has its own.

            search(pool, best, on_incumbent, Budget(should_stop=is_over))
    ended = Ending.PROVED if best.finished else died or budget.ended or Ending.CRASHED
    return best, index.to_allocation(enumerate(kinds.to_members(best.selection))), ended
