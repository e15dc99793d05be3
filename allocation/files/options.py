"""What the user can decide about how files are read. The flags and the import page's controls both come from here."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from enum import StrEnum
from typing import Any, NamedTuple

from allocation.files.tables import SPECS
from allocation.files.tables import Role as Role

TABLES = tuple(SPECS)
ROLES: Mapping[str, tuple[Role, ...]] = {name: table.roles for name, table in SPECS.items()} | {
    "roster": (
        *(Role.ID, Role.NAME, Role.EMAIL, Role.LOGIN, Role.ATTRIBUTE),
        *(Role.PLACES, Role.CHOICES, Role.RATING, Role.RANK),
    ),
    "committees": (*SPECS["committees"].roles, Role.ATTRIBUTE),
}
"""Each table's roles, besides IGNORE."""


class Mode(StrEnum):
    """What a file does to a table that has rows."""

    ADD = "add"
    REPLACE = "replace"


class Answer(NamedTuple):
    value: str
    label: str


class Decision(NamedTuple):
    """A question that the files raise. `option` is what `ReadOptions.settle` takes, with one answer's value.

    `value` is the answer in force, given or assumed. It is empty while the question is open, which is an error.
    """

    option: str
    question: str
    answers: tuple[Answer, ...]
    value: str = ""


def _decision(option: str, question: str, **answers: str) -> tuple[str, Decision]:
    return option, Decision(option, question, tuple(Answer(*answer) for answer in answers.items()))


DECISIONS: Mapping[str, Decision] = dict(
    [
        _decision("id_column", "Which column identifies a person?"),
        _decision("best_number", "Which number is best?", low="The lowest: 1 is a first choice", high="The highest"),
        _decision("zero", "What does a rating of 0 mean?", unchosen="Not chosen", chosen="A rating like any other"),
        _decision(
            "choice_order",
            "Does the order of a person's choices matter?",
            ranked="Yes: the best comes first",
            tied="No: they are ticked boxes, all equally good",
        ),
        _decision(
            "duplicates",
            "Which row counts when a person has two different ones?",
            first="The first in the file",
            last="The last in the file",
            merge="Both: each row adds choices",
        ),
        _decision(
            "repeated_email",
            "Which response counts when an e-mail address has several?",
            first="The first in the file",
            last="The last in the file",
            all="All: they are different people",
        ),
        _decision(
            "repeated_course",
            "What are the rows of a course that is listed more than once?",
            sections="Sections, each with its own seats",
            one="One course: each row adds attributes",
        ),
        _decision(
            "periods",
            "Does a person have a place in each period?",
            each="Yes: one in each period",
            one="No: all their choices are one list",
        ),
        _decision("unknown_choices", "What should be done with choices that are not on the list?", drop="Drop them"),
        _decision("no_choices", "What should be done if no column holds choices?", open="Let everyone join everything"),
        _decision("orphans", "What should be done with quotas and pins whose subject is gone?", drop="Delete them"),
        _decision(
            "blank_cells",
            "What does a blank cell do to a saved value?",
            keep="Nothing: the saved value stays",
            clear="It clears the value",
        ),
        _decision(
            "course_column",
            "What is in the column that names courses?",
            choices="Choices, in place of the saved ones",
            attribute="An attribute: the saved choices stay",
        ),
        _decision("encoding", "Which encoding do text files use, where they are not Unicode?"),
        *(_decision(f"{table}_sheet", f"Which sheet holds the {table}?") for table in TABLES),
    ]
)
"""Every question, by option. Those without answers here take theirs from the files."""

ABOUT_SAVED_ROWS = ("orphans", "blank_cells", "course_column")
"""The questions that only an import into a saved round raises."""

RATING = "rating:"
"""Followed by a form's own word for a rating, it is the option that says what the word means."""
LEVELS = (Answer("1", "Rank 1, the best"), *(Answer(str(rank), f"Rank {rank}") for rank in range(2, 11)))
UNCHOSEN = Answer("unchosen", "Not chosen")


def is_rating_word(text: str) -> bool:
    return 0 < len(text) <= 100 and text.isprintable()


def require_plain(text: str, what: str) -> None:
    """ValueError for what no file's text has once it is read, and PostgreSQL would refuse to store."""
    if re.search("[\0\ud800-\udfff]", text):
        raise ValueError(f"{what} {text[:80]!r} holds a NUL or a character that is not valid Unicode. Take it out.")


def decision_about(option: str) -> Decision:
    """ValueError if there is no such option."""
    word = option.removeprefix(RATING)
    if option.startswith(RATING) and is_rating_word(word):
        return Decision(option, f'What does the answer "{word}" mean?', (*LEVELS, UNCHOSEN))
    if option not in DECISIONS:
        raise ValueError(f"There is no option {option!r}. The options are {', '.join(DECISIONS)}, {RATING}WORD.")
    return DECISIONS[option]


@dataclass(frozen=True)
class ReadOptions:
    """`answers` maps a decision's option to its answer; `columns` maps a table and a column's key to its role."""

    answers: Mapping[str, str] = field(default_factory=dict)
    columns: Mapping[str, Mapping[str, Role]] = field(default_factory=dict)

    def answer(self, option: str) -> str:
        return self.answers.get(option, "")

    def settle(self, option: str, value: str) -> "ReadOptions":
        """A copy with this answer, or without one if `value` is empty. ValueError if there is no such answer."""
        allowed = [answer.value for answer in decision_about(option).answers]
        if not isinstance(value, str) or (value and allowed and value not in allowed):
            raise ValueError(f"{option} must be {' or '.join(allowed) or 'text'}.")
        require_plain(value, f"The answer to {option}")
        return replace(self, answers={key: text for key, text in {**self.answers, option: value}.items() if text})

    def with_role(self, table: str, column: str, role: str) -> "ReadOptions":
        """A copy that reads the column with this key in this role. ValueError if the table has no such role."""
        if table not in ROLES:
            raise ValueError(f"There is no table {table!r}. The tables are {', '.join(TABLES)}.")
        allowed = (*ROLES[table], Role.IGNORE)
        if role not in allowed:
            raise ValueError(f"A column of the {table} can be read as {', '.join(allowed)}, but not as {role!r}.")
        require_plain(column, "The column")
        return replace(self, columns={**self.columns, table: {**self.columns.get(table, {}), column: Role(role)}})

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, data: Any) -> "ReadOptions":
        """The reverse of `to_json`. ValueError for anything else, so `data` may come from a user."""
        options = cls()
        try:
            if unknown := data.keys() - {"answers", "columns"}:
                raise ValueError(f"Options hold 'answers' and 'columns', but not {min(unknown)!r}.")
            for option, value in data.get("answers", {}).items():
                options = options.settle(option, value)
            for table, roles in data.get("columns", {}).items():
                for column, role in roles.items():
                    options = options.with_role(table, column, role)
        except AttributeError:
            raise ValueError("Options, their 'answers' and their 'columns' must be JSON objects.") from None
        return options
