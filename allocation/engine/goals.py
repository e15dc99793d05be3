"""What makes one allocation better than another, as goals in order of importance."""

from typing import Any, NamedTuple


class Goal(NamedTuple):
    """A figure to maximise: the field of `Score` that has this name, times `sign`."""

    name: str
    sign: int
    weight: float
    """What one unit is worth in ranks, where `best` lets ranks break ties. Much more, and HiGHS's noise drowns them."""
    about_seats: bool
    """Whether it depends on who sits where, and not only on which committees form."""
    tier: int | None = None
    """The class of priority whose seats it counts, or None for everyone's."""

    def of(self, score: Any) -> Any:
        """The value of a score. Given arrays of what each column of a program adds to a score, it gives their gains."""
        return self.sign * getattr(score, self.name)


PINS = Goal("pins_honoured", 1, 1e5, about_seats=False)
FORMED = Goal("formed", 1, 1e5, about_seats=False)
PLACED = Goal("placed", 1, 1e4, about_seats=True)
RANKS = Goal("rank_sum", -1, 1.0, about_seats=True)
ALL = PINS, FORMED, PLACED, RANKS

ORDER = {"diverse": ALL, "proportional": (PINS, PLACED, RANKS)}
"""The goals of each objective. A later one only decides between allocations that are equal on the earlier ones."""
HEADLINE = 1
"""The position of the goal that a result calls its first objective, and that its bound is about."""
