"""A round's current allocation in a worker's memory, kept between jobs so that an arrival need not reload it."""

from collections.abc import Hashable

from allocation.engine.check import Checker
from allocation.engine.model import Algorithm, Allocation
from allocation.engine.online import OnlineAllocator
from allocation.models import Round
from allocation.queries.current_allocation import load_current

_kept: dict[Hashable, "LiveRound"] = {}


class LiveRound:
    """The round at `revision`, with its immovable committees locked. `saved` is the allocation in the database."""

    def __init__(self, round: Round) -> None:
        loaded, self.problem = load_current(round)
        self.revision = round.revision
        self.names = loaded.names
        self.saved = loaded.allocation
        self.checker = Checker(self.problem)
        self.restart(round, self.saved)

    def restart(self, round: Round, allocation: Allocation) -> None:
        """Go on from an allocation that the online algorithm did not make."""
        self.allocator = OnlineAllocator(self.problem, Algorithm(round.algorithm), round.seed, allocation)


def take(round: Round) -> LiveRound:
    """The round as it is now. Nobody else gets the same object until it is given back with `keep`."""
    round.refresh_from_db(fields=["revision"])
    return _kept.pop(_key(round, round.revision), None) or LiveRound(round)


def keep(round: Round, live: LiveRound) -> None:
    """Only the latest round is kept, as a large one takes hundreds of megabytes."""
    _kept.clear()
    _kept[_key(round, live.revision)] = live


def _key(round: Round, revision: int) -> Hashable:
    return round.pk, round.created_at, revision
