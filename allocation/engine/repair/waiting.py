"""Who is next in line for a formed committee."""

from collections import Counter, defaultdict
from functools import cache
from math import inf
from typing import NamedTuple

from allocation.engine.lottery import ONE_DRAW, Draws
from allocation.engine.model import Allocation, Problem
from allocation.engine.repair.previews import seat_one
from allocation.engine.seating import JOIN


class Waiting(NamedTuple):
    """`could_leave` are the worse placements that they could give up, worst first; none if they have a free place.

    In a full committee they wait for a seat: `seats` says how many of its members they could replace within the
    quotas. It is None where it has room. `late` says that they came after it had formed.
    """

    candidate: str
    rank: int
    could_leave: tuple[str, ...]
    seats: int | None
    late: bool = False

    @property
    def leaves(self) -> str | None:
        return self.could_leave[0] if self.could_leave else None


def waiting_list(
    problem: Problem, allocation: Allocation, committee: str, *, seed: int, draws: Draws = ONE_DRAW
) -> list[Waiting]:
    """Those who would gain by joining and could without breaking one of its quotas, in the order of their turns.

    The problem needs only this committee, its members and applicants, and their pins and bars; the allocation, only
    their placements. So it does not ask whether the committee that someone leaves could spare them, or is locked.
    A committee that already misses a bound takes anyone who makes no miss larger.
    """
    seating = seat_one(problem, allocation, committee)
    index, members = seating.index, seating.members[0]
    placements: dict[str, set[str]] = defaultdict(set)
    for other, people in allocation.items():
        for person in people:
            placements[person].add(other)
    pins: dict[str, set[str]] = defaultdict(set)
    for pin in problem.pins:
        pins[pin.candidate].add(pin.committee)

    full = len(members) >= seating.shapes[0].max_size
    replaceable_by, worsened = Counter(seating.replacement(a, 0) for a in members), seating.worsened(0, JOIN)

    @cache
    def seats_for(mask: int) -> int:
        if full:
            return sum(seats for pattern, seats in replaceable_by.items() if pattern.matches(mask))
        return 0 if worsened(mask) else 1

    found = []
    for a in index.applicants[0]:
        candidate, rank = index.candidates[a], index.options[a][0]
        if a in members or not (seats := seats_for(seating.masks[a])):
            continue
        worse: list[str] = []
        if len(placements[candidate.id] | pins[candidate.id]) >= candidate.places:
            ranks = {other: candidate.rank(other) or inf for other in placements[candidate.id] - pins[candidate.id]}
            worse = sorted((other for other in ranks if ranks[other] > rank), key=lambda other: (-ranks[other], other))
            if not worse:
                continue
        late = bool(draws.lateness(candidate.id, committee))
        found.append(Waiting(candidate.id, rank, tuple(worse), seats if full else None, late))
    return sorted(found, key=lambda waiting: draws.turn(waiting.candidate, committee, waiting.rank, seed))
