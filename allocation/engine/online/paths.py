"""Augmenting paths: a committee takes someone from another, which takes a replacement, and so on to a free person."""

from collections.abc import Iterator
from itertools import islice
from typing import TypeAlias

from allocation.engine.online.queues import Queues
from allocation.engine.online.seating import Kind, Move, Seating, Window, groups_in

# A search gives up after so many steps, or after so many in which it reached nobody new, as happens in dense rounds.
SEARCH_STEPS = 500_000
IDLE_STEPS = 50_000
# Following up a person takes about as long as looking at this many applicants.
PERSON_STEPS = 5
WORTH_REPEATING = 8

Vacancy: TypeAlias = tuple[int, int, int]
"""A committee, with the groups that a newcomer must be in and those that they must not be in."""

Trail: TypeAlias = dict[int, tuple[int, int | None]]
"""For each person reached, the committee that wants them and the member whom they would replace there."""


class Paths:
    """Breadth-first search for the fewest moves that free someone, leaving every other committee within its rules.

    With disjoint groups this is the residual graph of a flow, so it finds a path whenever the other committees can
    spare someone at their present sizes. With `shrink`, a path may also end at a committee that can do without them.
    Unless `thorough`, a search gives up in the end.
    """

    def __init__(self, seating: Seating, queues: Queues, *, shrink: bool = False, thorough: bool = False) -> None:
        self.seating = seating
        self.queues = queues
        self.shrink = shrink
        self.thorough = thorough
        self.stuck: set[int] = set()
        """People whom a failed search reached. Later searches skip them, so clear this when others become free."""
        self._failures: list[tuple[int, Trail]] = []

    def pull(self, c: int, kind: Kind) -> list[Move]:
        """Seat one more person of this kind in the committee, and return the moves, theirs last; or change nothing."""
        seating = self.seating
        if seating.should_stop():
            return []
        trail: Trail = {}
        waiting: list[int] = []
        seen = {(c, *kind)}
        started = progressed = seating.steps
        if path := self._scan((c, *kind), None, trail, waiting):
            return path
        for a in waiting:
            reached = len(trail)
            for d in seating.seats[a]:
                if self.shrink and d != c and seating.may_leave(a, d) and (path := self._carry_out(a, d, trail)):
                    return path
                for vacancy in self._vacancies(a, d, c):
                    if vacancy not in seen:
                        seen.add(vacancy)
                        if path := self._scan(vacancy, a, trail, waiting):
                            return path
            seating.steps += PERSON_STEPS
            if len(trail) > reached:
                progressed = seating.steps
            idle = seating.steps - progressed - 2 * PERSON_STEPS * reached
            if not self.thorough and (idle > IDLE_STEPS or seating.steps - started > SEARCH_STEPS):
                break
        self.stuck.update(trail)
        self._failures.append((seating.mark(), trail))
        return []

    def pull_into(self, c: int, window: Window, kind: Kind, wanted: int) -> bool:
        """Pull one person, then others along the same path, up to `wanted` in all. True if anyone came."""
        seating, path = self.seating, self.pull(c, kind)
        if not path:
            return False
        room = [
            window.most[g] - seating.counts[c][g]
            for g in seating.index.groups_of[path[-1].candidate]
            if g in window.most
        ]
        more = min(wanted - 1, window.size - len(seating.members[c]), *room)
        if more >= WORTH_REPEATING:
            for moves in islice(zip(*map(self._alike, path), strict=False), more):
                if len({move.candidate for move in moves}) < len(moves) or not seating.apply(moves, unfinished=c):
                    break
        return True

    def undo(self, mark: int) -> None:
        """Take back the moves since the mark, and with them the failures that they may have caused."""
        self.seating.undo(mark)
        while self._failures and self._failures[-1][0] > mark:
            self.stuck.difference_update(self._failures.pop()[1])

    def _alike(self, move: Move) -> Iterator[Move]:
        seating, (model, source, target) = self.seating, move
        assert target is not None
        named = seating.named(target) | (0 if source is None else seating.named(source))
        groups = seating.masks[model] & named
        for a in self.queues.of(target):
            seating.steps += 1
            at_source = seating.spare[a] > 0 if source is None else source in seating.seats[a]
            if at_source and seating.masks[a] & named == groups and a not in seating.members[target]:
                yield Move(a, source, target)

    def _like_for_like(self, d: int, c: int) -> bool:
        """Whether a path for `c` must leave the counts of `d` as they are. Those of `c` are its caller's to judge."""
        return d == c

    def _vacancies(self, a: int, d: int, c: int) -> Iterator[Vacancy]:
        """Who could replace a member, in parts that other members' vacancies share, so that each is scanned once."""
        mask = self.seating.masks[a]
        if self._like_for_like(d, c):
            named = self.seating.named(d)
            yield d, mask & named, named & ~mask
            return
        at_least, at_most = self.seating.tight(d)
        inside = mask & at_least
        yield d, inside, at_most & ~inside
        for g in groups_in(mask & at_most & ~inside):
            yield d, inside | 1 << g, at_most & ~mask

    def _scan(self, vacancy: Vacancy, leaver: int | None, trail: Trail, waiting: list[int]) -> list[Move]:
        """Fill the vacancy with a free person and carry out the path, or else note who could come from elsewhere."""
        c, inside, outside = vacancy
        seating, stuck, link = self.seating, self.stuck, (c, leaver)
        masks, spare, members = seating.masks, seating.spare, seating.members[c]
        queue = self.queues.within(c, inside)
        seating.steps += len(queue)
        for a in queue:
            if a in trail or a in members or a in stuck or masks[a] & inside != inside or masks[a] & outside:
                continue
            trail[a] = link
            if spare[a] > 0 and (path := self._carry_out(a, None, trail)):
                return path
            waiting.append(a)
        return []

    def _carry_out(self, last: int, source: int | None, trail: Trail) -> list[Move]:
        moves = []
        a: int | None = last
        while a is not None:
            target, replaced = trail[a]
            moves.append(Move(a, source, target))
            a, source = replaced, target
        return moves if self.seating.apply(moves, unfinished=source) else []
