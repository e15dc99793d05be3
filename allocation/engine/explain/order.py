"""The one order in which waiting lists and repairs serve people."""

from collections.abc import Collection, Mapping
from enum import IntEnum
from math import inf
from typing import NamedTuple

from allocation.engine.explain.standing import Standing
from allocation.engine.lottery import ticket


class Turn(NamedTuple):
    """A person's claim to a seat in one committee. The lowest goes first."""

    lateness: int
    rank: int
    ticket: bytes


class Draws(NamedTuple):
    """What a live round remembers of how its committees formed. By default nobody is late, and one lottery decided.

    `formed` says when each committee formed and `joined` when each candidate came, by one counter. `seeds` has the
    lottery under which a committee formed. The `mixed` ones may owe seats to another method than the one explained.
    """

    formed: Mapping[str, int] = {}
    joined: Mapping[str, int] = {}
    seeds: Mapping[str, int] = {}
    mixed: Collection[str] = ()

    def lateness(self, candidate: str, committee: str) -> int:
        """0 for everyone who was there when the committee formed, and then the higher the later they came."""
        joined = self.joined.get(candidate, 0)
        return max(0, joined - self.formed.get(committee, joined))

    def turn(self, candidate: str, committee: str, rank: int, seed: int) -> Turn:
        """`seed` stands in where the committee has none of its own."""
        return Turn(self.lateness(candidate, committee), rank, ticket(self.seeds.get(committee, seed), candidate))


ONE_DRAW = Draws()


class Readiness(IntEnum):
    """How someone stands to a committee. To wait is to prefer it; to be needed is to have no seat that can be left."""

    MEMBER = 0
    WAITING = 1
    CONTENT = 2
    WAITING_BUT_NEEDED = 3
    CONTENT_AND_NEEDED = 4


class Order:
    """Whom a repair seats first and unseats last: members, then the waiting list's people who can come, then others."""

    def __init__(self, standing: Standing, draws: Draws, seed: int) -> None:
        self.standing, self.draws, self.seed = standing, draws, seed
        self._claims: dict[tuple[int, int], tuple[Readiness, Turn]] = {}

    def claim(self, a: int, c: int) -> tuple[Readiness, Turn]:
        if (a, c) not in self._claims:
            index, readiness = self.standing.index, self._readiness(a, c)
            turn = self.draws.turn(index.candidates[a].id, index.problem.committees[c].id, index.rank(a, c), self.seed)
            if readiness in (Readiness.CONTENT, Readiness.CONTENT_AND_NEEDED):
                # This move gains them nothing, so it falls to latecomers first.
                turn = turn._replace(lateness=-turn.lateness)
            self._claims[a, c] = readiness, turn
        return self._claims[a, c]

    def _readiness(self, a: int, c: int) -> Readiness:
        standing, rank = self.standing, self.standing.index.rank
        if a in standing.members[c]:
            return Readiness.MEMBER
        if standing.spare(a) > 0:
            return Readiness.WAITING
        worse = {d for d in standing.seats[a] if (rank(a, d) or inf) > rank(a, c)}
        can_leave = {d for d in standing.seats[a] if d in standing.movable and not standing.misses_without(d, a)}
        if can_leave:
            return Readiness.WAITING if can_leave & worse else Readiness.CONTENT
        return Readiness.WAITING_BUT_NEEDED if worse else Readiness.CONTENT_AND_NEEDED
