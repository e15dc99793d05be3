"""Priority: whether some moves are a gain, class by class, and the sweep that leaves no justified envy."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import inf

from allocation.engine.budget import Budget
from allocation.engine.index import Index
from allocation.engine.seating import Move, Seating

# Asking whether to stop costs about as much as serving a few people.
PEOPLE_PER_STOP_CHECK = 100


def is_gain(index: Index, moves: Iterable[Move]) -> bool:
    """Whether the first class that the moves change anything for gains places, or else has a lower sum of ranks."""
    gains: dict[tuple[int, int], int] = defaultdict(int)
    for a, source, target in moves:
        for c, sign in (source, -1), (target, 1):
            if c is not None:
                gains[index.tier[a], 0] += sign
                gains[index.tier[a], 1] -= sign * index.options[a][c]
    return next((gains[key] > 0 for key in sorted(gains) if gains[key]), False)


def serve_in_order(seating: Seating, *, may_empty: bool, budget: Budget | None = None) -> None:
    """Let each in turn take any better seat that is free, or held by one person or team of later priority.

    It ends when nobody can without breaking a rule. Each step is a gain, so it does end. With `may_empty`, someone may
    leave a committee of which they are the only member.
    """
    index, sweep, mark = seating.index, _Sweep(seating, may_empty), -1
    while seating.mark() > mark:
        mark = seating.mark()
        for a, options in enumerate(index.options):
            if budget and a % PEOPLE_PER_STOP_CHECK == 0 and budget.is_spent():
                return
            while options and (unit := index.unit(a)).start == a and sweep.serve(unit):
                pass


class _Sweep:
    def __init__(self, seating: Seating, may_empty: bool) -> None:
        self.seating, self.index, self.may_empty = seating, seating.index, may_empty
        self._latest: dict[int, list[range]] = {}

    def serve(self, unit: range) -> bool:
        """Get them one better seat, the best that they can have."""
        seating, a = self.seating, unit.start
        ranks = self.index.unit_options(a)
        to_beat = inf if seating.spare[a] > 0 else max((ranks[d] for d in seating.seats[a]), default=0)
        for rank, c in sorted((rank, c) for c, rank in ranks.items() if rank < to_beat):
            if not seating.members[c] or a in seating.members[c] or not (rivals := list(self._rivals(unit, c))):
                continue
            worse = sorted((d for d in seating.exchangeable(a, c) if ranks[d] > rank), key=lambda d: -ranks[d])
            sources = [None, *worse] if seating.free_for(c, unit) else worse
            if any(self._take(unit, source, c, rival) for source in sources for rival in rivals):
                return True
        return False

    def _rivals(self, unit: range, c: int) -> Iterator[range]:
        """Whose seats they might take: nobody's, then those of later priority, the latest first."""
        seating, tier = self.seating, self.index.tier
        room = seating.shapes[c].max_size - len(seating.members[c])
        if room >= len(unit):
            yield range(0)
        if c not in self._latest:
            # Of members whom the committee cannot tell apart, only the last in line need be tried.
            named, alike = seating.named(c), {}
            for b in sorted(b for b in seating.members[c] if c in seating.seats[b]):
                rival = self.index.unit(b)
                alike[tuple(seating.masks[one] & named for one in rival)] = rival
            self._latest[c] = sorted(alike.values(), key=lambda rival: -rival.start)
        for rival in self._latest[c]:
            if tier[rival.start] <= tier[unit.start]:
                return
            if room + len(rival) >= len(unit):
                yield rival

    def _take(self, unit: range, source: int | None, c: int, rival: range) -> bool:
        seating = self.seating
        emptied = self.may_empty and source is not None and len(seating.members[source]) == len(unit)
        if source is not None and len(unit) == 1 and not emptied and not seating.may_leave(unit.start, source):
            return False
        moves = [*(Move(b, c, None) for b in rival), *(Move(a, source, c) for a in unit)]
        if not seating.apply(moves, unfinished=source if emptied else None):
            return False
        self._latest.pop(c, None)
        if source is not None:
            self._latest.pop(source, None)
        return True
