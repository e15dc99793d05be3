"""A true upper bound on the first objective, from counting and flows. It needs no solver."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from functools import cache
from itertools import accumulate, chain
from typing import NamedTuple

from allocation.engine.budget import Budget
from allocation.engine.counting import Scan, families, headcount
from allocation.engine.index import Index
from allocation.engine.model import Allocation, Objective
from allocation.engine.paths import Paths, Vacancy
from allocation.engine.primitives import Limit, Profile, Shape
from allocation.engine.seating import Pattern, Seating
from allocation.engine.violations import Rule

# Shares of a person are counted in these parts, rounded down, which can only loosen the bound.
PARTS = 1000
# Each costs up to two flows, and overlapping groups can make any number of them.
FAMILIES_TRIED = 4
# What a flow may spend before it gives up: so many steps, plus so many for every choice.
FIXED_STEPS, STEPS_PER_CHOICE = 1_000_000, 4


class Need(NamedTuple):
    """A committee adds `value` to the objective, and for that it needs `parts` of some kind of people."""

    value: int
    parts: int


def upper_bound(
    index: Index, allocation: Allocation | None = None, budget: Budget | None = None, gap: float = 0.0
) -> int:
    """No allocation has a higher first objective, however many pins it honours. Costs a few passes over the choices.

    An `allocation` saves work: the flows start from it, and the search ends once it is within `gap` of the bound.
    """
    allocation = allocation or {}
    if index.problem.objective is Objective.DIVERSE:
        unformed = (c for c, committee in enumerate(index.problem.committees) if committee.id not in allocation)
        reached = len(allocation)
        best = reached + sum(index.size_range(c, index.applicants[c]) is not None for c in unformed)
    else:
        reached = sum(map(len, allocation.values()))
        best = sum(index.free) + sum(map(len, index.required))
    if reached < best * (1 - gap):
        for bound in _Relaxations(index, budget or Budget()).bounds(allocation):
            best = min(best, bound)
            if reached >= best * (1 - gap):
                break
    return best


def bound_without_choices(index: Index) -> int:
    """As `upper_bound`, for a round in which anybody may be given any seat. It goes by counting alone."""
    # Locked seats are counted apart, as they may exceed someone's places or split a team.
    locked = Counter(a for c in index.locked for a in index.required[c])
    left = [max(0, one.places - locked[a]) for a, one in enumerate(index.candidates)]
    places = locked.total() + sum(min(left[b] for b in index.unit(a)) for a in range(len(left)))
    everyone, sizes = index.profiles(range(len(index.candidates))), {}
    size_range = cache(lambda shape: Scan.of(shape, everyone, {}).size_range())
    for c, shape in enumerate(index.shapes):
        if c in index.locked:
            sizes[c] = shape.min_size, shape.max_size
        elif found := size_range(shape.without_separations._replace(max_size=index.most_seats(c, as_chosen=False))):
            sizes[c] = found
    if index.problem.objective is Objective.PROPORTIONAL:
        return min(places, _under_ceilings(index, sizes))
    return min(_fitting([least for least, _ in sizes.values()], places), _under_ceilings(index, sizes))


def _under_ceilings(index: Index, sizes: Mapping[int, tuple[int, int]]) -> int:
    """The most that committees of these smallest and largest sizes can add up to, under ceilings that share none."""
    diverse = index.problem.objective is Objective.DIVERSE
    values = {c: 1 if diverse else largest for c, (_, largest) in sizes.items()}
    savings = []
    for k in set(chain.from_iterable(index.pooled)):
        ceiling, left = index.ceilings[k], index.allowances[k]
        own = [c for c in ceiling.committees if c in sizes and c not in index.locked]
        best_first = sorted((values[c] for c in own), reverse=True)
        if ceiling.rule is Rule.MAX_FORMED:
            most = sum(best_first[:left])
        else:
            fitting = _fitting([sizes[c][0] for c in own], left)
            most = fitting if diverse else min(left, sum(best_first[:fitting]))
        savings.append((sum(best_first) - most, own))
    total, counted = sum(values.values()), set[int]()
    for saving, own in sorted(savings, reverse=True):
        if counted.isdisjoint(own):
            total -= saving
            counted.update(own)
    return total


def _fitting(sizes: list[int], seats: int) -> int:
    """How many of these sizes fit in so many seats."""
    return sum(total <= seats for total in accumulate(sorted(sizes)))


class _Relaxations:
    """Each bound keeps one kind of people scarce, and gives them to the committees that make the most of them.

    A committee is taken at one size: its smallest if committees count, and its largest if places do.
    """

    def __init__(self, index: Index, budget: Budget) -> None:
        self.index, self.budget = index, budget
        self.diverse = index.problem.objective is Objective.DIVERSE
        self.sizes: dict[int, int] = {}
        self.ranges: dict[int, tuple[int, int]] = {}
        self.required: dict[int, Counter[int]] = {}
        self.all_required: Counter[Profile] = Counter()
        for c, people in enumerate(index.required):
            if sizes := index.size_range(c, index.applicants[c]):
                self.sizes[c], self.ranges[c] = sizes[0] if self.diverse else sizes[1], sizes
                self.required[c] = index.count_groups(people)
                self.all_required.update(index.profiles(people))
        self.total = sum(map(self._value, self.sizes))

    def bounds(self, allocation: Allocation) -> Iterator[int]:
        """Upper bounds, the cheapest first."""
        places = self._places() + self.all_required
        everyone, in_group = headcount(places)
        anyone = [Need(self._value(c), size * PARTS) for c, size in self.sizes.items()]
        inside, outside = self._needs()
        yield min(self._afford(anyone, everyone), _under_ceilings(self.index, self.ranges))
        yield from (self._afford(needs, in_group[g]) for g, needs in inside.items())
        yield from (self._afford(needs, everyone - in_group[g]) for g, needs in outside.items())

        start = self.index.to_members(allocation)
        named = {limit.group: limit for c in self.sizes for limit in self.index.shapes[c].limits if limit.is_quota}
        for family in families([named[g] for g in sorted(named)], places)[:FAMILIES_TRIED]:
            groups = {limit.group for limit in family}
            if scarce := groups & inside.keys():
                seats = {c: self._minimums(c, groups) for c in self.sizes}
                if (seated := self._flow(seats, start, reserved=True)) is not None:
                    in_group = headcount(seated).by_group
                    yield from (self._afford(inside[g], in_group[g]) for g in scarce)
                if self.diverse and all(seats[c].max_size == size for c, size in self.sizes.items()):
                    continue  # Every seat is one that a minimum calls for, so the next flow would be the same.
            seats = {c: self._maximums(c, groups) for c in self.sizes}
            if (seated := self._flow(seats, start, reserved=False)) is not None:
                yield self._afford(anyone, seated.total())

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

    def _places(self) -> Counter[Profile]:
        """The free places, by profile, that could go to a committee that can form."""
        index = self.index
        places: Counter[Profile] = Counter()
        for a, options in Counter(chain.from_iterable(index.applicants[c] for c in self.sizes)).items():
            places[index.groups_of[a]] += min(options, index.free[a])
        return places

    def _needs(self) -> tuple[dict[int, list[Need]], dict[int, list[Need]]]:
        """For each group, what the committees need from inside it, and from outside it."""
        inside, outside = defaultdict(list), defaultdict(list)
        for c, size in self.sizes.items():
            value = self._value(c)
            for limit in self.index.shapes[c].limits:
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

    def _minimums(self, c: int, groups: Collection[int]) -> Shape:
        """The seats that the minimums of these groups call for beyond the required members, reserved for them."""
        limits = (limit for limit in self.index.shapes[c].limits if limit.group in groups)
        wanted = {limit: limit.least(self.sizes[c]) - self.required[c][limit.group] for limit in limits}
        reserved = tuple(Limit(limit.group, limit.name, max=seats) for limit, seats in wanted.items() if seats > 0)
        return Shape(0, sum(seats for seats in wanted.values() if seats > 0), reserved)

    def _maximums(self, c: int, groups: Collection[int]) -> Shape:
        """The seats beyond the required members, under the maximums of these groups."""
        limits = (limit for limit in self.index.shapes[c].limits if limit.group in groups)
        largest, required = self.ranges[c][1], self.required[c]
        most = (Limit(one.group, one.name, max=one.most(largest) - required[one.group]) for one in limits)
        return Shape(0, self.sizes[c] - len(self.index.required[c]), tuple(most))

    def _flow(self, seats: dict[int, Shape], start: list[set[int]], *, reserved: bool) -> Counter[Profile] | None:
        """The required members and as many applicants as these seats can hold at once, or None if it gave up.

        It builds on `start`. `reserved` seats are only for the groups with a limit, and each is a flow of its own.
        """
        index = self.index
        seating = Seating(index, {}, shapes=[seats.get(c, Shape(0, 0)) for c in range(len(start))])
        windows = {c: seating.window(c, shape.max_size) for c, shape in seats.items()}
        kept = [sorted(a for a in members if c in index.options[a]) for c, members in enumerate(start)]
        for people in (kept, index.applicants):
            for c, window in windows.items():
                named = seating.named(c)
                seating.seat_free(c, window, (a for a in people[c] if not reserved or seating.masks[a] & named))

        paths = (_WithinGroups if reserved else Paths)(seating, index.queues, thorough=True)
        ration = self.budget.within(steps=FIXED_STEPS + STEPS_PER_CHOICE * sum(map(len, index.applicants)), of=seating)
        for c, window in windows.items():
            members, counts = seating.members[c], seating.counts[c]
            rooms = [(one.group, one.max or 0) for one in seats[c].limits] if reserved else [(None, window.size)]
            for g, room in rooms:
                while (wanted := room - (len(members) if g is None else counts[g])) > 0:
                    if ration.is_spent():
                        return None
                    pattern = Pattern(0, seating.over(c, window, 1)) if g is None else Pattern(1 << g, 0)
                    if not paths.pull_into(c, window, pattern, wanted):
                        break
        return index.profiles(chain.from_iterable(seating.members)) + self.all_required


class _WithinGroups(Paths):
    """Paths on which each member is replaced by someone of the same group."""

    def _vacancies(self, a: int, d: int, c: int) -> Iterator[Vacancy]:
        return super()._vacancies(a, d, d)
