"""Shrink one committee to let another grow by more. Under shares, one scarce person can unlock many seats."""

from collections.abc import Iterator

from allocation.engine.online.paths import Paths
from allocation.engine.online.queues import Queues
from allocation.engine.online.seating import Kind, Move, Seating
from allocation.engine.sizes import size_range

OFFERS_TRIED = 3


class Trades(Paths):
    """Paths that, where nobody can be spared, free someone by shrinking a committee, for up to `allowance` seats."""

    def __init__(self, seating: Seating, queues: Queues, allowance: int) -> None:
        super().__init__(seating, queues)
        self.allowance = allowance

    def pull(self, c: int, kind: Kind) -> list[Move]:
        self.stuck.clear()
        if path := super().pull(c, kind):
            return path
        seating = self.seating
        for loss, d, a in sorted(self._offers(c))[:OFFERS_TRIED]:
            mark = seating.mark()
            self.stuck.clear()
            if self._release(a, d, len(seating.members[d]) - loss) and (path := super().pull(c, kind)):
                self.allowance -= loss - 1
                return path
            seating.undo(mark)
        return []

    def _offers(self, c: int) -> Iterator[tuple[int, int, int]]:
        """For each sort of person whom the failed search reached: the seats lost without them, where, and who."""
        seating = self.seating
        reached = {(d, seating.masks[a]): a for a in sorted(self.stuck) for d in seating.seats[a] if d != c}
        for (d, _), a in reached.items():
            required = seating.index.required[d]
            others = seating.members[d].difference(required, [a])
            seating.steps += len(others) + 10 * len(seating.rules[d].limits)
            sizes = size_range(seating.rules[d], seating.profiles(others), seating.profiles(required))
            if sizes and (loss := len(seating.members[d]) - sizes[1]) <= self.allowance:
                yield loss, d, a

    def _release(self, a: int, d: int, size: int) -> bool:
        """Take this member out, then others down to the size, the last in the committee's queue first."""
        seating, window = self.seating, self.seating.window(d, size)
        seating.unseat(a, d)
        members = [b for b in reversed(self.queues.of(d)) if b in seating.members[d]]
        while len(seating.members[d]) > size:
            over, needed = seating.over(d, window), seating.short(d, window, 1)
            spared = [b for b in members if not seating.masks[b] & needed]
            if not spared:
                return False
            leaver = max(spared, key=lambda b: (seating.masks[b] & over).bit_count())
            members.remove(leaver)
            seating.unseat(leaver, d)
        return seating.is_valid(d)
