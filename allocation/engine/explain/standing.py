"""An allocation in numbers, with what every explanation asks of it."""

from collections import Counter
from dataclasses import replace
from functools import cached_property

from allocation.engine.check import Checker, Rule
from allocation.engine.explain.roll import Miss, Profile, Roll
from allocation.engine.index import Index
from allocation.engine.model import Allocation, Problem


def index_one(problem: Problem, committee: str, members: frozenset[str], seed: int = 0) -> Index:
    """An index of one committee, unlocked, and of those who chose it, are pinned to it or are among `members`."""
    pins = frozenset(pin for pin in problem.pins if pin.committee == committee)
    involved = members | {pin.candidate for pin in pins}
    candidates = tuple(one for one in problem.candidates if one.id in involved or one.rank(committee))
    known = {candidate.id for candidate in candidates}
    alone = replace(
        problem,
        candidates=candidates,
        committees=tuple(one for one in problem.committees if one.id == committee),
        pins=frozenset(pin for pin in pins if pin.candidate in known),
        bars=frozenset(bar for bar in problem.bars if bar.committee == committee and bar.candidate in known),
        locked={},
    )
    return Index(alone, seed)


class Standing:
    """Who sits where. `moves` says whether a placement that is neither pinned nor locked may be changed."""

    def __init__(self, index: Index, allocation: Allocation, *, moves: bool) -> None:
        self.index = index
        self.allocation = allocation
        self.moves = moves
        self.members = index.to_members(allocation)
        self.seats: list[tuple[int, ...]] = [()] * len(index.candidates)
        """Each candidate's committees, apart from those that a pin or a lock requires them in."""
        for c, members in enumerate(self.members):
            for a in members.difference(index.required[c]):
                self.seats[a] += (c,)
        self._rolls: dict[int, Roll] = {}
        self._applicants: dict[int, dict[Profile, list[int]]] = {}

    def spare(self, a: int) -> int:
        """The candidate's places that nothing uses or holds."""
        return self.index.free[a] - len(self.seats[a])

    def roll(self, c: int) -> Roll:
        if c not in self._rolls:
            self._rolls[c] = Roll(self.index, c, self.members[c])
        return self._rolls[c]

    def misses_without(self, c: int, a: int) -> list[Miss]:
        """What the committee would miss if this member left it."""
        return self.roll(c).misses_without(self.index.groups_of[a])

    def applicants_by_profile(self, c: int) -> dict[Profile, list[int]]:
        if c not in self._applicants:
            found: dict[Profile, list[int]] = {}
            for a in self.admissible(c):
                found.setdefault(self.index.groups_of[a], []).append(a)
            self._applicants[c] = found
        return self._applicants[c]

    def admissible(self, c: int) -> list[int]:
        """The committee's applicants. A formed one leaves out those whom a maximum of 0 would never let in."""
        index = self.index
        limits = index.rules[c].limits if self.members[c] else ()
        if shut := {limit.group for limit in limits if limit.max == 0 or limit.high == 0}:
            return [a for a in index.applicants[c] if shut.isdisjoint(index.groups_of[a])]
        return index.applicants[c]

    def blocked_pins(self, c: int) -> list[int]:
        """Those pinned to the committee whose places are all used by locked committees or other pins."""
        return [a for a in self.index.required[c] if len(self.holders[a]) > self.index.candidates[a].places]

    @cached_property
    def unmoved(self) -> "Standing":
        """The same allocation, where nobody may be moved."""
        return Standing(self.index, self.allocation, moves=False) if self.moves else self

    @cached_property
    def holders(self) -> dict[int, set[int]]:
        """For each candidate with a pin or a locked placement, the committees that hold a place of theirs."""
        index = self.index
        found: dict[int, set[int]] = {}
        for c in index.locked:
            for a in index.required[c]:
                found.setdefault(a, set()).add(c)
        for pin in index.problem.pins:
            found.setdefault(index.candidate_number[pin.candidate], set()).add(index.committee_number[pin.committee])
        return found

    @cached_property
    def movable(self) -> frozenset[int]:
        """The formed committees whose members may change. One that already breaks a rule of its own is left alone."""
        if not self.moves:
            return frozenset()
        index = self.index
        formed = {c for c, members in enumerate(self.members) if members} - index.locked
        # The checker would take longer over all of them than most explanations do, so it sees only the doubtful.
        if doubtful := [index.problem.committees[c].id for c in formed if not self._plainly_valid(c)]:
            violations = Checker(index.problem).violations(self.allocation, doubtful)
            formed -= {index.committee_number[one.committee] for one in violations if one.rule is not Rule.PLACES}
        return frozenset(formed)

    def _plainly_valid(self, c: int) -> bool:
        pinned, members = self.index.required[c], self.members[c]
        return members.difference(self.index.applicants[c]) == set(pinned) and not self.roll(c).misses

    @cached_property
    def overlapping(self) -> frozenset[str]:
        """The attributes of which someone has several values that quotas name."""
        names = [group.attribute for group in self.index.groups]
        return frozenset(
            attribute
            for groups in set(self.index.groups_of)
            for attribute, values in Counter(names[g] for g in groups).items()
            if values > 1
        )
