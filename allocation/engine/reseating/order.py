"""The order in which a repair seats and unseats people, which is that of the waiting list."""

from enum import IntEnum
from math import inf

from allocation.engine.lottery import Draws, Turn
from allocation.engine.seating import Seating


class Readiness(IntEnum):
    """How someone stands to a committee. To wait is to prefer it; to be needed is to have no seat that can be left."""

    MEMBER = 0
    WAITING = 1
    CONTENT = 2
    WAITING_BUT_NEEDED = 3
    CONTENT_AND_NEEDED = 4


class Order:
    """Whom a repair seats first and unseats last: members, then the waiting list's people who can come, then others."""

    def __init__(self, seating: Seating, draws: Draws, seed: int) -> None:
        self.seating, self.draws, self.seed = seating, draws, seed
        self._claims: dict[tuple[int, int], tuple[Readiness, Turn]] = {}

    def claim(self, a: int, c: int) -> tuple[Readiness, Turn]:
        if (a, c) not in self._claims:
            readiness, turn = self._readiness(a, c), self.seating.index.turn(a, c, self.draws, self.seed)
            if readiness in (Readiness.CONTENT, Readiness.CONTENT_AND_NEEDED):
                # This move gains them nothing, so it falls to latecomers and to the latest priority first.
                turn = turn._replace(lateness=-turn.lateness, tier=-turn.tier)
            self._claims[a, c] = readiness, turn
        return self._claims[a, c]

    def _readiness(self, a: int, c: int) -> Readiness:
        seating, rank = self.seating, self.seating.index.rank
        if a in seating.members[c]:
            return Readiness.MEMBER
        if seating.spare[a] > 0 and seating.free_for(c, [a]):
            return Readiness.WAITING
        seats = seating.exchangeable(a, c)
        worse = {d for d in seats if (rank(a, d) or inf) > rank(a, c)}
        can_leave = {d for d in seats if d in seating.movable and seating.can_spare(a, d)}
        if can_leave:
            return Readiness.WAITING if can_leave & worse else Readiness.CONTENT
        return Readiness.WAITING_BUT_NEEDED if worse else Readiness.CONTENT_AND_NEEDED
