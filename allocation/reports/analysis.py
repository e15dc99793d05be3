"""Everything that is worked out about an allocation once it exists, within one time limit."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from allocation.engine.budget import Budget
from allocation.engine.model import Allocation, Problem, Result, ShouldStop, score
from allocation.engine.solve import solve
from allocation.reports.figures import build_report
from allocation.reports.reasons import Explainer, Reason
from allocation.reports.solved import Solved
from allocation.reports.stored import Report
from allocation.run_settings import RunSettings


@dataclass(frozen=True)
class Analysis:
    explainer: Explainer
    reasons: dict[str, Reason]
    report: Report


def analyse(solved: Solved, time_limit: float, should_stop: ShouldStop | None = None) -> Analysis:
    """Reasons, the price of the quotas and suggestions, and the report that holds them.

    Those three share `time_limit`, each passing on what it does not use. Whatever is cut short says so in the report.
    Counting the figures comes on top, in time linear in the round.
    The price takes the same committees as they are as the bound does.
    """
    budget, problem, explainer = Budget(time_limit, should_stop), solved.problem, solved.explainer()
    reasons = explainer.committees(budget.seconds_left / 3, should_stop=should_stop)
    without_quotas = None
    if any(committee.quotas for committee in problem.committees):
        free = _drop_quotas(problem, frozenset(solved.pending))
        if solved.kept is not None:
            free = replace(free, locked={committee: problem.locked[committee] for committee in solved.kept})
        without_quotas = _solve_again(free, solved.result.allocation, solved.settings, budget.share(0.5))
    suggestions = [one.to_json() for one in explainer.suggestions(budget.seconds_left, should_stop=should_stop)]
    report = build_report(solved, reasons, suggestions, without_quotas)
    if solved.methods:
        report["methods"] = list(solved.methods)
    return Analysis(explainer, reasons, report)


def _drop_quotas(problem: Problem, pending: Collection[str]) -> Problem:
    """A committee that has not arrived is made too large to form. Removing it would free the places pinned to it."""
    unreachable = len(problem.candidates) + 1
    committees = tuple(
        committee._replace(quotas=(), min_size=unreachable, max_size=None)
        if committee.id in pending
        else committee._replace(quotas=())
        for committee in problem.committees
    )
    return replace(problem, committees=committees)


def _solve_again(free: Problem, allocation: Allocation, settings: RunSettings, budget: Budget) -> Result | None:
    """None if an online algorithm ran out of time, since half a round would understate what it can do."""
    algorithm, seed, fill = settings.algorithm, settings.seed, settings.fill
    result = solve(free, algorithm, seed=seed, time_limit=budget.seconds_left, fill=fill, should_stop=budget.is_spent)
    if result.proof and not result.proof.unproven:
        return replace(result, finished=True)  # Only ties were left, and they change no total that matters here.
    if result.finished or algorithm.online:
        return result if result.finished else None
    # The allocation in hand is valid without quotas too, so a search that was cut short need not settle for less.
    known, found, objective = score(free, allocation), result.score, free.objective
    if known.pins_honoured == found.pins_honoured and known.key(objective) > found.key(objective):
        return replace(result, allocation=allocation, score=known, optimal=known.value(objective) == result.bound)
    return result
