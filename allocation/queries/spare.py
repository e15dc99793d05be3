"""The committees of the current allocation that nobody needed. `reports.spare` says the same of a Problem."""

from hashlib import sha256

from django.core.cache import cache
from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from allocation.engine.model import Objective
from allocation.models import Choice, Committee, Pin, Placement, Round


def spare_in(round: Round) -> frozenset[int]:
    """The keys of those that did not form, have no pin, and that nobody with a free place may join."""
    if round.problem == Objective.DIVERSE:
        return frozenset()
    unformed = round.committees.filter(state=Committee.State.NOT_FORMED)
    if not (keys := list(unformed.values_list("pk", flat=True))):
        return frozenset()
    state = sha256(repr([round.pk, round.created_at, round.revision, keys]).encode()).hexdigest()
    return cache.get_or_set(f"spare:{state}", lambda: _unneeded(round, unformed), 3600) or frozenset()


def _unneeded(round: Round, unformed: QuerySet[Committee]) -> frozenset[int]:
    held = Placement.objects.filter(candidate=OuterRef("pk")).values("candidate").annotate(n=Count("*")).values("n")
    short = round.candidates.alias(held=Coalesce(Subquery(held), 0)).filter(withdrawn=False, held__lt=F("places"))
    bars = Pin.objects.filter(rule=Pin.Rule.BAR)
    barred = Exists(bars.filter(candidate=OuterRef("candidate"), committee=OuterRef("committee")))
    wanted = set(Choice.objects.filter(~barred, candidate__in=short).order_by().values_list("committee").distinct())

    flexible = short.filter(open_to_all=True)
    pinned = Pin.objects.filter(committee=OuterRef("pk"), rule=Pin.Rule.PIN, candidate__withdrawn=False)
    # Whoever may join everything needs it too, unless every one of them is barred from it.
    shut_out = Count("pins", filter=Q(pins__rule=Pin.Rule.BAR, pins__candidate__in=flexible))
    rest = unformed.exclude(Exists(pinned)).annotate(shut_out=shut_out).filter(shut_out=flexible.count())
    return frozenset(pk for (pk,) in rest.values_list("pk") if (pk,) not in wanted)
