"""The online algorithms behind one object, which speaks in ids."""

from collections.abc import Callable, Collection
from functools import cached_property
from typing import NamedTuple

from allocation.engine.budget import Budget
from allocation.engine.index import Index, Queues
from allocation.engine.model import Algorithm, Allocation, Pair, Problem, ShouldStop
from allocation.engine.online.arrival import form
from allocation.engine.online.fill import give_seats, rearrange
from allocation.engine.online.queues import in_order
from allocation.engine.seating import JournalEntry, Seating


class Change(NamedTuple):
    """The net effect of a step. `formed` says whether the arriving committee is formed; a fill forms none."""

    formed: bool
    added: tuple[Pair, ...] = ()
    removed: tuple[Pair, ...] = ()


class OnlineAllocator:
    """Decides one arriving committee at a time. A formed committee stays formed, and a locked one never changes.

    What it does next depends only on the problem, the seed and the placements so far. So one that is rebuilt from a
    saved `allocation` decides exactly as one that ran through. Building it costs one pass over the choices.
    """

    def __init__(
        self,
        problem: Problem,
        algorithm: Algorithm,
        seed: int = 0,
        allocation: Allocation | None = None,
        *,
        index: Index | None = None,
    ) -> None:
        self._algorithm = Algorithm(algorithm)
        if not self._algorithm.online:
            raise ValueError(f"{algorithm} is not an online algorithm")
        self.index = index = index or Index(problem, seed)
        self._allocation = {**(allocation or {}), **problem.locked}
        self._seating = Seating(index, self._allocation, shapes=index.attainable, moves=self._algorithm.moves_people)
        if allocation:
            # A saved placement can outlive the choice behind it. It then takes a place, but is not ours to move.
            seats = zip(self._seating.seats, index.options, strict=True)
            self._seating.seats = [held and tuple([c for c in held if c in options]) for held, options in seats]
        self._changed: set[int] = set()

    @property
    def allocation(self) -> Allocation:
        """The placements as they stand. Later steps leave the returned mapping as it is."""
        self._allocation |= self.index.to_allocation((c, self._seating.members[c]) for c in sorted(self._changed))
        self._changed.clear()
        return dict(self._allocation)

    def arrive(self, committee: str, should_stop: ShouldStop = lambda: False) -> Change:
        """Form the committee if it can be, or else change nothing. One that failed may arrive again.

        An arrival that is stopped changes nothing either, as it might have found other people than it would have.
        """
        c = self.index.committee_number[committee]
        self._seating.budget = Budget(should_stop=should_stop)
        form(self._seating, self._queues, c)
        if self._seating.budget.is_spent():
            self._seating.undo(0)
        formed = bool(self._seating.members[c])
        return self._describe(formed, self._commit())

    def arrive_in_order(self, on_arrival: Callable[[int], None], should_stop: ShouldStop) -> None:
        """Let every committee arrive, without the cost of listing changes. `on_arrival` is told how many have."""
        self._seating.budget = Budget(should_stop=should_stop)
        for c in range(len(self.index.shapes)):
            if self._seating.budget.is_spent():
                return
            form(self._seating, self._queues, c)
            self._commit()
            on_arrival(c + 1)

    def fill(self, only: Collection[str] | None = None, should_stop: ShouldStop = lambda: False) -> Change:
        """Give out the remaining seats of all formed committees, then improve ranks if the algorithm moves people.

        With `only`, just those committees grow, the others keep their sizes, and nobody loses a place.
        """
        asked = (c for c, committee in self.index.unlocked if only is None or committee.id in only)
        committees = [c for c in asked if self._seating.members[c]]
        self._seating.budget = Budget(should_stop=should_stop)
        give_seats(self._seating, self._queues, committees, self._seating.budget)
        if only is None and self._seating.moves:
            rearrange(self._seating, self._queues, committees)
        return self._describe(False, self._commit())

    @cached_property
    def _queues(self) -> Queues:
        return Queues(self.index.groups_of, in_order(self.index, self._algorithm))

    def _commit(self) -> list[JournalEntry]:
        entries, self._seating.journal = self._seating.journal, []
        self._changed.update([c for _, c, _ in entries])
        return entries

    def _describe(self, formed: bool, entries: list[JournalEntry]) -> Change:
        net: dict[tuple[int, int], bool] = {}
        for a, c, joined in entries:
            if net.pop((c, a), None) is None:
                net[c, a] = joined
        candidates, committees = self.index.candidates, self.index.problem.committees
        pairs = [(Pair(candidates[a].id, committees[c].id), net[c, a]) for c, a in sorted(net)]
        added = tuple(pair for pair, joined in pairs if joined)
        return Change(formed, added, removed=tuple(pair for pair, joined in pairs if not joined))
