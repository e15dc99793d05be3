"""Augmenting paths: a committee takes someone from another, which takes a replacement, and so on to a free person."""

from collections.abc import Iterator
from typing import NamedTuple

from allocation.engine.online.queues import Queues
from allocation.engine.online.seating import Kind, Leeway, Seating, groups_in, mask_of

# Applicants that one search may look at. Counting steps rather than seconds keeps the outcome reproducible.
SEARCH_STEPS = 300_000


class Step(NamedTuple):
    """Someone is wanted by `committee`, in place of `replaces` unless that is the start of the path."""

    committee: int
    replaces: int | None


class Paths:
    """Breadth-first search for the fewest moves that free someone, leaving every other committee within its rules.

    With disjoint groups this is the residual graph of a flow, so it finds a path whenever the other committees can
    spare someone at their present sizes. With `shrink`, a path may also end at a committee that can do without them.
    """

    def __init__(self, seating: Seating, queues: Queues, *, shrink: bool = False, limit: float = SEARCH_STEPS) -> None:
        self.seating = seating
        self.queues = queues
        self.shrink = shrink
        self.limit = limit
        self.steps = 0
        self.stuck: set[int] = set()
        """People whom a failed search reached. Later searches skip them, so clear this when others become free."""

    def pull(self, c: int, kind: Kind) -> bool:
        """Seat one more person of this kind in the committee, or change nothing. Costs at most one pass over choices."""
        seating, stuck = self.seating, self.stuck
        masks, spare = seating.masks, seating.spare
        reached: dict[int, Step] = {}
        waiting: list[int] = []
        last_step = self.steps + self.limit
        for step, inside, outside in self._vacancies(c, kind, waiting):
            if step.committee < 0:
                if self._move(step.replaces, ~step.committee, reached):
                    return True
                continue
            members = seating.members[step.committee]
            queue = self.queues.within(step.committee, inside)
            self.steps += len(queue)
            for a in queue:
                if a in reached or a in stuck or masks[a] & inside != inside or masks[a] & outside or a in members:
                    continue
                reached[a] = step
                if spare[a] > 0 and self._move(a, None, reached):
                    return True
                waiting.append(a)
            if self.steps > last_step:
                break
        stuck.update(reached)
        return False

    def _vacancies(self, c: int, kind: Kind, waiting: list[int]) -> Iterator[tuple[Step, int, int]]:
        seating = self.seating
        yield Step(c, None), *kind
        seen = {(c, *kind)}
        own = None
        for a in waiting:
            mask = seating.masks[a]
            for d in seating.seats[a]:
                if d == c:
                    if own is None:
                        every = mask_of(limit.group for limit in seating.rules[c].limits)
                        own = Leeway(every, every, None, None)
                    leeway = own
                else:
                    leeway = seating.leeway(d)
                if self.shrink and leeway.may_leave and leeway.may_leave.covers(mask):
                    yield Step(~d, a), 0, 0
                inside = mask & leeway.at_least
                vacancies = [(d, inside, leeway.at_most & ~inside)]
                if freed := mask & leeway.at_most & ~inside:
                    vacancies += [(d, inside | 1 << g, leeway.at_most & ~mask) for g in groups_in(freed)]
                for vacancy in vacancies:
                    if vacancy not in seen:
                        seen.add(vacancy)
                        yield Step(d, a), vacancy[1], vacancy[2]

    def _move(self, a: int | None, source: int | None, reached: dict[int, Step]) -> bool:
        seating = self.seating
        mark = seating.mark()
        touched = []
        while a is not None:
            if source is not None:
                seating.unseat(a, source)
                touched.append(source)
            source, following = reached[a]
            seating.seat(a, source)
            a = following
        # Each exchange was judged alone, so two in one committee can break a quota between them.
        if len(set(touched)) == len(touched) or all(seating.is_valid(d) for d in touched if d != source):
            return True
        seating.undo(mark)
        return False
