"""Who may join a committee, in SQL. `reports.applicants` says the same of a Problem."""

from collections.abc import Collection
from typing import Any

from django.db.models import Q, QuerySet

from allocation.models import Candidate, Choice, Committee, Pin, Round
from allocation.store.ties import load_ties, tied_to


def people_near(round: Round, committees: Collection[Committee], *also: QuerySet[Any], key: str = "pk") -> Any:
    """The `key` of those `asking` for one of them, of whoever follows their team there, and of `also`."""
    if round.together:
        pinned = Pin.objects.filter(committee__in=committees, rule=Pin.Rule.PIN).values("candidate")
        leading = Q(open_to_all=True) | Q(pk__in=Choice.objects.filter(committee__in=committees).values("candidate"))
        leaders = round.candidates.filter(leading | Q(pk__in=pinned)).values_list("code", flat=True)
        silent = round.candidates.filter(open_to_all=False, choices=None).values_list("code", flat=True)
        followers = tied_to(set(leaders), load_ties(round).together).intersection(silent)
        also = *also, round.candidates.filter(code__in=followers).values(key)
    return asking(round, committees, *also, key=key)


def asking(round: Round, committees: Collection[Committee], *also: QuerySet[Any], key: str = "pk") -> Any:
    """The `key` of everyone who chose one of them, may join everything, or has a pin or a bar there, and `also`."""
    # One list of keys, where an OR of conditions would have the database go through the whole roster.
    named = (model.objects.filter(committee__in=committees).values(f"candidate__{key}") for model in (Choice, Pin))
    first, *rest = (rows.order_by() for rows in (round.candidates.filter(open_to_all=True).values(key), *named, *also))
    return first.union(*rest)


def applicants_among(people: QuerySet[Candidate], committee: Committee) -> QuerySet[Candidate]:
    barred = committee.pins.filter(rule=Pin.Rule.BAR).values("candidate")
    return people.filter(pk__in=people_near(committee.round, [committee]), withdrawn=False).exclude(pk__in=barred)


def within_reach(candidate: Candidate, pins: QuerySet[Pin]) -> Q:
    """The committees that the person chose, sits in or has one of these pins for. All, if they may join everything."""
    chosen, seated, pinned = (rows.values("committee") for rows in (candidate.choices, candidate.placements, pins))
    return Q() if candidate.open_to_all else Q(pk__in=chosen) | Q(pk__in=seated) | Q(pk__in=pinned)
