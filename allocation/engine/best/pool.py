"""Candidates who cannot be told apart, merged into kinds, and the lottery's way of telling them apart again."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from allocation.engine.counting import Profiles
from allocation.engine.goals import ORDER, Goal
from allocation.engine.index import Index
from allocation.engine.primitives import Profile, Shape
from allocation.engine.program.builder import Ints


class Opening(NamedTuple):
    """A committee, with what its required members bring: their profiles, their pins and the sum of their ranks."""

    shape: Shape
    required: Profiles
    pins: int
    rank_sum: int
    locked: bool


class Pool(NamedTuple):
    """All that the search knows of a round. It names nobody.

    A kind is the candidates with the same groups, options and free places, and an edge is one option of one kind.
    `people`, `places` and `profiles` go by kind; `kind`, `committee` and `rank` by edge, in order of kind and rank.
    """

    goals: tuple[Goal, ...]
    seed: int
    openings: list[Opening]
    people: Ints
    places: Ints
    profiles: list[Profile]
    kind: Ints
    committee: Ints
    rank: Ints


class Selection(NamedTuple):
    """An allocation of a pool: the committees that are formed, and an edge for each seat taken, ascending."""

    formed: Ints
    edges: Ints


class Incumbent(NamedTuple):
    """The best selection so far with its first objective, a bound on that, and whether every goal is proven."""

    selection: Selection
    value: int
    bound: int
    finished: bool = False


OnIncumbent = Callable[[Incumbent], None]


class Kinds:
    """The way from an index to its pool, and between members and selections."""

    def __init__(self, index: Index, seed: int) -> None:
        self.index = index
        self.people = _people_by_kind(index)
        samples = [people[0] for people in self.people]
        options = [index.options[a] for a in samples]
        kind = np.repeat(np.arange(len(options)), np.fromiter(map(len, options), np.int64))
        committee = np.fromiter(chain.from_iterable(options), np.int64)
        rank = np.fromiter(chain.from_iterable(ranks.values() for ranks in options), np.int64)
        order = np.lexsort((committee, rank, kind))
        self.pool = Pool(
            goals=ORDER[index.problem.objective],
            seed=seed,
            openings=[self._opening(c) for c in range(len(index.shapes))],
            people=np.fromiter(map(len, self.people), np.int64),
            places=np.array([index.free[a] for a in samples], np.int64),
            profiles=[index.groups_of[a] for a in samples],
            kind=kind[order],
            committee=committee[order],
            rank=rank[order],
        )

    def to_selection(self, members: Sequence[set[int]]) -> Selection:
        width, options = len(members), self.index.options
        kind_of = {a: k for k, people in enumerate(self.people) for a in people}
        taken = [kind_of[a] * width + c for c, people in enumerate(members) for a in people if c in options[a]]
        keys = self.pool.kind * width + self.pool.committee
        order = np.argsort(keys)
        edges = order[np.searchsorted(keys[order], taken)]
        return Selection(np.flatnonzero([len(people) for people in members]), np.sort(edges))

    def to_members(self, selection: Selection) -> list[set[int]]:
        """Deal each kind's seats round its people in lottery order, best rank first.

        So of two people of one kind, the earlier has at least as many places, and place for place as good a rank.
        """
        members: list[set[int]] = [set() for _ in self.index.required]
        for c in selection.formed.tolist():
            members[c].update(self.index.required[c])
        kinds, committees = self.pool.kind[selection.edges], self.pool.committee[selection.edges]
        turns = (np.arange(len(kinds)) - np.searchsorted(kinds, kinds)) % self.pool.people[kinds]
        for kind, c, turn in zip(kinds.tolist(), committees.tolist(), turns.tolist(), strict=True):
            members[c].add(self.people[kind][turn])
        return members

    def _opening(self, c: int) -> Opening:
        index, required = self.index, self.index.required[c]
        rank_sum = sum(index.rank(a, c) for a in required)
        return Opening(index.attainable[c], index.profiles(required), index.pin_count[c], rank_sum, c in index.locked)


def _people_by_kind(index: Index) -> list[list[int]]:
    # Everyone who may join everything shares one mapping, which is then read only once.
    distinct = {id(options): options for options in index.options}
    frozen = {key: frozenset(options.items()) for key, options in distinct.items()}
    kinds: dict[tuple[object, ...], list[int]] = {}
    for a, options in enumerate(index.options):
        if options:
            kinds.setdefault((index.groups_of[a], index.free[a], frozen[id(options)]), []).append(a)
    return list(kinds.values())
