"""Whether each person on a waiting list can join now, by the rules that a move by hand has to pass."""

from collections.abc import Callable, Collection, Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple, overload

from allocation.engine.check import Checker, Violation
from allocation.engine.repair.waiting import Waiting
from allocation.models import Committee
from allocation.reports.rules import BOUND_NAMES, MINIMUMS, describe, quota_phrase
from allocation.store.changes import SeatMove, after_moves, made_worse
from allocation.store.loading import Loaded


class Hindrance(StrEnum):
    """What keeps someone from joining now. Of several, the first is given."""

    FULL = "full"
    PLACE_PUBLISHED = "place_published"
    """The committee that they would leave is published."""
    NEEDED = "needed"
    """The committee that they would leave cannot do without them."""
    RULE = "rule"
    PUBLISHED = "published"


class Waiter(NamedTuple):
    """A `Waiting`, with any obstacle and a sentence about it."""

    candidate: str
    rank: int
    leaves: str | None
    seats: int | None
    late: bool
    obstacle: Hindrance | None
    reason: str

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
            return _waiter(one, one.leaves, Hindrance.FULL, self._no_seat(one.seats))
        ways = [_waiter(one, source, *self._obstacle(one.candidate, source)) for source in one.could_leave or [None]]
        return next((way for way in ways if way.obstacle in (None, Hindrance.PUBLISHED)), ways[0])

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
        after = after_moves(self.allocation, [SeatMove(candidate, source or "", self.target)])
        if source and source not in after:
            return Hindrance.NEEDED, f"Without them, {self.names[source]} would have no {self.words.candidates}."
        if broken := made_worse(self.known, self.checker.violations(after, filter(None, [source, self.target]))):
            return self._breaking(broken[0])
        if self.target in self.published:
            return Hindrance.PUBLISHED, f"They can join once {self.names[self.target]} is reopened for changes."
        return None, ""

    def _breaking(self, violation: Violation) -> tuple[Hindrance, str]:
        if violation.rule not in BOUND_NAMES:
            who = {violation.candidate or "": f"this {self.words.candidate}"}
            return Hindrance.RULE, f"After the move, {describe(violation, self.words, self.names, who)}"
        side = "below" if violation.rule in MINIMUMS else "above"
        bound = quota_phrase(violation.rule, violation.group, violation.limit)
        outcome = f"{self.names[violation.committee]} would be {side} its {bound}."
        if violation.committee == self.target:
            return Hindrance.RULE, f"With them, {outcome}"
        return Hindrance.NEEDED, f"Without them, {outcome}"


def _waiter(one: Waiting, leaves: str | None, obstacle: Hindrance | None, reason: str) -> Waiter:
    return Waiter(one.candidate, one.rank, leaves, one.seats, one.late, obstacle, reason)
