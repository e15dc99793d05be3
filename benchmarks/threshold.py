"""Theorem 4: on a random graph, greedy forms nearly every committee once pairs have a chance of order log(n) / n."""

from argparse import ArgumentParser, Namespace
from math import log
from pathlib import Path
from statistics import mean

from allocation.engine.generate import random_graph
from allocation.engine.model import Algorithm
from allocation.engine.solve import solve
from benchmarks import table
from benchmarks.plot import FIGURES, plot

GROUPS, NEED = 3, 2
PEOPLE_PER_GROUP = (100, 300, 1000)
FACTORS = (0.125, 0.25, 0.5, 1, 2, 4, 8, 16)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--repeats", type=int, default=5, help="graphs at each point (default 5)")
    parser.add_argument("--out", type=Path, default=FIGURES, help=f"where the figure goes (default {FIGURES})")


def run(args: Namespace) -> None:
    table.header("People per group", *(f"α = {factor:g}" for factor in FACTORS))
    lines = {}
    for n in PEOPLE_PER_GROUP:
        formed = [mean(_percent_formed(n, factor, seed) for seed in range(args.repeats)) for factor in FACTORS]
        table.row(n, *(f"{percent:.0f}%" for percent in formed))
        lines[f"n = {n:,}"] = formed
    plot(
        args.out / "threshold.svg", FACTORS, lines, "α, where a pair's chance is α log(n) / n", "% formed", log_y=False
    )


def _percent_formed(n: int, factor: float, seed: int) -> float:
    problem = random_graph(n, GROUPS, NEED, factor * log(n) / n, seed=seed)
    return 100 * solve(problem, Algorithm.GREEDY, fill=False).score.formed / len(problem.committees)
