"""Case folders, as `fairalloc generate` writes them, and whole commands run on them."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median_low
from typing import Any, NamedTuple

from allocation.engine.model import Objective, Problem
from allocation.files.findings import Source
from allocation.files.inputs import to_problem
from allocation.files.options import TABLES
from allocation.files.reading import read_inputs
from allocation.run_settings import RULES

FAIRALLOC = sys.executable, "-m", "fairalloc"


class Usage(NamedTuple):
    seconds: float
    megabytes: int
    """The peak of the largest process."""


def read_case(folder: Path) -> tuple[Problem, dict[str, Any]]:
    """The round, and its case.json."""
    case = json.loads((folder / "case.json").read_text())
    paths = {table: path for table in TABLES if (path := folder / f"{table}.csv").exists()}
    reading = read_inputs({table: Source(str(path), path.read_bytes()) for table, path in paths.items()})
    if reading.inputs is None:
        sys.exit("\n".join(map(str, reading.errors)))
    rules = {name: case[name] for name in RULES if name in case}
    return to_problem(reading.inputs, Objective(case["problem"]), **rules), case


def generate_diverse(folder: Path, *, times: int = 1, seed: int = 0) -> None:
    """The paper's round of 10,000 students and 250 courses with 1 to 13 choices, or a multiple of it."""
    sizes = "--candidates", 10_000 * times, "--committees", 250 * times, "--choices", 13
    measure(*FAIRALLOC, "generate", "paper-diverse", *sizes, "--seed", seed, "--out", folder)


def allocate_diverse(folder: Path, *options: object, repeats: int = 1) -> tuple[Usage, dict[str, Any]]:
    """What `fairalloc allocate` used in the run of median length, and its summary.json."""
    files = folder / "roster.csv", folder / "committees.csv", "--quotas", folder / "quotas.csv"
    command = *FAIRALLOC, "allocate", *files, "--problem", "diverse", "--out", folder / "out", *options
    usage = median_low(measure(*command) for _ in range(repeats))
    return usage, json.loads((folder / "out" / "summary.json").read_text())


def measure(*command: object) -> Usage:
    started = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        assert process.stderr is not None
        complaints = process.stderr.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"This command failed: {command}\n{complaints}")
    units_per_megabyte = 1e6 if sys.platform == "darwin" else 1e3
    return Usage(time.perf_counter() - started, round(usage.ru_maxrss / units_per_megabyte))
