"""Augmenting paths: a committee takes someone from another, which takes a replacement, and so on to a free person."""

from collections.abc import Container, Iterator, Sequence
from itertools import islice
from typing import NamedTuple, TypeAlias

from allocation.engine.index import Queues
from allocation.engine.seating import SWAP, Move, Pattern, Seating, Window, groups_in
from allocation.engine.ties import TiedSeating

# A search gives up after so many steps, or after so many in which it reached nobody new, as happens in dense rounds.
SEARCH_STEPS = 500_000
IDLE_STEPS = 50_000
# Following up a person takes about as long as looking at this many applicants.
PERSON_STEPS = 5
# And so does looking for their clashes.
CLASH_STEPS = 5
# For fewer people than this, searching again is quicker than looking for others who can take the same path.
WORTH_REPEATING = 8

Vacancy: TypeAlias = tuple[int, int, int]
"""A committee, with the groups that a newcomer must be in and those that they must not be in."""

Trail: TypeAlias = dict[int, tuple[int, int | None]]
"""For each person reached, nearest first: the committee that wants them, and the member whom they would replace."""


class Pull(NamedTuple):
    """The moves made, the newcomer's last. If there are none, the committees of those on the trail stood in the way."""

    moves: list[Move]
    trail: Trail


class Paths:
    """Breadth-first search for the fewest moves that free someone, leaving every other committee within its shape.

    With disjoint groups this is the residual graph of a flow, so it finds a path whenever the other committees can
    spare someone at their present sizes. With `shrink`, a path may also end at a committee that can do without them.
    Given `donors`, it takes people from those alone, and ends at the first whom one can spare: that is much quicker,
    but may take a move more. Unless `thorough`, a search gives up in the end. No path moves a team.
    """

    def __init__(
        self,
        seating: Seating,
        queues: Queues,
        *,
        shrink: bool = False,
        thorough: bool = False,
        donors: Container[int] | None = None,
    ) -> None:
        self.seating, self.queues = seating, queues
        self.shrink, self.thorough, self.donors = shrink, thorough, donors
        self.tied = isinstance(seating, TiedSeating)
        """Whether to pass over the moves that teams and ceilings rule out. A relaxation must not."""
        self.stuck: set[int] = set()
        """People whom a failed search reached. Later searches skip them, so clear this when others become free."""
        self._failures: list[tuple[int, Trail]] = []

    def pull(self, c: int, pattern: Pattern) -> Pull:
        """Seat one more person who matches in the committee, or change nothing."""
        trail: Trail = {}
        moves = [] if self.seating.budget.is_spent() else self._search(c, pattern, trail)
        if not moves:
            self.stuck.update(trail)
            self._failures.append((self.seating.mark(), trail))
        return Pull(moves, trail)

    def pull_into(self, c: int, window: Window, pattern: Pattern, wanted: int) -> bool:
        """Pull one person, then others along the same path, up to `wanted` in all. True if anyone came."""
        seating, path = self.seating, self.pull(c, pattern).moves
        if not path:
            return False
        groups = seating.index.groups_of[path[-1].candidate]
        room = [window.most[g] - seating.counts[c][g] for g in groups if g in window.most]
        more = min(wanted - 1, window.size - len(seating.members[c]), *room)
        if more >= WORTH_REPEATING:
            for moves in islice(zip(*map(self._alike, path), strict=False), more):
                if len({move.candidate for move in moves}) < len(moves) or not self._make(moves, c):
                    break
        return True

    def undo(self, mark: int) -> None:
        """Take back the moves since the mark, and with them the failures that they may have caused."""
        self.seating.undo(mark)
        while self._failures and self._failures[-1][0] > mark:
            self.stuck.difference_update(self._failures.pop()[1])

    def _search(self, c: int, pattern: Pattern, trail: Trail) -> list[Move]:
        seating, donors = self.seating, self.donors
        waiting: list[int] = []
        seen = {(c, *pattern)}
        started = progressed = seating.steps
        if path := self._scan((c, *pattern), None, trail, waiting):
            return path
        for a in waiting:
            reached = len(trail)
            for d in seating.exchangeable(a, trail[a][0]) if self.tied else seating.seats[a]:
                if donors is not None and d not in donors:
                    continue
                if self.shrink and d != c and self._can_spare(a, d) and (path := self._carry_out(a, d, trail)):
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
        return []

    def _alike(self, move: Move) -> Iterator[Move]:
        """The same move, for each person whom its two committees cannot tell from the one who made it."""
        seating, (model, source, target) = self.seating, move
        assert target is not None
        named = seating.named(target) | (0 if source is None else seating.named(source))
        groups = seating.masks[model] & named
        for a in self.queues.of[target]:
            seating.steps += 1
            at_source = seating.spare[a] > 0 if source is None else source in seating.seats[a]
            if at_source and seating.masks[a] & named == groups and a not in seating.members[target]:
                yield Move(a, source, target)

    def _may_come(self, a: int, c: int) -> bool:
        """Someone who cannot must stay off the trail, on which another committee may yet reach them."""
        seating = self.seating
        seating.steps += CLASH_STEPS
        return a not in seating.index.teams and bool(seating.exchangeable(a, c) or seating.free_for(c, [a]))

    def _can_spare(self, a: int, d: int) -> bool:
        return self.seating.may_leave(a, d)

    def _vacancies(self, a: int, d: int, c: int) -> Iterator[Vacancy]:
        """Who could replace a member, in parts that other members' vacancies share, so that each is scanned once."""
        mask = self.seating.masks[a]
        if d == c:
            # The counts of the committee that pulls are its caller's to judge, so they must stay as they are.
            named = self.seating.named(d)
            yield d, mask & named, named & ~mask
            return
        at_least, at_most = self.seating.edge(d, SWAP)
        inside = mask & at_least
        yield d, inside, at_most & ~inside
        for g in groups_in(mask & at_most & ~inside):
            yield d, inside | 1 << g, at_most & ~mask

    def _scan(self, vacancy: Vacancy, leaver: int | None, trail: Trail, waiting: list[int]) -> list[Move]:
        """Fill the vacancy with someone who can simply come and carry out the path, or else note whom to follow up."""
        c, inside, outside = vacancy
        seating, stuck, donors, link = self.seating, self.stuck, self.donors, (c, leaver)
        masks, spare, members, tied = seating.masks, seating.spare, seating.members[c], self.tied
        queue = self.queues.within(c, inside)
        seating.steps += len(queue)
        for a in queue:
            if a in trail or a in members or a in stuck or masks[a] & inside != inside or masks[a] & outside:
                continue
            if tied and not self._may_come(a, c):
                continue
            trail[a] = link
            if spare[a] > 0 and (not tied or seating.free_for(c, [a])) and (path := self._carry_out(a, None, trail)):
                return path
            if donors:
                for d in seating.seats[a]:
                    if d in donors and self._can_spare(a, d) and (path := self._carry_out(a, d, trail)):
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
        return moves if self._make(moves, target) else []

    def _make(self, moves: Sequence[Move], c: int) -> bool:
        return self.seating.apply(moves, unfinished=c)
