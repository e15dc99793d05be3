"""The rows of the three tables whose columns are fixed: committees, quotas and pins."""

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple, TypeVar

from allocation.files import limits
from allocation.files.log import Log, Unreadable, closest, listing
from allocation.files.options import ROLES, Role
from allocation.files.read.frame import Frame, checked_text
from allocation.files.read.headers import role_of
from allocation.files.read.vocabulary import words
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

    def blank(self) -> tuple[Role, ...]:
        return tuple(role for role, text in self.cells.items() if not text)

    def text(self, role: Role, limit: int, *, required: bool = False) -> str:
        text = self.cells.get(role, "")
        if required and not text:
            self.error("This cell is empty. Fill it in, or delete the row.", role)
        return checked_text(text, limit, self.log, self.line, self.keys.get(role, ""))

    def bound(self, role: Role, parse: Callable[[str], T | None]) -> T | None:
        text = self.cells.get(role, "")
        # As a capacity it may mean "not known yet", which must not become "unlimited".
        if text.casefold() == "n/a" and role is not Role.MAX_SIZE:
            return None
        try:
            return None if text.casefold() in _NO_BOUND else parse(text)
        except ValueError as error:
            self.error(str(error), role)
            return None


def assign_columns(
    frame: Frame,
    log: Log,
    required: Collection[Collection[Role]],
    resembles: Callable[[int], Role | None] | None = None,
) -> dict[Role, int]:
    """The column of each role, from the headers and the user's word.

    `required` lists sets of roles of which one must exist. `resembles` gives the role that a column's values suggest.
    """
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
    if log.table == "quotas" and Role.ATTRIBUTE not in claims and len(claims.get(Role.VALUE, ())) == 2:
        # In "Group, Value" the vaguer header holds the attribute.
        claims[Role.VALUE].sort(key=lambda column: words(frame.headers[column]).endswith(("value", "level")))
        claims[Role.ATTRIBUTE] = [claims[Role.VALUE].pop(0)]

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
    _report_unused(frame, {column: resembles and resembles(column) for column in unused}, columns, log)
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
        yield Record(line, {role: row[column] for role, column in columns.items()}, keys, log)


def _report_unused(frame: Frame, unused: dict[int, Role | None], columns: dict[Role, int], log: Log) -> None:
    """A bound that was passed over would be no bound at all, so a column that may be one is an error."""
    missing = [role.value for role in ROLES[log.table] if role not in columns and role is not Role.NAME]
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
            passed_over.append(key)
    if passed_over:
        log.warn(f"These columns are not read: {listing(passed_over)}.", frame.line, by_role=True)
