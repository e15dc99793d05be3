"""The online algorithms behind one object, which speaks in ids."""

from collections.abc import Callable, Collection
from functools import cached_property
from typing import NamedTuple

from allocation.engine.budget import Budget
from allocation.engine.index import Index, Queues
from allocation.engine.model import Algorithm, Allocation, Pair, Problem, ShouldStop
from allocation.engine.online.arrival import form
from allocation.engine.online.everyone import place_the_rest
from allocation.engine.online.fill import give_seats, rearrange
from allocation.engine.online.queues import in_order
from allocation.engine.seating import JournalEntry
from allocation.engine.ties import TiedSeating, seating_of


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
        self._seed = seed
        self._start(index or Index.holding(problem, allocation or {}, seed), allocation or {})

    def _start(self, index: Index, allocation: Allocation) -> None:
        self.index, self._allocation = index, {**allocation, **index.problem.locked}
        self._seating = seating_of(index, self._allocation, shapes=index.attainable, moves=self._algorithm.moves_people)
        if allocation:
            self._seating.hold_strays()
        self._changed: set[int] = set()
        vars(self).pop("_queues", None)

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
        self._begin(should_stop, arriving=True)
        form(self._seating, self._queues, c)
        if self._seating.budget.is_spent():
            self._seating.undo(0)
        formed = bool(self._seating.members[c])
        return self._describe(formed, self._commit())

    def arrive_in_order(self, on_arrival: Callable[[int], None], should_stop: ShouldStop) -> None:
        """Let every committee arrive, without the cost of listing changes. `on_arrival` is told how many have."""
        self._begin(should_stop, arriving=True)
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
        self._begin(should_stop, arriving=only is not None)
        give_seats(self._seating, self._queues, committees, self._seating.budget)
        if only is None and self._seating.moves:
            rearrange(self._seating, self._queues, committees)
        return self._describe(False, self._commit())

    def place_everyone(self, should_stop: ShouldStop = lambda: False) -> Change:
        """After the fill, give the seats that are left to those with a free place, if the problem asks for it.

        It moves nobody, but may form further committees.
        """
        problem, before = self.index.problem, self.allocation
        if not problem.place_everyone:
            return Change(False)
        after = place_the_rest(problem, before, self._seed, Budget(should_stop=should_stop))
        self._start(Index.holding(problem, after, self._seed), after)
        added = (Pair(person, name) for name, members in after.items() for person in members - before.get(name, set()))
        return Change(False, tuple(sorted(added)))

    def _begin(self, should_stop: ShouldStop, *, arriving: bool) -> None:
        """While committees may still arrive, those with pins are left what they need of every ceiling."""
        self._seating.budget = Budget(should_stop=should_stop)
        if isinstance(self._seating, TiedSeating):
            self._seating.awaited = self._pinned if arriving else frozenset()

    @cached_property
    def _pinned(self) -> frozenset[int]:
        index = self.index
        return frozenset(c for c, _ in index.unlocked if index.required[c] and index.size_range(c, index.applicants[c]))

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
