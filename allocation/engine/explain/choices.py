"""Why a candidate did not get each choice that they would prefer. Only counting: no search and no solver."""

from collections.abc import Collection, Hashable, Iterator
from enum import StrEnum
from math import inf
from operator import itemgetter
from typing import NamedTuple, TypeAlias

from allocation.engine.check import Rule
from allocation.engine.explain.roll import Miss, Profile
from allocation.engine.explain.standing import Standing
from allocation.engine.model import Algorithm

# Their own group's maximum says the most, and a count is the one bound that a larger size cannot lift.
_MOST_TELLING = Rule.MAX, Rule.MAX_SHARE, Rule.MIN_SHARE


class Barrier(StrEnum):
    BARRED = "barred"
    NOT_OPENED = "not_opened"
    NOT_FORMED = "not_formed"
    PUBLISHED = "published"
    PLACE_PINNED = "place_pinned"
    """A pin holds the place that they would use for another committee."""
    PLACE_PUBLISHED = "place_published"
    """The placement that they would leave is published."""
    FULL = "full"
    QUOTA = "quota"
    NOT_FILLED = "not_filled"
    NEEDED = "needed"
    """There is a seat for them, but the committee that they would leave cannot do without them."""
    SEAT_FREE = "seat_free"


class Gap(NamedTuple):
    """A choice not received. `miss` is the bound in the way: the committee's for QUOTA, and `other`'s for NEEDED.

    `other` holds their place, needs them, or is the one that they would leave for a free seat. `lottery` says that
    they tie with some members for a seat, and that all of those drew earlier.
    """

    committee: int
    rank: int | None
    barrier: Barrier
    miss: Miss | None = None
    other: int | None = None
    lottery: bool = False


_Latest: TypeAlias = dict[tuple[int, int] | None, int]
"""The latest lottery number among some members: of all for None, and of those who chose a committee so much lower."""


class Gaps:
    """Answers for any candidate. What depends only on a committee and a profile is worked out once.

    The standing must be of the problem without its locks, which come apart as `published`: publishing changes nothing
    about why a seat went to someone else, so it is the reason only where there is no other.
    """

    def __init__(
        self,
        standing: Standing,
        algorithm: Algorithm,
        *,
        published: Collection[str],
        pending: Collection[str],
        filled: bool,
    ) -> None:
        self.standing, self.index = standing, standing.index
        self.algorithm, self.filled = algorithm, filled
        self.published = frozenset(self.index.committee_number[committee] for committee in published)
        self._ids = [committee.id for committee in self.index.problem.committees]
        self.pending = frozenset(pending)
        self._doors: dict[tuple[int, Profile], tuple[Barrier, Miss | None]] = {}
        self._ties: dict[int, dict[Hashable, _Latest]] = {}

    def _wanted(self, a: int) -> list[tuple[int, int | None]] | None:
        """The committees that they would prefer, best first, with ranks; or None for all that they are not in.

        They prefer any choice to a free place or to a placement that they did not choose, and any better choice to
        their worst placement. A committee that they are pinned to and not in comes first, whatever its rank.
        """
        index = self.index
        candidate, placed = index.candidates[a], self.placements(a)
        held = self.standing.holders.get(a, ())
        awaited = [(c, index.rank(a, c) or None) for c in sorted(held) if c not in placed] if held else []
        worst = inf if len(placed) < candidate.places else 0
        for c in placed:
            worst = max(worst, candidate.rank(self._ids[c]) or inf)
        if worst <= 1:
            return awaited
        if candidate.choices is None:
            return None
        number = index.committee_number
        better = [(number[name], rank) for name, rank in candidate.choices.items() if rank < worst and name in number]
        better.sort(key=itemgetter(1))
        return awaited + [choice for choice in better if choice[0] not in held and choice[0] not in placed]

    def placements(self, a: int) -> tuple[int, ...]:
        standing = self.standing
        if a not in standing.holders:
            return standing.seats[a]
        return (*standing.seats[a], *(c for c in sorted(standing.holders[a]) if a in standing.members[c]))

    def of(self, a: int) -> tuple[int, Iterator[Gap]]:
        """How many gaps the candidate has, and the gaps themselves, each worked out when it is asked for."""
        wanted = self._wanted(a)
        if wanted is not None:
            return len(wanted), (self._gap(a, c, rank) for c, rank in wanted)
        placed, everything = self.placements(a), range(len(self.standing.members))
        return len(everything) - len(placed), (self._gap(a, c, 1) for c in everything if c not in placed)

    def _gap(self, a: int, c: int, rank: int | None) -> Gap:
        standing, index = self.standing, self.index
        name, candidate = self._ids[c], index.candidates[a]
        if index.problem.bars and (candidate.id, name) in index.problem.bars:
            return Gap(c, rank, Barrier.BARRED)
        if not standing.members[c]:
            return Gap(c, rank, Barrier.NOT_OPENED if name in self.pending else Barrier.NOT_FORMED)

        held = standing.holders.get(a, ())
        worse: list[int] = []
        if standing.spare(a) <= 0 and c not in held:
            worse = [d for d in standing.seats[a] if (candidate.rank(self._ids[d]) or inf) > (rank or 0)]
            if not worse:
                holder = max(sorted(held), key=lambda d: (a not in standing.members[d], index.rank(a, d) or inf))
                return Gap(c, rank, Barrier.PLACE_PINNED, other=holder)
        # Someone whose placement was published before this committee's seats were settled took no part in its draw.
        movable = [d for d in worse if d not in self.published] if self.published else worse
        barrier, miss = self._door(c, a)
        if barrier in (Barrier.FULL, Barrier.QUOTA):
            took_part = not worse or bool(movable) or c in self.published
            return Gap(c, rank, barrier, miss, lottery=took_part and c not in held and self._lost_draw(a, c, worse))
        if c in self.published:
            return Gap(c, rank, Barrier.PUBLISHED)
        if worse and not movable:
            return Gap(c, rank, Barrier.PLACE_PUBLISHED, other=worse[0])
        if barrier is Barrier.NOT_FILLED or not worse:
            return Gap(c, rank, barrier)
        if len(movable) > 1:
            movable.sort(key=lambda d: (bool(standing.misses_without(d, a)), -index.rank(a, d)))
        other = movable[0]
        if lost := standing.misses_without(other, a):
            return Gap(c, rank, Barrier.NEEDED, lost[0], other)
        return Gap(c, rank, Barrier.SEAT_FREE, other=other)

    def _door(self, c: int, a: int) -> tuple[Barrier, Miss | None]:
        key = c, self.index.groups_of[a]
        if key not in self._doors:
            self._doors[key] = self._try_door(*key)
        return self._doors[key]

    def _try_door(self, c: int, profile: Profile) -> tuple[Barrier, Miss | None]:
        roll = self.standing.roll(c)
        if roll.size >= roll.rules.max_size:
            return Barrier.FULL, None
        missed = roll.misses_with(profile)
        miss = min(missed, key=lambda one: _MOST_TELLING.index(one.rule)) if missed else None
        if not self.filled and c not in self.published and (miss is None or miss.rule is not Rule.MAX):
            return Barrier.NOT_FILLED, None
        return (Barrier.QUOTA, miss) if miss else (Barrier.SEAT_FREE, None)

    def _lost_draw(self, a: int, c: int, worse: list[int]) -> bool:
        """Whether some members with the same claim could change places with them, and all of those drew earlier."""
        if c not in self._ties:
            self._ties[c] = self._latest_members(c)
        latest = self._ties[c].get(self._claim(a, c))
        if latest is None:
            return False
        if not worse:
            return latest[None] < a
        rank = self.index.rank
        return 0 <= max(latest.get((d, rank(a, d) - rank(a, c)), -1) for d in worse) < a

    def _latest_members(self, c: int) -> dict[Hashable, _Latest]:
        standing, index = self.standing, self.index
        ties: dict[Hashable, _Latest] = {}
        for b in sorted(standing.members[c].difference(index.required[c])):
            latest, rank = ties.setdefault(self._claim(b, c), {}), index.rank(b, c)
            latest[None] = b
            if index.candidates[b].choices is not None:
                for d, other_rank in index.options[b].items():
                    if other_rank > rank and d not in standing.seats[b]:
                        latest[d, other_rank - rank] = b
        return ties

    def _claim(self, a: int, c: int) -> Hashable:
        """All that the algorithm weighs before the lottery, when two people want one seat."""
        groups, choices = self.index.groups_of[a], self.index.candidates[a].choices
        if self.algorithm is Algorithm.BEST:
            return groups, self.index.free[a], None if choices is None else frozenset(choices.items())
        if self.algorithm is Algorithm.GREEDY or choices is None:
            return groups
        return groups, len(choices), choices.get(self._ids[c]) if self.standing.moves else None
