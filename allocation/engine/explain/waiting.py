"""Who is next in line for a formed committee."""

from collections import Counter, defaultdict
from typing import NamedTuple

from allocation.engine.explain.standing import count_groups, index_one, misses, own_rules
from allocation.engine.index import Index
from allocation.engine.model import Allocation, Problem


class Waiting(NamedTuple):
    """`leaves` is the worse placement that they would give up, or None if they have a free place.

    In a full committee they wait for a seat: `seats` says how many of its members they could replace within the
    quotas. It is None where they could join at once.
    """

    candidate: str
    rank: int
    leaves: str | None
    seats: int | None


def waiting_list(problem: Problem, allocation: Allocation, committee: str, *, seed: int) -> list[Waiting]:
    """Those who would gain by joining and could without breaking one of its quotas, by rank and then by lottery.

    The problem needs only this committee, its members and applicants, and their pins and bars; the allocation, only
    their placements. So it does not ask whether the committee that someone leaves could spare them, or is locked.
    A committee that already misses a bound takes anyone who makes no miss larger.
    """
    members = allocation.get(committee, frozenset())
    index = index_one(problem, committee, members, seed)
    seated = [a for a, candidate in enumerate(index.candidates) if candidate.id in members]
    placements: dict[str, set[str]] = defaultdict(set)
    for other, people in allocation.items():
        for person in people:
            placements[person].add(other)
    pins: dict[str, set[str]] = defaultdict(set)
    for pin in problem.pins:
        pins[pin.candidate].add(pin.committee)

    door = _Door(index, seated)
    found = []
    for a in index.applicants[0]:
        candidate, rank = index.candidates[a], index.options[a][0]
        if candidate.id in members or not (seats := door.seats_for(index.groups_of[a])):
            continue
        leaves = None
        if len(placements[candidate.id] | pins[candidate.id]) >= candidate.places:
            ranks = {other: candidate.rank(other) or 0 for other in placements[candidate.id] - pins[candidate.id]}
            leaves = max(sorted(ranks), key=ranks.__getitem__, default=None)
            if leaves is None or ranks[leaves] <= rank:
                continue
        found.append(Waiting(candidate.id, rank, leaves, seats if door.full else None))
    return sorted(found, key=lambda waiting: waiting.rank)


class _Door:
    """Which profiles of groups a committee can take in."""

    def __init__(self, index: Index, members: list[int]) -> None:
        self.rules = own_rules(index, 0)
        self.size, self.counts = len(members), count_groups(index, members)
        self.full = self.size >= self.rules.max_size
        self.profiles = Counter(index.groups_of[a] for a in members)
        self.missed = {miss[:2]: miss.seats for miss in misses(self.rules, self.counts, self.size)}
        self._seats: dict[tuple[int, ...], int] = {}

    def seats_for(self, groups: tuple[int, ...]) -> int:
        """How many members such a person could replace if it is full; otherwise 1 if they can join, or 0."""
        if groups not in self._seats:
            if self.full:
                seats = sum(number for out, number in self.profiles.items() if self._allows(groups, out, self.size))
            else:
                seats = int(self._allows(groups, (), self.size + 1))
            self._seats[groups] = seats
        return self._seats[groups]

    def _allows(self, joining: tuple[int, ...], leaving: tuple[int, ...], size: int) -> bool:
        counts = self.counts.copy()
        counts.update(joining)
        counts.subtract(leaving)
        return all(miss.seats <= self.missed.get(miss[:2], 0) for miss in misses(self.rules, counts, size))
