"""Figures kept on rows so that no page has to go through the roster. Only `changes` calls these."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from django.db.models import Case, Count, Exists, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce

from allocation.engine.model import Problem
from allocation.models import Candidate, Choice, Committee, Placement, Round
from allocation.reports.applicants import NOBODY, Applicants
from allocation.store.bulk import batches


def restate_outcomes(people: QuerySet[Candidate]) -> None:
    placed, chose = (Exists(model.objects.filter(candidate=OuterRef("pk"))) for model in (Placement, Choice))
    outcome = Case(
        When(withdrawn=True, then=Value(Candidate.Outcome.WITHDRAWN)),
        When(placed, then=Value(Candidate.Outcome.PLACED)),
        When(Q(open_to_all=True) | chose, then=Value(Candidate.Outcome.UNPLACED)),
        default=Value(Candidate.Outcome.NO_CHOICES),
    )
    people.exclude(outcome=outcome).update(outcome=outcome)


def recount_sizes(round: Round, committee_ids: Iterable[int]) -> None:
    members = Placement.objects.filter(committee=OuterRef("pk")).values("committee").annotate(n=Count("*")).values("n")
    emptied = f"It has no {round.words.candidates} left."
    for batch in batches(committee_ids):
        committees = Committee.objects.filter(pk__in=batch)
        committees.update(size=Coalesce(Subquery(members), 0))
        committees.filter(size__gt=0).update(state=Committee.State.FORMED, reason="", opens_at=None)
        committees.filter(size=0, state=Committee.State.FORMED).update(
            state=Committee.State.NOT_FORMED, reason=emptied, published=False, flag=""
        )


def recount_groups(round: Round) -> bool:
    """Update each group's size, and say whether any became or stopped being empty."""
    came_or_went = False
    by_size = defaultdict(list)
    counted = round.groups.annotate(n=Count("candidates", filter=Q(candidates__withdrawn=False)))
    for pk, size, n in counted.values_list("pk", "size", "n"):
        if size != n:
            came_or_went |= 0 in (size, n)
            by_size[n].append(pk)
    for size, groups in by_size.items():
        for batch in batches(groups):
            round.groups.filter(pk__in=batch).update(size=size)
    round.groups.filter(candidates=None).delete()
    return came_or_went


def recount_supply(committees: Collection[Committee], problem: Problem) -> None:
    applicants = Applicants(problem)
    for committee in committees:
        total, by_group = NOBODY if committee.state == Committee.State.CANCELLED else applicants.demand(committee.code)
        supply: dict[str, dict[str, int]] = defaultdict(dict)
        for (attribute, value), count in sorted(by_group.items()):
            supply[attribute][value] = count
        if (total, supply) != (committee.applicants, committee.supply):
            Committee.objects.filter(pk=committee.pk).update(applicants=total, supply=supply)
