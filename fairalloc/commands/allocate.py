"""Allocate a roster to committees from files, with no database or server."""

import io
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from allocation.engine.model import Aim, Algorithm, Objective
from allocation.files.findings import Issue
from allocation.files.options import ROLES, ReadOptions
from allocation.files.values import parse_count
from allocation.reports.words import VOCABULARIES
from allocation.run_settings import RunSettings
from fairalloc import InputError, allocate
from fairalloc.commands.progress_bar import progress_bar
from fairalloc.library.allocate import ON_REQUEST
from fairalloc.library.ambiguities import PAIRED, QUESTIONS, remedies, settle

BAD_INPUT = 2


def add_arguments(parser: ArgumentParser) -> None:
    """Each flag is the keyword of the same name."""
    parser.add_argument("roster", metavar="ROSTER", type=Path, help="the people: CSV, TSV, XLSX, XLS or ODS")
    parser.add_argument("committees", metavar="COMMITTEES", type=Path, help="the courses; may be the same workbook")
    parser.add_argument("--quotas", metavar="FILE", type=Path, help="bounds on each group's count or share")
    parser.add_argument("--pins", metavar="FILE", type=Path, help="pairs that are required or forbidden")
    parser.add_argument(
        "--caps", metavar="FILE", type=Path, help="limits on the committees that share a supervisor, a room or a time"
    )
    parser.add_argument(
        "--problem",
        required=True,
        choices=[objective.value for objective in Objective],
        help="diverse forms as many committees as possible; proportional fills as many places as possible",
    )
    parser.add_argument("--out", metavar="DIR", type=Path, required=True, help="the folder to write the results into")
    parser.add_argument(
        "--algorithm",
        choices=[algorithm.value for algorithm in Algorithm],
        default=Algorithm.BEST.value,
        help="best (the default) sees the whole round; the others decide on each committee in file order",
    )
    parser.add_argument(
        "--prefer",
        choices=[aim.value for aim in Aim],
        default=Aim.AVERAGE.value,
        help="what fair means. average (the default) gives the best ranks on average; worst-off leaves the fewest with "
        "nothing, then the fewest far down their list; first-choices gives the most first choices. These three first "
        "fill all the places they can. lottery lets people pick in ticket order, and may fill fewer",
    )
    parser.add_argument(
        "--compare-aims",
        action="store_true",
        help="also run the other aims, each for up to the time limit, and add aims.csv with all four side by side",
    )
    parser.add_argument(
        "--time-limit",
        metavar="SECONDS",
        type=partial(_setting, "time_limit", float),
        default=RunSettings.time_limit,
        help="how long best may search (default 30)",
    )
    parser.add_argument(
        "--slack",
        metavar="K",
        type=partial(_setting, "slack", lambda text: parse_count(text) or 0),
        default=0,
        help="let a count miss its shares by K * size / min_size (default 0; the paper uses 3)",
    )
    parser.add_argument(
        "--waive-absent-groups", action="store_true", help="drop a quota where nobody in its group may join"
    )
    parser.add_argument(
        "--no-fill", action="store_true", help="skip an online algorithm's last step, which fills seats"
    )
    parser.add_argument(
        "--report", action="store_true", help="add report.html and suggestions; may take the time limit once more"
    )
    parser.add_argument(
        "--vocabulary",
        choices=VOCABULARIES,
        default="committees",
        help="what the reasons and the report call them (default committees)",
    )

    group = parser.add_argument_group("the lottery")
    group.add_argument(
        "--seed",
        type=int,
        help="draws the lottery that breaks ties (default 0); vary it, or the same people lose every time",
    )
    group.add_argument(
        "--seed-from",
        metavar="TEXT",
        help="instead of --seed: a public value that you could not choose, such as an announced draw's winning "
        "numbers. The seed is the first 12 hex digits of its SHA-256",
    )
    group.add_argument(
        "--seed-source", metavar="TEXT", help="for the record: where that value comes from, and when you said so"
    )
    group.add_argument(
        "--draw",
        action="store_true",
        help="add draw.zip: the inputs without names or addresses, and the command that lets others check the result",
    )

    group = parser.add_argument_group("teams and priorities", "Each COLUMN is a header of the roster.")
    for flag, meaning in {
        "--together": "those who share a value, or name each other, hold the same committees",
        "--apart": "no committee holds two who share a value, or one of whom names the other",
        "--priority": "holds a number: the lowest is served first, and a blank last",
    }.items():
        group.add_argument(flag, metavar="COLUMN", help=meaning)
    group.add_argument("--highest-first", action="store_true", help="serve the highest priority first, as for marks")
    group.add_argument(
        "--place-everyone",
        action="store_true",
        help="give the seats that are left to those with a free place, unchosen",
    )

    group = parser.add_argument_group("ambiguous files", "An error says when one of these is needed.")
    for keyword, decision in QUESTIONS.items():
        answers = [f"{answer.value} ({answer.label})" for answer in decision.answers]
        group.add_argument(
            _flag(keyword),
            choices=[answer.value for answer in decision.answers] or None,
            metavar=None if answers else "NAME",
            type=partial(_answer, keyword),
            help=f"{decision.question} {', '.join(answers)}",
        )
    for keyword, question in {
        "rating": "What does a form's own word for a rating mean? RANK is 1 for the best, up to 10, or unchosen.",
        "column": "How is this column read? TABLE is roster unless given; a roster's roles are "
        f"{', '.join(ROLES['roster'])} and ignore.",
    }.items():
        group.add_argument(
            _flag(keyword),
            metavar=PAIRED[keyword],
            type=partial(_answer, keyword),
            action="append",
            help=f"{question} May be repeated.",
        )


def run(args: Namespace) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with progress_bar("Reading the files") as on_progress:
            result = allocate(**vars(args), on_progress=on_progress)
    except InputError as error:
        print("The input cannot be used, so nothing was written.", file=sys.stderr)
        _complain("warning", error.warnings)
        _complain("error", error.errors)
        return BAD_INPUT
    print(result.text, f"Wrote {', '.join(result.files)} to {args.out}.", sep="\n", flush=True)
    _complain("warning", result.warnings)
    for name, keyword in ON_REQUEST.items():
        if name not in result.files and (earlier := args.out / name).exists():
            _complain("warning", [Issue(f"{earlier} is from an earlier run. Add {_flag(keyword)} to replace it.")])
    for name in "timetable.csv", "lists.csv":
        if name not in result.files and (earlier := args.out / name).exists():
            _complain("warning", [Issue(f"{earlier} is not from this run, which has no such caps.")])
    _complain("hint", map(Issue, result.hints))
    return 0


def _complain(level: str, issues: Iterable[Issue]) -> None:
    """Each with the flags that settle it."""
    for issue in issues:
        flags = " or ".join(
            f'{_flag(keyword)} "{takes}"' if keyword in PAIRED else f"{_flag(keyword)} {takes}"
            for keyword, takes in remedies(issue)
        )
        print(f"{level}: {issue} [{flags}]" if flags else f"{level}: {issue}", file=sys.stderr)


def _flag(keyword: str) -> str:
    return f"--{keyword.replace('_', '-')}"


def _setting(name: str, parse: Callable[[str], Any], text: str) -> Any:
    try:
        return getattr(RunSettings(**{name: parse(text)}), name)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None


def _answer(keyword: str, text: str) -> str:
    try:
        settle(ReadOptions(), keyword, text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None
    return text
