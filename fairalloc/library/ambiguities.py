"""The keywords that settle an ambiguous table. The command has a flag for each."""

from collections.abc import Iterable, Mapping
from typing import Any

from allocation.files.findings import Issue
from allocation.files.options import ABOUT_SAVED_ROWS, DECISIONS, RATING, TABLES, ReadOptions

QUESTIONS = {option: decision for option, decision in DECISIONS.items() if option not in ABOUT_SAVED_ROWS}
PAIRED = {"rating": "WORD=RANK", "column": "[TABLE:]HEADER=ROLE"}
"""These take any number of pairs: as a dict, or written as the flags are."""


def settle(options: ReadOptions, keyword: str, value: Any) -> ReadOptions:
    """ValueError for a bad value."""
    if keyword not in PAIRED:
        return options.settle(keyword, value)
    if isinstance(value, Mapping):
        value = [f"{key}={answer}" for key, answer in value.items()]
    for pair in [value] if isinstance(value, str) or not isinstance(value, Iterable) else value:
        subject, _, answer = (part.strip() for part in str(pair).rpartition("="))
        if not subject or not answer:
            raise ValueError(f"{keyword} needs {PAIRED[keyword]}, not {pair!r}.")
        if keyword == "rating":
            options = options.settle(RATING + subject, answer.lower())
        else:
            table, _, header = subject.partition(":")
            table, header = (table, header) if table in TABLES and header else ("roster", subject)
            options = options.with_role(table, header, answer.lower())
    return options


def remedies(issue: Issue) -> list[tuple[str, str]]:
    """Each keyword that would settle the issue, with what it takes."""
    found = []
    if issue.option.startswith(RATING):
        found.append(("rating", f"{issue.option.removeprefix(RATING)}=1|2|...|unchosen"))
    elif issue.option:
        found.append((issue.option, "|".join(answer.value for answer in DECISIONS[issue.option].answers) or "NAME"))
    if issue.by_role:
        table = "" if issue.table == "roster" else f"{issue.table}:"
        found.append(("column", f"{table}{issue.column or 'HEADER'}=ROLE"))
    return found
