"""Lower the sum of ranks by chains of moves that keep as many places filled."""

from collections.abc import Sequence
from heapq import heappop, heappush

from allocation.engine.model import ShouldStop
from allocation.engine.online.queues import Queues
from allocation.engine.online.seating import Move, Seating

# Following up a vacancy takes about as long as looking at this many applicants.
VACANCY_STEPS = 10


def improve_ranks(seating: Seating, queues: Queues, committees: Sequence[int], should_stop: ShouldStop) -> bool:
    """Try short chains for everyone, the worst placed first, then ever longer ones. True if anyone moved."""
    options, start = seating.index.options, seating.mark()
    breadth = 2
    while True:
        mark, cut_short = seating.mark(), False
        places = [(-rank, a, c) for c in committees for a in seating.members[c] if (rank := options[a].get(c, 1)) > 1]
        for _, a, c in sorted(places):
            if should_stop():
                return seating.mark() > start
            if c in seating.seats[a]:
                cut_short |= not _Chain(seating, queues, a, c).search(breadth)
        if seating.mark() == mark and not cut_short:
            return mark > start
        breadth *= 3


class _Chain:
    """`first` gives up a seat in `origin`, another takes it and leaves a seat in turn, and so on.

    It ends when `first` takes the last seat left, or a spare one, or yields to a free person who ranked theirs higher.
    As in Lin and Kernighan's search, only chains that are ahead at every link are followed, the furthest ahead first.
    """

    def __init__(self, seating: Seating, queues: Queues, first: int, origin: int) -> None:
        self.seating = seating
        self.queues = queues
        self.first = first
        self.origin = origin
        self.wanted = seating.index.options[first]
        self.reached = {first}
        self.open: list[tuple[int, int, int, tuple[Move, ...]]] = [(-self.wanted[origin], first, origin, ())]
        """A heap of chains so far: the change in the sum of ranks, who left last, from where, and the moves."""

    def search(self, breadth: int) -> bool:
        """Carry out the first chain that lowers the sum. False if `breadth` vacancies were too few to tell."""
        seating = self.seating
        room = self._best_with_room()
        seen = set()
        while self.open and len(seen) < breadth:
            change, leaver, c, moves = heappop(self.open)
            if room is not None and change + self.wanted[room] < 0 and seating.may_leave(leaver, c):  # noqa: SIM102
                if self._close(moves, room):
                    return True
            vacancy = c, *seating.replacement(leaver, c)
            if vacancy not in seen:
                seen.add(vacancy)
                if self._extend(change, moves, *vacancy):
                    return True
        return not self.open

    def _extend(self, change: int, moves: tuple[Move, ...], c: int, inside: int, outside: int) -> bool:
        seating, reached = self.seating, self.reached
        options, masks, members = seating.index.options, seating.masks, seating.members[c]
        seating.steps += VACANCY_STEPS
        for a in self.queues.within(c, inside):
            seating.steps += 1
            seated = change + options[a][c]
            if seated >= 0:
                break  # The queue is in order of rank.
            if a in members or a in reached or masks[a] & inside != inside or masks[a] & outside:
                continue
            reached.add(a)
            if seating.spare[a] > 0 and self._close((*moves, Move(a, None, c)), None):
                return True
            for d in seating.seats[a]:
                left, chain = seated - options[a][d], (*moves, Move(a, d, c))
                if self._may_replace(a, d, -left) and self._close(chain, d):
                    return True
                heappush(self.open, (left, a, d, chain))
        return False

    def _may_replace(self, a: int, d: int, worst_rank: int) -> bool:
        return (
            self.wanted.get(d, worst_rank) < worst_rank
            and self.first not in self.seating.members[d]
            and self.seating.replacement(a, d).covers(self.seating.masks[self.first])
        )

    def _close(self, moves: tuple[Move, ...], target: int | None) -> bool:
        self.seating.steps += VACANCY_STEPS * (len(moves) + 1)
        return self.seating.apply([*moves, Move(self.first, self.origin, target)])

    def _best_with_room(self) -> int | None:
        seating, first = self.seating, self.first
        seating.steps += len(self.wanted)
        with_room = [
            (rank, c)
            for c, rank in self.wanted.items()
            if seating.members[c] and first not in seating.members[c] and seating.may_join(first, c)
        ]
        return min(with_room)[1] if with_room else None
