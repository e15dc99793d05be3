"""From a row to a person's groups, with one spelling for each value."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from unicodedata import normalize

from allocation.engine.model import Group
from allocation.files import cell_types
from allocation.files.inputs import Inputs, value_key
from allocation.files.log import Log, listing
from allocation.files.options import Role
from allocation.files.read.frame import read_cell
from allocation.files.read.roster.plan import Plan
from allocation.files.read.spellings import usual_spellings
from allocation.files.values import quote


def _saved_spellings(saved: Inputs) -> dict[str, dict[str, str]]:
    """By attribute, the values that its people or its quotas have."""
    held = {group for groups in {person.groups for person in saved.people} for group in groups}
    spellings: dict[str, dict[str, str]] = defaultdict(dict)
    for attribute, value in (*((row.attribute, row.value) for row in saved.quotas), *sorted(held)):
        if value:
            spellings[attribute][value_key(value)] = value
    return spellings


class Attributes:
    """`quota_values` has the values that quotas name, by attribute, all as `value_key` spells them."""

    def __init__(self, plan: Plan, quota_values: Mapping[str, Collection[str]], log: Log, priority: str) -> None:
        self.plan, self.log, self.quota_values = plan, log, quota_values
        self._priority = {name for name in plan.names if value_key(name) == value_key(priority)}
        self.columns = sorted(plan.columns(Role.ATTRIBUTE))
        self.names = tuple(plan.names[column] for column in self.columns)
        self._spellings = {column: usual_spellings(plan.frame.values(column)) for column in self.columns}
        self._saved = _saved_spellings(plan.saved or Inputs())
        for column in self.columns:
            self._spellings[column] |= self._saved[plan.names[column]]
        self._cells: dict[tuple[int, str], tuple[Group, ...]] = {}
        self._rows: dict[tuple[str, ...], tuple[Group, ...]] = {}

        seen: dict[str, str] = {}
        for column, name in zip(self.columns, self.names, strict=True):
            key, header = plan.frame.keys[column], plan.frame.headers[column]
            read_cell(cell_types.ID, name, log, plan.frame.line, key)
            self._warn_of_lookalikes(column)
            if self._saved[name] and quota_values.get(value_key(name)):
                self._warn_of_new_values(column, self._saved[name])
            first = seen.setdefault(value_key(name if key == header else header or name), key)
            if first != key and (key == header or value_key(header) in quota_values):
                log.error(f"This column has the same name as {quote(first)}. Rename one.", plan.frame.line, key)

    def groups(self, line: int, row: list[str]) -> tuple[Group, ...]:
        """People with the same cells share one tuple."""
        cells = tuple(map(row.__getitem__, self.columns))
        if (groups := self._rows.get(cells)) is None:
            found = (group for column in self.columns for group in self._cell(line, column, row[column]))
            groups = self._rows[cells] = tuple(found)
        return groups

    def _warn_of_lookalikes(self, column: int) -> None:
        """A quota on "Law" does not count someone whose value is "Law.", or "Law" in full-width letters."""
        firsts: dict[str, str] = {}
        for key, value in self._spellings[column].items():
            first = firsts.setdefault(normalize("NFKC", key).rstrip("."), value)
            if first and value and first != value:
                message = (
                    f"{quote(first)} and {quote(value)} are read as two groups. If they are one, spell them alike."
                )
                self.log.warn(message, column=self.plan.frame.keys[column])

    def _warn_of_new_values(self, column: int, saved: Mapping[str, str]) -> None:
        """A later file may say "F" for the saved "Female"."""
        if new := [value for key, value in self._spellings[column].items() if value and key not in saved]:
            message = f"Quotas count this attribute, and {listing(new)} would be new beside {listing(saved.values())}."
            self.log.warn(message, column=self.plan.frame.keys[column])

    def _cell(self, line: int, column: int, text: str) -> tuple[Group, ...]:
        if (column, text) not in self._cells:
            key, spellings = self.plan.frame.keys[column], self._spellings[column]
            values = [
                read_cell(cell_types.VALUE, spellings.setdefault(value_key(value), value), self.log, line, key)
                for part in text.split(";")
                for value in self._split_commas(line, column, part.strip())
                if value
            ]
            for value in values if self.plan.names[column] in self._priority else ():
                read_cell(cell_types.PRIORITY, value, self.log, line, key)
            self._cells[column, text] = tuple(Group(self.plan.names[column], value) for value in dict.fromkeys(values))
        return self._cells[column, text]

    def _split_commas(self, line: int, column: int, text: str) -> list[str]:
        """A form joins ticked boxes with commas, but a comma may also be part of one value."""
        named = self.quota_values.get(value_key(self.plan.names[column]))
        if (
            "," not in text
            or self.plan.names[column] in self._priority
            or value_key(text) in (named or ())
            or value_key(text) in self._saved[self.plan.names[column]]
        ):
            return [text]
        parts = re.split(r"\s*,\s*", text)
        known = [value_key(part) in self._spellings[column] or value_key(part) in (named or ()) for part in parts]
        key = self.plan.frame.keys[column]
        if self.plan.export.product.is_form and all(known):
            self.log.warn(f"{quote(text)} is read as {len(parts)} values.", line, key)
            return parts
        if named and any(known):
            self.log.warn(f"{quote(text)} is read as one value. If it is several, put ; between them.", line, key)
        return [text]
