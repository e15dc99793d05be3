"""A problem in numbers, with every rule compiled to primitives. Every algorithm starts from this."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain

from allocation.engine.counting import Scan
from allocation.engine.lottery import Draws, Turn
from allocation.engine.model import Allocation, Problem
from allocation.engine.primitives import Miss, Primitives, Profile, Shape
from allocation.engine.rules import RULES
from allocation.engine.violations import Rule


class Queues:
    """The people whom each committee may take, in the order in which it tries them."""

    def __init__(self, groups_of: Sequence[Profile], queues: Sequence[list[int]]) -> None:
        self.groups_of, self.of = groups_of, queues
        self._by_group: dict[int, dict[int, list[int]]] = {}

    def within(self, c: int, groups: int) -> Sequence[int]:
        """A part of the queue that holds everyone who is in all of these groups."""
        if not groups:
            return self.of[c]
        if c not in self._by_group:
            parts = self._by_group[c] = defaultdict(list)
            for a in self.of[c]:
                for g in self.groups_of[a]:
                    parts[g].append(a)
        return self._by_group[c].get(groups.bit_length() - 1, ())


class Index(Primitives):
    """The primitives of every rule, and what follows from them."""

    def __init__(self, problem: Problem, seed: int = 0, offered: Mapping[str, Collection[str]] | None = None) -> None:
        super().__init__(problem, seed, offered or {})
        try:
            for rule in RULES:
                rule.compile(self)
        except KeyError as unknown:  # A problem may lack them and still be checked, but it cannot be solved.
            raise ValueError(f"A pin, a bar or a lock names {unknown}, which the problem lacks.") from unknown

        self.applicants: list[list[int]] = [[] for _ in problem.committees]
        self.placeless: list[list[int]] = [[] for _ in problem.committees]
        """Those who would be applicants, if they had a place that nothing holds."""
        for a, options in enumerate(self.options):
            lists = self.applicants if self.free[a] else self.placeless
            for c in options:
                lists[c].append(a)
            if not self.free[a]:
                self.options[a] = {}
        self.required = [sorted(people) for people in self.required]
        self.queues = Queues(self.groups_of, self.applicants)

    @classmethod
    def holding(cls, problem: Problem, allocation: Allocation, seed: int = 0) -> "Index":
        """One in which the seats that placing everyone gave are options of their holders, like any other."""
        return cls(problem, seed, unranked_seats(problem, allocation))

    @cached_property
    def attainable(self) -> list[Shape]:
        """The shapes, each no larger than its people and its ceilings allow: below its `min_size` if it cannot form."""
        shapes = []
        for c, shape in enumerate(self.shapes):
            people = len(self.required[c]) + len(self.applicants[c])
            shapes.append(shape if c in self.locked else shape._replace(max_size=min(people, self.most_seats(c))))
        return shapes

    @cached_property
    def requiring(self) -> dict[int, tuple[int, ...]]:
        """The committees that require a candidate, for those whom any does."""
        found: dict[int, tuple[int, ...]] = {}
        for c, people in enumerate(self.required):
            found.update((a, (*found.get(a, ()), c)) for a in people)
        return found

    @cached_property
    def most_places(self) -> int:
        """The most seats that anyone could hold."""
        free = list(map(min, self.free, map(len, self.options)))
        return max(chain(free, (len(own) + free[a] for a, own in self.requiring.items())), default=0)

    @cached_property
    def largest_unit(self) -> int:
        return max(map(len, self.teams.values()), default=1)

    @cached_property
    def ranks(self) -> set[int]:
        """Every rank that a seat could have."""
        distinct = {id(options): options for options in self.options}.values()
        required = {self.rank(a, c) for c, people in enumerate(self.required) for a in people}
        return required.union(*(options.values() for options in distinct))

    def most_seats(self, c: int, *, as_chosen: bool = True) -> int:
        """The most members that an unlocked committee can have, whoever applies and however the others are seated."""
        if (as_chosen and c in self.blocked) or self.overheld(c):
            return 0
        left = (
            self.allowances[k]
            for k in self.pooled[c]
            if not self.allowances[k] or self.ceilings[k].rule is Rule.MAX_MEMBERS
        )
        return min((self.shapes[c].max_size, *left))

    @cached_property
    def allowances(self) -> list[int]:
        """What the locked committees leave of each ceiling on seats in all or on formed committees."""
        used = (
            sum(one.load(len(self.required[c])) for c in one.committees if c in self.locked) for one in self.ceilings
        )
        return [max(0, ceiling.most - load) for ceiling, load in zip(self.ceilings, used, strict=True)]

    def overheld(self, c: int) -> list[int]:
        """Those whom the committee requires, and of whom more places are held than they have."""
        return [a for a in self.required[c] if len(self.holders[a]) > self.candidates[a].places]

    def rank(self, a: int, c: int) -> int:
        """What the place adds to the sum of ranks: 0 for a required member who did not choose the committee."""
        return self.candidates[a].rank(self.problem.committees[c].id) or 0

    def unit_options(self, a: int) -> dict[int, int]:
        """What each of the candidate's options adds to the sum of ranks, with their team's ranks."""
        if a not in self.teams:
            return self.options[a]
        return {c: sum(self.options[b][c] for b in self.teams[a]) for c in self.options[a]}

    def unit_rank(self, a: int, c: int) -> int:
        """So that a team gains nothing by splitting its favourites, it stands in line with its worst rank."""
        return max(self.options[b].get(c) or self.rank(b, c) for b in self.unit(a))

    def turn(self, a: int, c: int, draws: Draws, seed: int) -> Turn:
        """Their place in the committee's waiting list, which their team shares."""
        first, committee = self.candidates[self.unit(a).start].id, self.problem.committees[c].id
        return draws.turn(first, committee, self.unit_rank(a, c), seed, self.tier[a])

    def profiles(self, people: Iterable[int]) -> Counter[Profile]:
        return Counter(map(self.groups_of.__getitem__, people))

    def count_groups(self, people: Iterable[int]) -> Counter[int]:
        return Counter(chain.from_iterable(map(self.groups_of.__getitem__, people)))

    def misses(self, shape: Shape, members: Collection[int]) -> list[Miss]:
        return shape.misses(len(members), self.count_groups(members))

    def excesses(self, c: int, size_of: Callable[[int], int]) -> dict[int, int]:
        """By how much committees of these sizes exceed each of this one's pooled ceilings that they do exceed."""
        ceilings = {k: self.ceilings[k] for k in self.pooled[c]}
        over = {k: sum(one.load(size_of(d)) for d in one.committees) - one.most for k, one in ceilings.items()}
        return {k: excess for k, excess in over.items() if excess > 0}

    def size_range(self, c: int, people: Iterable[int]) -> tuple[int, int] | None:
        """The smallest and largest size that counting allows, from these people and the required members."""
        return Scan.of(self.attainable[c], self.profiles(people), self.profiles(self.required[c])).size_range()

    def to_allocation(self, members: Iterable[tuple[int, Collection[int]]]) -> dict[str, frozenset[str]]:
        """Ids for numbers. Each committee comes with all its members, the required ones too."""
        committees, candidates = self.problem.committees, self.candidates
        return {committees[c].id: frozenset([candidates[a].id for a in people]) for c, people in members if people}

    def to_members(self, allocation: Allocation) -> list[set[int]]:
        """Numbers for ids: the reverse of `to_allocation`."""
        return [{self.candidate_number[member] for member in allocation.get(c, ())} for c in self.committee_number]


def unranked_seats(problem: Problem, allocation: Allocation) -> dict[str, list[str]]:
    """In a round that places everyone: for each person, the committees that they are in without having chosen them."""
    seats = defaultdict(list)
    people = {one.id: one for one in problem.candidates} if problem.place_everyone else {}
    for committee, members in allocation.items() if people else ():
        for member in members:
            if member in people and not people[member].rank(committee):
                seats[member].append(committee)
    return dict(seats)
