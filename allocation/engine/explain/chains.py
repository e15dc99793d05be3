"""A quick way to gather people for a committee: chains of exchanges, each of which leaves its committee valid.

What it finds is always valid, but it may miss a way that needs several people to change in one committee at once.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

from allocation.engine.explain.clock import Clock
from allocation.engine.explain.order import Order
from allocation.engine.explain.roll import Profile, Roll
from allocation.engine.explain.standing import Standing


class _Link(NamedTuple):
    """`person` leaves `committee` for the committee of `taker`."""

    committee: int
    person: int
    taker: "_Link | None"


class Draft:
    """A standing with some changes, in which the target is being filled. `members` has each committee touched."""

    def __init__(self, standing: Standing, target: int) -> None:
        self.standing, self.index, self.target = standing, standing.index, target
        self.members = {target: set(self.index.required[target])}
        self._seats: dict[int, tuple[int, ...]] = {}
        self._rolls: dict[int, Roll] = {}
        self._untried: dict[int, list[Profile]] = {}

    def gather(self, model: set[int], clock: Clock, order: Order | None = None) -> dict[Profile, int]:
        """Seat people whom the target's quotas cannot tell from those in `model`, keeping its members who are.

        Returns each such profile of which it found too few, with the number that it found.
        """
        standing, index, target = self.standing, self.index, self.target
        limited = {limit.group for limit in index.rules[target].limits}

        def seen_as(groups: Profile) -> Profile:
            return tuple(g for g in groups if g in limited)

        model = model - self.members[target]
        kept = model & standing.members[target]
        self.members[target] |= kept
        for a in standing.members[target] - self.members[target]:
            self._seats[a] = tuple(c for c in standing.seats[a] if c != target)
        alike: dict[Profile, list[int]] = defaultdict(list)
        for groups, people in standing.applicants_by_profile(target).items():
            alike[seen_as(groups)] += people
        if order:
            for people in alike.values():
                people.sort(key=lambda a: order.claim(a, target))
        wanted, seated = (Counter(seen_as(index.groups_of[a]) for a in sorted(people)) for people in (model, kept))
        short = {}
        for profile in sorted(wanted, key=lambda profile: len(alike[profile]) / wanted[profile]):
            for found in range(seated[profile], wanted[profile]):
                if clock.expired or not self._pull(alike[profile]):
                    short[profile] = found
                    break
        return short

    def _pull(self, people: list[int]) -> bool:
        """Seat one of the people in the target by a shortest chain. Looks at each pair at most once."""
        standing, index = self.standing, self.index
        untried = dict(self._untried)
        seen: set[tuple[int, Profile]] = set()
        queue = [_Link(self.target, -1, None)]
        for link in queue:
            for a in self._replacements(link, untried) if link.taker else people:
                seats = self._seats.get(a, standing.seats[a])
                if link.committee in seats or len(seats) > index.free[a]:
                    continue
                if len(seats) < index.free[a]:
                    self._move(a, None, link)
                    return True
                profile = index.groups_of[a]
                for giver in seats:
                    if (giver, profile) in seen or giver not in standing.movable or giver in _committees(link):
                        continue
                    if not self._roll(giver).misses_without(profile):
                        self._move(a, giver, link)
                        return True
                    seen.add((giver, profile))
                    queue.append(_Link(giver, a, link))
        # Later pulls only use people up, so what led nowhere now is seldom worth another look.
        self._untried = untried
        return False

    def _replacements(self, link: _Link, untried: dict[int, list[Profile]]) -> Iterable[int]:
        """Those who could take the seat that the link's person leaves, and have not been tried for its committee."""
        applicants = self.standing.applicants_by_profile(link.committee)
        roll, leaving = self._roll(link.committee), self.index.groups_of[link.person]
        profiles = untried.get(link.committee, applicants)
        fitting = roll.replacements(leaving, profiles)
        untried[link.committee] = [profile for profile in profiles if profile not in fitting]
        return chain.from_iterable(applicants[profile] for profile in profiles if profile in fitting)

    def _move(self, a: int, giver: int | None, link: _Link | None) -> None:
        while link:
            seats = self._seats.get(a, self.standing.seats[a])
            self._seats[a] = (*(c for c in seats if c != giver), link.committee)
            self._changing(link.committee).add(a)
            if giver is not None:
                self._changing(giver).remove(a)
            a, giver, link = link.person, link.committee, link.taker

    def _changing(self, c: int) -> set[int]:
        self._rolls.pop(c, None)
        if c not in self.members:
            self.members[c] = set(self.standing.members[c])
        return self.members[c]

    def _roll(self, c: int) -> Roll:
        if c not in self.members:
            return self.standing.roll(c)
        if c not in self._rolls:
            self._rolls[c] = Roll(self.index, c, self.members[c])
        return self._rolls[c]


def _committees(link: _Link | None) -> Iterable[int]:
    while link:
        yield link.committee
        link = link.taker
