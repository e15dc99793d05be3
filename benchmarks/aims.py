"""`best` under `worst-off` and `first-choices` against known optima, beside integer programs and `matchingproblems`."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from time import perf_counter
from typing import Any

from allocation.engine.model import Aim, Allocation, Problem, spread
from allocation.engine.solve import solve
from allocation.reports.claims import proof_label
from benchmarks import matching_problems, table
from benchmarks.folders import case_folders, read_case
from benchmarks.ilp import solve_aim

AIMS = Aim.WORST_OFF, Aim.FIRST_CHOICES


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="a case, or a folder of them, with optima in case.json")
    parser.add_argument("--time-limit", type=float, default=30, help="for best (default 30)")
    parser.add_argument("--ilp-limit", type=float, default=30, help="for all of an aim's programs (default 30)")
    parser.add_argument("--seed", type=int, default=0)


def run(args: Namespace) -> None:
    table.header(
        *("Case", "Aim", "`by_places`", "`by_rank`", "`best`", "Its goals", "Seconds"),
        *("ILP", "ILP seconds", "`matchingproblems`", "Its seconds"),
    )
    for folder in case_folders(args.folder):
        optima = json.loads((folder / "case.json").read_text()).get("optima", {})
        if aims := [aim for aim in AIMS if aim in optima]:
            problem = read_case(folder)[0]
            for aim in aims:
                _compare(folder.name, replace(problem, prefer=aim, priority={}), optima[aim], args)


def _compare(name: str, problem: Problem, optimum: dict[str, Any], args: Namespace) -> None:
    best = solve(problem, seed=args.seed, time_limit=args.time_limit)
    started = perf_counter()
    ilp, proven = solve_aim(problem, args.ilp_limit)
    ilp_seconds = table.seconds(perf_counter() - started, finished=proven, digits=2)
    package = ["", ""]
    if matching_problems.can_state(problem):
        package[0] = "not installed"
        if found := matching_problems.solve(problem):
            package = [_against(problem, found[0], optimum), f"{found[1]:.2f}"]
    table.row(
        *(name, f"`{problem.prefer}`", _counts(optimum.get("by_places", ())), _counts(optimum["by_rank"])),
        *(_against(problem, best.allocation, optimum), proof_label(best.proof).lower()),
        table.seconds(best.seconds, finished=best.finished, digits=2),
        *(_against(problem, ilp, optimum), ilp_seconds, *package),
    )


def _against(problem: Problem, allocation: Allocation, optimum: dict[str, Any]) -> str:
    found = spread(problem, allocation)._asdict()
    differing = [
        f"`{key}` {_counts(found[key])}" for key in found if key in optimum and list(found[key]) != optimum[key]
    ]
    return ("; ".join(differing) or "equal") if allocation else "nothing"


def _counts(counts: Iterable[int]) -> str:
    return ", ".join(map(str, counts))
