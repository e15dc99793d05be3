"""How many people of one group a committee could get, if the formed committees kept only what they must.

This is a bipartite matching that looks at one minimum of each committee and ignores its other bounds. So the number
is a true upper bound whatever the quotas are, and when it falls short, the committees that the last search reached
are a proof in the sense of Hall's theorem.
"""

from itertools import islice
from typing import NamedTuple

from allocation.engine.explain.standing import Standing
from allocation.engine.model import ShouldStop


class Reach(NamedTuple):
    """`people` includes pinned members. `rivals`, nearest first, are the committees that prevent more."""

    people: int
    rivals: tuple[int, ...]


class Reacher:
    """Answers for any committee of one standing. `steps` counts the pairs looked at so far, for callers to budget."""

    def __init__(self, standing: Standing) -> None:
        self.standing = standing
        self.steps = 0
        self._applicants: dict[tuple[int, int | None], list[int]] = {}
        self._surplus: dict[tuple[int, int | None], int] = {}

    def reach(self, c: int, g: int | None, want: int, should_stop: ShouldStop) -> Reach | None:
        """Gather up to `want` of group `g`, or of anybody if it is None; or return None if stopped.

        Costs one search of the round for each person at worst.
        """
        standing, index = self.standing, self.standing.index
        count = sum(g is None or g in index.groups_of[a] for a in index.required[c])
        free = (a for a in self._applicants_of(c, g) if standing.spare(a) > 0)
        seats = {a: (*standing.seats[a], c) for a in islice(free, max(0, want - count))}
        count += len(seats)
        given: dict[int, int] = {}
        while count < want:
            if should_stop():
                return None
            rivals = self._augment(c, g, seats, given)
            if rivals is not None:
                return Reach(count, rivals)
            count += 1
        return Reach(count, ())

    def _augment(
        self, c: int, g: int | None, seats: dict[int, tuple[int, ...]], given: dict[int, int]
    ) -> tuple[int, ...] | None:
        """Bring `c` one more person, noting the changes in `seats` and `given`; or return the committees in the way."""
        standing = self.standing
        came_from: dict[int, tuple[int, int]] = {}
        queue = [c]
        for taker in queue:
            applicants = self._applicants_of(taker, g)
            self.steps += len(applicants)
            for a in applicants:
                held = seats.get(a, standing.seats[a])
                if taker in held:
                    continue
                if len(held) < standing.index.free[a]:
                    seats[a] = (*held, taker)
                    self._shift(taker, came_from, seats)
                    return None
                for giver in held:
                    if giver == c or giver in came_from:
                        continue
                    came_from[giver] = a, taker
                    if giver not in standing.movable:
                        continue
                    if self._surplus_of(giver, g) > given.get(giver, 0):
                        given[giver] = given.get(giver, 0) + 1
                        self._shift(giver, came_from, seats)
                        return None
                    queue.append(giver)
        return tuple(came_from)

    def _shift(self, giver: int, came_from: dict[int, tuple[int, int]], seats: dict[int, tuple[int, ...]]) -> None:
        while giver in came_from:
            a, taker = came_from[giver]
            seats[a] = tuple(taker if d == giver else d for d in seats.get(a, self.standing.seats[a]))
            giver = taker

    def _applicants_of(self, c: int, g: int | None) -> list[int]:
        if (c, g) not in self._applicants:
            people, groups_of = self.standing.admissible(c), self.standing.index.groups_of
            self._applicants[c, g] = people if g is None else [a for a in people if g in groups_of[a]]
            self.steps += len(self.standing.index.applicants[c])
        return self._applicants[c, g]

    def _surplus_of(self, c: int, g: int | None) -> int:
        if (c, g) not in self._surplus:
            rules = self.standing.index.rules[c]
            if g is None:
                surplus = len(self.standing.members[c]) - rules.min_size
            else:
                need = next((limit.least(rules.min_size) for limit in rules.limits if limit.group == g), 0)
                surplus = self.standing.roll(c).counts[g] - need
            self._surplus[c, g] = surplus
        return self._surplus[c, g]
