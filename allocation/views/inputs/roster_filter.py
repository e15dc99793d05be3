"""Searching and filtering the roster."""

from typing import Any

from django import forms
from django.db.models import Q, QuerySet

from allocation.models import Candidate, Round
from allocation.queries.lookups import named
from allocation.queries.short_of_seats import short_of_seats
from allocation.store.applicants import applicants_among

SHORT = "short"
LISTED_GROUPS = 300
"""The largest groups are offered. A link can still filter by any other."""


class RosterFilter(forms.Form):
    q = forms.CharField(label="Search", required=False, widget=forms.SearchInput({"placeholder": "Name, id or e-mail"}))
    group: forms.Field = forms.ModelChoiceField(None, required=False)
    show = forms.ChoiceField(
        required=False, choices=[("", "Everyone"), *Candidate.Outcome.choices, (SHORT, "Placed, but short of seats")]
    )
    applied: forms.Field = forms.ModelChoiceField(None, required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, round: Round) -> None:
        super().__init__(data)
        self.round = round
        self.fields["group"].queryset = round.groups.all()  # type: ignore[attr-defined]
        self.fields["applied"].queryset = round.committees.all()  # type: ignore[attr-defined]
        chosen = self.cleaned_data["group"] if self.is_valid() else None
        groups = {*round.groups.order_by("-size")[:LISTED_GROUPS], *([chosen] if chosen else [])}
        options: dict[str, list[tuple[int, str]]] = {attribute: [] for attribute in round.attributes}
        for group in sorted(groups, key=lambda group: group.value.casefold()):
            options[group.attribute].append((group.pk, f"{group.value} ({group.size:,})"))
        self.fields["group"].widget.choices = [("", "Any group"), *options.items()]

    def people(self) -> QuerySet[Candidate]:
        """Nobody, if a filter is invalid: a stale link must not pass everyone off as a group."""
        people = self.round.candidates.all()
        if not self.is_valid():
            return people.none()
        search, group, show, applied = (self.cleaned_data[field] for field in ("q", "group", "show", "applied"))
        for word in search.split()[:5]:
            people = people.filter(named(word) | Q(email__icontains=word))
        if group:
            people = people.filter(groups=group, withdrawn=False)
        if applied:
            people = applicants_among(people, applied)
        if show == SHORT:
            return short_of_seats(people)
        return people.filter(outcome=show) if show else people
