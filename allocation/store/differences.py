"""What an upload would add, change and remove."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, Generic, NamedTuple, TypeVar

from allocation.files.inputs import CommitteeRow, Inputs, Person, fold
from allocation.files.tables import SPECS, TableSpec

T = TypeVar("T")


class Difference(NamedTuple, Generic[T]):
    """`changed` holds each row as it was and as it will be."""

    added: list[T]
    changed: list[tuple[T, T]]
    removed: list[T]

    def counts(self) -> dict[str, int]:
        return {"added": len(self.added), "changed": len(self.changed), "removed": len(self.removed)}


class Differences(dict[str, Difference[Any]]):
    """A Difference for each table, under the table's name."""

    def counts(self) -> dict[str, dict[str, int]]:
        return {table: difference.counts() for table, difference in self.items()}


def compare(before: Inputs, after: Inputs) -> Differences:
    """Rows are matched by their key, without letter case. Linear time."""
    return Differences((name, _compare(t.rows(before), t.rows(after), _key(t))) for name, t in SPECS.items())


def _key(table: TableSpec) -> Callable[[Any], Hashable]:
    if table.key == 1:
        return lambda row: fold(row[0] or "")  # Spares a long roster a tuple for each person.
    return lambda row: tuple([fold(part or "") for part in row[: table.key]])


def _compare(before: Iterable[T], after: Iterable[T], key: Callable[[T], Hashable]) -> Difference[T]:
    remaining = {key(row): row for row in before}
    added, changed = [], []
    for row in after:
        old = remaining.pop(key(row), None)
        if old is None:
            added.append(row)
        elif old != row and _comparable(old) != _comparable(row):
            changed.append((old, row))
    return Difference(added, changed, list(remaining.values()))


def _comparable(row: Any) -> Any:
    """The order of a row's groups follows the columns, and means nothing."""
    return row._replace(groups=tuple(sorted(row.groups))) if isinstance(row, Person | CommitteeRow) else row
