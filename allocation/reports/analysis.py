"""Everything that is worked out about an allocation once it exists, within one time limit."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from allocation.engine.explain.clock import Clock
from allocation.engine.index import Index
from allocation.engine.model import Algorithm, Allocation, Ending, Problem, Result, ShouldStop, score
from allocation.engine.solve import solve
from allocation.reports.figures import Timeline, build_report
from allocation.reports.reasons import Explainer, Reason
from allocation.reports.reasons.suggestions import Suggestion
from allocation.reports.stored import MethodFigures, Report
from allocation.reports.words import Words


@dataclass(frozen=True)
class Analysis:
    explainer: Explainer
    reasons: dict[str, Reason]
    suggestions: list[Suggestion]
    report: Report


def analyse(
    problem: Problem,
    allocation: Allocation,
    *,
    bound: int,
    algorithm: Algorithm,
    seed: int,
    words: Words,
    names: Mapping[str, str],
    time_limit: float,
    pending: Collection[str] = (),
    filled: bool = True,
    awaiting_repair: Collection[str] = (),
    timeline: Timeline = (),
    kept: Collection[str] | None = None,
    ended: Ending | None = None,
    methods: Sequence[MethodFigures] = (),
    index: Index | None = None,
    should_stop: ShouldStop | None = None,
) -> Analysis:
    """Reasons, the price of the quotas and suggestions, and the report that holds them.

    Those three share `time_limit`, each passing on what it does not use. Whatever is cut short says so in the report.
    Counting the figures comes on top, in time linear in the round.

    `bound` takes every locked committee as it is, or only those in `kept`, which need repair. The price does the same.
    """
    clock = Clock(time_limit, should_stop)
    explainer = Explainer(
        problem,
        allocation,
        algorithm=algorithm,
        seed=seed,
        words=words,
        names=names,
        pending=pending,
        filled=filled,
        awaiting_repair=awaiting_repair,
        bound=bound,
        index=index,
    )
    reasons = explainer.committees(clock.left / 3, should_stop=should_stop)
    without_quotas = None
    if any(committee.quotas for committee in problem.committees):
        free = _drop_quotas(problem, frozenset(pending))
        if kept is not None:
            free = replace(free, locked={committee: problem.locked[committee] for committee in kept})
        without_quotas = _solve_again(free, allocation, algorithm, seed, filled, clock.part(0.5))
    suggestions = explainer.suggestions(clock.left, should_stop=should_stop)
    report = build_report(
        problem,
        allocation,
        bound=bound,
        algorithm=algorithm,
        seed=seed,
        words=words,
        names=names,
        reasons=reasons,
        suggestions=[suggestion.to_json() for suggestion in suggestions],
        without_quotas=without_quotas,
        pending=pending,
        filled=filled,
        timeline=timeline,
        kept=kept,
        awaiting_repair=awaiting_repair,
        ended=ended,
    )
    if methods:
        report["methods"] = list(methods)
    return Analysis(explainer, reasons, suggestions, report)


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


def _solve_again(
    free: Problem, allocation: Allocation, algorithm: Algorithm, seed: int, fill: bool, clock: Clock
) -> Result | None:
    """None if an online algorithm ran out of time, since half a round would understate what it can do."""
    result = solve(free, algorithm, seed=seed, time_limit=clock.left, fill=fill, should_stop=lambda: clock.expired)
    if algorithm.online:
        return result if result.finished else None
    # The allocation in hand is valid without quotas too, so a search that was cut short need not settle for less.
    known, found, objective = score(free, allocation), result.score, free.objective
    if known.pins_honoured == found.pins_honoured and known.key(objective) > found.key(objective):
        return replace(result, allocation=allocation, score=known, optimal=known.value(objective) == result.bound)
    return result
