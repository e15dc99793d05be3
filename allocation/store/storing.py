"""From Inputs to the round's rows: the reverse of `loading`. Call these while the round is `locked`."""

from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from operator import attrgetter
from typing import Any

from django.db.models import QuerySet

from allocation.engine.model import Group as GroupKey
from allocation.files.inputs import CommitteeRow, Inputs, Person, PinRow, fold, value_key
from allocation.files.tables import COMMITTEES, PINS, ROSTER, RULE_TABLES, TableSpec
from allocation.models import Candidate, Choice, Committee, Group, Pin, Placement, Round
from allocation.run_settings import COLUMN_RULES
from allocation.store.bulk import batches, insert_rows
from allocation.store.changes import SeatMove, inputs_changed
from allocation.store.differences import Difference, Differences, compare
from allocation.store.errors import Refused
from allocation.store.loading import load_inputs
from allocation.store.rows import keys_by_code, lookup, stored

Membership = Candidate.groups.through


def save_inputs(round: Round, inputs: Inputs) -> None:
    """Make the round hold exactly these valid inputs."""
    store_inputs(round, inputs, compare(load_inputs(round, everything=True), inputs))
    inputs_changed(round)


def store_inputs(round: Round, inputs: Inputs, differences: Differences) -> list[SeatMove]:
    """Make the round hold `inputs`, writing only what differs, and return the seats that went with removed rows.

    Rows that remain keep their placements, states, withdrawals and reasons. Follow it with `inputs_changed`.
    """
    round.attributes = list(inputs.attributes)
    spelling = {value_key(attribute): attribute for attribute in inputs.attributes}
    for rule in COLUMN_RULES:
        named = getattr(round, rule)
        setattr(round, rule, spelling.get(value_key(named), named))
    lost = []
    for batch in batches(fold(row.id) for row in differences["committees"].removed):
        lost += delete_committees(round, round.committees.filter(folded__in=batch))
    for batch in batches(fold(person.id) for person in differences["roster"].removed):
        lost += delete_candidates(round.candidates.filter(folded__in=batch))
    _store_committees(round, inputs.committees)
    store_people(round, differences["roster"].added, differences["roster"].changed)
    for table in RULE_TABLES:
        difference = differences[table.name]
        if any(difference) and table is PINS:
            _store_pins(round, difference)
        elif any(difference):
            stored(round, table).delete()
            _insert(round, table, table.rows(inputs))
    return lost


def delete_committees(round: Round, committees: QuerySet[Committee]) -> list[SeatMove]:
    """Delete them with their choices, quotas and pins, and return their members' lost seats."""
    if published := committees.filter(published=True).first():
        raise Refused(f"{published} is published. Reopen that {round.words.committee} before you remove it.")
    lost = giving_up(Placement.objects.filter(committee__in=committees))
    committees.delete()
    return lost


def delete_candidates(candidates: QuerySet[Candidate]) -> list[SeatMove]:
    """Delete them with their choices and pins, and return their lost seats."""
    lost = giving_up(Placement.objects.filter(candidate__in=candidates))
    candidates.only("pk").delete()
    return lost


def store_people(round: Round, added: Sequence[Person], changed: Sequence[tuple[Person, Person]]) -> None:
    """Write people whose choices name committees that the round has."""
    joined = round.inputs_revision + 1  # The revision that `inputs_changed` is about to start.
    fields = [*map(lookup, ROSTER.columns), "open_to_all"]
    cells = attrgetter(*ROSTER.fields)

    def values(person: Person) -> tuple[Any, ...]:
        return *cells(person), person.choices is None

    rows = ((round.pk, fold(person.id), False, joined, *values(person)) for person in added)
    insert_rows(Candidate, ["round", "folded", "withdrawn", "joined_revision", *fields], rows)
    _upsert(round, Candidate, fields, (values(new) for old, new in changed if values(old) != values(new)))
    regrouped = [new for old, new in changed if old.groups != new.groups]
    rechosen = [new for old, new in changed if old.choices != new.choices]
    candidate = keys_by_code(round.candidates.all(), [person.id for person in (*added, *regrouped, *rechosen)])
    for model, people in (Membership, regrouped), (Choice, rechosen):
        for batch in batches(candidate[person.id] for person in people):
            model.objects.filter(candidate__in=batch).delete()
    # Someone who had chosen nothing took part in no lottery.
    for batch in batches(candidate[new.id] for old, new in changed if old.choices == {} != new.choices):
        Candidate.objects.filter(pk__in=batch).update(joined_revision=joined)

    group = _group_ids(round, {key for person in (*added, *regrouped) for key in person.groups})
    memberships = ((candidate[p.id], group[key]) for p in (*added, *regrouped) for key in p.groups)
    insert_rows(Membership, ["candidate", "group"], memberships)

    committee = dict(round.committees.values_list("code", "pk"))
    choosers = ((candidate[p.id], p.choices) for p in (*added, *rechosen) if p.choices)
    choices = ((pk, committee[code], rank) for pk, chosen in choosers for code, rank in chosen.items())
    insert_rows(Choice, ["candidate", "committee", "rank"], choices)


def giving_up(placements: QuerySet[Placement]) -> list[SeatMove]:
    return [SeatMove(*seat, target="") for seat in placements.values_list("candidate__code", "committee__code")]


def _store_committees(round: Round, rows: Sequence[CommitteeRow]) -> None:
    fields = [*map(lookup, COMMITTEES.columns), "groups", "position"]
    present = set(round.committees.values_list(*fields))
    wanted = ((*row, position) for position, row in enumerate(rows))
    _upsert(round, Committee, fields, (values for values in wanted if values not in present))


def _upsert(round: Round, model: Any, fields: list[str], rows: Iterable[Sequence[Any]]) -> None:
    """Add candidates or committees, or set these fields of those that exist. The first field is the id."""
    instances = (model(round=round, folded=fold(row[0]), **dict(zip(fields, row, strict=True))) for row in rows)
    model.objects.bulk_create(
        instances, batch_size=1000, update_conflicts=True, unique_fields=["round", "folded"], update_fields=fields
    )


def _store_pins(round: Round, difference: Difference[PinRow]) -> None:
    """Only those that differ are written, as the others keep their reasons."""
    flipped = [new for old, new in difference.changed if old.rule != new.rule]
    gone = {(fold(row.candidate), fold(row.committee)) for row in (*difference.removed, *flipped)}
    pins = stored(round, PINS).values_list("pk", "candidate__folded", "committee__folded")
    for batch in batches([pk for pk, person, place in pins if (person, place) in gone]):
        Pin.objects.filter(pk__in=batch).delete()
    _insert(round, PINS, [*difference.added, *flipped])


def _insert(round: Round, table: TableSpec, rows: Sequence[Any]) -> None:
    """Add rows to one of the RULE_TABLES. Any field of the model that is no column gets its default."""
    model = stored(round, table).model
    for_database: dict[str, Any] = {}
    for column in table.columns:
        if noun := column.type.refers_to:
            # A `*` is None, and stays so.
            named = {getattr(row, noun) for row in rows} - {None}
            for_database[noun] = keys_by_code(getattr(round, f"{noun}s").all(), named).get
        elif column.star:
            for_database[column.field] = lambda text: text or ""
        elif column.type.holds is Fraction:
            for_database[column.field] = model._meta.get_field(column.field).get_prep_value
    others = [field for field in model._meta.concrete_fields if field.name not in ("id", *table.fields)]
    rest = [round.pk if field.name == "round" else field.get_default() for field in others]
    fields = [*table.fields, *(field.name for field in others)]
    insert_rows(model, fields, ((*row, *rest) for row in table.convert(rows, for_database)))


def _group_ids(round: Round, needed: Collection[GroupKey]) -> dict[GroupKey, int]:
    def stored() -> dict[GroupKey, int]:
        return {GroupKey(*key): pk for pk, *key in round.groups.values_list("pk", "attribute", "value")}

    missing = sorted(set(needed) - stored().keys())
    insert_rows(Group, ["round", "attribute", "value", "size"], ((round.pk, *key, 0) for key in missing))
    return stored()
