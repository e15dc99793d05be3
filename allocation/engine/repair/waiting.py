"""Who is next in line for a formed committee."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache
from math import inf
from typing import NamedTuple

from allocation.engine.lottery import ONE_DRAW, Draws
from allocation.engine.model import Allocation, Candidate, Problem
from allocation.engine.repair.previews import seat_one
from allocation.engine.seating import JOIN
from allocation.engine.violations import Rule


class Waiting(NamedTuple):
    """`could_leave` are the worse placements that they could give up, worst first; none if they have a free place.

    Where a seat of theirs clashes with the committee, that is the one to give up, free place or not.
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

    The problem needs only this committee, its members and applicants with their teams, and their pins and bars; the
    allocation, only their placements. So it does not ask whether the committee that someone leaves could spare them,
    or is locked, nor whether a cap on several committees has room. A committee that already misses a bound takes
    anyone who makes no miss larger. A team's members stand side by side, and one who only follows it has rank 0.
    """
    seating = seat_one(problem, allocation, committee)
    index, members, shape = seating.index, seating.members[0], seating.shapes[0]
    holdings = _Holdings(problem, allocation, committee)
    full = len(members) >= shape.max_size
    replaceable_by, worsened = Counter(seating.replacement(a, 0) for a in members), seating.worsened(0, JOIN)

    @cache
    def seats_for(mask: int) -> int:
        if full:
            return sum(seats for pattern, seats in replaceable_by.items() if pattern.matches(mask))
        return 0 if worsened(mask) else 1

    def seats_for_team(team: range) -> int:
        """One that does not fit waits for several seats, unless it is too much for the committee by itself."""
        if len(members) + len(team) <= shape.max_size:
            return 0 if seating.worsened_by(0, seating.unit_masks(team.start)) else 1
        misses = shape.misses(max(len(team), shape.max_size), index.count_groups(team))
        return 0 if any(miss.rule in (Rule.MAX_SIZE, Rule.MAX, Rule.MAX_SHARE) for miss in misses) else len(members)

    found = []
    for a in index.applicants[0]:
        unit = index.unit(a)
        if unit.start != a or not members.isdisjoint(unit):
            continue
        seats = seats_for(seating.masks[a]) if len(unit) == 1 else seats_for_team(unit)
        people = index.candidates[unit.start : unit.stop]
        if seats and (could_leave := holdings.to_leave(people)) is not None:
            turn = index.turn(a, 0, draws, seed)
            for b, person in zip(unit, people, strict=True):
                row = Waiting(person.id, index.options[b][0], could_leave, seats if full else None, bool(turn.lateness))
                found.append((turn, row))
    return [row for _, row in sorted(found, key=lambda pair: pair[0])]


class _Holdings:
    """What people hold beside one committee."""

    def __init__(self, problem: Problem, allocation: Allocation, committee: str) -> None:
        self.committee = committee
        self.slots = [(cap.committees, cap.max_each) for cap in problem.caps if committee in cap.committees]
        self.placements: dict[str, set[str]] = defaultdict(set)
        for other, people in allocation.items():
            for person in people:
                self.placements[person].add(other)
        self.pins: dict[str, set[str]] = defaultdict(set)
        for pin in problem.pins:
            self.pins[pin.candidate].add(pin.committee)

    def to_leave(self, people: Sequence[Candidate]) -> tuple[str, ...] | None:
        """The seats of which they would give up any one: none if they need not, and None if there is no such seat."""
        pinned = set().union(*(self.pins[one.id] for one in people))
        seats = set.intersection(*(self.placements[one.id] for one in people)) - pinned
        must_leave = False
        for one in people:
            held = self.placements[one.id]
            must_leave |= len(held | pinned) >= one.places
            for committees, most in self.slots:
                if most is not None and len(clashing := held & committees) >= most:
                    must_leave, seats = True, seats & clashing if len(clashing) == most else set()
        if not must_leave:
            return ()

        def rank(committee: str) -> float:
            return sum(one.rank(committee) or inf for one in people if one.choices is None or one.choices)

        worse = [other for other in seats if rank(other) > rank(self.committee)]
        return tuple(sorted(worse, key=lambda other: (-rank(other), other))) or None
