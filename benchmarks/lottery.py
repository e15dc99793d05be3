"""`best` under `lottery` against a plain draw, on strict lists with no minimums."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from hashlib import blake2b
from time import perf_counter

from allocation.engine.generate import oversubscribed
from allocation.engine.model import Aim, Allocation, Problem
from allocation.engine.solve import solve
from benchmarks import table

STUDENTS_PER_COURSE = 40


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--students", type=int, nargs="+", default=[1_000, 10_000, 100_000])
    parser.add_argument("--time-limit", type=float, default=30, help="for best (default 30)")
    parser.add_argument("--seed", type=int, default=0)


def run(args: Namespace) -> None:
    table.header("Students", "Placed", "Seats that differ", "`best` seconds", "Plain draw seconds", "Ratio")
    for students in args.students:
        round = oversubscribed(students, max(1, students // STUDENTS_PER_COURSE), seed=args.seed)
        best = solve(replace(round, prefer=Aim.LOTTERY), seed=args.seed, time_limit=args.time_limit)
        started = perf_counter()
        drawn = plain_draw(round, args.seed)
        seconds = perf_counter() - started
        differing = sum(len(members ^ best.allocation.get(name, frozenset())) for name, members in drawn.items())
        table.row(
            *(students, best.score.placed, differing, table.seconds(best.seconds, finished=best.finished, digits=2)),
            *(f"{seconds:.3f}", f"{best.seconds / seconds:.0f}"),
        )


def plain_draw(problem: Problem, seed: int) -> Allocation:
    """In ticket order, each takes their best choice that has a seat left. It shares no code with the engine."""
    room = {committee.id: committee.max_size or 0 for committee in problem.committees}
    members: dict[str, list[str]] = {name: [] for name in room}
    tickets = {one.id: blake2b(f"{seed}:{one.id.casefold()}".encode(), digest_size=16) for one in problem.candidates}
    for person in sorted(problem.candidates, key=lambda one: tickets[one.id].digest()):
        choices = person.choices or {}
        if left := [name for name in choices if len(members[name]) < room[name]]:
            members[min(left, key=choices.__getitem__)].append(person.id)
    return {name: frozenset(people) for name, people in members.items()}
