"""The activity log: who changed what and when, with before and after."""

from collections.abc import Callable, Iterable
from datetime import datetime
from typing import Any, NamedTuple

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import dateformat, timezone

from allocation.engine.model import Objective
from allocation.files.tables import Role
from allocation.models import Candidate, Committee, Event, Round, Transfer
from allocation.queries import history
from allocation.queries.lookups import find_candidate, find_committee
from allocation.reports.aims import AIM_NAMES
from allocation.services.errors import Refused
from allocation.store.versions import KEPT
from allocation.views.access import admin_display
from allocation.views.layout import paginate, render_step

FIELD_LABELS = {role.value: role.label.lower() for role in Role if role.endswith(("_size", "_share"))}
FIELD_LABELS |= {"problem": "goal", "prefer": "aim", "min": "minimum", "max": "maximum"}
GOALS = {Objective.DIVERSE.value: "form the most", Objective.PROPORTIONAL.value: "place the most"}


class EventRow(NamedTuple):
    """An event with the rows that it is about, and its differences in words."""

    event: Event
    candidate: Candidate | str
    committee: Committee | str
    differences: list[history.FieldChange]


class SeatChange(NamedTuple):
    """A transfer with the rows behind its ids. No `candidate` means that they were erased."""

    event_id: int
    candidate: Candidate | str
    source: Committee | str
    target: Committee | str


class ActivityFilter(forms.Form):
    kind = forms.ChoiceField(
        required=False, choices=[("", "Everything"), *((key, kind.label) for key, kind in history.KINDS.items())]
    )
    actor = forms.ChoiceField(label="By", required=False)
    candidate = forms.CharField(required=False, widget=forms.TextInput({"placeholder": "Id or name"}))
    committee = forms.CharField(required=False, widget=forms.TextInput({"placeholder": "Id or name"}))
    day = forms.DateField(required=False, widget=forms.DateInput({"type": "date"}))
    undoable = forms.BooleanField(required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, round: Round) -> None:
        super().__init__(data)
        self.round = round
        actors = round.events.exclude(actor="").order_by("actor").values_list("actor", "actor").distinct()
        self.fields["actor"].choices = [("", "Anyone"), *actors]  # type: ignore[attr-defined]
        self.fields["candidate"].label = round.words.candidate.capitalize()
        self.fields["committee"].label = round.words.committee.capitalize()

    def events(self) -> QuerySet[Event]:
        if not self.is_valid():
            return self.round.events.none()
        data = self.cleaned_data
        events = history.events_of(
            self.round,
            kind=data["kind"],
            candidate=self._code("candidate", find_candidate),
            committee=self._code("committee", find_committee),
        )
        if data["undoable"]:
            events = events.exclude(version=None)
        exact = {"actor": data["actor"], "at__date": data["day"]}
        return events.filter(**{field: value for field, value in exact.items() if value})

    def _code(self, field: str, find: Callable[[Round, str], Candidate | Committee]) -> str:
        """Text that names no row may still be the id of one that has gone."""
        text = self.cleaned_data[field]
        try:
            return text and find(self.round, text).code
        except Refused:
            return text


@admin_display
def log(request: HttpRequest, round: Round) -> HttpResponse:
    form = ActivityFilter(request.GET, round)
    page = paginate(request, form.events())
    context = {"form": form, "page": page, "entries": describe_events(round, list(page))}
    context |= {"versions": round.versions.count(), "versions_kept": KEPT}
    return render_step(request, round, "", "live/activity.html", context)


@admin_display
def event(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    found = get_object_or_404(history.events_of(round), pk=pk)
    page = paginate(request, history.transfers_of(found))
    context = {"entry": describe_events(round, [found])[0], "page": page, "transfers": describe_transfers(round, page)}
    return render_step(request, round, "", "live/event.html", context)


def describe_transfers(round: Round, transfers: Iterable[Transfer]) -> list[SeatChange]:
    rows = list(transfers)
    names = history.look_up(round, [t.candidate for t in rows], [code for t in rows for code in (t.source, t.target)])
    return [
        SeatChange(t.event_id, names.candidate(t.candidate), names.committee(t.source), names.committee(t.target))
        for t in rows
    ]


def describe_events(round: Round, events: list[Event]) -> list[EventRow]:
    names = history.look_up(round, [event.candidate for event in events], [event.committee for event in events])
    return [
        EventRow(
            event,
            names.candidate(event.candidate),
            names.committee(event.committee),
            # An arrival's summary already gives its size.
            [in_words(round, one) for one in history.differences(event) if event.action != "committee.open"],
        )
        for event in events
    ]


def in_words(round: Round, difference: history.FieldChange) -> history.FieldChange:
    """A field is one of ours, which may be followed by a user's words: `min of faculty=Law`."""
    field, before, after = difference
    ours, space, theirs = field.partition(" ")
    label = (FIELD_LABELS | {"committee": round.words.committee}).get(ours, ours.replace("_", " "))
    return history.FieldChange(label + space + theirs, _value(field, before), _value(field, after))


def _value(field: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if field == "opens_at" and value:
        return dateformat.format(timezone.localtime(datetime.fromisoformat(value)), "j M Y, H:i T")
    if field == "problem":
        return GOALS.get(value, "")
    if field == "prefer":
        return AIM_NAMES.get(value, "")
    if field == "state" and value:
        return value.replace("_", " ")
    return "" if value is None else str(value)
