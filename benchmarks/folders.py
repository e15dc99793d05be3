"""Case folders, as `fairalloc generate` writes them, and whole commands run on them."""

import json
import os
import shlex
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
from allocation.run_settings import COLUMN_RULES, RULES

FAIRALLOC = sys.executable, "-m", "fairalloc"


class Size(NamedTuple):
    candidates: int
    committees: int
    choices: int


PAPER_DIVERSE = Size(10_000, 250, 13)
"""The paper's large round."""


class Usage(NamedTuple):
    seconds: float
    megabytes: int
    """The peak of the largest process."""


def case_folders(folder: Path) -> list[Path]:
    if not (found := sorted(folder.glob("**/case.json"))):
        sys.exit(f"There is no case.json in {folder} or below it.")
    return [path.parent for path in found]


def read_case(folder: Path) -> tuple[Problem, dict[str, Any]]:
    """The round, and its case.json."""
    case = json.loads((folder / "case.json").read_text())
    paths = {table: path for table in TABLES if (path := folder / f"{table}.csv").exists()}
    sources = {table: Source(str(path), path.read_bytes()) for table, path in paths.items()}
    reading = read_inputs(sources, attributes=[case[name] for name in COLUMN_RULES if name in case])
    if reading.inputs is None:
        sys.exit("\n".join(map(str, reading.errors)))
    rules = {name: case[name] for name in RULES if name in case}
    return to_problem(reading.inputs, Objective(case["problem"]), **rules), case


def generate(kind: str, size: Size, folder: Path, seed: int = 0) -> list[str]:
    """Write a round, and return the arguments of the `allocate` command that `fairalloc generate` prints for it."""
    sizes = (f"--{name}={number}" for name, number in size._asdict().items())
    command = *FAIRALLOC, "generate", kind, *sizes, f"--seed={seed}", f"--out={folder}"
    printed = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    return shlex.split(printed.splitlines()[-1])[1:]


def allocate(arguments: list[str], *options: object, repeats: int = 1) -> tuple[Usage, dict[str, Any]]:
    """What `fairalloc allocate` used in the run of median length, and its summary.json."""
    summary = Path(arguments[arguments.index("--out") + 1], "summary.json")
    usage, text = median_low((measure(*FAIRALLOC, *arguments, *options), summary.read_text()) for _ in range(repeats))
    return usage, json.loads(text)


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
