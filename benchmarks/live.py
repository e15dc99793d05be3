"""Live rounds on real servers: from the click to the decision, and opening every committee at once."""

import statistics
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from io import StringIO
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import httpx

from allocation.engine import generate
from allocation.engine.model import Problem
from benchmarks import table
from tests.support.api import UNFINISHED, accepted, files_of
from tests.support.processes import Site

SETUPS = {"embedded": ("sqlite", "embedded"), "PostgreSQL and Redis": ("postgresql", "redis")}
PATIENCE_SECONDS = 900


@contextmanager
def serving(setup: str) -> Iterator[tuple[Site, httpx.Client]]:
    """A running `fairalloc serve`, and an administrator's API client."""
    with TemporaryDirectory() as folder:
        site = Site(Path(folder), *SETUPS[setup])
        try:
            client = site.add_user()
            site.serve()
            yield site, client
        finally:
            with redirect_stdout(StringIO()):  # It prints its logs for pytest.
                site.close()


def wait(client: httpx.Client, job: dict[str, Any], every: float = 0.1) -> dict[str, Any]:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while job["status"] in UNFINISHED and time.monotonic() < deadline:
        time.sleep(every)
        job = client.get(job["url"]).json()
    if job["status"] != "succeeded":
        raise SystemExit(f"A job did not succeed: {job}")
    return job


def new_round(client: httpx.Client, problem: Problem) -> str:
    settings = {"name": "Benchmark", "problem": problem.objective.value, "seed": 0}
    at = f"/api/v1/rounds/{client.post('/api/v1/rounds/', json=settings).json()['id']}"
    wait(client, accepted(client.post(f"{at}/imports/", files=files_of(problem))))
    return at


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--setups", nargs="+", choices=SETUPS, default=list(SETUPS))
    parser.add_argument("--students", nargs="+", type=int, default=[10_000, 100_000], help="for opening all at once")


def run(args: Namespace) -> None:
    table.header("Set-up", "Median", "p95", "Slowest")
    for setup in args.setups:
        with serving(setup) as (_, client):
            seconds = _click_each(client, generate.electives(3000, 100, 6))
        figures = statistics.median(seconds), statistics.quantiles(seconds, n=20)[-1], max(seconds)
        table.row(setup, *(f"{figure:.2f} s" for figure in figures))
    print()
    table.header("Set-up", "Students", "Courses", "Opening all and closing", "One run", "Ratio", "Its solving alone")
    for setup, students in product(args.setups, args.students):
        courses = students // 40
        with serving(setup) as (_, client):
            opening, running, solving = _open_all(client, generate.paper_diverse(students, courses, 13))
        times = f"{opening:.1f} s", f"{running:.1f} s", f"{opening / running:.1f}", f"{solving:.1f} s"
        table.row(setup, students, courses, *times)


def _click_each(client: httpx.Client, problem: Problem) -> list[float]:
    at, seconds = new_round(client, problem), []
    for committee in problem.committees:
        started = time.perf_counter()
        wait(client, accepted(client.post(f"{at}/committees/{committee.id}/open/")), every=0.02)
        seconds.append(time.perf_counter() - started)
    return seconds


def _open_all(client: httpx.Client, problem: Problem) -> tuple[float, float, float]:
    at = new_round(client, problem)
    started = time.perf_counter()
    run = wait(client, accepted(client.post(f"{at}/runs/", json={"algorithm": "augmenting"})))
    ran = time.perf_counter()
    accepted(client.post(f"{at}/open/"))
    wait(client, accepted(client.post(f"{at}/close/")))
    return time.perf_counter() - ran, ran - started, run["seconds"]
