"""Which changes outdate a run: only those to what the engine reads."""

from collections.abc import Collection, Iterable
from typing import Any

from allocation.files.inputs import CommitteeRow, Inputs, Person
from allocation.models import Round
from allocation.store.differences import Differences

Edit = tuple[Person, Person] | tuple[CommitteeRow, CommitteeRow]


def edits_outdate_runs(round: Round, edits: Iterable[Edit]) -> bool:
    """Each edit is a row as it was and as it will be."""
    bounded = set(round.quotas.values_list("attribute", flat=True))
    return any(_for_the_engine(old, bounded) != _for_the_engine(new, bounded) for old, new in edits)


def import_outdates_runs(round: Round, before: Inputs, after: Inputs, differences: Differences) -> bool:
    roster, committees, quotas, pins = differences
    # Committees arrive in their order. The roster's order decides nothing.
    same_committees = [row.id for row in before.committees] == [row.id for row in after.committees]
    if roster.added or roster.removed or not same_committees or any(quotas) or any(pins):
        return True
    return edits_outdate_runs(round, [*roster.changed, *committees.changed])


def _for_the_engine(row: Person | CommitteeRow, bounded: Collection[str]) -> tuple[Any, ...]:
    """The row without names, addresses and the attributes that no quota is about."""
    if isinstance(row, CommitteeRow):
        return row.id, row.min_size, row.max_size
    return row.id, row.choices, row.places, {group for group in row.groups if group.attribute in bounded}
