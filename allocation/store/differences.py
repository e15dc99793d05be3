"""What an upload would add, change and remove."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, Generic, NamedTuple, TypeVar

from allocation.files.inputs import CommitteeRow, Inputs, Person, PinRow, QuotaRow, fold

Row = TypeVar("Row", Person, CommitteeRow, QuotaRow, PinRow)


class Difference(NamedTuple, Generic[Row]):
    """`changed` holds each row as it was and as it will be."""

    added: list[Row]
    changed: list[tuple[Row, Row]]
    removed: list[Row]

    def counts(self) -> dict[str, int]:
        return {"added": len(self.added), "changed": len(self.changed), "removed": len(self.removed)}


class Differences(NamedTuple):
    roster: Difference[Person]
    committees: Difference[CommitteeRow]
    quotas: Difference[QuotaRow]
    pins: Difference[PinRow]

    def counts(self) -> dict[str, dict[str, int]]:
        return {table: difference.counts() for table, difference in self._asdict().items()}


def compare(before: Inputs, after: Inputs) -> Differences:
    """Rows are matched by id, without letter case. Linear time."""
    return Differences(
        roster=_compare(before.people, after.people, lambda row: fold(row.id)),
        committees=_compare(before.committees, after.committees, lambda row: fold(row.id)),
        quotas=_compare(before.quotas, after.quotas, lambda row: tuple(fold(part or "") for part in row[:3])),
        pins=_compare(before.pins, after.pins, lambda row: (fold(row.candidate), fold(row.committee))),
    )


def _compare(before: Iterable[Row], after: Iterable[Row], key: Callable[[Row], Hashable]) -> Difference[Row]:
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
    """The order of a person's groups follows the columns, and means nothing."""
    return row._replace(groups=tuple(sorted(row.groups))) if isinstance(row, Person) else row
