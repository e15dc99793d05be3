"""The paper's four figures: value and CPU time against average degree, for both problems."""

import resource
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import isnan, nan
from pathlib import Path
from statistics import mean

from allocation.engine.generate import paper_diverse, paper_proportional
from allocation.engine.model import Algorithm, Objective, Problem, Progress
from allocation.engine.solve import solve
from benchmarks import table
from benchmarks.ilp import solve_ilp
from benchmarks.plot import FIGURES, plot

EXPERIMENTS: dict[str, tuple[Callable[..., Problem], tuple[int, ...], str]] = {
    "diverse": (paper_diverse, (1, 3, 5, 7, 9, 13, 25, 49), "Committees formed"),
    "proportional": (paper_proportional, (1, 3, 5, 9, 15, 25), "Places filled"),
}
"""For each problem: its rounds, the most choices that a student makes at each point, and its objective."""
PAPER_SLACK = 3


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--problem", choices=EXPERIMENTS, help="default: both")
    parser.add_argument("--repeats", type=int, default=3, help="rounds at each point (default 3; the paper has 15)")
    parser.add_argument("--time-limit", type=float, default=10, help="for OPT and best (default 10)")
    parser.add_argument("--out", type=Path, default=FIGURES, help=f"where the figures go (default {FIGURES})")


def run(args: Namespace) -> None:
    methods: dict[str, Callable[[Problem], float]] = {
        "ALG1": partial(_as_in_the_paper, Algorithm.GREEDY),
        "ALG2": partial(_as_in_the_paper, Algorithm.LOW_DEGREE),
        "ALG3": partial(_as_in_the_paper, Algorithm.AUGMENTING),
        "OPT": partial(_integer_program, args.time_limit),
        "best": partial(_best, args.time_limit),
    }
    for name in [args.problem] if args.problem else EXPERIMENTS:
        generate, points, objective = EXPERIMENTS[name]
        degrees = [(1 + choices) / 2 for choices in points]
        values: dict[str, list[float]] = {method: [] for method in methods}
        seconds: dict[str, list[float]] = {method: [] for method in methods}
        print(f"\n{objective} (CPU seconds)\n")
        table.header("Average degree", *methods)
        for choices, degree in zip(points, degrees, strict=True):
            problems = [generate(choices=choices, seed=seed) for seed in range(args.repeats)]
            for method, allocate in methods.items():
                started = _cpu_seconds()
                values[method].append(mean(map(allocate, problems)))
                seconds[method].append((_cpu_seconds() - started) / args.repeats)
            table.row(f"{degree:g}", *(_cell(values[method][-1], seconds[method][-1]) for method in methods))
        plot(args.out / f"{name}-value.svg", degrees, values, "Average degree", objective, log_y=False)
        plot(args.out / f"{name}-time.svg", degrees, seconds, "Average degree", "CPU seconds", log_y=True)


def _cell(value: float, seconds: float) -> str:
    return f"{'nothing' if isnan(value) else f'{value:,.1f}'} ({seconds:.2f})"


def _integer_program(time_limit: float, problem: Problem) -> float:
    """Not a number, which leaves a gap in the figure, if the time ran out before it found anything."""
    value, proven = solve_ilp(problem, time_limit)
    return value if value or proven else nan


def _as_in_the_paper(algorithm: Algorithm, problem: Problem) -> int:
    if problem.objective is Objective.PROPORTIONAL:
        problem = replace(problem, slack=PAPER_SLACK)
    return solve(problem, algorithm, fill=False).score.value(problem.objective)


def _best(time_limit: float, problem: Problem) -> int:
    """Stopped once the first objective is proven, since that is the only one that OPT pursues."""
    proven = False

    def note(progress: Progress) -> None:
        nonlocal proven
        proven = progress.value is not None and progress.value == progress.bound

    result = solve(problem, time_limit=time_limit, on_progress=note, should_stop=lambda: proven)
    return result.score.value(problem.objective)


def _cpu_seconds() -> float:
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)
