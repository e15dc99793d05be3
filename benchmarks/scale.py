"""Time and memory of the whole `allocate` command on a round, and on one with ten times the students and courses."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import table
from benchmarks.folders import PAPER_DIVERSE, Size, allocate, generate

ROUNDS = {"paper-diverse": PAPER_DIVERSE, "timetable": Size(3_000, 200, 8)}
"""The smaller round of each kind. A timetable has slots, teams and caps."""


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--kind", choices=ROUNDS, help="only this kind of round (default: both)")
    parser.add_argument("--time-limit", type=float, default=20, help="for best (default 20)")


def run(args: Namespace) -> None:
    table.header(
        *("Round", "Algorithm", "Students", "Formed", "Places", "Bound", "Rank sum"),
        *("Solving seconds", "Command seconds", "Times the smaller", "Peak MB"),
    )
    for kind in [args.kind] if args.kind else ROUNDS:
        with TemporaryDirectory() as scratch:
            _compare(kind, Path(scratch), args.time_limit)


def _compare(kind: str, scratch: Path, time_limit: float) -> None:
    small = ROUNDS[kind]
    large = Size(10 * small.candidates, 10 * small.committees, small.choices)
    commands = {size: generate(kind, size, scratch / str(size.candidates)) for size in (small, large)}
    for algorithm, repeats in (("augmenting", 3), ("best", 1)):
        smaller = None
        for size, command in commands.items():
            usage, summary = allocate(command, "--algorithm", algorithm, "--time-limit", time_limit, repeats=repeats)
            table.row(
                *(f"`{kind}`", f"`{algorithm}`", size.candidates),
                *(summary[figure] for figure in ("formed", "placed", "bound", "rank_sum")),
                table.seconds(summary["seconds"], finished=summary["finished"]),
                f"{usage.seconds:.2f}",
                "" if smaller is None else f"{usage.seconds / smaller:.1f}",
                usage.megabytes,
            )
            smaller = usage.seconds
