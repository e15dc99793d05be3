"""The one way that work stops: out of time, out of steps, or at the caller's wish."""

from collections.abc import Iterator, Sequence
from math import inf
from time import monotonic
from typing import Protocol, TypeVar

from allocation.engine.model import Ending, ShouldStop

T = TypeVar("T")


class Meter(Protocol):
    """Counts work without a clock, so that a search rationed by it takes the same steps on every machine."""

    steps: int


class Spent(Exception):
    """Unwinds a search whose budget has run out."""


class Budget:
    """Once spent it stays spent, and `ended` says why. It is also spent as soon as the one that it is `within` is."""

    def __init__(self, seconds: float = inf, should_stop: ShouldStop | None = None) -> None:
        self.deadline, self.should_stop = monotonic() + seconds, should_stop
        self.steps, self.last_step = 0, inf
        self.ended: Ending | None = None
        self._meter: Meter | None = None
        self._outer: Budget | None = None

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - monotonic())

    def is_spent(self) -> bool:
        if self.ended is None:
            if self._outer and self._outer.is_spent():
                self.ended = self._outer.ended
            elif monotonic() >= self.deadline:
                self.ended = Ending.TIME_LIMIT
            elif (self._meter or self).steps > self.last_step:
                self.ended = Ending.COMPLETED
            elif self.should_stop and self.should_stop():
                self.ended = Ending.STOPPED
        return self.ended is not None

    def spend(self, steps: int) -> None:
        """Count work that is done, and raise Spent if there can be no more."""
        self.steps += steps
        if self.is_spent():
            raise Spent

    def within(self, seconds: float = inf, *, steps: float = inf, of: Meter | None = None) -> "Budget":
        """A part of this budget: at most so many seconds, and so many more steps `of` a meter, or else of its own."""
        part = Budget(min(seconds, self.seconds_left))
        part._outer, part._meter = self, of
        part.last_step = steps + (of.steps if of else 0)
        return part

    def share(self, fraction: float) -> "Budget":
        return self.within(self.seconds_left * fraction)

    def turns(self, tasks: Sequence[T]) -> Iterator[tuple[T, "Budget"]]:
        """Each task with its own time, until none is left.

        Each gets more than an even share: most need far less, and a few answers are worth more than many beginnings.
        """
        for done, task in enumerate(tasks):
            if self.is_spent():
                return
            yield task, self.share(max(0.1, 4 / (len(tasks) - done + 3)))
