"""The decision on one arriving committee."""

from allocation.engine.model import Objective, ShouldStop
from allocation.engine.online.growth import Growth
from allocation.engine.online.paths import Paths
from allocation.engine.online.queues import Queues
from allocation.engine.online.seating import Seating, Window


def form(seating: Seating, queues: Queues, c: int, should_stop: ShouldStop) -> bool:
    """Form the committee as small as its rules allow, which leaves the most for later ones, or change nothing."""
    problem = seating.index.problem
    in_blocks = problem.objective is Objective.PROPORTIONAL and problem.slack > 0
    paths = Paths(seating, queues, shrink=not in_blocks) if queues.algorithm.moves_people else None
    mark = seating.mark()
    for a in seating.index.required[c]:
        seating.seat(a, c)
    for source in (paths, None) if paths else (None,):
        growth = Growth(seating, c, queues.of(c), source)
        if growth.greedily() or (growth.groups_overlap() and growth.exactly(should_stop)):
            if in_blocks:
                _add_blocks(seating, queues, c, paths)
            return True
    seating.undo(mark)
    return False


def _add_blocks(seating: Seating, queues: Queues, c: int, paths: Paths | None) -> None:
    """Algorithm 1: add `min_size` people at a time, each lot within the shares and their slack, up to `max_size`."""
    rules, counts = seating.rules[c], seating.counts[c]
    growth = Growth(seating, c, queues.of(c), paths)
    if any(limit.min or limit.max is not None for limit in rules.limits) or growth.groups_overlap():
        return
    block = rules.min_size
    for size in range(len(seating.members[c]) + block, rules.max_size + 1, block):
        least = {limit.group: counts[limit.group] + limit.least(block) for limit in rules.limits}
        most = {limit.group: counts[limit.group] + limit.most(block) for limit in rules.limits}
        if seating.should_stop() or any(least[g] > most[g] for g in least):
            return
        if not growth.reach(Window(size, least, most)):
            return
