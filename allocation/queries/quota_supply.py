"""Before a run: what each committee's quotas ask for, against who applied. Works from the stored counts."""

from collections import defaultdict
from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

from django.db.models import Count, Q, QuerySet

from allocation.engine import model as engine
from allocation.files.inputs import expand_committees
from allocation.files.tables import COMMITTEES, QUOTAS
from allocation.models import Candidate, Committee, Group, Pin, Quota, Round
from allocation.queries.waivers import without_waived
from allocation.reports.advice import Advice, Concern, advise
from allocation.reports.applicants import Demand
from allocation.store.caching import once_per_inputs
from allocation.store.loading import held_groups
from allocation.store.rows import as_row, load_rows
from allocation.store.run_settings import settings_of


class Supply(NamedTuple):
    """One group in one committee. `needed` is what its quota asks for at the minimum size, before any slack."""

    group: Group
    applicants: int
    needed: int

    @property
    def short(self) -> bool:
        return self.applicants < self.needed


def warnings_of(round: Round) -> list[Advice]:
    """Why committees can never form, and which shares the slack voids. Worked out once per state of the inputs.

    A formed committee is never said not to form: its flag tells which rules it now breaks. It keeps a warning about
    its pins, since no repair can meet them.
    """
    warnings = once_per_inputs(round, _advise)
    if not warnings:
        return []
    formed = set(round.committees.filter(state=Committee.State.FORMED).values_list("code", flat=True))
    return [
        advice._replace(formed=advice.committee in formed)
        for advice in warnings
        if advice.committee not in formed or advice.kind in (Concern.PINS, Concern.VOID_SHARE)
    ]


def bounded_attributes(round: Round) -> list[str]:
    """The attributes that any quota is about."""
    return list(round.quotas.order_by("attribute").values_list("attribute", flat=True).distinct())


def supply_by_group(round: Round, committees: Sequence[Committee], groups: Sequence[Group]) -> list[list[Supply]]:
    """A row per committee, a column per group."""
    quotas = round.quotas.filter(Q(committee=None) | Q(committee__in=committees))
    table = []
    for committee, expanded in zip(committees, _expanded(round, committees, quotas), strict=True):
        by_group = {quota.group: quota for quota in expanded.quotas}
        row = []
        for group in groups:
            quota = by_group.get(engine.Group(group.attribute, group.value))
            needed = max(quota.min, ceil(quota.min_share * expanded.min_size)) if quota else 0
            row.append(Supply(group, committee.applicants_in(group.attribute, group.value), needed))
        table.append(row)
    return table


def _advise(round: Round) -> list[Advice]:
    if not round.candidate_count:
        return []
    committees = list(round.committees.exclude(state=Committee.State.CANCELLED))
    bounded = bounded_attributes(round)
    demand = {
        committee.code: Demand(
            committee.applicants,
            {engine.Group(name, value): n for name in bounded for value, n in committee.supply.get(name, {}).items()},
        )
        for committee in committees
    }
    return advise(
        without_waived(round, _expanded(round, committees, round.quotas.all()), committees),
        demand,
        settings_of(round),
        overlapping=_overlapping(round),
        words=round.words,
        pinned=_pinned(round, bounded),
    )


def _pinned(round: Round, attributes: Sequence[str]) -> dict[str, Demand]:
    pins = Pin.objects.filter(committee__round=round, rule=Pin.Rule.PIN, candidate__withdrawn=False).order_by()
    by_group: dict[str, dict[engine.Group, int]] = defaultdict(dict)
    columns = "committee__code", "candidate__groups__attribute", "candidate__groups__value"
    counts = pins.filter(candidate__groups__attribute__in=attributes).values_list(*columns).annotate(Count("pk"))
    for code, attribute, value, count in counts:
        by_group[code][engine.Group(attribute, value)] = count
    totals = pins.values_list("committee__code").annotate(Count("pk"))
    return {code: Demand(total, by_group[code]) for code, total in totals}


def _expanded(round: Round, committees: Sequence[Committee], quotas: QuerySet[Quota]) -> tuple[engine.Committee, ...]:
    rows = [as_row(COMMITTEES, committee) for committee in committees]
    return expand_committees(rows, load_rows(QUOTAS, quotas), held_groups(round))


def _overlapping(round: Round) -> list[str]:
    """The attributes with a quota, of which someone has several values."""
    memberships = Candidate.groups.through.objects.filter(
        group__round=round, group__attribute__in=round.quotas.values("attribute")
    )
    counts = memberships.values_list("group__attribute").annotate(Count("pk"), Count("candidate", distinct=True))
    return sorted(attribute for attribute, values, people in counts if values > people)
