"""The files that `allocate` reads, and a flag for each decision about them."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from allocation.files import limits
from allocation.files.findings import Issue, Reading, Source
from allocation.files.options import (
    ABOUT_SAVED_ROWS,
    DECISIONS,
    RATING,
    ROLES,
    TABLES,
    Decision,
    ReadOptions,
    require_plain,
)
from allocation.files.reading import read_inputs

_DECISIONS = [decision for decision in DECISIONS.values() if decision.option not in ABOUT_SAVED_ROWS]


def add_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("ambiguous files", "An error says when one of these is needed.")
    for decision in _DECISIONS:
        answers = [f"{answer.value} ({answer.label})" for answer in decision.answers]
        group.add_argument(
            _flag(decision),
            choices=[answer.value for answer in decision.answers] or None,
            metavar=None if answers else "NAME",
            type=_answer,
            default="",
            help=f"{decision.question} {', '.join(answers)}",
        )
    group.add_argument(
        "--rating",
        metavar="WORD=RANK",
        type=_rating,
        action="append",
        default=[],
        help="What does a form's own word for a rating mean? RANK is 1 for the best, up to 10, or unchosen. "
        "May be repeated.",
    )
    group.add_argument(
        "--column",
        metavar="[TABLE:]HEADER=ROLE",
        type=_column_role,
        action="append",
        default=[],
        help="How is this column read? TABLE is roster unless given; a roster's roles are "
        f"{', '.join(ROLES['roster'])} and ignore. May be repeated.",
    )


def paths(args: Namespace) -> dict[str, Path]:
    return {table: getattr(args, table) for table in TABLES if getattr(args, table)}


def read(args: Namespace) -> Reading:
    options = ReadOptions()
    for decision in _DECISIONS:
        options = options.settle(decision.option, getattr(args, decision.option))
    for option, rank in args.rating:
        options = options.settle(option, rank)
    for table, header, role in args.column:
        options = options.with_role(table, header, role)
    sources, errors = {}, []
    for table, path in paths(args).items():
        try:
            with path.open("rb") as file:
                # One byte past the limit is enough for the reader to refuse it.
                sources[table] = Source(str(path), file.read(limits.FILE_BYTES + 1))
        except OSError as error:
            errors.append(Issue(f"{error.strerror}. Check the path of the {table}.", table, str(path)))
    return Reading(None, {}, tuple(errors)) if errors else read_inputs(sources, options)


def explain(issue: Issue) -> str:
    """The issue, with the flags that settle it."""
    flags = []
    if issue.option.startswith(RATING):
        flags.append(f'--rating "{issue.option.removeprefix(RATING)}=1|2|...|unchosen"')
    elif issue.option:
        decision = DECISIONS[issue.option]
        flags.append(f"{_flag(decision)} {'|'.join(answer.value for answer in decision.answers) or 'NAME'}")
    if issue.by_role:
        table = "" if issue.table == "roster" else f"{issue.table}:"
        flags.append(f'--column "{table}{issue.column or "HEADER"}=ROLE"')
    return f"{issue} [{' or '.join(flags)}]" if flags else str(issue)


def _flag(decision: Decision) -> str:
    return f"--{decision.option.replace('_', '-')}"


def _answer(text: str) -> str:
    try:
        require_plain(text, "The answer")
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None
    return text


def _rating(text: str) -> tuple[str, str]:
    word, _, rank = (part.strip() for part in text.rpartition("="))
    if not word or not rank:
        raise ArgumentTypeError(f'{text!r} needs a word and a rank, as in "Very keen=1"')
    try:
        ReadOptions().settle(RATING + word, rank.lower())
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None
    return RATING + word, rank.lower()


def _column_role(text: str) -> tuple[str, str, str]:
    header, equals, role = text.rpartition("=")
    if not equals:
        raise ArgumentTypeError(f'{text!r} needs a role, as in "Major=attribute"')
    table, _, rest = header.partition(":")
    table, header = (table, rest) if table in TABLES and rest else ("roster", header)
    try:
        ReadOptions().with_role(table, header, role.strip().lower())
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None
    return table, header, role.strip().lower()
