"""Candidates who cannot be told apart, merged into kinds, and the lottery's way of telling them apart again."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from allocation.engine.best.ceilings import Clash, ceiling_rows, clashes_of
from allocation.engine.counting import Profiles
from allocation.engine.goals import ORDER, Aim, Goal, seat_goals
from allocation.engine.index import Index
from allocation.engine.primitives import Profile, Shape
from allocation.engine.program.builder import Ints, Rows


class Opening(NamedTuple):
    """A committee, with what its required members bring: their profiles, their pins, and each one's class and rank."""

    shape: Shape
    required: Profiles
    pins: int
    ranks: list[tuple[int, int]]
    locked: bool


class Pool(NamedTuple):
    """All that the search knows of a round. It names nobody.

    A unit is a team, or someone without one. A kind is the units with the same groups, class, options, pins and free
    places, and an edge is one option of one kind. `kind`, `committee` and `rank` go by edge, in order of kind and rank,
    and the other lists by kind. A team's rank is the sum of its members' ranks.
    """

    goals: tuple[Goal, ...]
    aim: Aim
    seat_goals: tuple[Goal, ...]
    """The aim's, which take the place of those of `goals` that are about seats."""
    most_places: int
    tiers: int
    seed: int
    openings: list[Opening]
    units: Ints
    heads: Ints
    """How many people each of its units has."""
    places: Ints
    tier: Ints
    profiles: list[tuple[Profile, ...]]
    """Those of a unit's members."""
    required: list[tuple[tuple[int, ...], ...]]
    """For each member of a unit, the committees that require them."""
    turn: Ints
    """Where each unit stands in the order of priority and tickets, kind by kind."""
    kind: Ints
    committee: Ints
    rank: Ints
    team_ranks: Ints
    """Two rows: each edge of a team, once for every member, and that member's own rank."""
    ceilings: Rows
    """Over a column for each edge, then one for whether each committee is formed, then one for its size."""


class Selection(NamedTuple):
    """An allocation of a pool: the committees that are formed, and an edge for each unit seated, ascending."""

    formed: Ints
    edges: Ints


class Incumbent(NamedTuple):
    """The best selection so far with its first objective, a bound on that, and how far the proof has come."""

    selection: Selection
    value: int
    bound: int
    unproven: Goal | None
    """The first goal that is not proven."""
    turns: int = 0
    """In a lottery, how many of the first turns are proven."""
    finished: bool = False
    """Whether the ties have been broken too."""


OnIncumbent = Callable[[Incumbent], None]


class Kinds:
    """The way from an index to its pool, and between members and selections."""

    def __init__(self, index: Index, seed: int) -> None:
        self.index = index
        self.people: list[list[int]] = []
        """For each kind, the first member of each of its units."""
        self._alike: list[range] = []
        """Kinds of one unit each that do not differ. Dealing their seats in turn could make one person's clash."""
        clashes: list[Sequence[Clash]] = []
        for people in _people_by_kind(index):
            own = clashes_of(index, people[0])
            kinds = [[a] for a in people] if own else [people]
            if len(kinds) > 1 and index.problem.prefer is not Aim.LOTTERY:  # Its draw gives each their own set.
                self._alike.append(range(len(self.people), len(self.people) + len(kinds)))
            self.people += kinds
            clashes += [own] * len(kinds)
        samples = [people[0] for people in self.people]
        units = [index.unit(a) for a in samples]
        options = [index.unit_options(a) for a in samples]
        kind = np.repeat(np.arange(len(options)), np.fromiter(map(len, options), np.int64))
        committee = np.fromiter(chain.from_iterable(options), np.int64)
        rank = np.fromiter(chain.from_iterable(ranks.values() for ranks in options), np.int64)
        order = np.lexsort((committee, rank, kind))
        kind, committee, rank, aim = kind[order], committee[order], rank[order], index.problem.prefer
        heads = np.fromiter(map(len, units), np.int64)
        of_teams = [(edge, units[kind[edge]], committee[edge]) for edge in np.flatnonzero(heads[kind] > 1)]
        team_ranks = [(edge, index.options[b][c]) for edge, team, c in of_teams for b in team]
        self.pool = Pool(
            goals=ORDER[index.problem.objective],
            aim=aim,
            seat_goals=seat_goals(aim, index.ranks, index.most_places),
            most_places=index.most_places,
            tiers=index.tiers,
            seed=seed,
            openings=[self._opening(c) for c in range(len(index.shapes))],
            units=np.fromiter(map(len, self.people), np.int64),
            heads=heads,
            places=np.array([index.free[a] for a in samples], np.int64),
            tier=np.array([index.tier[a] for a in samples], np.int64),
            profiles=[tuple(index.groups_of[unit.start : unit.stop]) for unit in units],
            required=[tuple(index.requiring.get(b, ()) for b in unit) for unit in units],
            turn=np.fromiter(chain.from_iterable(self.people), np.int64),
            kind=kind,
            committee=committee,
            rank=rank,
            team_ranks=np.array(team_ranks, np.int64).reshape(-1, 2).T,
            ceilings=ceiling_rows(index, clashes, kind, committee),
        )

    def to_selection(self, members: Sequence[set[int]]) -> Selection:
        width, options = len(members), self.index.options
        kind_of = {a: k for k, people in enumerate(self.people) for a in people}
        seats = ((a, c) for c, people in enumerate(members) for a in people if a in kind_of)
        taken = [kind_of[a] * width + c for a, c in seats if c in options[a]]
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
        turns = (np.arange(len(kinds)) - np.searchsorted(kinds, kinds)) % self.pool.units[kinds]
        for kind, c, turn in zip(
            self._heirs(selection)[kinds].tolist(), committees.tolist(), turns.tolist(), strict=True
        ):
            members[c].update(self.index.unit(self.people[kind][turn]))
        return members

    def _heirs(self, selection: Selection) -> Ints:
        """Who gets each kind's seats. Among alike kinds they go as whole sets, the best set to the earliest."""
        heirs, kinds = np.arange(len(self.people)), self.pool.kind[selection.edges]
        seats = np.bincount(kinds, minlength=len(heirs))
        ranks = np.bincount(kinds, self.pool.rank[selection.edges], len(heirs))
        for alike in self._alike:
            heirs[alike.start + np.lexsort((ranks[alike], -seats[alike]))] = alike
        return heirs

    def _opening(self, c: int) -> Opening:
        index, required = self.index, self.index.required[c]
        ranks = [(index.tier[a], index.rank(a, c)) for a in required]
        return Opening(index.attainable[c], index.profiles(required), index.pin_count[c], ranks, c in index.locked)


def _people_by_kind(index: Index) -> list[list[int]]:
    # Everyone who may join everything shares one mapping, which is then read only once.
    distinct = {id(options): options for options in index.options}
    frozen = {key: frozenset(options.items()) for key, options in distinct.items()}
    kinds: dict[tuple[object, ...], list[int]] = {}
    for a, options in enumerate(index.options):
        required = index.requiring.get(a, ())
        if (options or not index.locked.issuperset(required)) and (unit := index.unit(a)).start == a:
            key: tuple[object, ...] = index.groups_of[a], index.free[a], frozen[id(options)], index.tier[a], required
            if index.tied:
                key += tuple((index.groups_of[b], frozen[id(index.options[b])], index.requiring.get(b)) for b in unit)
                key += tuple(frozenset(index.holders.get(b, ())) for b in unit)
            kinds.setdefault(key, []).append(a)
    return list(kinds.values())
