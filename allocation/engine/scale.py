"""What a change of seats is worth under a round's aim, as one whole number that orders as its goals do."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import chain
from math import inf

from allocation.engine.goals import BY_PLACES, Aim, evenness, seat_goals
from allocation.engine.index import Index
from allocation.engine.seating import Seating

BITS = 48
"""Each goal has so many of a number's bits, which no count, sum of ranks or turn outgrows."""


class Scale:
    """The aim's goals come first, then an even sharing of places, then the ticket.

    Worths add up within one class of priority. Between classes, any gain of the earlier one outweighs every loss.
    """

    def __init__(self, index: Index) -> None:
        self.index, self.in_turns = index, index.problem.prefer is Aim.LOTTERY
        aim, places = index.problem.prefer, index.most_places
        own = seat_goals(aim, index.ranks if aim in (Aim.WORST_OFF, Aim.FIRST_CHOICES) else (), places)
        goals = dict.fromkeys(own + evenness(places) if own else ())
        weights = {goal: 1 << BITS * (len(goals) - position) for position, goal in enumerate(goals)}
        self.of_rank = cache(lambda rank: sum(weight * goal.of_seat(rank) for goal, weight in weights.items()))
        """What one person's seat of this rank is worth."""
        self._nth = Counter({goal.at: weight for goal, weight in weights.items() if goal.name == BY_PLACES.name})

    def weigh(self, seating: Seating, a: int, source: int | None, target: int | None) -> int:
        """What it is worth that a unit, which `a` leads, leaves one option for another. None is having no such seat.

        The moves of two units of one class are together a gain exactly if their worths add up to more than 0.
        """
        index = self.index
        if a in index.teams or a in index.holders or index.free[a] > 1:
            return self._weigh_among_others(seating, a, source, target)
        options = index.options[a]
        if source is None or target is None:
            worth = self.of_rank(options[source if target is None else target]) + self._nth[1] + self._claim(a)  # type: ignore[index]
            return -worth if target is None else worth
        before, after = options[source], options[target]
        return self.of_rank(after) - self.of_rank(before) + self._claim(a) * ((after < before) - (before < after))

    def standing(self, members: Sequence[set[int]]) -> tuple[float, ...]:
        """Orders allocations by what the aim says of their seats: the larger is the better."""
        index = self.index
        seats: list[list[int]] = [[] for _ in index.candidates]
        for c, people in enumerate(members):
            for a in people:
                seats[a].append(c)
        if self.in_turns:
            leaders = [a for a in range(len(seats)) if index.unit(a).start == a]
            ranks = {a: self._in_order(a, seats[a]) + [inf] * index.most_places for a in leaders}
            turns = sorted((index.tier[a], turn, a) for a in leaders for turn in range(index.most_places))
            return tuple(-ranks[a][turn] for _, turn, a in turns)
        worths = [0] * index.tiers
        for a, own in enumerate(seats):
            worths[index.tier[a]] += sum(self.of_rank(index.rank(a, c)) + self._nth[n] for n, c in enumerate(own, 1))
        return tuple(worths)

    def _weigh_among_others(self, seating: Seating, a: int, source: int | None, target: int | None) -> int:
        index, worth, unit = self.index, 0, self.index.unit(a)
        for b in unit:
            options = index.options[b]
            worth += self.of_rank(options[target]) if target is not None else -self._nth[seating.held(b)]
            worth -= self.of_rank(options[source]) if source is not None else -self._nth[seating.held(b) + 1]
        before, after = (inf if c is None else sum(index.options[b][c] for b in unit) for c in (source, target))
        turn = 0
        if self.in_turns:
            # The first of their seats to change, taking them best first, stands after all that are no worse than it.
            held = chain(seating.seats[a], (c for c in index.holders.get(a, ()) if a in seating.members[c]))
            turn = sum(rank <= min(before, after) for rank in self._in_order(a, [c for c in held if c != source]))
        return worth + self._claim(a, turn) * ((after < before) - (before < after))

    def _in_order(self, a: int, seats: Sequence[int]) -> list[float]:
        """A unit's seats as its turns give them: the required ones, as rank 0, and then the best first."""
        index = self.index
        return sorted(sum(index.options[b].get(c, 0) for b in index.unit(a)) for c in seats)

    def _claim(self, a: int, turn: int = 0) -> int:
        """The earlier the turn and then the ticket, the larger."""
        return (1 << BITS - 2) - turn * len(self.index.candidates) - a
