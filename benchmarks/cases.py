"""`augmenting`, `best` and the plain integer program on the same rounds.

Rounds with caps, teams, separations or a priority get a second table, against the optima in their case.json.
"""

import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from allocation.engine.generate import KINDS
from allocation.engine.model import Algorithm, Problem
from allocation.engine.solve import solve
from benchmarks import rules, table
from benchmarks.folders import case_folders, read_case
from benchmarks.ilp import solve_ilp

SLOW_ILP_SECONDS = 5


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", type=Path, help="a case, or a folder of them (default: generated rounds)")
    parser.add_argument("--time-limit", type=float, default=10, help="for best (default 10)")
    parser.add_argument("--ilp-limit", type=float, default=30, help="for the integer program (default 30)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", choices=("quotas", "rules"), help="only the first table, or only the second")


def run(args: Namespace) -> None:
    rounds = list(_rounds(args.folder, args.seed))
    for name, header, compare in ("quotas", _header, _compare), ("rules", rules.header, rules.compare):
        own = [round for round in rounds if rules.applies(round[1]) == (name == "rules")]
        if own and args.only in (None, name):
            header()
            for round in own:
                compare(*round, args)
            print()


def _header() -> None:
    table.header(
        *("Case", "Best known", "`augmenting`", "`best`", "Bound", "Places", "Rank sum", "Seconds"),
        *("ILP", "ILP seconds", "`best` given a fifth of that"),
    )


def _rounds(folder: Path | None, seed: int) -> Iterator[tuple[str, Problem, dict[str, Any]]]:
    if folder is None:
        return ((name, generate(seed=seed), {}) for name, generate in KINDS.items())
    return ((path.name, *read_case(path)) for path in case_folders(folder))


def _compare(name: str, problem: Problem, case: dict[str, Any], args: Namespace) -> None:
    online = solve(problem, Algorithm.AUGMENTING, seed=args.seed)
    best = solve(problem, seed=args.seed, time_limit=args.time_limit)
    started = time.perf_counter()
    ilp, proven = solve_ilp(problem, args.ilp_limit)
    ilp_seconds = time.perf_counter() - started
    table.row(
        name,
        case.get("best_known", ""),
        online.score.value(problem.objective),
        best.score.value(problem.objective),
        best.bound,
        table.beside(best.score.placed, case.get("placed")),
        table.beside(best.score.rank_sum, case.get("rank_sum")),
        table.seconds(best.seconds, finished=best.finished),
        ilp or "nothing",
        table.seconds(ilp_seconds, finished=proven),
        _hurried(problem, args.seed, ilp_seconds / 5) if ilp_seconds > SLOW_ILP_SECONDS else "",
    )


def _hurried(problem: Problem, seed: int, time_limit: float) -> str:
    result = solve(problem, seed=seed, time_limit=time_limit)
    return f"{result.score.value(problem.objective):,} in {result.seconds:.1f} s"
