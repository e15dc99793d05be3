"""A time limit and a stop request, as one thing to ask."""

import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

from allocation.engine.model import ShouldStop

T = TypeVar("T")


class Clock:
    def __init__(self, seconds: float, should_stop: ShouldStop | None = None) -> None:
        self.deadline = time.monotonic() + seconds
        self.should_stop = should_stop

    @property
    def left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def expired(self) -> bool:
        return not self.left or bool(self.should_stop and self.should_stop())

    def part(self, share: float) -> "Clock":
        return Clock(self.left * share, self.should_stop)

    def turns(self, tasks: Sequence[T]) -> Iterator[tuple[T, "Clock"]]:
        """Each task with its own time, until none is left.

        Each gets more than an even share: most need far less, and a few answers are worth more than many beginnings.
        """
        for done, task in enumerate(tasks):
            if self.expired:
                return
            yield task, self.part(max(0.1, 4 / (len(tasks) - done + 3)))
