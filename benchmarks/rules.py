"""The table of `cases` for rounds with caps, teams, separations or a priority."""

from argparse import Namespace
from dataclasses import replace
from typing import Any

from allocation.engine.model import Algorithm, Problem, Result
from allocation.engine.solve import solve
from benchmarks import table
from benchmarks.priority import by_priority, justified_envy

ONLINE = [algorithm for algorithm in Algorithm if algorithm.online]


def applies(problem: Problem) -> bool:
    return bool(problem.caps or problem.together or problem.apart or problem.priority or problem.place_everyone)


def header() -> None:
    table.header(
        *("Case", "Best known", *(f"`{algorithm}`" for algorithm in ONLINE), "`best`", "Bound"),
        *("Formed", "Places", "Rank sum", "Seconds", "`by_priority`", "Justified envy"),
    )


def compare(name: str, problem: Problem, case: dict[str, Any], args: Namespace) -> None:
    """A row without the priority, which is what the case's optimum is about, and one with it."""
    optima = case.get("optima", {})
    plain = replace(problem, priority={})
    _, cells = _run(plain, case.get("best_known"), optima.get("average", case), args)
    table.row(name, *cells, "", "")
    if problem.priority:
        best, cells = _run(problem, None, {}, args)
        classes = _classes(by_priority(problem, best.allocation), optima.get("priority", {}).get("by_priority"))
        table.row(f"{name}, with priority", *cells, classes, len(justified_envy(problem, best.allocation)))


def _run(problem: Problem, known: int | None, optimum: dict[str, Any], args: Namespace) -> tuple[Result, list[object]]:
    online = [solve(problem, algorithm, seed=args.seed).score.value(problem.objective) for algorithm in ONLINE]
    best = solve(problem, seed=args.seed, time_limit=args.time_limit)
    ranks = table.beside(best.score.rank_sum, optimum.get("rank_sum"))
    if best.score.placed == optimum.get("placed") and best.score.rank_sum > optimum.get(
        "rank_sum", best.score.rank_sum
    ):
        ranks += f" +{best.score.rank_sum / optimum['rank_sum'] - 1:.2%}"
    return best, [
        known or "",
        *(f"{value:,} ({value / known:.1%})" if known else value for value in online),
        best.score.value(problem.objective),
        best.bound,
        table.beside(best.score.formed, optimum.get("formed")),
        table.beside(best.score.placed, optimum.get("placed")),
        ranks,
        table.seconds(best.seconds, finished=best.finished),
    ]


def _classes(found: list[list[int]], known: list[list[int]] | None) -> str:
    """Only the first class that differs tells which is better."""
    if known is None:
        return f"{len(found):,} classes, no optimum known"
    for number, (ours, theirs) in enumerate(zip(found, known, strict=True), 1):
        if ours != theirs:
            return f"class {number} of {len(found)} has {ours} (optimum {theirs})"
    return "the optimum"
