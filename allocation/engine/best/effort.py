"""Work done, counted without a clock, so that a search takes the same steps on every machine."""

from allocation.engine.model import ShouldStop


class Stopped(Exception):
    """The search was told to stop."""


class Effort:
    """The unit is about one simplex iteration."""

    def __init__(self, should_stop: ShouldStop) -> None:
        self.should_stop = should_stop
        self.spent = 0

    def spend(self, work: int) -> None:
        """Raise Stopped if it is time to."""
        self.spent += work
        if self.should_stop():
            raise Stopped
