"""A file's rows added to a saved table, which keeps whatever the file does not state."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any

from allocation.engine.model import Group
from allocation.files.inputs import CommitteeRow, fold
from allocation.files.log import Log, listing
from allocation.files.options import Role
from allocation.files.read.catalogue import Catalogue
from allocation.files.read.records import Written
from allocation.files.tables import SPECS
from allocation.files.values import quote


class Updater:
    """Updates the saved rows of one table. A blank cell keeps the saved value, unless the user says that it clears."""

    def __init__(self, log: Log) -> None:
        self.log = log
        self._warned: set[str] = set()

    def update(self, saved: Any, new: Any, line: int, keys: Mapping[Role, str], blank: Collection[Role]) -> Any:
        """`keys` has the column of each field that the file states. A field has the name of its role."""
        changes = {
            role.value: getattr(new, role)
            for role, key in keys.items()
            if getattr(new, role) != getattr(saved, role) and (role not in blank or self.blank_clears(line, key))
        }
        return saved._replace(**changes)

    def merge(self, saved: Any, written: Written) -> Any:
        """`update` for a table with fixed columns. It is an error if a new bound crosses a saved one."""
        table, (new, line, keys, blank) = SPECS[self.log.table], written
        stated = {role: key for role, key in keys.items() if role not in table.roles[: table.key]}
        row = self.update(saved, new, line or 0, stated, blank)
        for low, high in table.crossed(row):
            given = [role for role in (low, high) if getattr(new, role) is not None]
            # Where the file gives both, its row has had an error already.
            if len(given) == 1:
                cells = table.cells(row)
                fault = f"With the saved bound, the minimum {cells[low]} is above the maximum {cells[high]}."
                self.log.error(f"{fault} Give both in the file.", *written.at(given[0]))
        return row

    def regroup(
        self, saved: tuple[Group, ...], new: tuple[Group, ...], line: int, columns: Mapping[str, str]
    ) -> tuple[Group, ...]:
        """An attribute's values are replaced as a whole. `columns` has the key of each attribute that the file has."""
        stated = {group.attribute for group in new}
        kept = [
            group
            for group in saved
            if group.attribute not in stated
            and not (group.attribute in columns and self.blank_clears(line, columns[group.attribute]))
        ]
        return saved if {*kept, *new} == set(saved) else (*kept, *new)

    def blank_clears(self, line: int, column: str) -> bool:
        """Call it only for a blank cell that stands over a saved value."""
        clears = self.log.decide("blank_cells", "keep") == "clear"
        if column not in self._warned and not self.log.options.answer("blank_cells"):
            self._warned.add(column)
            message = "This cell is blank, so the saved value stays, as for any other blank in this column."
            self.log.warn(message, line, column, option="blank_cells")
        return clears


def one_per_key(rows: Iterable[Written], log: Log, on_clash: Callable[[Written, Written], None]) -> list[Written]:
    """Saved rows, then a file's, in one spelling. A file's row updates the saved one with its key.

    `on_clash` gets any other two rows that have one key and differ, the earlier first.
    """
    length, updater = SPECS[log.table].key, Updater(log)
    found: dict[tuple[str, ...], Written] = {}
    firsts: dict[tuple[str, ...], Written] = {}
    for written in rows:
        key = written.row[:length]
        found.setdefault(key, written)
        first = firsts.setdefault(key, written)
        if written.line and not first.line:
            firsts[key], found[key] = written, written._replace(row=updater.merge(first.row, written))
        elif first.row != written.row:
            on_clash(first, written)
    return list(found.values())


def add_committees(
    saved: Sequence[CommitteeRow], rows: Sequence[Written], attributes: Mapping[str, str], log: Log
) -> tuple[CommitteeRow, ...]:
    """The saved committees in their order, then the new ones. `attributes` has the column of each that the file has.

    There is at least one of `rows`.
    """
    columns = rows[0].keys
    by_name = columns[Role.ID] == columns.get(Role.NAME)
    merged = {fold(row.id): row for row in saved}
    catalogue, updater, added = Catalogue(saved), Updater(log), []
    lines: dict[str, int | None] = {}
    for written in rows:
        id, at_id = written.row.id, written.at(Role.ID)
        named = [] if fold(id) in merged else catalogue.matches(id)
        if len(named) > 1 and by_name:
            log.error(catalogue.complaint(id, log)[0], *at_id)
            continue
        key = fold(named[0] if named and by_name else id)
        if key not in merged:
            if named:
                log.warn(f"{quote(id)} is added as new. If it is the saved {quote(named[0])}, use that id.", *at_id)
            added.append(written.row)
            continue
        if lines.setdefault(key, written.line) != written.line:
            log.error(f"{quote(merged[key].id)} is also on line {lines[key]}. Delete one row.", *at_id)
        if by_name:
            # A column that says which committee a row is about changes nothing.
            written = written._replace(row=written.row._replace(name=merged[key].name))
        groups = updater.regroup(merged[key].groups, written.row.groups, written.line or 0, attributes)
        merged[key] = updater.merge(merged[key], written)._replace(groups=groups)
    if added and Role.MAX_SIZE not in columns and any(row.max_size is not None for row in saved):
        new = listing([row.id for row in added], 3)
        log.warn(f"No column holds the maximum size, so what is added has none: {new}.", log.header_line)
    return *merged.values(), *added
