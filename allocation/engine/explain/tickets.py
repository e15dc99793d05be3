"""Where someone stands in the draw."""

from bisect import bisect_left
from collections.abc import Collection, Iterable

from allocation.engine.lottery import ticket


class Tickets:
    """Every ticket of a round in order, whatever the priorities. A team has one, that of its lowest id."""

    def __init__(self, seed: int, people: Iterable[str], teams: Iterable[Collection[str]] = ()) -> None:
        holders = set(people)
        for team in teams:
            holders.difference_update(sorted(holders.intersection(team), key=str.casefold)[1:])
        self._seed, self._drawn = seed, sorted(ticket(seed, holder) for holder in holders)

    def __len__(self) -> int:
        return len(self._drawn)

    def position(self, holder: str) -> int:
        """From 1, for a person alone or the lowest id of a team."""
        return bisect_left(self._drawn, ticket(self._seed, holder)) + 1
