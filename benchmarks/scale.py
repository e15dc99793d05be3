"""Time and memory of the whole `allocate` command on the paper's large round, and on ten times that."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import table
from benchmarks.folders import allocate_diverse, generate_diverse


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=float, default=20, help="for best (default 20)")


def run(args: Namespace) -> None:
    table.header(
        *("Algorithm", "Students", "Formed", "Bound", "Rank sum"),
        *("Solving seconds", "Command seconds", "Times the smaller", "Peak MB"),
    )
    with TemporaryDirectory() as scratch:
        folders = {times: Path(scratch, str(times)) for times in (1, 10)}
        for times, folder in folders.items():
            generate_diverse(folder, times=times)
        for algorithm, repeats in (("augmenting", 3), ("best", 1)):
            options = "--algorithm", algorithm, "--time-limit", args.time_limit
            smaller = None
            for times, folder in folders.items():
                usage, summary = allocate_diverse(folder, *options, repeats=repeats)
                table.row(
                    *(f"`{algorithm}`", 10_000 * times, summary["formed"], summary["bound"], summary["rank_sum"]),
                    *(f"{summary['seconds']:.1f}", f"{usage.seconds:.2f}"),
                    "" if smaller is None else f"{usage.seconds / smaller:.1f}",
                    usage.megabytes,
                )
                smaller = usage.seconds
