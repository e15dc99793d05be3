"""Those who have a seat, but not as many as they have places."""

from django.db.models import Count, F, OuterRef, QuerySet, Subquery

from allocation.models import Candidate, Placement


def short_of_seats(people: QuerySet[Candidate]) -> QuerySet[Candidate]:
    held = Placement.objects.filter(candidate=OuterRef("pk")).values("candidate").annotate(n=Count("*")).values("n")
    several = people.filter(outcome=Candidate.Outcome.PLACED, places__gt=1)
    return several.alias(held=Subquery(held)).filter(held__lt=F("places"))
