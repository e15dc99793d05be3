"""An allocation in numbers, and the one measure of how far a committee is from its bounds."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from allocation.engine.check import Checker, Rule
from allocation.engine.index import Index, Rules
from allocation.engine.model import Allocation, Problem

UNLIMITED = 10**9


class Miss(NamedTuple):
    """A bound that is missed by `seats`. `group` is None for a size."""

    rule: Rule
    group: int | None
    seats: int


def misses(rules: Rules, counts: Mapping[int, int], size: int) -> list[Miss]:
    """Every bound that a committee of this size, with these counts by group, would miss."""
    gaps = [(Rule.MIN_SIZE, None, rules.min_size - size), (Rule.MAX_SIZE, None, size - rules.max_size)]
    found = [Miss(*gap) for gap in gaps if gap[2] > 0]
    for limit in rules.limits:
        count = counts.get(limit.group, 0)
        if limit.least(size) <= count <= limit.most(size):
            continue
        by_share = limit._replace(min=0, max=None)
        seats = {
            Rule.MIN: limit.min - count,
            Rule.MAX: 0 if limit.max is None else count - limit.max,
            Rule.MIN_SHARE: by_share.least(size) - count,
            Rule.MAX_SHARE: count - by_share.most(size),
        }
        found += [Miss(rule, limit.group, gap) for rule, gap in seats.items() if gap > 0]
    return found


def own_rules(index: Index, c: int) -> Rules:
    """The committee's rules with the capacity that it was given, whereas the index caps that by the supply."""
    capacity = index.problem.committees[c].max_size
    return index.rules[c]._replace(max_size=UNLIMITED if capacity is None else capacity)


def count_groups(index: Index, people: Iterable[int]) -> Counter[int]:
    counts: Counter[int] = Counter()
    for groups, number in Counter(map(index.groups_of.__getitem__, people)).items():
        for g in groups:
            counts[g] += number
    return counts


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
        self._counts: dict[int, Counter[int]] = {}
        self._losses: dict[tuple[int, tuple[int, ...]], list[Miss]] = {}

    def spare(self, a: int) -> int:
        """The candidate's places that nothing uses or holds."""
        return self.index.free[a] - len(self.seats[a])

    def counts(self, c: int) -> Counter[int]:
        if c not in self._counts:
            self._counts[c] = count_groups(self.index, self.members[c])
        return self._counts[c]

    def misses_with(self, c: int, a: int) -> list[Miss]:
        """What the committee would miss if the candidate joined it."""
        counts = self.counts(c).copy()
        counts.update(self.index.groups_of[a])
        return misses(own_rules(self.index, c), counts, len(self.members[c]) + 1)

    def misses_without(self, c: int, a: int) -> list[Miss]:
        """What the committee would miss if this member left it."""
        key = c, self.index.groups_of[a]
        if key not in self._losses:
            counts = self.counts(c).copy()
            counts.subtract(self.index.groups_of[a])
            self._losses[key] = misses(own_rules(self.index, c), counts, len(self.members[c]) - 1)
        return self._losses[key]

    def blocked_pins(self, c: int) -> list[int]:
        """Those pinned to the committee whose places are all used by locked committees or other pins."""
        return [a for a in self.index.required[c] if len(self.holders[a]) > self.index.candidates[a].places]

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
        violations = Checker(index.problem).violations(self.allocation)
        broken = {violation.committee for violation in violations if violation.rule is not Rule.PLACES}
        return (
            frozenset(index.committee_number[committee] for committee in self.allocation.keys() - broken) - index.locked
        )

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
