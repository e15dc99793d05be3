"""The whole `allocate --algorithm augmenting` command against the integer program's, on the paper's large round."""

import json
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import table
from benchmarks.folders import PAPER_DIVERSE, allocate, generate, measure

REPEATS = 5


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--seeds", type=int, default=3, help="how many rounds (default 3)")
    parser.add_argument("--ilp-limit", type=float, default=60, help="seconds (default 60)")


def run(args: Namespace) -> None:
    table.header("Seed", "`augmenting` formed", "Seconds", "ILP formed", "ILP seconds", "Times faster")
    for seed in range(args.seeds):
        with TemporaryDirectory() as scratch:
            folder = Path(scratch)
            command = generate("paper-diverse", PAPER_DIVERSE, folder, seed)
            usage, summary = allocate(command, "--algorithm", "augmenting", repeats=REPEATS)
            baseline = measure(sys.executable, "-m", "benchmarks.ilp", folder, args.ilp_limit).seconds
            ilp = json.loads((folder / "ilp.json").read_text())
        seconds, formed = usage.seconds, summary["formed"]
        limit = "" if ilp["proven"] else " (limit)"
        table.row(seed, formed, f"{seconds:.2f}", ilp["value"], f"{baseline:.1f}{limit}", f"{baseline / seconds:.1f}")
