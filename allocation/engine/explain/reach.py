"""How many people of one group a committee could get, if the formed committees kept only what they must.

This is a bipartite matching that looks at one minimum of each committee and ignores its other bounds. So the number
is a true upper bound whatever the quotas are, and when it falls short, the committees on the trail of the failed
search are a proof in the sense of Hall's theorem.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain, islice

from allocation.engine.budget import Budget
from allocation.engine.counting import Shortage
from allocation.engine.paths import Paths, Vacancy
from allocation.engine.primitives import UNLIMITED
from allocation.engine.seating import Move, Pattern, Seating, mask_of


def out_of_reach(seating: Seating, c: int, budget: Budget) -> Iterator[tuple[Shortage, list[int]]]:
    """Each need of an unformed committee that is proven out of reach, with the rivals in the way, nearest first."""
    smallest = seating.window(c, seating.shapes[c].min_size)
    for g, need in [*smallest.least.items(), (None, smallest.size)] if seating.moves else ():
        paths, members, rivals = _OneMinimum(seating, g), seating.members[c], None
        with seating.what_if(budget):
            pinned = [a for a in seating.index.required[c] if seating.masks[a] & paths.inside == paths.inside]
            free = (a for a in paths.queues.within(c, paths.inside) if seating.spare[a] > 0)
            seating.move([Move(a, None, c) for a in islice(chain(pinned, free), need)])
            while rivals is None and (have := len(members)) < need:
                moves, trail = paths.pull(c, Pattern(paths.inside, 0))
                if not moves:
                    rivals = list(dict.fromkeys(d for a in trail for d in seating.seats[a] if d != c))
        if rivals is not None and not budget.ended:
            yield Shortage(None if g is None else seating.index.groups[g], need, have), rivals


class _OneMinimum(Paths):
    """Paths among the people of one group, on which a committee need only keep its minimum of them."""

    def __init__(self, seating: Seating, g: int | None) -> None:
        super().__init__(seating, seating.index.queues, thorough=True, donors=seating.movable)
        self.tied = False
        self.group, self.inside, shapes = g, 0 if g is None else 1 << g, seating.shapes
        # Only a maximum of 0 is heeded, which no other change in the committee could lift.
        self._shut_out = cache(lambda d: mask_of(one.group for one in shapes[d].limits if not one.most(UNLIMITED)))

    def _can_spare(self, a: int, d: int) -> bool:
        seating, g = self.seating, self.group
        smallest = seating.window(d, seating.shapes[d].min_size)
        return len(seating.members[d]) > smallest.size if g is None else seating.counts[d][g] > smallest.least.get(g, 0)

    def _vacancies(self, a: int, d: int, c: int) -> Iterator[Vacancy]:
        yield d, self.inside, self._shut_out(d)

    def _make(self, moves: Sequence[Move], c: int) -> bool:
        self.seating.move(moves)
        return True
