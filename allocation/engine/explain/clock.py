"""A time limit and a stop request, as one thing to ask."""

import time

from allocation.engine.model import ShouldStop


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

    def share(self, tasks: int) -> "Clock":
        """The time for the first of these tasks. Most need far less than an even share, so one may take several."""
        return Clock(self.left * min(1, 4 / (tasks + 3)), self.should_stop)
