"""What a change of seats is worth under a round's aim, as one whole number that orders as its goals do."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from math import inf

from allocation.engine.goals import BY_PLACES, Aim, evenness, seat_goals
from allocation.engine.index import Index
from allocation.engine.seating import Move, Seating

BITS = 48
"""Each goal has so many of a number's bits, which no count, sum of ranks or turn outgrows."""


class Scale:
    """The aim's goals come first, then an even sharing of places, then the ticket.

    Worths add up within one class of priority. Between classes, any gain of the earlier one outweighs every loss.
    """

    def __init__(self, index: Index) -> None:
        aim, places = index.problem.prefer, index.most_places
        self.index, self.in_turns = index, aim is Aim.LOTTERY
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
        index, worth = self.index, 0
        before, after = inf if source is None else 0, inf if target is None else 0
        for b in index.teams.get(a) or (a,):
            options = index.options[b]
            if source is not None:
                before += options[source]
                worth -= self.of_rank(options[source])
            if target is not None:
                after += options[target]
                worth += self.of_rank(options[target])
            if self._nth and source is None:
                worth += self._nth[seating.held(b) + 1]
            elif self._nth and target is None:
                worth -= self._nth[seating.held(b)]
        if before == after:
            return worth
        turn = 0
        if self.in_turns and index.most_places > 1:
            # Taking their seats best first, the first to change stands after all others that are no worse than it.
            others = self._ranks_of(a, (c for c in seating.seats[a] if c != source))
            turn = len(index.requiring.get(a, ())) + sum(rank <= min(before, after) for rank in others)
        claim = (1 << BITS - 2) - turn * len(index.candidates) - a
        return worth + claim if after < before else worth - claim

    def is_gain(self, seating: Seating, moves: Iterable[Move], *, made: bool = False) -> bool:
        """Whether the first class that the moves change anything for is better off. It leaves tickets out."""
        index, worths, joined = self.index, Counter[int](), Counter[int]()
        for a, source, target in moves:
            for c, sign in (source, -1), (target, 1):
                if c is not None:
                    worths[index.tier[a]] += sign * self.of_rank(index.options[a][c])
                    joined[a] += sign
        for a, more in joined.items() if self._nth else ():
            before = seating.held(a) - made * more
            worths[index.tier[a]] += self._of_holding(before + more) - self._of_holding(before)
        return next((worths[tier] > 0 for tier in sorted(worths) if worths[tier]), False)

    def standing(self, members: Sequence[set[int]]) -> Sequence[float]:
        """Orders allocations by what the aim says of their seats: the larger is the better."""
        index = self.index
        seats: list[list[int]] = [[] for _ in index.candidates]
        for c, people in enumerate(members):
            for a in people:
                seats[a].append(c)
        if self.in_turns:
            leaders = (a for a in range(len(seats)) if index.unit(a).start == a)
            turns = ((index.tier[a], *turn, a) for a in leaders for turn in enumerate(self._picks(a, seats[a])))
            return [-rank for _, _, rank, _ in sorted(turns, key=lambda turn: turn[:2])]
        worths = [0] * index.tiers
        for a, own in enumerate(seats):
            worths[index.tier[a]] += sum(self.of_rank(index.rank(a, c)) for c in own) + self._of_holding(len(own))
        return worths

    def _of_holding(self, places: int) -> int:
        return sum(self._nth[nth] for nth in range(1, places + 1))

    def _ranks_of(self, a: int, options: Iterable[int]) -> list[int]:
        return sorted(sum(self.index.options[b][c] for b in self.index.unit(a)) for c in options)

    def _picks(self, a: int, seats: Sequence[int]) -> list[float]:
        """What each of a unit's turns gave it. The committees that require it take the first turns, as rank 0."""
        required = self.index.requiring.get(a, ())
        chosen = self._ranks_of(a, (c for c in seats if c not in required))
        honoured = len(seats) - len(chosen)
        picks = [*[0] * honoured, *[inf] * (len(required) - honoured), *chosen]
        return picks + [inf] * (self.index.most_places - len(picks))
