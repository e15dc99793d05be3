"""A round's current allocation in the engine's terms, and the reasons for it."""

from collections.abc import Collection
from dataclasses import replace

from allocation.engine.model import Allocation, Problem
from allocation.models import Committee, Round
from allocation.reports.reasons import Explainer, Rest
from allocation.store.loading import Loaded, awaiting_repair, immovable, load, load_draws
from allocation.store.locking import read_whole
from allocation.store.snapshots import current_inputs


def load_current(round: Round) -> tuple[Loaded, Problem]:
    """The whole round at one revision, and its problem with the immovable committees locked."""
    loaded, fixed = read_whole(round, lambda: (load(round, current_inputs(round)), immovable(round)))
    return loaded, loaded.locking(fixed)


def pending(round: Round) -> list[str]:
    """The committees that have not been decided."""
    return list(round.committees.filter(state__in=Committee.PENDING).values_list("code", flat=True))


def explainer(
    round: Round,
    problem: Problem,
    allocation: Allocation,
    names: dict[str, str],
    undecided: Collection[str],
    rest: Rest | None = None,
) -> Explainer:
    """Reasons for the current allocation, under the aim that gave out its seats."""
    return Explainer(
        problem if problem.prefer is round.current_aim else replace(problem, prefer=round.current_aim),
        allocation,
        algorithm=round.current_algorithm,
        seed=round.current_seed,
        words=round.words,
        names=names,
        pending=undecided,
        filled=round.filled,
        awaiting_repair=awaiting_repair(round),
        draws=load_draws(round),
        priority=round.priority,
        rest=rest,
    )
