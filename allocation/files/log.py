"""Where the readers note errors, warnings and the questions that a file raises."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from allocation.files.findings import Issue, Table
from allocation.files.inputs import fold
from allocation.files.options import Answer, Decision, ReadOptions, decision_about
from allocation.files.values import quote

MOST_ERRORS = 1000
MOST_WARNINGS = 50
"""Of each table. Past them, issues are only counted."""

_COMPARISONS = 300_000


class Unreadable(Exception):
    """A fault that ends the reading of one table. It takes the arguments of `Log.error`."""

    def __init__(self, message: str, line: int | None = None, **details: Any) -> None:
        super().__init__(message)
        self.line = line
        self.details = details


@dataclass
class Log:
    """`about` gives a view for one table, which shares everything noted with this one."""

    options: ReadOptions
    table: str = ""
    file: str = ""
    header_line: int | None = None
    """Where an issue about a whole column is placed."""
    errors: list[Issue] = field(default_factory=list)
    warnings: list[Issue] = field(default_factory=list)
    decisions: dict[str, Decision] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    counts: Counter[tuple[str, str]] = field(default_factory=Counter)
    comparisons: int = 0

    def about(self, table: str, file: str = "") -> "Log":
        return replace(self, table=table, file=file)

    def silent(self) -> "Log":
        """One for a look ahead, whose findings are noted when the step is taken in earnest."""
        return Log(self.options, self.table)

    def error(self, message: str, line: int | None = None, column: str = "", **details: Any) -> None:
        line = line or (self.header_line if column else None)
        self.counts[self.table, "errors"] += 1
        if self.counts[self.table, "errors"] <= MOST_ERRORS:
            self.errors.append(Issue(message, self.table, self.file, line, column, **details))

    def warn(self, message: str, line: int | None = None, column: str = "", **details: Any) -> None:
        line = line or (self.header_line if column else None)
        self.counts[self.table, "warnings"] += 1
        if self.counts[self.table, "warnings"] <= MOST_WARNINGS:
            self.warnings.append(Issue(message, self.table, self.file, line, column, **details))

    def dangling(self, row: str, complaint: str, nearest: str, line: int | None, column: str) -> None:
        """A quota or pin names what does not exist. One that was saved earlier has no line, and may be let go."""
        if line:
            self.error(f"{complaint} Correct this row or delete it.", line, column, nearest=nearest)
        elif self.decide("orphans"):
            self.warn(f"{complaint} The saved {row} that names it is deleted.", option="orphans")
        else:
            message = f"{complaint} A saved {row} names it: put it back, or have the {row} deleted."
            self.error(message, nearest=nearest, option="orphans")

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Turn Unreadable into an error."""
        try:
            yield
        except Unreadable as fault:
            self.errors.append(Issue(str(fault), self.table, self.file, fault.line, **fault.details))

    def decide(self, option: str, assumed: str = "", answers: Iterable[Answer] = ()) -> str:
        """The user's answer, or else `assumed`. Notes that the question arose, so that it can be offered."""
        value = self.options.answer(option) or assumed
        decision = decision_about(option)
        self.decisions[option] = decision._replace(value=value, answers=tuple(answers) or decision.answers)
        return value

    def nearest(self, text: str, known: Collection[str]) -> str:
        """The most similar of `known`, if any is close. Gives up once a table has cost many comparisons."""
        self.comparisons += len(known)
        if self.comparisons > _COMPARISONS:
            return ""
        spellings = {fold(spelling): spelling for spelling in known}
        wanted = fold(text)[:200]
        nested = (key for key in spellings if min(len(key), len(wanted)) > 2 and (wanted in key or key in wanted))
        padded = (key for key in spellings if key.lstrip("0") == wanted.lstrip("0"))
        return spellings.get(next(padded, "") or closest(wanted, spellings, 0.6) or next(nested, ""), "")

    def issues(self, kind: str) -> tuple[Issue, ...]:
        """The "errors" or the "warnings", by table and line, and a count of those that were left out."""
        found, most = (self.errors, MOST_ERRORS) if kind == "errors" else (self.warnings, MOST_WARNINGS)
        ordered = sorted(found, key=lambda issue: (issue.file, issue.table, issue.line or 0))
        return *ordered, *(
            Issue(f"There are {count - most:,} more {kind} in the {table}.", table)
            for (table, counted), count in self.counts.items()
            if counted == kind and count > most
        )


def closest(text: str, known: Iterable[str], similarity: float) -> str:
    """The most similar of `known` that is at least this similar, from 0 to 1, or nothing."""
    from difflib import get_close_matches

    return "".join(get_close_matches(text, known, n=1, cutoff=similarity))


def suggest(nearest: str) -> str:
    """A sentence to follow another, or nothing."""
    return f" Did you mean {quote(nearest)}?" if nearest else ""


def listing(texts: Collection[str], most: int = 8) -> str:
    shown = ", ".join(quote(text) for text, _ in zip(texts, range(most), strict=False))
    return f"{shown} and {len(texts) - most:,} more" if len(texts) > most else shown
