"""The order in which a committee takes its applicants."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from allocation.engine.index import Index
from allocation.engine.model import Algorithm

# Someone who may join everything has more choices than any list, however many committees have arrived so far.
OPEN_TO_ALL = 1_000_000


class Queues:
    """Each committee's applicants in the algorithm's order, sorted on first use. The lottery breaks every tie."""

    def __init__(self, index: Index, algorithm: Algorithm) -> None:
        self.index = index
        self.algorithm = algorithm
        self._whole: dict[int, list[int]] = {}
        self._by_group: dict[int, dict[int, list[int]]] = {}

    def of(self, c: int) -> list[int]:
        if c not in self._whole:
            self._whole[c] = self._sorted(c)
        return self._whole[c]

    def within(self, c: int, groups: int) -> Sequence[int]:
        """A part of the queue that holds everyone who is in all of these groups."""
        if not groups:
            return self.of(c)
        if c not in self._by_group:
            parts = self._by_group[c] = defaultdict(list)
            groups_of = self.index.groups_of
            for a in self.of(c):
                for g in groups_of[a]:
                    parts[g].append(a)
        return self._by_group[c].get(groups.bit_length() - 1, ())

    @cached_property
    def _degrees(self) -> list[int]:
        return [OPEN_TO_ALL if person.choices is None else len(person.choices) for person in self.index.candidates]

    def _sorted(self, c: int) -> list[int]:
        applicants, options = self.index.applicants[c], self.index.options
        if self.algorithm is Algorithm.GREEDY:
            return applicants
        queue = sorted(applicants, key=self._degrees.__getitem__)
        if self.algorithm is Algorithm.AUGMENTING:
            # Paths make up for taking someone whom a later committee needs, so those who want it most can go first.
            queue.sort(key=lambda a: options[a][c])
        return queue
