"""People who made no choice, and so follow their team."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from allocation.engine.check import Checker
from allocation.engine.model import Pair
from allocation.models import Candidate, Pin, Round
from allocation.store.loading import load_people
from allocation.store.ties import team_of

FOLLOWED = "Followed a teammate who has left."


@contextmanager
def leaving_the_team(candidate: Candidate | None) -> Iterator[None]:
    """Take the person out of the round in this block. Whoever only followed them is then pinned where they sit.

    Without that the seat would be one that they never chose, which a repair takes away.
    """
    mates = team_of(candidate) if candidate else []
    before = _followed(mates[0].round, mates) if mates else set()
    yield
    for code, committee in sorted(before and before - _followed(mates[0].round, mates)):
        mate = next(mate for mate in mates if mate.code == code)
        if mate.pins.filter(rule=Pin.Rule.PIN).count() < mate.places:
            seat = mate.placements.get(committee__code=committee)
            mate.pins.get_or_create(committee=seat.committee, defaults={"rule": Pin.Rule.PIN, "reason": FOLLOWED})


def _followed(round: Round, people: Sequence[Candidate]) -> set[Pair]:
    """The seats that these people hold by following their team."""
    _, problem, allocation = load_people(round, Candidate.objects.filter(pk__in=[one.pk for one in people]), [])
    checker, codes = Checker(problem), {one.code for one in people}
    seats = (Pair(member, committee) for committee, members in allocation.items() for member in members & codes)
    return {seat for seat in seats if checker.follows(*seat)}
