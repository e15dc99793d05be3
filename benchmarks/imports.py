"""Importing 10,000 people and 100,000: ten times the people may take at most 15 times as long."""

import gc
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Mapping
from functools import partial

import httpx

from allocation.engine import generate
from allocation.files.cases import from_problem
from allocation.files.findings import Source
from allocation.files.inputs import Inputs
from allocation.files.reading import read_inputs
from allocation.files.write import canonical
from benchmarks import table
from benchmarks.live import SETUPS, serving, wait
from fairalloc.cli import OBJECTS_BETWEEN_COLLECTIONS
from tests.support.api import accepted

SIZES = (10_000, 100_000)

Files = Mapping[str, Source]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--setups", nargs="*", choices=SETUPS, default=list(SETUPS))
    parser.add_argument("--repeats", type=int, default=3, help="the fastest counts")


def run(args: Namespace) -> None:
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)  # As in the command.
    rounds = [_round(people) for people in SIZES]
    as_csv = [
        {name: Source(name, canonical.inputs_csv(inputs, name)) for name in ("roster", "committees", "quotas")}
        for inputs in rounds
    ]
    as_xlsx = [{"roster": Source("round", canonical.inputs_workbook(inputs))} for inputs in rounds]

    def compare(label: str, step: Callable[[Files], None], uploads: list[dict[str, Source]]) -> None:
        small, large = (min(_seconds(step, files) for _ in range(args.repeats)) for files in uploads)
        table.row(label, f"{small:.2f} s", f"{large:.2f} s", f"{large / small:.1f}")

    table.header("Step", *(f"{people:,} people" for people in SIZES), "Ratio")
    compare("Reading CSV", _read, as_csv)
    compare("Reading XLSX", _read, as_xlsx)
    for setup in args.setups:
        with serving(setup) as (_, client):
            compare(f"From upload to saved, {setup}", partial(_upload, client), as_csv)


def _round(people: int) -> Inputs:
    inputs = from_problem(generate.electives(people, people // 40, 6))
    named = (p._replace(name=f"Student {p.id}", email=f"{p.id}@example.edu") for p in inputs.people)
    return Inputs(inputs.attributes, tuple(named), inputs.committees, inputs.quotas)


def _seconds(step: Callable[[Files], None], files: Files) -> float:
    started = time.perf_counter()
    step(files)
    return time.perf_counter() - started


def _read(files: Files) -> None:
    if errors := read_inputs(files).errors:
        raise SystemExit(str(errors[0]))


def _upload(client: httpx.Client, files: Files) -> None:
    round_id = client.post("/api/v1/rounds/", json={"name": "Benchmark", "problem": "proportional"}).json()["id"]
    wait(client, accepted(client.post(f"/api/v1/rounds/{round_id}/imports/", files=files)))
