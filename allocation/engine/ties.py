"""A seating that also keeps teams whole and ceilings unbroken. A round without them never pays for this."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import cache, cached_property
from typing import Any

from allocation.engine.index import Index
from allocation.engine.model import Allocation
from allocation.engine.seating import JOIN, Move, Seating, Window
from allocation.engine.violations import Rule


def seating_of(index: Index, allocation: Allocation, **options: Any) -> Seating:
    return (TiedSeating if index.tied else Seating)(index, allocation, **options)


def sheddable(seating: Seating, k: int, scope: Collection[int]) -> dict[int, int]:
    """How many seats of a ceiling each committee outside the scope could give back and stay formed, at most."""
    ceiling = seating.index.ceilings[k]
    outside = (c for c in ceiling.committees if c not in scope and c in seating.movable)
    spare = {c: len(seating.members[c]) - seating.index.shapes[c].min_size for c in outside}
    return {c: seats for c, seats in spare.items() if seats > 0 and ceiling.rule is Rule.MAX_MEMBERS}


class TiedSeating(Seating):
    """`may_join` and `may_leave` are about one person, and so are never true of a member of a team."""

    def __init__(self, index: Index, allocation: Allocation, **options: Any) -> None:
        super().__init__(index, allocation, **options)
        self.loads = [sum(one.load(len(self.members[c])) for c in one.committees) for one in index.ceilings]
        """For each ceiling on seats in all or on formed committees, how much of it is used."""
        self._strays: dict[int, set[int]] = {}
        self._unusual = set(index.holders)
        """Those who may hold seats that `seats` does not list."""
        self._sharing = cache(lambda slots: frozenset(d for k in slots for d in index.ceilings[k].committees))
        self.awaited: frozenset[int] = frozenset()
        """Those that may yet form for their pins. Others leave them their smallest size and their people's slots."""

    @cached_property
    def movable(self) -> frozenset[int]:
        teams = self.index.teams
        return frozenset(
            c for c in super().movable if all(self.members[c].issuperset(teams.get(a, ())) for a in self.members[c])
        )

    def hold_strays(self) -> None:
        """So is the seat of a part of a team."""
        before, teams = self.seats, self.index.teams
        super().hold_strays()
        for a, team in teams.items():
            self.seats[a] = tuple(c for c in self.seats[a] if self.members[c].issuperset(team))
        self._strays = {a: set(held) - set(self.seats[a]) for a, held in enumerate(before) if held != self.seats[a]}
        self._unusual.update(self._strays)

    def left(self, k: int, c: int) -> int:
        """What the committee may still use of one of its pooled ceilings. It is negative for one that is broken."""
        ceiling = self.index.ceilings[k]
        left = ceiling.most - self.loads[k]
        if self.awaited and c not in self.awaited:
            waiting = (d for d in self.awaited.intersection(ceiling.committees) if not self.members[d])
            left -= sum(ceiling.load(max(self.shapes[d].min_size, len(self._required[d]))) for d in waiting)
        return left

    def room(self, c: int) -> int:
        room = super().room(c)
        for k in self.index.pooled[c]:
            if self.index.ceilings[k].rule is Rule.MAX_MEMBERS:
                room = min(room, self.left(k, c))
            elif not self.members[c] and self.left(k, c) < 1:
                return 0
        return room

    def used_up(self, c: int, seats: int, source: int | None = None) -> int | None:
        pooled = self.index.pooled
        for k in pooled[c]:
            ceiling, size = self.index.ceilings[k], len(self.members[c])
            freed = seats if ceiling.rule is Rule.MAX_MEMBERS and source is not None and k in pooled[source] else 0
            if 0 < ceiling.load(size + seats) - ceiling.load(size) - freed > self.left(k, c):
                return k
        return None

    def clashes(self, a: int, c: int) -> list[tuple[int, list[int]]]:
        index = self.index
        if not index.slots[c]:
            return []
        held: Sequence[int] = self.seats[a]
        if a in index.holders:
            awaited = () if a in self._required[c] else self.awaited
            held = [*held, *(d for d in sorted(index.holders[a]) if a in self.members[d] or d in awaited)]
        if a in self._strays:
            held = [*held, *self._strays[a]]
        found, slots = [], index.slots
        for k in slots[c]:
            sharing = [d for d in held if k in slots[d] and d != c]
            if len(sharing) >= index.ceilings[k].most:
                found.append((k, sharing))
        return found

    def free_for(self, c: int, people: Iterable[int]) -> list[int]:
        free, teams = self._unhindered(c, people), self.index.teams
        if not teams:
            return free
        members = self.members[c]

        def is_free(team: range) -> bool:
            return members.isdisjoint(team) and len(self._unhindered(c, team)) == len(team)

        return [a for a in free if a not in teams or is_free(teams[a])]

    def _unhindered(self, c: int, people: Iterable[int]) -> list[int]:
        """Those outside it with a free place and no clash. Most are told by their seats alone, which is far quicker."""
        free, index = super().free_for(c, people), self.index
        if not index.slots[c]:
            return free
        sharing, seats, unusual = self._sharing(index.slots[c]), self.seats, self._unusual
        if all(index.ceilings[k].most == 1 for k in index.slots[c]):
            return [a for a in free if (not self.clashes(a, c) if a in unusual else sharing.isdisjoint(seats[a]))]
        return [a for a in free if not self.clashes(a, c)]

    def exchangeable(self, a: int, c: int) -> Sequence[int]:
        seats: Sequence[int] = self.seats[a]
        for b in self.index.teams.get(a, (a,)) if self.index.slots[c] else ():
            for k, sharing in self.clashes(b, c):
                seats = [d for d in seats if d in sharing and len(sharing) == self.index.ceilings[k].most]
        return seats

    def seat_free(self, c: int, window: Window, people: Iterable[int], width: int = 0) -> None:
        """A team comes whole, when its first member's turn comes, or not at all."""
        index, members, counts = self.index, self.members[c], self.counts[c]
        short, full = self.short(c, window), self.over(c, window, 1)
        for a in people:
            if len(members) >= window.size or (width and not short):
                return
            if (self.masks[a] & short).bit_count() < width or self.masks[a] & full or a in members:
                continue
            if not self.free_for(c, [a]):
                continue
            if len(unit := index.unit(a)) > 1:
                added = index.count_groups(unit)
                too_many = any(counts[g] + more > window.most.get(g, window.size) for g, more in added.items())
                if too_many or len(members) + len(unit) > window.size:
                    continue
            for b in unit:
                self.seat(b, c)
            short, full = self.short(c, window), self.over(c, window, 1)

    def apply(self, moves: Sequence[Move], unfinished: int | None = None, *, may_empty: bool = False) -> bool:
        """It also refuses moves that split a team, add to a broken ceiling or break one."""
        index, mark = self.index, self.mark()
        targets = {target for _, _, target in moves if target is not None}
        before = {(k, c): min(0, self.left(k, c)) for c in targets for k in index.pooled[c]}
        if not super().apply(moves, unfinished, may_empty=may_empty):
            return False
        travelling = Counter((index.teams[a], source, target) for a, source, target in moves if a in index.teams)
        if (
            all(count == len(team) for (team, _, _), count in travelling.items())
            and all(self.left(k, c) >= least for (k, c), least in before.items())
            and not any(target is not None and self.clashes(a, target) for a, _, target in moves)
        ):
            return True
        self.undo(mark)
        return False

    def may_join(self, a: int, c: int) -> bool:
        """Ceilings are left to `apply`, as the seat that they leave may make room."""
        return a not in self.index.teams and super().may_join(a, c)

    def may_leave(self, a: int, c: int) -> bool:
        return a not in self.index.teams and super().may_leave(a, c)

    def _record(self, a: int, c: int, step: int) -> bool:
        size = len(self.members[c])
        for k in self.index.pooled[c]:
            if self.index.ceilings[k].rule is Rule.MAX_MEMBERS or size == (step == JOIN):
                self.loads[k] += step
        return super()._record(a, c, step)
