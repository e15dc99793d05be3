"""After the last arrival: give out the remaining seats of the formed committees."""

from collections.abc import Sequence

from allocation.engine.model import Algorithm, ShouldStop
from allocation.engine.online.growth import Growth
from allocation.engine.online.paths import Paths
from allocation.engine.online.queues import Queues
from allocation.engine.online.seating import Seating


def fill(seating: Seating, queues: Queues, committees: Sequence[int], should_stop: ShouldStop) -> None:
    _grow_in_turn(seating, queues, committees, None, should_stop)
    if queues.algorithm.moves_people:
        while _grow_in_turn(seating, queues, committees, Paths(seating, queues), should_stop):
            pass


def _grow_in_turn(seating, queues, committees, paths, should_stop) -> bool:
    mark = seating.mark()
    strides = {c: len(seating.members[c]) for c in committees}
    while strides:
        for c, stride in list(strides.items()):
            if should_stop():
                return False
            size = len(seating.members[c])
            stride = min(stride, max(1, size // 4), seating.rules[c].max_size - size)
            if stride > 0 and Growth(seating, c, queues.of(c), paths).greedily(size + stride):
                strides[c] = 2 * stride
            elif stride > 1:
                strides[c] = stride // 2
            else:
                del strides[c]
    return seating.mark() > mark
