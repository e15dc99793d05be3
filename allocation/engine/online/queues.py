"""The order in which a committee takes its applicants."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import chain

from allocation.engine.index import Index
from allocation.engine.model import Algorithm

# Someone who may join everything has more choices than any list, however many committees have arrived so far.
OPEN_TO_ALL = 1_000_000


class Queues:
    """Each committee's applicants in the algorithm's order. The lottery breaks every tie."""

    def __init__(self, index: Index, algorithm: Algorithm) -> None:
        self.index = index
        self.algorithm = algorithm
        self._by_group: dict[int, dict[int, list[int]]] = {}

    def of(self, c: int) -> list[int]:
        return self._whole[c]

    def within(self, c: int, groups: int) -> Sequence[int]:
        """A part of the queue that holds everyone who is in all of these groups."""
        if not groups:
            return self._whole[c]
        if c not in self._by_group:
            parts = self._by_group[c] = defaultdict(list)
            groups_of = self.index.groups_of
            for a in self._whole[c]:
                for g in groups_of[a]:
                    parts[g].append(a)
        return self._by_group[c].get(groups.bit_length() - 1, ())

    @cached_property
    def _whole(self) -> list[list[int]]:
        index = self.index
        if self.algorithm is Algorithm.GREEDY:
            return index.applicants
        degrees = [OPEN_TO_ALL if person.choices is None else len(person.choices) for person in index.candidates]
        if self.algorithm is Algorithm.LOW_DEGREE:
            return [sorted(people, key=degrees.__getitem__) for people in index.applicants]
        # Paths make up for taking someone whom a later committee needs, so those who want a seat most can go first.
        by_rank: list[defaultdict[int, list[int]]] = [defaultdict(list) for _ in index.applicants]
        for a in sorted(range(len(degrees)), key=degrees.__getitem__):
            for c, rank in index.options[a].items():
                by_rank[c][rank].append(a)
        return [list(chain.from_iterable(tiers[rank] for rank in sorted(tiers))) for tiers in by_rank]
