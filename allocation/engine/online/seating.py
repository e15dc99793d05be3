"""Who sits where while an online algorithm works, and which single changes each committee can take.

A set of groups is a bit mask here, since the searches test millions of them.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from allocation.engine.index import Index, Rules


class Kind(NamedTuple):
    """Anyone who is in all of the groups `inside` and in none of `outside`."""

    inside: int
    outside: int

    def covers(self, mask: int) -> bool:
        return mask & self.inside == self.inside and not mask & self.outside


class Window(NamedTuple):
    """A size, with the fewest and the most members of each group that has a quota."""

    size: int
    least: dict[int, int]
    most: dict[int, int]


class Leeway(NamedTuple):
    """What a formed committee can take: the groups at their minimum and maximum, and who may come or go alone."""

    at_least: int
    at_most: int
    may_join: Kind | None
    may_leave: Kind | None

    def replacement(self, mask: int) -> Kind:
        """Who can take the seat of a member who is in these groups."""
        return Kind(mask & self.at_least, self.at_most & ~mask)


def mask_of(groups: Iterable[int]) -> int:
    return sum([1 << g for g in groups])


def groups_in(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


class Seating:
    """Placements in the numbers of an index, with a journal that can undo them. It enforces no rule itself.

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
        self.journal: list[tuple[int, int, bool]] = []
        """Each change so far: candidate, committee, and whether they joined it."""
        self._required = [frozenset(people) for people in index.required]
        self._leeways: list[Leeway | None] = [None] * len(self.rules)
        self._windows: dict[tuple[int, int], Window] = {}

    def seat(self, a: int, c: int) -> None:
        self.journal.append((a, c, True))
        self._add(a, c)

    def unseat(self, a: int, c: int) -> None:
        self.journal.append((a, c, False))
        self._remove(a, c)

    def mark(self) -> int:
        return len(self.journal)

    def undo(self, mark: int) -> None:
        """Take back every change made since the mark."""
        while len(self.journal) > mark:
            a, c, joined = self.journal.pop()
            if joined:
                self._remove(a, c)
            else:
                self._add(a, c)

    def free_among(self, people: Iterable[int], c: int) -> list[int]:
        """Those who have a place left and are not in the committee yet, in the order given."""
        spare, members = self.spare, self.members[c]
        return [a for a in people if spare[a] > 0 and a not in members]

    def window(self, c: int, size: int) -> Window:
        limits = self.rules[c].limits
        key = id(limits), size
        if key not in self._windows:
            least = {limit.group: limit.least(size) for limit in limits}
            self._windows[key] = Window(size, least, {limit.group: limit.most(size) for limit in limits})
        return self._windows[key]

    def is_valid(self, c: int) -> bool:
        size, least, most = self.window(c, len(self.members[c]))
        rules, counts = self.rules[c], self.counts[c]
        return rules.min_size <= size <= rules.max_size and all(least[g] <= counts[g] <= most[g] for g in least)

    def leeway(self, c: int) -> Leeway:
        leeway = self._leeways[c]
        if leeway is None:
            leeway = self._leeways[c] = self._leeway(c)
        return leeway

    def short(self, c: int, window: Window, margin: int = 0) -> int:
        """The groups that are below the window's minimum, or would be with `margin` members fewer."""
        counts = self.counts[c]
        return sum([1 << g for g, least in window.least.items() if counts[g] - margin < least])

    def over(self, c: int, window: Window, margin: int = 0) -> int:
        """The groups that are above the window's maximum, or would be with `margin` members more."""
        counts = self.counts[c]
        return sum([1 << g for g, most in window.most.items() if counts[g] + margin > most])

    def _leeway(self, c: int) -> Leeway:
        size, rules = len(self.members[c]), self.rules[c]
        may_join = may_leave = None
        if size < rules.max_size:
            larger = self.window(c, size + 1)
            may_join = Kind(self.short(c, larger), self.over(c, larger, 1))
        if size > rules.min_size:
            smaller = self.window(c, size - 1)
            may_leave = Kind(self.over(c, smaller), self.short(c, smaller, 1))
        window = self.window(c, size)
        return Leeway(self.short(c, window, 1), self.over(c, window, 1), may_join, may_leave)

    def _add(self, a: int, c: int) -> None:
        self.members[c].add(a)
        self._leeways[c] = None
        counts = self.counts[c]
        for g in self.index.groups_of[a]:
            counts[g] += 1
        if a not in self._required[c]:
            self.spare[a] -= 1
            self.seats[a] = tuple(sorted((*self.seats[a], c))) if self.seats[a] else (c,)

    def _remove(self, a: int, c: int) -> None:
        self.members[c].remove(a)
        self._leeways[c] = None
        counts = self.counts[c]
        for g in self.index.groups_of[a]:
            counts[g] -= 1
        if a not in self._required[c]:
            self.spare[a] += 1
            self.seats[a] = tuple([d for d in self.seats[a] if d != c])
