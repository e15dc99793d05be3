"""Adding, changing and removing one candidate, committee or pin.

An id never changes, as runs and the activity log refer to it. Placements stay where both sides remain, and a formed
committee that now breaks a rule is flagged.
"""

from collections.abc import Collection
from typing import Any

from django.db.models import Exists, F, Max, OuterRef

from accounts.models import User
from allocation.engine.model import Group
from allocation.files import cell_types
from allocation.files.inputs import CommitteeRow, Person, PinRow, fold
from allocation.files.read.roster.choices import dense
from allocation.files.tables import COMMITTEES, ROSTER
from allocation.files.values import quote
from allocation.models import Candidate, Choice, Committee, Pin, Round
from allocation.queries.history import as_logged
from allocation.queries.lookups import (
    CommitteeNames,
    committees_near,
    find_candidate,
    find_committee,
    spell_committee_groups,
    spell_groups,
)
from allocation.services.errors import Refused
from allocation.store.activity import record
from allocation.store.bulk import batches
from allocation.store.changes import inputs_changed
from allocation.store.followers import keeping_followers_seated
from allocation.store.locking import locked, reread
from allocation.store.outdating import edits_outdate_runs
from allocation.store.rows import as_row, model_fields
from allocation.store.storing import delete_candidates, delete_committees, store_people
from allocation.store.ties import team_of
from allocation.store.validation import (
    check_caps_keep_a_subject,
    check_committee_id,
    check_limits,
    check_priorities,
    checked,
    checked_cell,
    checked_committee_attribute,
)
from allocation.store.versions import undoable


def person_of(candidate: Candidate) -> Person:
    memberships = Candidate.groups.through.objects.filter(candidate=candidate).order_by("pk")
    groups = tuple(Group(*row) for row in memberships.values_list("group__attribute", "group__value"))
    choices = dict(candidate.choices.order_by("rank", "pk").values_list("committee__code", "rank"))
    return as_row(ROSTER, candidate)._replace(groups=groups, choices=None if candidate.open_to_all else choices)


def row_of(committee: Committee) -> CommitteeRow:
    return as_row(COMMITTEES, committee)


def add_candidate(*, round: Round, actor: User, person: Person) -> Candidate:
    """Choices name a committee by id or name, and only the order of their ranks counts."""
    with locked(round):
        person = _checked(round, person)
        if round.candidates.filter(folded=fold(person.id)).exists():
            raise Refused(f"A {round.words.candidate} with the id {quote(person.id)} is already on the roster.")
        store_people(round, [person], [])
        candidate = round.candidates.get(folded=fold(person.id))
        inputs_changed(round, committees_near(candidate))
        check_limits(round)
        summary = f"Added a {round.words.candidate}."
        record(
            round, actor, "candidate.add", summary, candidate=person.id, after=as_logged(person, round.tying_attributes)
        )
    return candidate


def update_candidate(*, candidate: Candidate, actor: User, person: Person) -> None:
    with locked(candidate.round, candidate) as round:
        old = person_of(candidate)
        new = _checked(round, person._replace(id=candidate.code), old)
        if set(old.groups) == set(new.groups) and old == new._replace(groups=old.groups):
            return
        changes = changed_fields(old, new, round.tying_attributes)
        _check_places(round, candidate.pins.filter(rule=Pin.Rule.PIN).count(), new.places)
        touched = committees_near(candidate)
        with keeping_followers_seated(round):
            store_people(round, [], [(old, new)])
        reread(candidate)
        outdates_runs = not candidate.withdrawn and edits_outdate_runs(round, [(old, new)])
        inputs_changed(round, touched | committees_near(candidate), outdates_runs=outdates_runs)
        check_limits(round)
        record(round, actor, "candidate.update", f"Edited a {round.words.candidate}.", candidate=new.id, **changes)


def remove_candidate(*, candidate: Candidate, actor: User) -> None:
    """Take them off the roster. Earlier runs and the activity log still have them: erasure deals with those."""
    with undoable(candidate.round, candidate) as round:
        before, touched = as_logged(person_of(candidate), round.tying_attributes), committees_near(candidate)
        with keeping_followers_seated(round):
            lost = delete_candidates(round.candidates.filter(pk=candidate.pk))
        inputs_changed(round, touched, outdates_runs=not candidate.withdrawn)
        summary = f"Removed a {round.words.candidate}."
        record(round, actor, "candidate.remove", summary, candidate=candidate.code, before=before, moves=lost)


def add_committee(*, round: Round, actor: User, row: CommitteeRow) -> Committee:
    """It arrives last, and its applicants are those who may join everything."""
    with locked(round):
        row = _checked_committee(round, row)
        check_committee_id(round, row.id)
        if round.committees.filter(folded=fold(row.id)).exists():
            raise Refused(f"{round.words.a_committee.capitalize()} with the id {quote(row.id)} is already on the list.")
        position = round.committees.aggregate(last=Max("position", default=-1))["last"] + 1
        committee = round.committees.create(folded=fold(row.id), position=position, **model_fields(COMMITTEES, row))
        inputs_changed(round, [committee])
        check_limits(round)
        record(round, actor, "committee.add", f"Added {committee}.", committee=row.id, after=as_logged(row))
        reread(committee)
    return committee


def update_committee(*, committee: Committee, actor: User, row: CommitteeRow) -> None:
    """An attribute that the row does not mention keeps its values. A group with a blank value clears one."""
    with locked(committee.round, committee) as round:
        old = row_of(committee)
        new = _checked_committee(round, row._replace(id=committee.code), old)
        changes = changed_fields(old, new)
        if not changes["after"]:
            return
        round.committees.filter(pk=committee.pk).update(**model_fields(COMMITTEES, new))
        check_caps_keep_a_subject(round, old.groups)
        # Under other values it leaves some caps and comes under others.
        touched = (
            {committee, *round.committees.filter(size__gt=0)} if set(new.groups) != set(old.groups) else {committee}
        )
        inputs_changed(round, touched, outdates_runs=edits_outdate_runs(round, [(old, new)]))
        reread(committee)
        record(round, actor, "committee.update", f"Edited {committee}.", committee=committee.code, **changes)


def remove_committee(*, committee: Committee, actor: User) -> None:
    """Delete it with its quotas, pins and seats. Whoever chose it has their later choices moved up."""
    with undoable(committee.round, committee) as round:
        # Other committees may have been flagged for a seat too many, of its members or under its caps.
        touched = set(round.committees.exclude(flag=""))
        _close_gaps(committee)
        lost = delete_committees(round, round.committees.filter(pk=committee.pk))
        check_caps_keep_a_subject(round, committee.groups)
        # Whoever is left with no choice now follows their team.
        inputs_changed(round, None if round.together else touched)
        before, summary = as_logged(row_of(committee)), f"Removed {committee}."
        record(round, actor, "committee.remove", summary, committee=committee.code, before=before, moves=lost)


def save_pin(*, round: Round, actor: User, row: PinRow, reason: str = "") -> Pin:
    """Add a pin or bar, in place of any that the pair has. It moves nobody until the next run."""
    with locked(round):
        row = checked(row)
        candidate, committee = find_candidate(round, row.candidate), find_committee(round, row.committee)
        if row.rule == Pin.Rule.PIN:
            others = candidate.pins.filter(rule=Pin.Rule.PIN).exclude(committee=committee)
            _check_places(round, others.count() + 1, candidate.places)
        before = candidate.pins.filter(committee=committee).values("rule").first()
        pin, _ = candidate.pins.update_or_create(committee=committee, defaults={"rule": row.rule, "reason": reason})
        inputs_changed(round, _bound_by(pin), outdates_runs=before != {"rule": row.rule})
        verb = "Pinned a {} to {}." if row.rule == Pin.Rule.PIN else "Barred a {} from {}."
        summary = verb.format(round.words.candidate, committee)
        about: dict[str, Any] = {"candidate": candidate.code, "committee": committee.code, "reason": reason}
        record(round, actor, "pin.save", summary, **about, before=before, after={"rule": row.rule})
    return pin


def remove_pin(*, pin: Pin, actor: User) -> None:
    with undoable(pin.committee.round, pin) as round:
        touched = _bound_by(pin)
        pin.delete()
        inputs_changed(round, touched)
        about: dict[str, Any] = {"candidate": pin.candidate.code, "committee": pin.committee.code}
        record(
            round, actor, "pin.remove", f"Removed a {pin.rule} for {pin.committee}.", **about, before={"rule": pin.rule}
        )


def changed_fields(old: object, new: object, tying: Collection[str] = ()) -> dict[str, Any]:
    """The `before` and `after` of a line in the activity log."""
    before, after = as_logged(old, tying), as_logged(new, tying, was=old)
    fields = [field for field in after if before[field] != after[field]]
    return {"before": {field: before[field] for field in fields}, "after": {field: after[field] for field in fields}}


def _checked(round: Round, person: Person, old: Person | None = None) -> Person:
    """In the round's spelling. Only what differs from `old` is judged, so that any stored person can be edited."""
    person, groups = checked(person, old), []
    for group in person.groups:
        if not old or group not in old.groups:
            group = group._replace(value=checked_cell(cell_types.VALUE, group.value, required_as=group.attribute))
        groups.append(group)
    person = person._replace(groups=spell_groups(round, groups))
    check_priorities(round, person.groups)
    if not person.choices:
        return person
    names, ranks = CommitteeNames(round), {}
    for text, rank in dense(person.choices).items():
        if (code := names.code(text)) in ranks:
            raise Refused(f"{quote(text)} is chosen twice. Keep one of the two.")
        ranks[code] = rank
    return person._replace(choices=ranks)


def _checked_committee(round: Round, row: CommitteeRow, old: CommitteeRow | None = None) -> CommitteeRow:
    """In the round's spelling, with the attributes of `old` that it does not mention."""
    row, had, groups = checked(row, old), old.groups if old else (), []
    for group in row.groups:
        if group not in had:
            group = Group(checked_committee_attribute(group.attribute), checked_cell(cell_types.VALUE, group.value))
        groups.append(group)
    given = spell_committee_groups(round, groups) if groups else ()
    mentioned = {group.attribute for group in given}
    merged = [*(group for group in had if group.attribute not in mentioned), *(group for group in given if group.value)]
    # The attributes keep their order, which is that of the columns in a download.
    order = list(dict.fromkeys(group.attribute for group in (*had, *given)))
    return row._replace(groups=tuple(sorted(merged, key=lambda group: order.index(group.attribute))))


def _check_places(round: Round, pins: int, places: int) -> None:
    if pins > places:
        raise Refused(
            f"This {round.words.candidate} would have more pins ({pins}) than places ({places}). "
            "Remove a pin, or give them more places."
        )


def _close_gaps(committee: Committee) -> None:
    """Move up the choices below this one, for whoever has no other at its rank."""
    own = Choice.objects.filter(committee=committee)
    tied = Choice.objects.filter(candidate=OuterRef("candidate"), rank=OuterRef("rank")).exclude(committee=committee)
    alone = own.exclude(Exists(tied))
    for rank in list(alone.values_list("rank", flat=True).distinct()):
        for batch in batches(list(alone.filter(rank=rank).values_list("candidate", flat=True))):
            Choice.objects.filter(candidate__in=batch, rank__gt=rank).update(rank=F("rank") - 1)


def _bound_by(pin: Pin) -> set[Committee]:
    """A pin holds one place of the person and of their team, so it bears on wherever they sit now."""
    return {
        pin.committee,
        *Committee.objects.filter(placements__candidate__in=[pin.candidate, *team_of(pin.candidate)]),
    }
