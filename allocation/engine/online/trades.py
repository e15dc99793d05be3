"""Shrink one committee to let another grow by more. Under shares, one scarce person can unlock many seats."""

from collections.abc import Iterator

from allocation.engine.index import Queues
from allocation.engine.paths import Paths, Pull, Trail
from allocation.engine.seating import Pattern, Seating

OFFERS_TRIED = 3


class Trades(Paths):
    """Paths that, where nobody can be spared, free someone by shrinking a committee, for up to `allowance` seats."""

    def __init__(self, seating: Seating, queues: Queues, allowance: int) -> None:
        super().__init__(seating, queues)
        self.allowance = allowance

    def pull(self, c: int, pattern: Pattern) -> Pull:
        self.stuck.clear()
        if (direct := super().pull(c, pattern)).moves:
            return direct
        seating = self.seating
        for loss, d, a in sorted(self._offers(c, direct.trail))[:OFFERS_TRIED]:
            mark = seating.mark()
            self.stuck.clear()
            if self._release(a, d, len(seating.members[d]) - loss) and (traded := super().pull(c, pattern)).moves:
                self.allowance -= loss - 1
                return traded
            seating.undo(mark)
        return direct

    def _offers(self, c: int, trail: Trail) -> Iterator[tuple[int, int, int]]:
        """For each sort of person whom the failed search reached: the seats lost without them, where, and who."""
        seating, index = self.seating, self.seating.index
        reached = {
            (d, seating.masks[a]): a for a in sorted(trail) for d in seating.exchangeable(a, trail[a][0]) if d != c
        }
        for (d, _), a in reached.items():
            others = seating.members[d].difference(index.required[d], [a])
            seating.steps += len(others) + 10 * len(seating.shapes[d].limits)
            sizes = index.size_range(d, others)
            if sizes and (loss := len(seating.members[d]) - sizes[1]) <= self.allowance:
                yield loss, d, a

    def _release(self, a: int, d: int, size: int) -> bool:
        """Take this member out, then others down to the size, the last in the committee's queue first."""
        seating, window = self.seating, self.seating.window(d, size)
        seating.unseat(a, d)
        members = [b for b in reversed(self.queues.of[d]) if b in seating.members[d] and b not in seating.index.teams]
        while len(seating.members[d]) > size:
            over, needed = seating.over(d, window), seating.short(d, window, 1)
            spared = [b for b in members if not seating.masks[b] & needed]
            if not spared:
                return False
            leaver = max(spared, key=lambda b: (seating.masks[b] & over).bit_count())
            members.remove(leaver)
            seating.unseat(leaver, d)
        return seating.is_valid(d)
