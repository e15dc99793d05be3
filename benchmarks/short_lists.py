"""What the same students get with an honest list of five choices, and with that list cut to its first."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence, Set
from dataclasses import replace
from itertools import product
from math import sqrt
from random import Random
from statistics import mean, stdev

from allocation.engine.generate import oversubscribed
from allocation.engine.model import Aim, Algorithm, Allocation, Problem
from allocation.engine.solve import solve
from benchmarks import table

ALGORITHMS = Algorithm.BEST, *(algorithm for algorithm in Algorithm if algorithm.online)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--seeds", type=int, default=30, help="how many rounds, at least 2 (default 30)")
    parser.add_argument("--students", type=int, default=600, help="default 600")
    parser.add_argument("--cutting", type=int, default=60, help="how many of them cut their list (default 60)")
    parser.add_argument("--time-limit", type=float, default=10, help="for best (default 10)")


def run(args: Namespace) -> None:
    if args.seeds < 2 or not 0 < args.cutting <= args.students:
        raise SystemExit("A margin of error needs at least 2 seeds, and from 1 to all of the students must cut.")
    table.header(
        *("Algorithm", "Aim"),
        *(f"{rate}, {side}" for rate in ("First choice", "Unplaced") for side in ("honest", "cut", "change")),
        *("Placed in all, honest", "Runs cut short"),
    )
    rounds = [oversubscribed(args.students, seed=seed) for seed in range(args.seeds)]
    for algorithm, aim in product(ALGORITHMS, Aim):
        first, unplaced, placed, unfinished = [], [], [], 0
        for seed, round in enumerate(rounds):
            honest = replace(round, prefer=aim)
            cutting = set(Random(f"cut {seed}").sample([one.id for one in honest.candidates], args.cutting))
            results = [
                solve(problem, algorithm, seed=seed, time_limit=args.time_limit)
                for problem in (honest, _cut(honest, cutting))
            ]
            ranks = [_ranks(honest, result.allocation, cutting) for result in results]
            first.append([own.count(1) / args.cutting for own in ranks])
            unplaced.append([1 - len(own) / args.cutting for own in ranks])
            placed.append(results[0].score.placed)
            unfinished += sum(not result.finished for result in results)
        table.row(f"`{algorithm}`", f"`{aim}`", *_cells(first), *_cells(unplaced), f"{mean(placed):.1f}", unfinished)


def _cut(problem: Problem, cutting: Set[str]) -> Problem:
    people = (
        one._replace(choices={name: 1 for name in one.choices or () if one.rank(name) == 1})
        if one.id in cutting
        else one
        for one in problem.candidates
    )
    return replace(problem, candidates=tuple(people))


def _ranks(problem: Problem, allocation: Allocation, people: Set[str]) -> list[int | None]:
    seat = {member: committee for committee, members in allocation.items() for member in members & people}
    return [one.rank(seat[one.id]) for one in problem.candidates if one.id in seat]


def _cells(rates: Sequence[Sequence[float]]) -> list[str]:
    """Each round's rate when honest and when cut. The margin is two standard errors of the change between them."""
    changes = [100 * (cut - honest) for honest, cut in rates]
    margin = 2 * stdev(changes) / sqrt(len(changes))
    return [*(f"{mean(side):.1%}" for side in zip(*rates, strict=True)), f"{mean(changes):+.1f} ± {margin:.1f}"]
