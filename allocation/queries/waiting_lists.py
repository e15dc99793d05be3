"""Whether each person on a waiting list can join now, by the rules that a move by hand has to pass."""

from collections.abc import Callable, Collection, Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple, overload

from allocation.engine.check import Checker, Rule, Violation
from allocation.engine.repair.waiting import Waiting
from allocation.models import Committee
from allocation.reports.attributes import mention
from allocation.reports.phrases import count
from allocation.reports.rules import BOUND_NAMES, MINIMUMS, describe, quota_phrase
from allocation.store.changes import SeatMove, after_moves, made_worse, with_teams
from allocation.store.loading import Loaded


class Hindrance(StrEnum):
    """What keeps someone from joining now. Of several, the first is given."""

    FULL = "full"
    PLACE_PUBLISHED = "place_published"
    """The committee that they would leave is published."""
    NEEDED = "needed"
    """The committee that they would leave cannot do without them."""
    CAP = "cap"
    """A cap that the committee shares with others has no room."""
    RULE = "rule"
    PUBLISHED = "published"


class Waiter(NamedTuple):
    """A `Waiting`, with any obstacle and a sentence about it. The others in their `team` would join with them."""

    candidate: str
    rank: int | None
    leaves: str | None
    seats: int | None
    late: bool
    obstacle: Hindrance | None
    reason: str
    team: tuple[str, ...] = ()

    @property
    def can_join(self) -> bool:
        return self.obstacle is None


class WaitingList(Sequence[Waiter]):
    """Judging a row takes the members of the committee that they would leave, so only the rows read are judged."""

    def __init__(self, people: list[Waiting], judge: Callable[[list[Waiting]], list[Waiter]]) -> None:
        self._people, self._judge = people, judge

    def __len__(self) -> int:
        return len(self._people)

    def __iter__(self) -> Iterator[Waiter]:
        return iter(self[:])

    @overload
    def __getitem__(self, position: int) -> Waiter: ...
    @overload
    def __getitem__(self, position: slice) -> list[Waiter]: ...
    def __getitem__(self, position: int | slice) -> Waiter | list[Waiter]:
        if isinstance(position, int):
            return self._judge([self._people[position]])[0]
        return self._judge(self._people[position])


class Judge:
    """`loaded` is whole for the committee and for the `sources`, and has the people to be judged."""

    def __init__(self, committee: Committee, loaded: Loaded, sources: Collection[str], published: set[str]) -> None:
        self.target, self.words, self.published = committee.code, committee.round.words, published
        self.allocation, self.names, self.checker = loaded.allocation, loaded.names, Checker(loaded.problem)
        self.known = self.checker.violations(self.allocation, [self.target, *sources])

    def waiter(self, one: Waiting) -> Waiter:
        """Someone with several places gives up the worst seat that they are free to leave."""
        if one.seats:
            return self._waiter(one, one.leaves, Hindrance.FULL, self._no_seat(one.seats))
        ways = [
            self._waiter(one, source, *self._obstacle(one.candidate, source)) for source in one.could_leave or [None]
        ]
        return next((way for way in ways if way.obstacle in (None, Hindrance.PUBLISHED)), ways[0])

    def _waiter(self, one: Waiting, leaves: str | None, obstacle: Hindrance | None, reason: str) -> Waiter:
        team = tuple(sorted(self.checker.teams.get(one.candidate, frozenset()) - {one.candidate}))
        return Waiter(one.candidate, one.rank or None, leaves, one.seats, one.late, obstacle, reason, team)

    def _no_seat(self, replaceable: int) -> str:
        full, size = f"{self.names[self.target]} is full.", len(self.allocation.get(self.target, ()))
        if replaceable < size:
            return f"{full} Its quotas let them replace only {replaceable:,} of its {size:,} members."
        return full

    def _obstacle(self, candidate: str, source: str | None) -> tuple[Hindrance | None, str]:
        if source and candidate not in self.allocation.get(source, ()):
            return Hindrance.RULE, "Their seats changed a moment ago. Load the list again."
        if source in self.published:
            return Hindrance.PLACE_PUBLISHED, f"{self.names[source]} is published, so they cannot leave it."
        moves = with_teams([SeatMove(candidate, source or "", self.target)], self.checker, self.allocation)
        if any(move.source not in ("", source) for move in moves):
            return Hindrance.RULE, f"Their team is split between {self.words.committees}. Bring it together first."
        after = after_moves(self.allocation, moves)
        if broken := made_worse(self.known, self.checker.violations(after, filter(None, [source, self.target]))):
            return self._breaking(broken[0], len(moves))
        if self.target in self.published:
            return Hindrance.PUBLISHED, f"They can join once {self.names[self.target]} is reopened for changes."
        return None, ""

    def _breaking(self, violation: Violation, joining: int) -> tuple[Hindrance, str]:
        name = self.names[violation.committee]
        if violation.rule is Rule.MAX_SIZE and joining > 1:
            left = count(max(0, int(violation.limit) - violation.found + joining), "seat")
            return Hindrance.FULL, f"{name} has {left} left, too few for their team of {joining:,}."
        if violation.rule is Rule.MAX_MEMBERS and violation.group:
            shared = f"the {self.words.committees} with the same {mention(violation.group.attribute)} as {name}"
            cap = self.words.count_candidates(int(violation.limit))
            return Hindrance.CAP, f"With them, {shared} would be above their cap of {cap}."
        if violation.rule not in BOUND_NAMES:
            who = f"this {self.words.candidate}" if joining == 1 else f"a {self.words.candidate}"
            sentence = describe(violation, self.words, self.names, {violation.candidate or "": who})
            return Hindrance.RULE, f"After the move, {sentence}"
        side = "below" if violation.rule in MINIMUMS else "above"
        bound = quota_phrase(violation.rule, violation.group, violation.limit)
        outcome = f"{name} would be {side} its {bound}."
        if violation.committee == self.target:
            return Hindrance.RULE, f"With them, {outcome}"
        return Hindrance.NEEDED, f"Without them, {outcome}"
