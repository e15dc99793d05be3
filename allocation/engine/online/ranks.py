"""Lower the sum of ranks by chains of moves that keep as many places filled."""

from heapq import heappop, heappush
from operator import itemgetter

from allocation.engine.index import Queues
from allocation.engine.model import Aim
from allocation.engine.paths import Vacancy
from allocation.engine.scale import Scale
from allocation.engine.seating import Move, Seating

# The search for chains starts with some steps and earns more for each rank gained, so it goes on while it pays.
# A small round is over so soon that it can afford to start with more.
OPENING_STEPS = 5_000
SMALL_ROUND_STEPS = 150_000
SMALL_ROUND_CHOICES = 50_000
STEPS_PER_RANK = 25
# Following up a vacancy takes about as long as looking at this many applicants.
VACANCY_STEPS = 10
# Asking whether to stop costs about as much as trying one place.
PLACES_PER_STOP_CHECK = 1000


def move_up(seating: Seating) -> None:
    """Leave nobody who could simply go from their seat to a better one."""
    mark = -1
    while seating.mark() > mark and not seating.budget.is_spent():
        mark = seating.mark()
        for tried, (rank, a, c) in enumerate(_worst_first(seating)):
            if tried % PLACES_PER_STOP_CHECK == 0 and seating.budget.is_spent():
                return
            if seating.may_leave(a, c) and (better := _with_room(seating, a, c, rank)):
                any(seating.apply([Move(a, c, d)]) for d in better if seating.used_up(d, 1, c) is None)


def follow_chains(seating: Seating, queues: Queues) -> None:
    """Try short chains for everyone, the worst placed first, then ever longer ones. None may cost the aim anything."""
    index, options = seating.index, seating.index.options
    scale = Scale(index) if index.tiers > 1 or index.problem.prefer is not Aim.AVERAGE else None
    smallness = max(0, SMALL_ROUND_CHOICES - sum(map(len, seating.index.applicants)))
    steps = OPENING_STEPS + SMALL_ROUND_STEPS * smallness // SMALL_ROUND_CHOICES
    ration = seating.budget.within(steps=steps, of=seating)
    breadth, more = 2, True
    while more:
        more = False
        for _, a, c in _worst_first(seating):
            if ration.is_spent():
                return
            if c in seating.seats[a]:
                mark = seating.mark()
                exhausted = _Chain(seating, queues, scale, a, c).search(breadth)
                gained = sum(-options[b][d] if joined else options[b][d] for b, d, joined in seating.journal[mark:])
                ration.last_step += STEPS_PER_RANK * gained
                more = more or gained > 0 or not exhausted
        breadth *= 3


def _worst_first(seating: Seating) -> list[tuple[int, int, int]]:
    """The movable places that are not first choices, as (rank, candidate, committee). Priority goes first."""
    index, options = seating.index, seating.index.options
    places = [(rank, a, c) for a, seats in enumerate(seating.seats) for c in seats if (rank := options[a][c]) > 1]
    places.sort(key=itemgetter(0), reverse=True)
    if index.teams or index.tiers > 1:
        return sorted((place for place in places if place[1] not in index.teams), key=lambda one: index.tier[one[1]])
    return places


def _with_room(seating: Seating, a: int, source: int, worst: int) -> list[int]:
    """The choices that could take the person as they stand, best first, of those that they rank better than `worst`."""
    options = seating.index.options[a]
    seating.steps += len(options)
    with_room = [
        (rank, c)
        for c, rank in options.items()
        if rank < worst and seating.members[c] and a not in seating.members[c] and seating.may_join(a, c)
    ]
    return [c for _, c in sorted(with_room) if source in seating.exchangeable(a, c)] if with_room else []


class _Chain:
    """`first` gives up a seat in `origin`, another takes it and leaves a seat in turn, and so on.

    It ends when `first` takes the last seat left, or a spare one, or yields to a free person who ranked theirs higher.
    As in Lin and Kernighan's search, only chains that are ahead at every link are followed, the furthest ahead first.
    """

    def __init__(self, seating: Seating, queues: Queues, scale: Scale | None, first: int, origin: int) -> None:
        self.seating, self.queues, self.scale, self.first, self.origin = seating, queues, scale, first, origin
        self.wanted = seating.index.options[first]
        self.reached = {first}
        self.open: list[tuple[int, int, int, tuple[Move, ...]]] = [(-self.wanted[origin], first, origin, ())]
        """A heap of chains so far: the change in the sum of ranks, who left last, from where, and the moves."""

    def search(self, breadth: int) -> bool:
        """Carry out the first chain that lowers the sum. False if `breadth` vacancies were too few to tell."""
        seating = self.seating
        seen: set[Vacancy] = set()
        while self.open and len(seen) < breadth:
            change, leaver, c, moves = heappop(self.open)
            if seating.may_leave(leaver, c):
                room = _with_room(seating, self.first, self.origin, -change)
                if room and self._close(moves, room[0]):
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
        tied, teams, in_rank_order = seating.index.tied, seating.index.teams, seating.index.tiers == 1
        seating.steps += VACANCY_STEPS
        for a in self.queues.within(c, inside):
            seating.steps += 1
            seated = change + options[a][c]
            if seated >= 0 and in_rank_order:
                break
            if (
                seated >= 0
                or a in teams
                or a in members
                or a in reached
                or masks[a] & inside != inside
                or masks[a] & outside
            ):
                continue
            reached.add(a)
            if seating.spare[a] > 0 and self._close((*moves, Move(a, None, c)), None):
                return True
            for d in seating.exchangeable(a, c) if tied else seating.seats[a]:
                left, chain = seated - options[a][d], (*moves, Move(a, d, c))
                if self._may_replace(a, d, -left) and self._close(chain, d):
                    return True
                heappush(self.open, (left, a, d, chain))
        return False

    def _may_replace(self, a: int, d: int, worst_rank: int) -> bool:
        return (
            self.wanted.get(d, worst_rank) < worst_rank
            and self.first not in self.seating.members[d]
            and self.seating.replacement(a, d).matches(self.seating.masks[self.first])
        )

    def _close(self, moves: tuple[Move, ...], target: int | None) -> bool:
        self.seating.steps += VACANCY_STEPS * (len(moves) + 1)
        chain = [*moves, Move(self.first, self.origin, target)]
        return (self.scale is None or self.scale.is_gain(self.seating, chain)) and self.seating.apply(chain)
