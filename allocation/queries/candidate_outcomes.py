"""What came of one person's choices in the current allocation, and why. Writes nothing."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery

from allocation.models import Candidate, Choice, Committee, Job, Pin, Placement, Round, Run, RunPlacement
from allocation.queries import current_allocation
from allocation.queries.committee_members import load_members
from allocation.queries.draw_positions import tickets_of
from allocation.reports.reasons import ChoiceReason, Rest
from allocation.store.applicants import within_reach
from allocation.store.loading import load_caps, sharing_caps

TAKES_ONE = Q(size__gt=0) | Q(Q(min_size=None) | Q(min_size__lte=1), state=Committee.State.NOT_FORMED)
"""The committees that one person can be moved into: those that are formed, or would be with them alone."""


class ChoiceOutcome(NamedTuple):
    """`reason` is None where they are placed, or do not prefer the committee to what they have."""

    committee: Committee
    rank: int | None
    placed: bool
    reason: ChoiceReason | None


def committees_of(candidate: Candidate) -> QuerySet[Committee]:
    """Those that the person chose, is pinned to or sits in, best first, each with `rank`, `placed` and `takes_one`."""
    committees = candidate.round.committees.annotate(
        rank=Subquery(candidate.choices.filter(committee=OuterRef("pk")).values("rank")),
        placed=Exists(candidate.placements.filter(committee=OuterRef("pk"))),
        takes_one=TAKES_ONE,
    )
    near = within_reach(candidate, candidate.pins.filter(rule=Pin.Rule.PIN))
    return committees.filter(near).order_by(F("rank").asc(nulls_first=True), "-placed", "position", "pk")


def seats_of(candidate: Candidate) -> list[Committee]:
    """The committees that the person sits in, best first, each with `rank`."""
    return list(committees_of(candidate).filter(placed=True))  # type: ignore[misc]


def others_with_room(candidate: Candidate) -> QuerySet[Committee]:
    """Those that could take someone, are not full and are not among `committees_of`, whatever their quotas say."""
    roomy = candidate.round.committees.filter(TAKES_ONE, Q(max_size=None) | Q(size__lt=F("max_size")))
    return roomy.exclude(pk__in=committees_of(candidate).values("pk"))


def outcomes_of(candidate: Candidate, committees: Sequence[Committee]) -> list[ChoiceOutcome]:
    """For some rows of `committees_of`. Reads only the members of the committees that bear on those."""
    reasons = {} if candidate.withdrawn else _reasons(candidate, {*committees, *seats_of(candidate)})
    return [
        ChoiceOutcome(row, 1 if candidate.open_to_all else row.rank, row.placed, reasons.get(row.code))  # type: ignore[attr-defined]
        for row in committees
    ]


def anything_decided(round: Round) -> bool:
    """Whether there is a current allocation to give reasons about. A run that is only proposed makes none."""
    return round.committees.filter(state__in=[Committee.State.FORMED, Committee.State.NOT_FORMED]).exists()


def proposed_for(candidate: Candidate) -> RunPlacement | None:
    """Their first row in the latest run that has a result, unless that run or a later one was adopted."""
    round = candidate.round
    runs = round.runs.filter(kind=Run.Kind.SOLVE, job__status=Job.Status.SUCCEEDED, pk__gt=round.adopted_run_id or 0)
    run = runs.defer("reasons", "suggestions").first()
    return run.placements.filter(candidate=candidate.code).first() if run else None


def _reasons(candidate: Candidate, committees: set[Committee]) -> dict[str, ChoiceReason]:
    round = candidate.round
    judged = committees | _bearing_on(candidate, committees)
    loaded = load_members(round, judged, [candidate])
    if all(person.id != candidate.code for person in loaded.problem.candidates):
        return {}
    problem = loaded.locking(c.code for c in committees if c.published and c.code in loaded.allocation)
    undecided = [c.code for c in committees if c.state in Committee.PENDING]
    awaiting_pins = round.committees.filter(size=0, pins__rule=Pin.Rule.PIN).values_list("code", flat=True)
    closed = {one.id for one in problem.committees}.difference(c.code for c in judged).union(awaiting_pins)
    rest = Rest(partial(tickets_of, round), closed)
    explainer = current_allocation.explainer(round, problem, loaded.allocation, loaded.names, undecided, rest)
    return {reason.committee: reason for reason in explainer.person(candidate.code)}


def _bearing_on(candidate: Candidate, committees: set[Committee]) -> set[Committee]:
    """Those that share a cap with a committee that the person missed, and those where a rival could find a seat."""
    round, own = candidate.round, set(candidate.placements.values_list("committee", flat=True))
    missed = [committee for committee in committees if committee.pk not in own]
    sharing = set(round.committees.filter(code__in=sharing_caps(load_caps(round), missed)))
    rivals = Placement.objects.filter(committee__in=[*missed, *sharing]).values("candidate")
    roomy = round.committees.filter(
        Q(max_size=None) | Q(size__lt=F("max_size")), state__in=[Committee.State.FORMED, Committee.State.NOT_FORMED]
    )
    if not Candidate.objects.filter(pk__in=rivals, open_to_all=True).exists():
        roomy = roomy.filter(pk__in=Choice.objects.filter(candidate__in=rivals).values("committee"))
    return sharing.union(roomy)
