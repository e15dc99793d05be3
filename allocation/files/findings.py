"""What reading finds: the inputs, how each column was taken, and everything wrong or doubtful."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from allocation.files.inputs import Inputs
from allocation.files.options import Decision, Role


class Source(NamedTuple):
    """An uploaded file or pasted text. The name is only for messages: the bytes decide the format."""

    name: str
    data: bytes


class Issue(NamedTuple):
    """An error or a warning. The message is complete: it says what to do, and includes any `nearest` match.

    `line` counts from 1 as an editor or spreadsheet does. `option` names the decision that settles the issue;
    `by_role` says that giving a column another role does.
    """

    message: str
    table: str = ""
    file: str = ""
    line: int | None = None
    column: str = ""
    nearest: str = ""
    option: str = ""
    by_role: bool = False

    @property
    def place(self) -> str:
        parts = self.file, self.line and f"line {self.line}", self.column and f'column "{self.column}"'
        return ", ".join(part for part in parts if part)

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class Column(NamedTuple):
    """`key` is the header, made unique. `roles` are those it can be switched to; `note` explains its `role`."""

    key: str
    role: Role
    roles: tuple[Role, ...]
    samples: tuple[str, ...] = ()
    note: str = ""


class Table(NamedTuple):
    """How one file or sheet was read. `layout` says in words what kind of file it was taken for."""

    file: str
    rows: int
    columns: tuple[Column, ...]
    layout: str = ""


@dataclass(frozen=True)
class Reading:
    """`inputs` is the whole round after the upload, or None if there are errors.

    `tables` has those that the upload holds, as far as they could be read; `decisions`, the questions they raise.
    """

    inputs: Inputs | None
    tables: Mapping[str, Table]
    errors: tuple[Issue, ...] = ()
    warnings: tuple[Issue, ...] = ()
    decisions: tuple[Decision, ...] = ()
