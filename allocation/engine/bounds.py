"""A true upper bound on the first objective, from counting and flows. It needs no solver."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from itertools import chain
from typing import NamedTuple

from allocation.engine.index import Index
from allocation.engine.model import Allocation, Objective, ShouldStop
from allocation.engine.online.flow import Seats, most_seated
from allocation.engine.sizes import by_group, families, size_range

# Shares of a person are counted in these parts, rounded down, which can only loosen the bound.
PARTS = 1000
# Each costs up to two flows, and overlapping groups can make any number of them.
FAMILIES_TRIED = 4


class Need(NamedTuple):
    """A committee adds `value` to the objective, and for that it needs `parts` of some kind of people."""

    value: int
    parts: int


def upper_bound(
    index: Index, allocation: Allocation | None = None, should_stop: ShouldStop = lambda: False, gap: float = 0.0
) -> int:
    """No allocation has a higher first objective, however many pins it honours. Costs a few passes over the choices.

    An `allocation` saves work: the flows start from it, and the search ends once it is within `gap` of the bound.
    """
    allocation = allocation or {}
    if index.problem.objective is Objective.DIVERSE:
        unformed = (c for c, committee in enumerate(index.problem.committees) if committee.id not in allocation)
        reached = len(allocation)
        best = reached + sum(_size_range(index, c) is not None for c in unformed)
    else:
        reached = sum(map(len, allocation.values()))
        best = sum(index.free) + sum(map(len, index.required))
    if reached < best * (1 - gap):
        for bound in _Relaxations(index).bounds(allocation, should_stop):
            best = min(best, bound)
            if reached >= best * (1 - gap):
                break
    return best


def _size_range(index: Index, c: int) -> tuple[int, int] | None:
    profile = index.groups_of.__getitem__
    return size_range(
        index.rules[c], Counter(map(profile, index.applicants[c])), Counter(map(profile, index.required[c]))
    )


class _Relaxations:
    """Each bound keeps one kind of people scarce, and gives them to the committees that make the most of them.

    A committee is taken at one size: its smallest if committees count, and its largest if places do.
    """

    def __init__(self, index: Index) -> None:
        self.index = index
        self.diverse = index.problem.objective is Objective.DIVERSE
        self.sizes: dict[int, int] = {}
        self.largest: dict[int, int] = {}
        self.required: dict[int, Counter[int]] = {}
        self.all_required: Counter[tuple[int, ...]] = Counter()
        for c, people in enumerate(index.required):
            if sizes := _size_range(index, c):
                required = Counter(index.groups_of[a] for a in people)
                self.sizes[c], self.largest[c] = sizes[0] if self.diverse else sizes[1], sizes[1]
                self.required[c] = by_group(required)
                self.all_required.update(required)
        self.total = sum(map(self._value, self.sizes))

    def bounds(self, allocation: Allocation, should_stop: ShouldStop) -> Iterator[int]:
        """Upper bounds, the cheapest first."""
        places = self._places() + self.all_required
        everyone, in_group = places.total(), by_group(places)
        anyone = [Need(self._value(c), size * PARTS) for c, size in self.sizes.items()]
        inside, outside = self._needs()
        yield self._afford(anyone, everyone)
        yield from (self._afford(needs, in_group[g]) for g, needs in inside.items())
        yield from (self._afford(needs, everyone - in_group[g]) for g, needs in outside.items())

        start = self.index.to_members(allocation)
        named = {limit.group: limit for c in self.sizes for limit in self.index.rules[c].limits}
        for family in families([named[g] for g in sorted(named)], places)[:FAMILIES_TRIED]:
            groups = {limit.group for limit in family}
            if scarce := groups & inside.keys():
                seats = {c: self._minimums(c, groups) for c in self.sizes}
                if (seated := most_seated(self.index, seats, start, should_stop, reserved=True)) is not None:
                    in_group = by_group(seated + self.all_required)
                    yield from (self._afford(inside[g], in_group[g]) for g in scarce)
                if self.diverse and all(seats[c].size == size for c, size in self.sizes.items()):
                    continue  # Every seat is one that a minimum calls for, so the next flow would be the same.
            seats = {c: self._maximums(c, groups) for c in self.sizes}
            if (seated := most_seated(self.index, seats, start, should_stop, reserved=False)) is not None:
                yield self._afford(anyone, seated.total() + self.all_required.total())

    def _afford(self, needs: list[Need], people: int) -> int:
        """The most that the objective can be with so many people for these needs: a fractional knapsack."""
        value, left = self.total, people * PARTS
        for need in sorted(needs, key=lambda need: need.parts / need.value):
            met = min(left, need.parts)
            left -= met
            value -= need.value - need.value * met // need.parts
        return value

    def _value(self, c: int) -> int:
        return 1 if self.diverse else self.sizes[c]

    def _places(self) -> Counter[tuple[int, ...]]:
        """The free places, by profile, that could go to a committee that can form."""
        index = self.index
        places: Counter[tuple[int, ...]] = Counter()
        for a, options in Counter(chain.from_iterable(index.applicants[c] for c in self.sizes)).items():
            places[index.groups_of[a]] += min(options, index.free[a])
        return places

    def _needs(self) -> tuple[dict[int, list[Need]], dict[int, list[Need]]]:
        """For each group, what the committees need from inside it, and from outside it."""
        inside, outside = defaultdict(list), defaultdict(list)
        for c, size in self.sizes.items():
            value = self._value(c)
            for limit in self.index.rules[c].limits:
                if self.diverse:
                    within, without = limit.least(size) * PARTS, (size - limit.most(size)) * PARTS
                else:
                    # Unrounded, so that a committee of half this size needs at least half as many.
                    within = max(limit.min * PARTS, limit.low * size * PARTS // limit.low_of)
                    without = (limit.high_of - limit.high) * size * PARTS // limit.high_of
                if within:
                    inside[limit.group].append(Need(value, within))
                if without:
                    outside[limit.group].append(Need(value, without))
        return inside, outside

    def _minimums(self, c: int, groups: Collection[int]) -> Seats:
        """The seats that the minimums of these groups call for, beyond the required members."""
        limits = (limit for limit in self.index.rules[c].limits if limit.group in groups)
        wanted = {limit.group: limit.least(self.sizes[c]) - self.required[c].get(limit.group, 0) for limit in limits}
        most = {g: seats for g, seats in wanted.items() if seats > 0}
        return Seats(sum(most.values()), most)

    def _maximums(self, c: int, groups: Collection[int]) -> Seats:
        """The seats beyond the required members, under the maximums of these groups."""
        limits = (limit for limit in self.index.rules[c].limits if limit.group in groups)
        most = {limit.group: limit.most(self.largest[c]) - self.required[c].get(limit.group, 0) for limit in limits}
        return Seats(self.sizes[c] - len(self.index.required[c]), most)
