"""Reading the activity log, and the form in which it holds a row."""

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from django.db.models import Exists, F, OuterRef, Q, QuerySet

from allocation.engine.model import Group
from allocation.files.inputs import CapRow, Person, fold
from allocation.models import Candidate, Committee, Event, Job, Round, Transfer
from allocation.queries.import_previews import as_text
from allocation.reports.withholding import WITHHELD


class EventKind(NamedTuple):
    """`actions` is a regular expression."""

    label: str
    actions: str


KINDS = {
    "openings": EventKind("Openings and closing", r"\.(open|schedule|fill|close|reopen)$"),
    "moves": EventKind("Moves, repairs and suggestions", r"\.(move|repair|apply)$"),
    "withdrawals": EventKind(
        "Withdrawals and cancellations", r"^(candidate|committee)\.(withdraw|cancel|restore|erase)$"
    ),
    "publishing": EventKind("Publishing", r"\.(publish|unpublish)$"),
    "runs": EventKind("Runs", r"^run\."),
    "lottery": EventKind("The seed's public source", r"^seed\."),
    "edits": EventKind("Imports and edits", r"^(inputs|quota|pin|cap)\.|\.(create|add|applicants|update|remove)$"),
    "versions": EventKind("Going back", r"^version\."),
}


class Directory(NamedTuple):
    """The rows behind some ids. The log outlives them, so an id that has gone stands for itself."""

    candidates: dict[str, Candidate]
    committees: dict[str, Committee]

    def candidate(self, code: str) -> Candidate | str:
        return self.candidates.get(fold(code), code)

    def committee(self, code: str) -> Committee | str:
        return self.committees.get(fold(code), code)


class FieldChange(NamedTuple):
    field: str
    before: Any
    after: Any


def look_up(round: Round, candidates: Iterable[str] = (), committees: Iterable[str] = ()) -> Directory:
    """Two queries. Meant for a page of ids, not for a whole roster."""
    # The blank id matches nothing, and keeps Django from skipping a query whose list is empty.
    people = round.candidates.filter(folded__in={"", *map(fold, candidates)})
    rows = round.committees.filter(folded__in={"", *map(fold, committees)}).defer("supply")
    return Directory({row.folded: row for row in people}, {row.folded: row for row in rows})


def events_of(round: Round, *, kind: str = "", candidate: str = "", committee: str = "") -> QuerySet[Event]:
    """Newest first, with `has_transfers` and `version_id`. Narrowed to an id, it includes changes of its seats."""
    transfers = Transfer.objects.filter(event=OuterRef("pk"))
    events = round.events.annotate(has_transfers=Exists(transfers), version_id=F("version"))
    if kind:
        events = events.filter(action__regex=KINDS[kind].actions)
    if candidate:
        moved = Transfer.objects.filter(candidate=candidate)
        events = events.filter(Q(candidate=candidate) | Q(pk__in=moved.values("event")))
    if committee:
        moved = Transfer.objects.filter(Q(source=committee) | Q(target=committee), event__round=round)
        events = events.filter(Q(committee=committee) | Q(pk__in=moved.values("event")))
    return events


def last_arrival(committee: Committee) -> Event | None:
    """The latest that the round has not gone back on."""
    decided = committee.jobs.filter(kind=Job.Kind.ARRIVAL, undone=False, result__has_key="event")
    result = decided.order_by("-sequence").values_list("result", flat=True).first()
    return committee.round.events.filter(pk=result["event"]).first() if result else None


def transfers_of(event: Event) -> QuerySet[Transfer]:
    """Those who were moved come before those who only joined."""
    return event.transfers.order_by("-source", "target", "pk")


def as_logged(row: Any, tying: Collection[str] = (), *, was: Any = None) -> dict[str, str]:
    """The row as text, without any value of a cap, of a committee or of a `tying` attribute, as each may be a person.

    Such a value is only said to have changed, if the row `was` otherwise.
    """
    if isinstance(row, CapRow):
        return as_text(row._replace(value=row.value and WITHHELD))
    changed = {group.attribute for group in set(row.groups).symmetric_difference(was.groups)} if was else set()
    groups = {
        Group(attribute, "(changed)" if attribute in changed else WITHHELD)
        if attribute in tying or not isinstance(row, Person)
        else Group(attribute, value)
        for attribute, value in row.groups
    }
    return as_text(row._replace(groups=tuple(groups)))


def differences(event: Event) -> list[FieldChange]:
    """The fields that the event changed."""
    before, after = event.before or {}, event.after or {}
    found = (FieldChange(field, before.get(field), after.get(field)) for field in after | before)
    return [one for one in found if one.before != one.after and {one.before, one.after} != {None, ""}]
