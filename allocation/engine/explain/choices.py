"""Why a candidate did not get each choice that they would prefer. Only counting: no search and no solver."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from enum import StrEnum
from functools import cache, cached_property
from math import inf
from typing import NamedTuple, TypeAlias

from allocation.engine.check import Rule
from allocation.engine.explain.order import ONE_DRAW, Draws
from allocation.engine.explain.roll import Miss, Profile
from allocation.engine.explain.standing import Standing
from allocation.engine.model import Algorithm

# Their own group's maximum says the most, and a count is the one bound that a larger size cannot lift.
_MOST_TELLING = Rule.MAX, Rule.MAX_SHARE, Rule.MIN_SHARE


class Barrier(StrEnum):
    BARRED = "barred"
    CANCELLED = "cancelled"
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


class Why(NamedTuple):
    """`miss` is the bound in the way: the chosen committee's for QUOTA, and `other`'s for NEEDED.

    `other` holds their place, needs them, or is the one that they would leave for a free seat. `lottery` says that
    they tie with some members for a seat, and that all of those drew earlier. `late` says that they came after the
    committee had formed.
    """

    barrier: Barrier
    miss: Miss | None = None
    other: int | None = None
    lottery: bool = False
    late: bool = False


Choice: TypeAlias = tuple[int, int]
"""A rank and a committee. The rank is 0 for a committee that they are pinned to without having chosen it."""

_BARRED, _NOT_OPENED, _NOT_FORMED = Why(Barrier.BARRED), Why(Barrier.NOT_OPENED), Why(Barrier.NOT_FORMED)
_FULL, _PUBLISHED, _NOT_FILLED = Why(Barrier.FULL), Why(Barrier.PUBLISHED), Why(Barrier.NOT_FILLED)
_SEAT_FREE = Why(Barrier.SEAT_FREE)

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
        draws: Draws = ONE_DRAW,
    ) -> None:
        self.standing, self.index = standing, standing.index
        self.algorithm, self.filled, self.draws = algorithm, filled, draws
        problem, number = self.index.problem, self.index.committee_number
        self.published = frozenset(number[committee] for committee in published)
        self._ids = [committee.id for committee in problem.committees]
        self.pending = frozenset(pending)
        self._bars = {(self.index.candidate_number[bar.candidate], number[bar.committee]) for bar in problem.bars}
        self._door, self._exit = cache(self._try_door), cache(self._try_exit)
        self._ties: dict[int, dict[Hashable, _Latest]] = {}

    def wanted(self, a: int) -> Sequence[Choice]:
        """The committees that they would prefer, best first.

        They prefer any choice to a free place or to a placement that they did not choose, and any better choice to
        their worst placement. A committee that they are pinned to and not in comes first, whatever its rank.
        """
        index, ids = self.index, self._ids
        _, _, choices, places = index.candidates[a]
        placed, held = self.standing.seats[a], self.standing.holders.get(a, ())
        awaited = []
        if held:
            placed += tuple(c for c in held if a in self.standing.members[c])
            awaited = [(index.rank(a, c), c) for c in sorted(held) if c not in placed]
        if choices is None:
            return self._all_but(placed) if len(placed) < places else awaited
        worst = inf if len(placed) < places else 0
        for c in placed:
            if (rank := choices.get(ids[c], inf)) > worst:
                worst = rank
        if worst <= 1:
            return awaited
        number = index.committee_number
        better = [(rank, number[name]) for name, rank in choices.items() if rank < worst and name in number]
        better.sort()
        if held or places > 1:
            return awaited + [choice for choice in better if choice[1] not in held and choice[1] not in placed]
        return better

    def cancelled(self, a: int) -> list[tuple[int, str]]:
        """The rank and id of each choice that the problem lacks, and that they would prefer to what they have."""
        _, _, choices, places = self.index.candidates[a]
        number = self.index.committee_number
        if not choices or choices.keys() <= number.keys():
            return []
        held = [c for c in self.standing.holders.get(a, ()) if a in self.standing.members[c]]
        ranks = [choices.get(self._ids[c], inf) for c in (*self.standing.seats[a], *held)]
        worst = inf if len(ranks) < places else max(ranks, default=0)
        return sorted((rank, name) for name, rank in choices.items() if rank < worst and name not in number)

    def why(self, a: int, choices: Iterable[Choice]) -> list[Why]:
        """What stands between the candidate and each of these, which are among those that they want."""
        standing, published = self.standing, self.published
        profile, seats, held = self.index.groups_of[a], standing.seats[a], standing.holders.get(a, ())
        must_leave = self.index.free[a] <= len(seats)
        draws, candidate = self.draws, self.index.candidates[a].id
        may_be_late = candidate in draws.joined
        found = []
        for rank, c in choices:
            door = _BARRED if self._bars and (a, c) in self._bars else self._door(c, profile)
            if door is _BARRED or not standing.members[c]:
                found.append(door)
                continue
            worse: Sequence[int] = ()
            if must_leave and c not in held:
                worse = self._seats_below(a, rank) if held or len(seats) > 1 else seats
                if not worse:
                    found.append(Why(Barrier.PLACE_PINNED, other=self._holder(a)))
                    continue
            movable = [d for d in worse if d not in published] if published else worse
            no_seat = door is _FULL or door.miss
            if no_seat and may_be_late and draws.lateness(candidate, self._ids[c]):
                found.append(door._replace(late=True))
            elif no_seat:
                # Someone whose placement was published before these seats were settled took no part in their draw.
                took_part = c not in held and (not worse or movable or c in published)
                found.append(door._replace(lottery=True) if took_part and self._lost_draw(a, c, worse) else door)
            elif door is _PUBLISHED or not worse:
                found.append(door)
            elif not movable:
                found.append(Why(Barrier.PLACE_PUBLISHED, other=worse[0]))
            elif door is _NOT_FILLED:
                found.append(door)
            else:
                found.append(self._exit(movable[0] if len(movable) == 1 else self._easiest(a, movable), profile))
        return found

    def is_placed(self, a: int) -> bool:
        standing = self.standing
        return bool(standing.seats[a]) or any(a in standing.members[c] for c in standing.holders.get(a, ()))

    def _all_but(self, placed: Iterable[int]) -> Sequence[Choice]:
        everything = self._everything.copy()
        for c in sorted(placed, reverse=True):
            del everything[c]
        return everything

    @cached_property
    def _everything(self) -> list[Choice]:
        return [(1, c) for c in range(len(self._ids))]

    def _seats_below(self, a: int, rank: int) -> list[int]:
        return [d for d in self.standing.seats[a] if (self.index.rank(a, d) or inf) > rank]

    def _holder(self, a: int) -> int:
        """Of the committees that hold a place of theirs, the one that they would give up first."""
        standing = self.standing
        return max(
            sorted(standing.holders[a]), key=lambda d: (a not in standing.members[d], self.index.rank(a, d) or inf)
        )

    def _easiest(self, a: int, seats: Iterable[int]) -> int:
        return min(seats, key=lambda d: (bool(self.standing.misses_without(d, a)), -self.index.rank(a, d)))

    def _try_door(self, c: int, profile: Profile) -> Why:
        """Whether the committee would take one more such person."""
        if not self.standing.members[c]:
            return _NOT_OPENED if self._ids[c] in self.pending else _NOT_FORMED
        roll = self.standing.roll(c)
        if roll.size >= roll.rules.max_size:
            return _FULL
        missed = roll.misses_with(profile)
        miss = min(missed, key=lambda one: _MOST_TELLING.index(one.rule)) if missed else None
        if not self.filled and c not in self.published and (miss is None or miss.rule is not Rule.MAX):
            return _NOT_FILLED
        if miss:
            return Why(Barrier.QUOTA, miss)
        return _PUBLISHED if c in self.published else _SEAT_FREE

    def _try_exit(self, d: int, profile: Profile) -> Why:
        """Whether the committee could do without such a member."""
        lost = self.standing.roll(d).misses_without(profile)
        return Why(Barrier.NEEDED, lost[0], d) if lost else Why(Barrier.SEAT_FREE, None, d)

    def _lost_draw(self, a: int, c: int, worse: Sequence[int]) -> bool:
        """Whether some members with the same claim could change places with them, and all of those drew earlier."""
        if c not in self._ties:
            # Where another method had a part, today's tickets and claims show nothing about who won.
            self._ties[c] = {} if self._ids[c] in self.draws.mixed else self._latest_members(c)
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
