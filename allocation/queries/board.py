"""A round's committees at a glance, for the board and for publishing. Writes nothing."""

from typing import NamedTuple

from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Sum

from allocation.models import Committee, Job, Round

SUBSETS = {state.value: Q(state=state) for state in Committee.State} | {
    "flagged": ~Q(flag=""),
    "published": Q(published=True),
    "scheduled": ~Q(opens_at=None),
}


class Tally(NamedTuple):
    """How many committees are in each of SUBSETS, and how many `seats` they have given out."""

    planned: int
    waiting: int
    formed: int
    not_formed: int
    cancelled: int
    flagged: int
    published: int
    scheduled: int
    seats: int

    @property
    def listed(self) -> int:
        return self.planned + self.waiting + self.decided

    @property
    def decided(self) -> int:
        return self.formed + self.not_formed

    @property
    def unpublished(self) -> int:
        return self.formed - self.published


def tally(round: Round) -> Tally:
    # An aggregate may not share its name with a field, such as `published`.
    counts = {f"n_{name}": Count("pk", filter=subset) for name, subset in SUBSETS.items()}
    found = round.committees.aggregate(**counts, n_seats=Sum("size", default=0))
    return Tally(*(found[f"n_{name}"] for name in Tally._fields))


def failed_jobs(round: Round) -> QuerySet[Job]:
    """Failed arrivals, fills and closings that nothing has since made good, in the order accepted."""
    later = round.jobs.filter(kind=OuterRef("kind"), sequence__gt=OuterRef("sequence"))
    to_open = Q(kind=Job.Kind.ARRIVAL, committee__state=Committee.State.PLANNED)
    to_fill = Q(kind=Job.Kind.FILL, committee__state=Committee.State.FORMED, committee__published=False)
    outstanding = (to_open | to_fill) & ~Q(Exists(later.filter(committee=OuterRef("committee"))))
    if round.state == Round.State.OPEN:
        outstanding |= Q(kind=Job.Kind.CLOSE) & ~Q(Exists(later))
    return round.jobs.filter(outstanding, status=Job.Status.FAILED).select_related("committee").order_by("sequence")
