"""Who sits where while an online algorithm works, and which single changes each committee can take.

A set of groups is a bit mask here, since the searches test millions of them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from allocation.engine.index import Index, Rules
from allocation.engine.model import ShouldStop

Entry: TypeAlias = tuple[int, int, bool]
"""A line of the journal: candidate, committee, and whether they joined it or left."""


class Kind(NamedTuple):
    """Anyone who is in all of the groups `inside` and in none of `outside`."""

    inside: int
    outside: int

    def covers(self, mask: int) -> bool:
        return mask & self.inside == self.inside and not mask & self.outside


class Window(NamedTuple):
    """A size, with the fewest and the most members of each group that such a bound can bind."""

    size: int
    least: dict[int, int]
    most: dict[int, int]


class Move(NamedTuple):
    """A candidate leaves `source` and joins `target`. None is being without that place."""

    candidate: int
    source: int | None
    target: int | None


def mask_of(groups: Iterable[int]) -> int:
    return sum([1 << g for g in groups])


def groups_in(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


class Seating:
    """Placements in the numbers of an index, with a journal that can undo them.

    Never let the order of a set in `members` decide anything: it depends on how the set came about.
    """

    def __init__(self, index: Index, rules: Sequence[Rules] | None = None) -> None:
        self.index = index
        self.rules = index.rules if rules is None else rules
        masks = {profile: mask_of(profile) for profile in set(index.groups_of)}
        self.masks = [masks[profile] for profile in index.groups_of]
        self.members: list[set[int]] = [set() for _ in self.rules]
        self.counts: list[defaultdict[int, int]] = [defaultdict(int) for _ in self.rules]
        self.spare = list(index.free)
        """The places that each candidate has left."""
        self.seats: list[tuple[int, ...]] = [()] * len(self.spare)
        """The committees that each candidate is in and could be moved out of, ascending."""
        self.journal: list[Entry] = []
        self.steps = 0
        """The work done so far, in applicants looked at. Searches ration themselves by it, never by the clock."""
        self.should_stop: ShouldStop = lambda: False
        """The caller's request to stop the step in hand. Once it holds, no search for a path finds one."""
        self._required = [frozenset(people) for people in index.required]
        self._windows: dict[tuple[int, int], Window] = {}
        self._named: dict[int, int] = {}
        self._tight: list[tuple[int, int] | None] = [None] * len(self.rules)
        self._resizing: list[tuple[Kind | None, Kind | None] | None] = [None] * len(self.rules)

    def seat(self, a: int, c: int) -> None:
        self.members[c].add(a)
        self._record(a, c, 1)
        # A saved placement can outlive the choice behind it. It then takes a place, but is not ours to move.
        if c in self.index.options[a]:
            self.seats[a] = tuple(sorted((*self.seats[a], c))) if self.seats[a] else (c,)

    def unseat(self, a: int, c: int) -> None:
        self.members[c].remove(a)
        self._record(a, c, -1)
        self.seats[a] = tuple([d for d in self.seats[a] if d != c])

    def seat_free(self, c: int, window: Window, people: Iterable[int], width: int = 0) -> None:
        """Seat whoever is free, fits the window and counts towards at least `width` of its unmet minimums."""
        masks, counts, members = self.masks, self.counts[c], self.members[c]
        size, least, most = window
        if len(members) >= size:
            return
        short, full = self.short(c, window), self.over(c, window, 1)
        for a in people:
            if (masks[a] & short).bit_count() < width or masks[a] & full or a in members or self.spare[a] <= 0:
                continue
            self.seat(a, c)
            for g in self.index.groups_of[a]:
                if counts[g] == least.get(g):
                    short &= ~(1 << g)
                if counts[g] == most.get(g):
                    full |= 1 << g
            if len(members) == size or (width and not short):
                return

    def apply(self, moves: Sequence[Move], unfinished: int | None = None) -> bool:
        """Make moves that are each allowed alone, unless together they break a committee that is not `unfinished`."""
        mark = self.mark()
        for a, source, target in moves:
            if source is not None:
                self.unseat(a, source)
            if target is not None:
                self.seat(a, target)
        if all(map(self.is_valid, {c for _, c, _ in self.journal[mark:]} - {unfinished})):
            return True
        self.undo(mark)
        return False

    def mark(self) -> int:
        return len(self.journal)

    def undo(self, mark: int) -> None:
        """Take back every change made since the mark."""
        for a, c, joined in reversed(self.journal[mark:]):
            (self.unseat if joined else self.seat)(a, c)
        del self.journal[mark:]

    def gain(self, mark: int) -> int:
        """How many more places are filled than at the mark."""
        return sum(1 if joined else -1 for _, _, joined in self.journal[mark:])

    def profiles(self, people: Iterable[int]) -> Counter[tuple[int, ...]]:
        return Counter(map(self.index.groups_of.__getitem__, people))

    def named(self, c: int) -> int:
        """The groups that the committee has a quota on."""
        if c not in self._named:
            self._named[c] = mask_of(limit.group for limit in self.rules[c].limits)
        return self._named[c]

    def window(self, c: int, size: int) -> Window:
        limits = self.rules[c].limits
        key = id(limits), size
        if key not in self._windows:
            self._windows[key] = Window(
                size,
                {limit.group: least for limit in limits if (least := limit.least(size)) > 0},
                {limit.group: most for limit in limits if (most := limit.most(size)) < size},
            )
        return self._windows[key]

    def short(self, c: int, window: Window, margin: int = 0) -> int:
        """The groups that are below the window's minimum, or would be with `margin` members fewer."""
        counts = self.counts[c]
        return sum([1 << g for g, least in window.least.items() if counts[g] - margin < least])

    def over(self, c: int, window: Window, margin: int = 0) -> int:
        """The groups that are above the window's maximum, or would be with `margin` members more."""
        counts = self.counts[c]
        return sum([1 << g for g, most in window.most.items() if counts[g] + margin > most])

    def is_valid(self, c: int) -> bool:
        rules, window = self.rules[c], self.window(c, len(self.members[c]))
        return rules.min_size <= window.size <= rules.max_size and not self.short(c, window) | self.over(c, window)

    def tight(self, c: int) -> tuple[int, int]:
        """The committee's groups that are at their minimum, and those that are at their maximum."""
        if (tight := self._tight[c]) is None:
            window = self.window(c, len(self.members[c]))
            tight = self._tight[c] = self.short(c, window, 1), self.over(c, window, 1)
        return tight

    def replacement(self, a: int, c: int) -> Kind:
        """Who could take the seat of this member."""
        at_least, at_most = self.tight(c)
        return Kind(self.masks[a] & at_least, at_most & ~self.masks[a])

    def may_join(self, a: int, c: int) -> bool:
        """Whether a formed committee would meet its rules with this one more."""
        kind = self._may_resize(c)[0]
        return kind is not None and kind.covers(self.masks[a])

    def may_leave(self, a: int, c: int) -> bool:
        """Whether a formed committee would meet its rules without this member."""
        kind = self._may_resize(c)[1]
        return kind is not None and kind.covers(self.masks[a])

    def _may_resize(self, c: int) -> tuple[Kind | None, Kind | None]:
        if (kinds := self._resizing[c]) is None:
            size, rules = len(self.members[c]), self.rules[c]
            larger, smaller = self.window(c, size + 1), self.window(c, size - 1)
            kinds = self._resizing[c] = (
                Kind(self.short(c, larger), self.over(c, larger, 1)) if size < rules.max_size else None,
                Kind(self.over(c, smaller), self.short(c, smaller, 1)) if size > rules.min_size else None,
            )
        return kinds

    def _record(self, a: int, c: int, change: int) -> None:
        self.journal.append((a, c, change > 0))
        self._tight[c] = self._resizing[c] = None
        counts = self.counts[c]
        for g in self.index.groups_of[a]:
            counts[g] += change
        if a not in self._required[c]:
            self.spare[a] -= change
