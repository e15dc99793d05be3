"""Why a candidate did not get each choice that they would prefer. Only counting: no search and no solver."""

from collections.abc import Callable, Collection, Sequence
from enum import StrEnum
from functools import cache, cached_property
from math import inf
from typing import Any, NamedTuple, TypeAlias

from allocation.engine.explain.rivals import Account, Rivals
from allocation.engine.lottery import ONE_DRAW, Draws
from allocation.engine.model import Algorithm
from allocation.engine.primitives import Miss
from allocation.engine.seating import JOIN, LEAVE, Seating
from allocation.engine.violations import Rule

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
    CAP = "cap"
    CLASH = "clash"
    APART = "apart"
    TEAM_CHOICE = "team_choice"
    """Someone in their team did not choose it, or is barred from it."""
    TEAM_SIZE = "team_size"
    TEAM_PLACES = "team_places"
    """Someone in their team has no place left for it."""
    TEAM_CONTENT = "team_content"
    """Their team as a whole likes the seat that it would leave as well."""


class Why(NamedTuple):
    """`miss` is the bound in the way: the chosen committee's for QUOTA, and `other`'s for NEEDED.

    `other` holds their place, needs them, or is the one that they would leave for a free seat, or for FULL and QUOTA
    a published one that they would have to leave. `late` says that they came after the committee had formed.
    `ceiling` is the one in the way for CAP and CLASH, and `other` a seat that clashes. `team` is the size of theirs.
    `rivals` says why those who use up the seats, the quota or the cap have them.
    """

    barrier: Barrier
    miss: Miss | None = None
    other: int | None = None
    late: bool = False
    ceiling: int | None = None
    team: int = 1
    rivals: Account | None = None


Choice: TypeAlias = tuple[int, int]
"""A rank and a committee. The rank is 0 for a committee that they are pinned to without having chosen it."""

_BARRED, _NOT_OPENED, _NOT_FORMED = Why(Barrier.BARRED), Why(Barrier.NOT_OPENED), Why(Barrier.NOT_FORMED)
_FULL, _PUBLISHED, _NOT_FILLED = Why(Barrier.FULL), Why(Barrier.PUBLISHED), Why(Barrier.NOT_FILLED)
_SEAT_FREE = Why(Barrier.SEAT_FREE)

Who: TypeAlias = Any
"""The mask of someone's groups, or for a team a tuple with that of each member."""


class Gaps:
    """Answers for any candidate. What depends only on a committee and a profile is worked out once.

    The seating must be of the problem without its locks, which come apart as `published`: publishing changes nothing
    about why a seat went to someone else, so it is the reason only where there is no other. Where it
    holds a part of a round, the `closed` committees are those whose members it lacks: they must have no seat to give.
    """

    def __init__(
        self,
        seating: Seating,
        algorithm: Algorithm,
        *,
        published: Collection[str],
        pending: Collection[str],
        filled: bool,
        draws: Draws = ONE_DRAW,
        closed: Collection[str] = (),
    ) -> None:
        self.seating, self.index = seating, seating.index
        self.algorithm, self.filled, self.draws = algorithm, filled, draws
        problem, number = self.index.problem, self.index.committee_number
        self.published = frozenset(number[committee] for committee in published)
        self._ids = [committee.id for committee in problem.committees]
        self.pending = frozenset(pending)
        self._bars = {(self.index.candidate_number[bar.candidate], number[bar.committee]) for bar in problem.bars}
        self._entry, self._exit = cache(self._judge_entry), cache(self._judge_exit)
        self._worsened = cache(self._worsening)
        self._closed = {number[committee] for committee in (*closed, *pending) if committee in number}
        self._everything = [(1, c) for c in range(len(self._ids))]

    def wanted(self, a: int) -> Sequence[Choice]:
        """The committees that they would prefer, best first.

        They prefer any choice to a free place or to a placement that they did not choose, and any better choice to
        their worst placement. A committee that they are pinned to and not in comes first, whatever its rank.
        """
        choices, number = self.index.candidates[a].choices, self.index.committee_number
        placed, held = self.placed(a), self.index.holders.get(a, ())
        awaited = [(self.index.rank(a, c), c) for c in sorted(held) if c not in placed] if held else []
        if (to_beat := self._rank_to_beat(a, placed)) <= 1:
            return awaited
        if choices is None:
            everything = self._everything.copy()
            for c in sorted(placed, reverse=True):
                del everything[c]
            return everything
        better = sorted([(rank, number[name]) for name, rank in choices.items() if rank < to_beat and name in number])
        return awaited + [choice for choice in better if choice[1] not in held and choice[1] not in placed]

    def cancelled(self, a: int) -> list[tuple[int, str]]:
        """The rank and id of each choice that the problem lacks, and that they would prefer to what they have."""
        choices, number = self.index.candidates[a].choices, self.index.committee_number
        if not choices or choices.keys() <= number.keys():
            return []
        to_beat = self._rank_to_beat(a, self.placed(a))
        return sorted((rank, name) for name, rank in choices.items() if rank < to_beat and name not in number)

    def why(self, a: int, choice: Choice) -> Why:
        """What stands between the candidate and a choice that they want."""
        (rank, c), seating, held = choice, self.seating, self.index.holders.get(a, ())
        mask = seating.masks[a]
        entry = _BARRED if self._bars and (a, c) in self._bars else self._entry(c, mask)
        if entry is _BARRED or not seating.members[c]:
            return entry
        # The seats that they would give up for it. With a free place, or one that a pin holds for it, there are none.
        worse: Sequence[int] = ()
        if seating.spare[a] <= 0 and c not in held:
            worse = seating.seats[a]
            if held or len(worse) > 1:  # Otherwise they would not want it.
                worse = [d for d in worse if self._rank(a, d) > rank]
            if not worse:
                return Why(Barrier.PLACE_PINNED, other=self._holder(a))
        return self._verdict(a, c, mask, entry, worse)

    def _verdict(self, a: int, c: int, mask: Who, entry: Why, worse: Sequence[int]) -> Why:
        """For someone who would take a seat in the formed committee, in exchange for any one of `worse`."""
        may_leave = [d for d in worse if d not in self.published] if self.published else worse
        if entry is _FULL or entry.miss or entry.barrier is Barrier.TEAM_SIZE:
            if self.draws.joined and self.draws.lateness(self.index.candidates[a].id, self._ids[c]):
                return entry._replace(late=True)
            if worse and not may_leave and c not in self.published:  # They may have had no part in the contest.
                return entry._replace(other=worse[0])
            rivals = self._rivals.account(a, c, worse, miss=entry.miss, mixed=self._ids[c] in self.draws.mixed)
            return Why(entry.barrier, entry.miss, rivals=rivals)
        if entry is _PUBLISHED or not worse:
            return entry
        if not may_leave:
            return Why(Barrier.PLACE_PUBLISHED, other=worse[0])
        if len(may_leave) > 1:  # They would leave one that can spare them, and then the one that they like least.
            may_leave = sorted(may_leave, key=lambda d: (bool(self._exit(d, mask).miss), -self.index.rank(a, d)))
        return entry if entry is _NOT_FILLED else self._exit(may_leave[0], mask)

    @cached_property
    def _rivals(self) -> Rivals:
        return Rivals(self.seating, self.algorithm, self._closed)

    def placed(self, a: int) -> tuple[int, ...]:
        seats, held = self.seating.seats[a], self.index.holders.get(a)
        return (*seats, *(c for c in held if a in self.seating.members[c])) if held else seats

    def _rank(self, a: int, c: int) -> float:
        """As a preference, so a committee that they did not choose comes last."""
        return self.index.candidates[a].rank(self._ids[c]) or inf

    def _rank_to_beat(self, a: int, placed: Sequence[int]) -> float:
        """That of their worst placement. Any choice beats a free place, and none beats having no places."""
        _, _, choices, places = self.index.candidates[a]
        worst = inf if len(placed) < places else 0
        for c in placed:
            worst = max(worst, 1 if choices is None else choices.get(self._ids[c], inf))
        return worst

    def _holder(self, a: int) -> int:
        """Of the committees that hold a place of theirs, the one that they would give up first."""
        return max(sorted(self.index.holders[a]), key=lambda d: (a not in self.seating.members[d], self._rank(a, d)))

    def _worsening(self, c: int, step: int) -> Callable[[Who], list[Miss]]:
        return self.seating.worsened(c, step)

    def _judge_entry(self, c: int, mask: Who) -> Why:
        """Whether the committee would take one more person of these groups."""
        size = len(self.seating.members[c])
        if not size:
            return _NOT_OPENED if self._ids[c] in self.pending else _NOT_FORMED
        if size >= self.seating.shapes[c].max_size:
            return _FULL
        misses = self._worsened(c, JOIN)(mask)
        miss = min(misses, key=lambda one: _MOST_TELLING.index(one.rule)) if misses else None
        fill_may_help = miss is None or miss.rule is not Rule.MAX
        if not self.filled and c not in self.published and fill_may_help:
            return _NOT_FILLED
        if miss:
            return Why(Barrier.QUOTA, miss)
        return _PUBLISHED if c in self.published else _SEAT_FREE

    def _judge_exit(self, d: int, mask: Who) -> Why:
        """Whether the committee could do without a member of these groups."""
        misses = self._worsened(d, LEAVE)(mask)
        return Why(Barrier.NEEDED, misses[0], d) if misses else Why(Barrier.SEAT_FREE, None, d)
