"""The rows of the tables whose columns are fixed: all but the roster."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, NamedTuple

from allocation.files import limits
from allocation.files.log import Log, Unreadable, closest, listing
from allocation.files.options import Role
from allocation.files.read.frame import Frame, read_cell
from allocation.files.read.headers import role_of
from allocation.files.tables import SPECS
from allocation.files.values import quote
from allocation.files.vocabulary import words

_SORTITION_EXTRAS = ("min flex", "max flex")
_VAGUE_HEADERS = {
    "committees": (Role.ID, Role.NAME, ("name", "title")),
    "quotas": (Role.ATTRIBUTE, Role.VALUE, ("value", "level")),
}
"""In "Course, Title" or "Group, Value" both headers name the second role, and the vaguer one holds the first."""


class Written(NamedTuple):
    """A row in the user's spelling. One that was saved earlier has no line and no column keys."""

    row: Any
    line: int | None = None
    keys: Mapping[Role, str] = {}
    blank: tuple[Role, ...] = ()

    def at(self, role: Role) -> tuple[int | None, str]:
        """The line and the column of a cell, for the log."""
        return self.line, self.keys.get(role, "")


class Record(NamedTuple):
    """One row's cells, by role. `keys` has the column of each role that the table has."""

    line: int
    cells: dict[Role, str]
    keys: dict[Role, str]
    log: Log
    row: list[str]

    def error(self, message: str, role: Role) -> None:
        self.log.error(message, self.line, self.keys.get(role, ""))

    def spread(self, role: Role, cells: dict[Role, str]) -> "Record":
        """The record in which the cell of `role` stands for these, as `4-6` does for two sizes."""
        return self._replace(cells=self.cells | cells, keys=self.keys | dict.fromkeys(cells, self.keys[role]))

    def read(self) -> Written | None:
        """The row, or None if it lacks what its table requires. Every fault is an error."""
        table, complete = SPECS[self.log.table], True
        values: list[Any] = []
        for column in table.columns:
            text, required = self.cells.get(column.role), table.requires(column)
            if column.star and text in (None, "*"):
                values.append(None)
                continue
            if text == "" and required and column.type.length:
                self.error("This cell is empty. Fill it in, or delete the row.", column.role)
            values.append(read_cell(column.type, text or "", self.log, self.line, self.keys.get(column.role, "")))
            if required and values[-1] in ("", None):
                complete = False
        row = table.row(*values)
        for low, high in table.crossed(row):
            cells = table.cells(row)
            self.error(f"The minimum {cells[low]} is above the maximum {cells[high]}. Change one.", low)
        blank = () if all(self.cells.values()) else tuple(role for role, text in self.cells.items() if not text)
        return Written(row, self.line, self.keys, blank) if complete else None


def read_rows(frame: Frame, log: Log) -> list[Written]:
    """A table that has no layout but the canonical one, with its columns in any order and under usual headers."""
    table = SPECS[log.table]
    columns = assign_columns(frame, log, [(column.role,) for column in table.columns if table.requires(column)])
    return [written for record in records(frame, columns, log, limits.PAIRS) if (written := record.read())]


def assign_columns(
    frame: Frame,
    log: Log,
    required: Collection[Collection[Role]],
    resembles: Callable[[int], Role | None] | None = None,
    *,
    reserved: Collection[int] = (),
    kept: Callable[[int], bool] | None = None,
) -> dict[Role, int]:
    """The column of each role, from the headers and the user's word.

    `required` lists sets of roles of which one must exist. `resembles` gives the role that a column's values suggest.
    The caller reads the `reserved` columns itself, and any other without a role that is `kept`.
    """
    chosen = frame.chosen_roles(log)
    claims: dict[Role, list[int]] = {}
    for column, header in enumerate(frame.headers):
        role = chosen.get(column) or role_of(log.table, header)
        if role and role is not Role.IGNORE and column not in reserved:
            claims.setdefault(role, []).append(column)
    if log.table in _VAGUE_HEADERS:
        lacking, twice, telling = _VAGUE_HEADERS[log.table]
        if lacking not in claims and len(claims.get(twice, ())) == 2:
            claims[twice].sort(key=lambda column: words(frame.headers[column]).endswith(telling))
            claims[lacking] = [claims[twice].pop(0)]

    columns = {}
    for role, rivals in claims.items():
        rivals = (
            [column for column in rivals if column in chosen]
            or [column for column in rivals if words(frame.headers[column]) == words(role)]
            or [column for column in rivals if frame.values(column)]
            or rivals[:1]
        )
        columns[role] = rivals[0]
        if len(rivals) > 1 and role is not Role.NAME:
            keys = [frame.keys[column] for column in rivals]
            message = f"{listing(keys)} could each be the {role} column. Say which one is, or delete the others."
            log.error(message, frame.line, keys[0], by_role=True)

    roles = {column: role for role, column in columns.items()}
    frame.describe(log, [roles.get(column, Role.IGNORE) for column in range(len(frame.keys))], {})
    unused = [c for c in range(len(frame.keys)) if c not in roles and c not in chosen and frame.values(c)]
    passed_over = _refuse_bounds(
        frame, {c: resembles and resembles(c) for c in unused if c not in reserved}, columns, log
    )
    if unread := [frame.keys[column] for column in passed_over if not (kept and kept(column))]:
        log.warn(f"These columns are not read: {listing(unread)}.", frame.line, by_role=True)
    for alternatives in required:
        if not columns.keys() & alternatives:
            raise Unreadable(
                f"No column is called {' or '.join(map(quote, alternatives))}. The header has {listing(frame.keys)}. "
                "Add or rename a column, or say which one it is.",
                frame.line,
                by_role=True,
            )
    return columns


def records(frame: Frame, columns: dict[Role, int], log: Log, limit: int) -> Iterator[Record]:
    keys = {role: frame.keys[column] for role, column in columns.items()}
    for count, (line, row) in enumerate(frame, 1):
        if count > limit:
            raise Unreadable(limits.refusal(limit, log.table), line)
        yield Record(line, {role: row[column] for role, column in columns.items()}, keys, log, row)


def _refuse_bounds(frame: Frame, unused: dict[int, Role | None], columns: dict[Role, int], log: Log) -> list[int]:
    """A bound that was passed over would be no bound, so a column that may be one is an error. Gives the others."""
    missing = [role.value for role in SPECS[log.table].roles if role not in columns and role is not Role.NAME]
    passed_over = []
    for column, resembled in unused.items():
        key, header = frame.keys[column], words(frame.headers[column])
        if header in _SORTITION_EXTRAS:
            continue
        likely = (
            resembled.value if resembled and resembled in missing else closest(header.replace(" ", "_"), missing, 0.8)
        )
        if likely:
            message = f"This column is not recognised, and may be the {likely}. Rename it, or say how to read it."
            log.error(message, frame.line, key, nearest=likely, by_role=True)
        else:
            passed_over.append(column)
    return passed_over
