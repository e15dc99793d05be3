"""A file's rows added to a saved table, which keeps whatever the file does not state."""

from collections.abc import Collection, Mapping, Sequence
from typing import TypeVar

from allocation.files import limits
from allocation.files.formats.cells import one_line
from allocation.files.inputs import CommitteeRow, Person, QuotaRow, fold
from allocation.files.log import Log, listing
from allocation.files.options import Role
from allocation.files.read.catalogue import Catalogue
from allocation.files.read.frame import Frame
from allocation.files.read.records import records
from allocation.files.values import quote

Row = TypeVar("Row", Person, CommitteeRow, QuotaRow)


class Updater:
    """Updates the saved rows of one table. A blank cell keeps the saved value, unless the user says that it clears."""

    def __init__(self, log: Log) -> None:
        self.log = log
        self._warned: set[str] = set()

    def update(self, saved: Row, new: Row, line: int, keys: Mapping[Role, str], blank: Collection[Role]) -> Row:
        """`keys` has the column of each field that the file states. A field has the name of its role."""
        changes = {
            role.value: getattr(new, role)
            for role, key in keys.items()
            if getattr(new, role) != getattr(saved, role) and (role not in blank or self.blank_clears(line, key))
        }
        return saved._replace(**changes)

    def blank_clears(self, line: int, column: str) -> bool:
        """Call it only for a blank cell that stands over a saved value."""
        clears = self.log.decide("blank_cells", "keep") == "clear"
        if column not in self._warned and not self.log.options.answer("blank_cells"):
            self._warned.add(column)
            message = "This cell is blank, so the saved value stays, as for any other blank in this column."
            self.log.warn(message, line, column, option="blank_cells")
        return clears


def add_committees(
    saved: Sequence[CommitteeRow], rows: Sequence[CommitteeRow], frame: Frame, log: Log
) -> tuple[CommitteeRow, ...]:
    """The saved committees in their order, then the new ones. `rows` are those that were read from `frame`."""
    columns = {column.role: c for c, column in enumerate(log.tables["committees"].columns)}
    id_role = Role.ID if Role.ID in columns else Role.NAME
    # Reversed, so that the first of a repeated row counts.
    written = reversed(list(records(frame, columns, log, limits.COMMITTEES)))
    record_of = {fold(one_line(record.cells[id_role])): record for record in written}
    merged = {fold(row.id): row for row in saved}
    catalogue, updater, added = Catalogue(saved), Updater(log), []
    lines: dict[str, int] = {}
    for row in rows:
        record = record_of[fold(row.id)]
        named = [] if fold(row.id) in merged else catalogue.matches(row.id)
        if len(named) > 1 and id_role is Role.NAME:
            record.error(catalogue.complaint(row.id, log)[0], id_role)
            continue
        key = fold(named[0] if named and id_role is Role.NAME else row.id)
        if key not in merged:
            if named:
                message = f"{quote(row.id)} is added as new. If it is the saved {quote(named[0])}, use that id."
                log.warn(message, record.line, record.keys[id_role])
            added.append(row)
            continue
        if lines.setdefault(key, record.line) != record.line:
            record.error(f"{quote(merged[key].id)} is also on line {lines[key]}. Delete one row.", id_role)
        keys: dict[Role, str] = {
            role: column for role, column in record.keys.items() if role not in (id_role, Role.IGNORE)
        }
        if row.min_size is not None:
            keys.setdefault(Role.MIN_SIZE, keys.get(Role.MAX_SIZE, ""))  # A range, such as 4-6.
        _, _, least, most = merged[key] = updater.update(merged[key], row, record.line, keys, record.blank())
        if least is not None and most is not None and least > most and None in (row.min_size, row.max_size):
            role = Role.MAX_SIZE if row.min_size is None else Role.MIN_SIZE
            record.error(crossed_bounds(least, most), role)
    if added and Role.MAX_SIZE not in columns and any(row.max_size is not None for row in saved):
        new = listing([row.id for row in added], 3)
        log.warn(f"No column holds the maximum size, so what is added has none: {new}.", frame.line)
    return *merged.values(), *added


def crossed_bounds(least: object, most: object) -> str:
    return f"With the saved bound, the minimum {least} is above the maximum {most}. Give both in the file."
