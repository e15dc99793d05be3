"""From Inputs to the round's rows: the reverse of `loading`. Call these while the round is `locked`."""

from collections.abc import Collection, Sequence

from django.db.models import QuerySet

from allocation.engine.model import Group as GroupKey
from allocation.files.inputs import CommitteeRow, Inputs, Person, PinRow, QuotaRow, fold
from allocation.models import Candidate, Choice, Committee, Group, Pin, Placement, Quota, Round
from allocation.store.bulk import batches, insert_rows
from allocation.store.changes import Move, inputs_changed
from allocation.store.differences import Difference, Differences, compare
from allocation.store.errors import Refused
from allocation.store.loading import load_inputs

Membership = Candidate.groups.through

FEW_PEOPLE = 5000
"""Past this many, reading every id is quicker than naming them in a query."""


def save_inputs(round: Round, inputs: Inputs) -> None:
    """Make the round hold exactly these valid inputs."""
    store_inputs(round, inputs, compare(load_inputs(round, everything=True), inputs))
    inputs_changed(round)


def store_inputs(round: Round, inputs: Inputs, differences: Differences) -> list[Move]:
    """Make the round hold `inputs`, writing only what differs, and return the seats that went with removed rows.

    Rows that remain keep their placements, states, withdrawals and reasons. Follow it with `inputs_changed`.
    """
    round.attributes = list(inputs.attributes)
    lost = []
    for batch in batches(fold(row.id) for row in differences.committees.removed):
        lost += delete_committees(round, round.committees.filter(folded__in=batch))
    for batch in batches(fold(person.id) for person in differences.roster.removed):
        lost += delete_candidates(round.candidates.filter(folded__in=batch))
    _store_committees(round, inputs.committees)
    store_people(round, differences.roster.added, differences.roster.changed)
    if any(differences.quotas):
        _replace_quotas(round, inputs.quotas)
    if any(differences.pins):
        _store_pins(round, differences.pins)
    return lost


def delete_committees(round: Round, committees: QuerySet[Committee]) -> list[Move]:
    """Delete them with their choices, quotas and pins, and return their members' lost seats."""
    if published := committees.filter(published=True).first():
        raise Refused(f"{published} is published. Reopen that {round.words.committee} before you remove it.")
    lost = _seats(Placement.objects.filter(committee__in=committees))
    committees.delete()
    return lost


def delete_candidates(candidates: QuerySet[Candidate]) -> list[Move]:
    """Delete them with their choices and pins, and return their lost seats."""
    lost = _seats(Placement.objects.filter(candidate__in=candidates))
    candidates.only("pk").delete()
    return lost


def store_people(round: Round, added: Sequence[Person], changed: Sequence[tuple[Person, Person]]) -> None:
    """Write people whose choices name committees that the round has."""
    joined = round.inputs_revision + 1  # The revision that `inputs_changed` is about to start.
    insert_rows(
        Candidate,
        ["round", "code", "folded", "name", "email", "login", "places", "open_to_all", "withdrawn", "joined_revision"],
        (
            (round.pk, p.id, fold(p.id), p.name, p.email, p.login, p.places, p.choices is None, False, joined)
            for p in added
        ),
    )
    Candidate.objects.bulk_create(
        (
            Candidate(round=round, folded=fold(new.id), **_fields(new))
            for old, new in changed
            if _fields(old) != _fields(new)
        ),
        batch_size=1000,
        update_conflicts=True,
        unique_fields=["round", "folded"],
        update_fields=["code", "name", "email", "login", "places", "open_to_all"],
    )
    regrouped = [new for old, new in changed if old.groups != new.groups]
    rechosen = [new for old, new in changed if old.choices != new.choices]
    candidate = _candidate_ids(round, [person.id for person in (*added, *regrouped, *rechosen)])
    for model, people in (Membership, regrouped), (Choice, rechosen):
        for batch in batches(candidate[fold(person.id)] for person in people):
            model.objects.filter(candidate__in=batch).delete()
    # Someone who had chosen nothing took part in no lottery.
    for batch in batches(candidate[fold(new.id)] for old, new in changed if old.choices == {} != new.choices):
        Candidate.objects.filter(pk__in=batch).update(joined_revision=joined)

    group = _group_ids(round, {key for person in (*added, *regrouped) for key in person.groups})
    memberships = ((candidate[fold(p.id)], group[key]) for p in (*added, *regrouped) for key in p.groups)
    insert_rows(Membership, ["candidate", "group"], memberships)

    committee = dict(round.committees.values_list("code", "pk"))
    choosers = ((candidate[fold(p.id)], p.choices) for p in (*added, *rechosen) if p.choices)
    choices = ((pk, committee[code], rank) for pk, chosen in choosers for code, rank in chosen.items())
    insert_rows(Choice, ["candidate", "committee", "rank"], choices)


def quota_fields(row: QuotaRow) -> dict[str, object]:
    """A Quota's fields, but for its round and committee."""
    return {
        field: value for field, value in row._replace(value=row.value or "")._asdict().items() if field != "committee"
    }


def _fields(person: Person) -> dict[str, object]:
    return {
        "code": person.id,
        "name": person.name,
        "email": person.email,
        "login": person.login,
        "places": person.places,
        "open_to_all": person.choices is None,
    }


def _seats(placements: QuerySet[Placement]) -> list[Move]:
    return [Move(*seat, target="") for seat in placements.values_list("candidate__code", "committee__code")]


def _store_committees(round: Round, rows: Sequence[CommitteeRow]) -> None:
    fields = ["code", "name", "min_size", "max_size", "position"]
    stored = set(round.committees.values_list(*fields))
    wanted = ((*row, position) for position, row in enumerate(rows))
    Committee.objects.bulk_create(
        (
            Committee(round=round, folded=fold(values[0]), **dict(zip(fields, values, strict=True)))
            for values in wanted
            if values not in stored
        ),
        batch_size=1000,
        update_conflicts=True,
        unique_fields=["round", "folded"],
        update_fields=fields,
    )


def _replace_quotas(round: Round, rows: Sequence[QuotaRow]) -> None:
    committee = dict(round.committees.values_list("code", "pk"))
    round.quotas.all().delete()
    for batch in batches(rows, 1000):
        Quota.objects.bulk_create(
            Quota(round=round, committee_id=committee[row.committee] if row.committee else None, **quota_fields(row))
            for row in batch
        )


def _store_pins(round: Round, difference: Difference[PinRow]) -> None:
    flipped = [new for old, new in difference.changed if old.rule != new.rule]
    gone = {(fold(row.candidate), fold(row.committee)) for row in (*difference.removed, *flipped)}
    stored = Pin.objects.filter(committee__round=round).values_list("pk", "candidate__folded", "committee__folded")
    for batch in batches([pk for pk, person, place in stored if (person, place) in gone]):
        Pin.objects.filter(pk__in=batch).delete()

    rows = [*difference.added, *flipped]
    candidate = _candidate_ids(round, {row.candidate for row in rows})
    committee = dict(round.committees.values_list("code", "pk"))
    pins = ((candidate[fold(row.candidate)], committee[row.committee], row.rule, "") for row in rows)
    insert_rows(Pin, ["candidate", "committee", "rule", "reason"], pins)


def _candidate_ids(round: Round, codes: Collection[str]) -> dict[str, int]:
    """By folded id, for at least these people."""
    rows = round.candidates.order_by().values_list("folded", "pk")
    return dict(rows if len(codes) > FEW_PEOPLE else rows.filter(folded__in=[fold(code) for code in codes]))


def _group_ids(round: Round, needed: Collection[GroupKey]) -> dict[GroupKey, int]:
    def stored() -> dict[GroupKey, int]:
        return {GroupKey(*key): pk for pk, *key in round.groups.values_list("pk", "attribute", "value")}

    missing = sorted(set(needed) - stored().keys())
    insert_rows(Group, ["round", "attribute", "value", "size"], ((round.pk, *key, 0) for key in missing))
    return stored()
