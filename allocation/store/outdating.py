"""Which changes outdate a run: only those to what the engine reads."""

from collections.abc import Collection, Iterable
from operator import attrgetter
from typing import Any

from allocation.files.inputs import CommitteeRow, Inputs, Person
from allocation.files.tables import COMMITTEES, ROSTER, RULE_TABLES
from allocation.models import Round
from allocation.store.differences import Differences

Edit = tuple[Person, Person] | tuple[CommitteeRow, CommitteeRow]

_READ_BY_THE_ENGINE = {
    table.row: attrgetter(*(column.field for column in table.columns if column.for_engine))
    for table in (ROSTER, COMMITTEES)
}


def edits_outdate_runs(round: Round, edits: Iterable[Edit]) -> bool:
    """Each edit is a row as it was and as it will be."""
    bounded = set(round.quotas.values_list("attribute", flat=True))
    return any(_for_the_engine(old, bounded) != _for_the_engine(new, bounded) for old, new in edits)


def import_outdates_runs(round: Round, before: Inputs, after: Inputs, differences: Differences) -> bool:
    roster, committees = differences["roster"], differences["committees"]
    rules_differ = any(any(differences[table.name]) for table in RULE_TABLES)
    # Committees arrive in their order. The roster's order decides nothing.
    same_committees = [row.id for row in before.committees] == [row.id for row in after.committees]
    if roster.added or roster.removed or not same_committees or rules_differ:
        return True
    return edits_outdate_runs(round, [*roster.changed, *committees.changed])


def _for_the_engine(row: Person | CommitteeRow, bounded: Collection[str]) -> tuple[Any, ...]:
    """The row without names, addresses and the attributes that no quota is about."""
    cells = _READ_BY_THE_ENGINE[type(row)](row)
    if isinstance(row, CommitteeRow):
        return cells
    return cells, row.choices, {group for group in row.groups if group.attribute in bounded}
