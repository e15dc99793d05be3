"""The decision on one arriving committee."""

from allocation.engine.index import Queues
from allocation.engine.model import Objective
from allocation.engine.online.growth import Growth
from allocation.engine.paths import Paths
from allocation.engine.seating import Seating, Window


def form(seating: Seating, queues: Queues, c: int) -> None:
    """Form the committee as small as its rules allow, which leaves the most for later ones, or change nothing."""
    if seating.members[c] or seating.room(c) < max(1, len(seating.index.required[c])):
        return
    if any(seating.clashes(a, c) for a in seating.index.required[c]):
        return
    problem = seating.index.problem
    in_blocks = problem.objective is Objective.PROPORTIONAL and problem.slack > 0
    paths = Paths(seating, queues, shrink=not in_blocks) if seating.moves else None
    mark = seating.mark()
    for a in seating.index.required[c]:
        seating.seat(a, c)
    for source in (paths, None) if paths else (None,):
        growth = Growth(seating, c, queues.of[c], source)
        if growth.greedily() or ((growth.has_teams or growth.groups_overlap()) and growth.exactly()):
            if in_blocks:
                _add_blocks(seating, queues, c, paths)
            return
    seating.undo(mark)


def _add_blocks(seating: Seating, queues: Queues, c: int, paths: Paths | None) -> None:
    """Algorithm 1: add `min_size` people at a time, each lot within the shares and their slack, up to `max_size`."""
    shape, counts = seating.shapes[c], seating.counts[c]
    growth = Growth(seating, c, queues.of[c], paths)
    if any(limit.min or limit.max is not None for limit in shape.limits) or growth.groups_overlap():
        return
    block = shape.min_size
    for size in range(len(seating.members[c]) + block, len(seating.members[c]) + seating.room(c) + 1, block):
        least = {limit.group: counts[limit.group] + limit.least(block) for limit in shape.limits}
        most = {limit.group: counts[limit.group] + limit.most(block) for limit in shape.limits}
        if seating.budget.is_spent() or any(least[g] > most[g] for g in least):
            return
        if not growth.reach(Window(size, least, most)):
            return
