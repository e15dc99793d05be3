"""The rows of the three tables whose columns are fixed: committees, quotas and pins."""

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple, TypeVar

from allocation.files.frame import Frame, checked_text
from allocation.files.headers import role_of, words
from allocation.files.log import Log, Unreadable, closest, listing, suggest
from allocation.files.options import ROLES, Role
from allocation.files.values import quote

T = TypeVar("T")

_NO_BOUND = frozenset(("-", "–", "—", "none", "no limit", "unlimited", "no max", "no min", "∞"))
_SORTITION_EXTRAS = ("min flex", "max flex")


class Record(NamedTuple):
    """One row, by role. `keys` has the column of each role that the table has."""

    line: int
    cells: dict[Role, str]
    keys: dict[Role, str]
    log: Log

    def error(self, message: str, role: Role) -> None:
        self.log.error(message, self.line, self.keys.get(role, ""))

    def text(self, role: Role, limit: int, *, required: bool = False) -> str:
        text = self.cells.get(role, "")
        if required and not text:
            self.error("This cell is empty. Fill it in, or delete the row.", role)
        return checked_text(text, limit, self.log, self.line, self.keys.get(role, ""))

    def bound(self, role: Role, parse: Callable[[str], T | None]) -> T | None:
        text = self.cells.get(role, "")
        try:
            return None if text.casefold() in _NO_BOUND else parse(text)
        except ValueError as error:
            self.error(str(error), role)
            return None


def assign_columns(frame: Frame, log: Log, required: Collection[Collection[Role]]) -> dict[Role, int]:
    """The column of each role, from the headers and the user's word. `required` lists sets of which one must exist."""
    chosen = frame.chosen_roles(log)
    claims: dict[Role, list[int]] = {}
    for column, header in enumerate(frame.headers):
        role = chosen.get(column) or role_of(log.table, header)
        if role and role is not Role.IGNORE:
            claims.setdefault(role, []).append(column)
    if log.table == "committees" and Role.ID not in claims and len(claims.get(Role.NAME, ())) == 2:
        # In "Course, Title" the vaguer header holds the code.
        claims[Role.NAME].sort(key=lambda column: words(frame.headers[column]).endswith(("name", "title")))
        claims[Role.ID] = [claims[Role.NAME].pop(0)]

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
    _report_unused(frame, [c for c in range(len(frame.keys)) if c not in roles and c not in chosen], columns, log)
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
            raise Unreadable(f"There are more than the limit of {limit:,} {log.table}.", line)
        yield Record(line, {role: row[column] for role, column in columns.items()}, keys, log)


def _report_unused(frame: Frame, unused: list[int], columns: dict[Role, int], log: Log) -> None:
    """A misspelt bound that was passed over would be no bound at all, so it is an error."""
    missing = [role.value for role in ROLES[log.table] if role not in columns and role is not Role.NAME]
    passed_over = []
    for column in unused:
        key, header = frame.keys[column], words(frame.headers[column])
        if not frame.values(column) or header in _SORTITION_EXTRAS:
            continue
        spellings = [*missing, "capacity"] if Role.MAX_SIZE in missing else missing
        if close := closest(header.replace(" ", "_"), spellings, 0.8):
            message = f"This column is not recognised.{suggest(close)} Rename it, or say how to read it."
            log.error(message, frame.line, key, nearest=close, by_role=True)
        else:
            passed_over.append(key)
    if passed_over:
        log.warn(f"These columns are not read: {listing(passed_over)}.", frame.line, by_role=True)
