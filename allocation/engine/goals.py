"""What makes one allocation better than another, as goals in order of importance."""

from collections.abc import Collection
from enum import StrEnum
from typing import Any, NamedTuple


class Aim(StrEnum):
    """What fair means. It orders the allocations that are equal on pins and, in `diverse`, on committees formed."""

    AVERAGE = "average"
    WORST_OFF = "worst-off"
    FIRST_CHOICES = "first-choices"
    LOTTERY = "lottery"


class Goal(NamedTuple):
    """A figure to maximise, times `sign`: the field of `Score` that has this name, or else a count of some seats."""

    name: str
    sign: int
    weight: float
    """What one unit is worth in ranks, where `best` lets ranks break ties. Much more, and HiGHS's noise drowns them."""
    about_seats: bool
    """Whether it depends on who sits where, and not only on which committees form."""
    tier: int | None = None
    """The class of priority whose seats it counts, or None for everyone's."""
    at: int = 0
    """`by_rank` counts the seats of this rank, and `by_places` the people who hold at least so many."""

    def of(self, score: Any) -> Any:
        """The value of a score. Given arrays of what each column of a program adds to a score, it gives their gains."""
        return self.sign * getattr(score, self.name)

    def of_seat(self, rank: Any) -> Any:
        """What one person's seat of this rank adds, or an array of them. `by_places` depends on their other seats."""
        if self.name == BY_RANK.name:
            return self.sign * (rank == self.at)
        return self.sign * rank if self.name == RANKS.name else 0 * rank + (self.name == PLACED.name)


PINS = Goal("pins_honoured", 1, 1e5, about_seats=False)
FORMED = Goal("formed", 1, 1e5, about_seats=False)
PLACED = Goal("placed", 1, 1e4, about_seats=True)
RANKS = Goal("rank_sum", -1, 1.0, about_seats=True)
ALL = PINS, FORMED, PLACED, RANKS
BY_RANK = Goal("by_rank", 1, 1e4, about_seats=True)
BY_PLACES = Goal("by_places", 1, 1e4, about_seats=True)
DRAW = Goal("draw", 1, 1.0, about_seats=True)
"""That earlier tickets fare better. It is no one figure, so `best` pursues it in ways of its own."""

ORDER = {"diverse": ALL, "proportional": (PINS, PLACED, RANKS)}
"""The goals of each objective. A later one only decides between allocations that are equal on the earlier ones."""
HEADLINE = 1
"""The position of the goal that a result calls its first objective, and that its bound is about."""


def evenness(most_places: int) -> tuple[Goal, ...]:
    """Fewest people with no place, then with one, and so on. With the places filled, the last count follows."""
    return tuple(BY_PLACES._replace(at=held) for held in range(1, most_places))


def seat_goals(aim: Aim, ranks: Collection[int], most_places: int) -> tuple[Goal, ...]:
    """The aim's goals, where seats have these ranks and nobody can hold more places. `lottery` has only its draw."""
    if aim is Aim.WORST_OFF:
        worst_first = sorted(ranks, reverse=True)
        return PLACED, *evenness(most_places), *(BY_RANK._replace(sign=-1, at=rank) for rank in worst_first[:-1])
    if aim is Aim.FIRST_CHOICES:
        best_first = sorted(ranks, key=lambda rank: (not rank, rank))
        return PLACED, *(BY_RANK._replace(at=rank) for rank in best_first[:-1])
    return (PLACED, RANKS) if aim is Aim.AVERAGE else ()
