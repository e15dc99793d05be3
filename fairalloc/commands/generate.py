"""Write a seeded synthetic round as canonical files."""

import json
import shlex
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from inspect import signature
from pathlib import Path

from allocation.engine.generate import KINDS
from allocation.engine.model import Problem
from allocation.files import limits
from allocation.files.cases import from_problem, rules_of
from allocation.files.write.canonical import inputs_csv
from fairalloc.library import output_folder

BAD_INPUT = 2
TABLES = ("roster", "committees", "quotas")
SIZES = {
    "candidates": "how many people",
    "committees": "how many committees",
    "choices": "the most choices that one person makes",
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "kind",
        choices=KINDS,
        help="the paper's two kinds of uniformly random round; electives, with shares and skewed popularity; "
        "experts, with minimums and scarce areas; projects, with supervisors' caps, teams and a priority; "
        "activity-day, with one activity in each of three periods; or timetable, with slots, teams and teachers' caps",
    )
    parser.add_argument("--out", metavar="DIR", type=Path, required=True, help="the folder to write the files into")
    for size, meaning in SIZES.items():
        parser.add_argument(f"--{size}", metavar="N", type=_positive, help=f"{meaning} (default depends on the kind)")
    parser.add_argument("--seed", type=int, default=0, help="the same seed gives the same round (default 0)")


def run(args: Namespace) -> int:
    generate = KINDS[args.kind]
    sizes = {size: getattr(args, size) or signature(generate).parameters[size].default for size in SIZES}
    people, committees, choices = sizes.values()
    if errors := _beyond_limits(people, committees, people * min(choices, committees)):
        return _refuse(errors)
    problem = generate(**sizes, seed=args.seed)
    # A choice of an activity ties all of its periods, so it counts more than once.
    if errors := _beyond_limits(pairs=sum(len(person.choices or ()) for person in problem.candidates)):
        return _refuse(errors)
    files = case_files(problem)
    if errors := output_folder.try_to_write(args.out, files):
        return _refuse(errors)
    print(f"Wrote {', '.join(files)} to {args.out}. To allocate the round:")
    print(_allocate_command(problem, args.out))
    return 0


def case_files(problem: Problem) -> dict[str, bytes]:
    """A case folder's files by name: the tables, and in case.json how to read them."""
    inputs = from_problem(problem)
    case = {"problem": problem.objective.value, "waive_absent_groups": problem.waive_absent_groups}
    case |= rules_of(problem)
    tables = {f"{table}.csv": inputs_csv(inputs, table) for table in (*TABLES, *["caps"] * bool(problem.caps))}
    return tables | {"case.json": f"{json.dumps(case, indent=2)}\n".encode()}


def _allocate_command(problem: Problem, folder: Path) -> str:
    roster, committees, quotas = (folder / f"{table}.csv" for table in TABLES)
    words = ["fairalloc", "allocate", roster, committees, "--quotas", quotas, "--problem", problem.objective]
    words += ["--caps", folder / "caps.csv"] * bool(problem.caps)
    for name, value in rules_of(problem).items():
        words += [f"--{name.replace('_', '-')}", *([] if value is True else [value])]
    return shlex.join(map(str, [*words, "--out", folder / "result"]))


def _beyond_limits(candidates: int = 0, committees: int = 0, pairs: int = 0) -> list[str]:
    counts = (
        ("candidates", candidates, limits.CANDIDATES),
        ("committees", committees, limits.COMMITTEES),
        ("choices in all", pairs, limits.PAIRS),
    )
    return [f"A round may have {most:,} {what}, not {count:,}." for what, count, most in counts if count > most]


def _refuse(errors: list[str]) -> int:
    for error in errors:
        print(f"error: {error} Nothing was written.", file=sys.stderr)
    return BAD_INPUT


def _positive(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise ArgumentTypeError(f"{text!r} is not a whole number from 1")
    return int(text)
