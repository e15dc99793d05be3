"""Searching and filtering the committees and quotas before a run."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.db.models import Exists, Q, QuerySet

from accounts.models import User
from allocation.models import Committee, Quota, Round
from allocation.queries.lookups import committee_groups, named
from allocation.queries.quota_supply import bounded_attributes
from allocation.queries.visibility import Visibility
from allocation.reports.advice import Advice
from allocation.views.inputs.warnings import CONCERNS


def matching(round: Round, search: str, user: User) -> Q:
    """The committees with this text in their id or name, or for an administrator in a value such as a supervisor."""
    wanted = search.strip().casefold()
    if not (wanted and user.is_admin):
        return named(search)
    holders = (pair for values in committee_groups(round).values() for pair in values.items())
    return named(search) | Q(
        code__in={code for value, codes in holders if wanted in value.casefold() for code in codes}
    )


class CommitteePageFilter(forms.Form):
    q = forms.CharField(label="Search", required=False, widget=forms.SearchInput({"placeholder": "Name or id"}))
    show = forms.ChoiceField(
        required=False, choices=[("", "All"), ("clear", "No warning"), ("warned", "Any warning"), *CONCERNS.items()]
    )
    sort = forms.ChoiceField(
        label="Order",
        required=False,
        choices=[
            ("", "As listed"),
            ("-applicants", "Most applicants first"),
            ("applicants", "Fewest applicants first"),
        ],
    )

    def __init__(self, data: Any, round: Round) -> None:
        super().__init__(data)
        self.round = round

    def committees(self, warnings: Mapping[str, list[Advice]], user: User) -> QuerySet[Committee]:
        committees = self.round.committees.all()
        if not self.is_valid():
            return committees.none()
        search, show, sort = (self.cleaned_data[field] for field in ("q", "show", "sort"))
        committees = committees.filter(matching(self.round, search, user))
        if show == "clear":
            committees = committees.exclude(code__in=warnings)
        elif show:
            warned = [code for code, found in warnings.items() if any(show in ("warned", one.kind) for one in found)]
            committees = committees.filter(code__in=warned)
        return committees.order_by(sort, "position") if sort else committees


class SupplyFilter(CommitteePageFilter):
    def __init__(self, data: Any, round: Round) -> None:
        super().__init__(data, round)
        # The first is the default, so those with a quota lead.
        bounded = bounded_attributes(round)
        attributes = sorted(round.attributes, key=lambda attribute: attribute not in bounded)
        field = forms.ChoiceField(label="By", required=False, choices=[(name, name) for name in attributes])
        self.fields = {"attribute": field, **self.fields}
        self.attribute = (self.is_valid() and self.cleaned_data["attribute"]) or next(iter(attributes), "")


class QuotaPageFilter(forms.Form):
    q = forms.CharField(label="Search", required=False, widget=forms.SearchInput)

    def __init__(self, data: Any, round: Round) -> None:
        super().__init__(data)
        self.round = round
        self.fields["q"].widget.attrs["placeholder"] = f"{round.words.committee.capitalize()} or group"

    def quotas(self, visibility: Visibility) -> QuerySet[Quota]:
        """A committee's own come with the general ones, which hold for it too."""
        quotas = self.round.quotas.all()
        if not self.is_valid():
            return quotas.none()
        if not (search := self.cleaned_data["q"]):
            return quotas
        committees = self.round.committees.filter(named(search))
        general = Q(Exists(committees), committee=None)
        # A match would tell of a withheld value.
        value = Q(value__icontains=search) & ~Q(attribute__in=visibility.withheld)
        return quotas.filter(Q(attribute__icontains=search) | value | Q(committee__in=committees) | general)
