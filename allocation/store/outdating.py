"""Which changes outdate a run: only those to what the engine reads."""

from collections.abc import Collection
from operator import attrgetter
from typing import Any

from allocation.files.inputs import CommitteeRow, Inputs, Person
from allocation.files.tables import COMMITTEES, ROSTER, RULE_TABLES
from allocation.models import Round
from allocation.store.differences import Differences
from allocation.store.ties import tied_roster, ties_among

Edit = tuple[Person, Person] | tuple[CommitteeRow, CommitteeRow]

_READ_BY_THE_ENGINE = {
    table.row: attrgetter(*(column.field for column in table.columns if column.for_engine))
    for table in (ROSTER, COMMITTEES)
}


def edits_outdate_runs(round: Round, edits: Collection[Edit]) -> bool:
    """Each edit is a row as it was and as it has been stored."""
    read = {
        Person: {*round.quotas.values_list("attribute", flat=True), *round.tying_attributes, round.priority},
        CommitteeRow: set(round.caps.values_list("attribute", flat=True)),
    }
    if any(_for_the_engine(old, read[type(old)]) != _for_the_engine(new, read[type(new)]) for old, new in edits):
        return True
    # A cell may name someone by their name or address, which otherwise decide nothing.
    was = {new.id: old for old, new in edits if isinstance(old, Person)}
    now = tied_roster(round) if was else []
    then = [was[person.id]._replace(groups=person.groups) if person.id in was else person for person in now]
    return ties_among(round, now) != ties_among(round, then)


def import_outdates_runs(round: Round, before: Inputs, after: Inputs, differences: Differences) -> bool:
    roster, committees = differences["roster"], differences["committees"]
    rules_differ = any(any(differences[table.name]) for table in RULE_TABLES)
    # Committees arrive in their order. The roster's order decides nothing.
    same_committees = [row.id for row in before.committees] == [row.id for row in after.committees]
    if roster.added or roster.removed or not same_committees or rules_differ:
        return True
    return edits_outdate_runs(round, [*roster.changed, *committees.changed])


def _for_the_engine(row: Person | CommitteeRow, attributes: Collection[str]) -> tuple[Any, ...]:
    """The row without names, addresses and any other attributes."""
    groups = {group for group in row.groups if group.attribute in attributes}
    return _READ_BY_THE_ENGINE[type(row)](row), groups, getattr(row, "choices", None)
