"""A round's current allocation in a worker's memory, kept between jobs so that an arrival need not reload it."""

from collections.abc import Collection, Hashable

from allocation.engine.check import Checker
from allocation.engine.model import Algorithm, Allocation, Problem
from allocation.engine.online import OnlineAllocator
from allocation.models import Committee, Round
from allocation.reports.reasons import Explainer
from allocation.services.loading import Loaded, awaiting_repair, immovable, load, load_draws
from allocation.services.locking import read_whole
from allocation.services.snapshots import current_inputs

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


def load_current(round: Round) -> tuple[Loaded, Problem]:
    """The whole round at one revision, and its problem with the immovable committees locked."""
    loaded, fixed = read_whole(round, lambda: (load(round, current_inputs(round)), immovable(round)))
    return loaded, loaded.locking(fixed)


def pending(round: Round) -> list[str]:
    """The committees that have not been decided."""
    return list(round.committees.filter(state__in=Committee.PENDING).values_list("code", flat=True))


def explainer(
    round: Round, problem: Problem, allocation: Allocation, names: dict[str, str], undecided: Collection[str]
) -> Explainer:
    """Reasons for the current allocation."""
    return Explainer(
        problem,
        allocation,
        algorithm=round.current_algorithm,
        seed=round.current_seed,
        words=round.words,
        names=names,
        pending=undecided,
        filled=round.filled,
        awaiting_repair=awaiting_repair(round),
        draws=load_draws(round),
    )


def _key(round: Round, revision: int) -> Hashable:
    return round.pk, round.created_at, revision
