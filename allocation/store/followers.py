"""People who made no choice, and so follow their team."""

from collections.abc import Iterator
from contextlib import contextmanager

from allocation.engine.check import Checker
from allocation.engine.model import Pair
from allocation.models import Pin, Round
from allocation.store.loading import load_people

FOLLOWED = "Followed someone who is no longer in their team."


@contextmanager
def keeping_followers_seated(round: Round) -> Iterator[None]:
    """Change the roster in this block. Whoever followed only people whom their team loses is pinned where they sit.

    Without that the seat would be one that they never chose, which a repair takes away. A team that also gains someone
    is left to be flagged, as the pin would bind the newcomer.
    """
    followed = {seat: team for seat, team, follows in _silent_seats(round) if follows}
    yield
    for seat, team, follows in _silent_seats(round) if followed else ():
        if not follows and seat in followed and team < followed[seat]:
            _pin(round, *seat)


def _silent_seats(round: Round) -> Iterator[tuple[Pair, frozenset[str], bool]]:
    """Each seat of someone who made no choice, with their team, and whether they follow it there."""
    silent = round.candidates.filter(open_to_all=False, choices=None, placements__isnull=False)
    if round.together and (seats := sorted(silent.values_list("code", "placements__committee__code"))):
        checker = Checker(load_people(round, silent, []).problem)
        for code, committee in seats:
            yield Pair(code, committee), checker.teams.get(code, frozenset()), checker.follows(code, committee)


def _pin(round: Round, code: str, committee: str) -> None:
    person = round.candidates.get(code=code)
    if person.pins.filter(rule=Pin.Rule.PIN).count() < person.places:
        seat = person.placements.get(committee__code=committee)
        person.pins.get_or_create(committee=seat.committee, defaults={"rule": Pin.Rule.PIN, "reason": FOLLOWED})
