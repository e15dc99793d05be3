"""A problem in numbers, with every rule compiled to primitives. Every algorithm starts from this."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import chain

from allocation.engine.counting import Scan
from allocation.engine.model import Allocation, Problem
from allocation.engine.primitives import Miss, Primitives, Profile, Shape
from allocation.engine.rules import RULES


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

    def __init__(self, problem: Problem, seed: int = 0) -> None:
        super().__init__(problem, seed)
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

    @cached_property
    def attainable(self) -> list[Shape]:
        """The shapes, each no larger than the people who may join: below its `min_size` where too few may."""
        shapes = []
        for c, shape in enumerate(self.shapes):
            blocked = c not in self.locked and self.overheld(c)
            people = 0 if blocked else len(self.required[c]) + len(self.applicants[c])
            shapes.append(shape._replace(max_size=min(shape.max_size, people)))
        return shapes

    def overheld(self, c: int) -> list[int]:
        """Those whom the committee requires, and of whom more places are held than they have."""
        return [a for a in self.required[c] if len(self.holders[a]) > self.candidates[a].places]

    def rank(self, a: int, c: int) -> int:
        """What the place adds to the sum of ranks: 0 for a required member who did not choose the committee."""
        return self.candidates[a].rank(self.problem.committees[c].id) or 0

    def profiles(self, people: Iterable[int]) -> Counter[Profile]:
        return Counter(map(self.groups_of.__getitem__, people))

    def count_groups(self, people: Iterable[int]) -> Counter[int]:
        return Counter(chain.from_iterable(map(self.groups_of.__getitem__, people)))

    def misses(self, shape: Shape, members: Collection[int]) -> list[Miss]:
        return shape.misses(len(members), self.count_groups(members))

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
