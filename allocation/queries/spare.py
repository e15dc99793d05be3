"""The committees of the current allocation that nobody needed. `reports.spare` says the same of a Problem."""

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from allocation.engine.model import Objective
from allocation.models import Choice, Committee, Pin, Placement, Round
from allocation.store.caching import once_per_inputs


def spare_in(round: Round) -> frozenset[int]:
    """The keys of those that did not form, have no pin, and that nobody with a free place may join."""
    if round.problem == Objective.DIVERSE:
        return frozenset()
    unformed = list(_unformed(round).values_list("pk", flat=True))
    return once_per_inputs(round, _unneeded, (round.revision, unformed)) if unformed else frozenset()


def _unformed(round: Round) -> QuerySet[Committee]:
    return round.committees.filter(state=Committee.State.NOT_FORMED)


def _unneeded(round: Round) -> frozenset[int]:
    pair = {"candidate": OuterRef("candidate"), "committee": OuterRef("committee")}
    seats = Placement.objects.filter(candidate=OuterRef("pk"))
    if round.place_everyone or round.together:
        # A seat that they did not ask for leaves them wanting what they chose.
        chosen, pinned = Choice.objects.filter(**pair), Pin.objects.filter(**pair, rule=Pin.Rule.PIN)
        seats = seats.filter(Exists(chosen) | Exists(pinned) | Q(candidate__open_to_all=True))
    held = seats.values("candidate").annotate(n=Count("*")).values("n")
    short = round.candidates.alias(held=Coalesce(Subquery(held), 0)).filter(withdrawn=False, held__lt=F("places"))
    barred = Exists(Pin.objects.filter(**pair, rule=Pin.Rule.BAR))
    wanted = set(Choice.objects.filter(~barred, candidate__in=short).order_by().values_list("committee").distinct())

    flexible = short.filter(open_to_all=True)
    pinned = Pin.objects.filter(committee=OuterRef("pk"), rule=Pin.Rule.PIN, candidate__withdrawn=False)
    # Whoever may join everything needs it too, unless every one of them is barred from it.
    shut_out = Count("pins", filter=Q(pins__rule=Pin.Rule.BAR, pins__candidate__in=flexible))
    rest = _unformed(round).exclude(Exists(pinned)).annotate(shut_out=shut_out).filter(shut_out=flexible.count())
    return frozenset(pk for (pk,) in rest.values_list("pk") if (pk,) not in wanted)
