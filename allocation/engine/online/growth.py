"""Bring one committee to a size at which it meets its quotas. Forming it and filling it are both this."""

from collections import Counter
from collections.abc import Iterable

from allocation.engine.model import ShouldStop
from allocation.engine.online import exact
from allocation.engine.online.paths import Paths
from allocation.engine.online.seating import Kind, Seating, Window, groups_in, mask_of
from allocation.engine.sizes import families, feasible_sizes

GREEDY_ATTEMPTS = 8
EXACT_ATTEMPTS = 6


class Growth:
    """An attempt to enlarge committee `c`, keeping its members. Each method succeeds or changes nothing.

    It draws on the free people in `queue`, in that order. Given `paths`, it goes on to those who sit elsewhere.
    """

    def __init__(self, seating: Seating, c: int, queue: Iterable[int], paths: Paths | None = None) -> None:
        self.seating = seating
        self.c = c
        self.paths = paths
        self.free = seating.free_among(queue, c)
        self.held = self._count(seating.members[c])
        self.supply = self._count(self.free if paths is None else (a for a in queue if a not in seating.members[c]))
        """Who may yet be had, by profile. It shrinks as searches fail, which rules out further sizes."""

    def groups_overlap(self) -> bool:
        return len(families(self.seating.rules[self.c].limits, [*self.supply, *self.held])) > 1

    def greedily(self, at_least: int) -> bool:
        """Reach the smallest size from `at_least` up. From free people in disjoint groups, this misses none."""
        for _ in range(GREEDY_ATTEMPTS):
            size = self._next_size(at_least)
            if size is None:
                return False
            if self.reach(self.seating.window(self.c, size)):
                return True
            at_least = size + 1
        return False

    def exactly(self, at_least: int, should_stop: ShouldStop) -> bool:
        """Let an integer program say how many of each profile to take. From free people, this misses nothing."""
        seating, c = self.seating, self.c
        for _ in range(EXACT_ATTEMPTS if self.paths else 1):
            size = self._next_size(at_least)
            if size is None:
                return False
            lots = self._lots()
            rules = seating.rules[c]._replace(min_size=size)
            taken = exact.choose(rules, len(seating.members[c]), seating.counts[c], lots, should_stop)
            if taken is None:
                return False
            plan: Counter[int] = Counter()
            for (mask, _, _), people in zip(lots, taken, strict=True):
                plan[mask] += people
            if self._follow(plan):
                return True
        return False

    def reach(self, window: Window) -> bool:
        """Meet the window's minimums, then make up its size from anyone whom its maximums let in."""
        seating, c = self.seating, self.c
        mark = seating.mark()
        if short := seating.short(c, window):
            # Someone who counts towards several minimums leaves more seats for the rest.
            widest = max(((mask_of(profile) & short).bit_count() for profile in self.supply), default=0)
            for width in range(widest, 0, -1):
                self._take_free(window, width)
        met = self._pull_minimums(window)
        if met:
            self._take_free(window, 0)
        while met and len(seating.members[c]) < window.size:
            met = self._pull(Kind(0, seating.over(c, window, 1)))
        if not met:
            self._undo(mark)
        return met

    def _take_free(self, window: Window, width: int) -> None:
        """Seat free people who each count towards at least `width` unmet minimums."""
        seating, c = self.seating, self.c
        masks, counts, members = seating.masks, seating.counts[c], seating.members[c]
        if len(members) >= window.size:
            return
        short, full = seating.short(c, window), seating.over(c, window, 1)
        for a in self.free:
            if (masks[a] & short).bit_count() < width or masks[a] & full or seating.spare[a] <= 0 or a in members:
                continue
            seating.seat(a, c)
            for g in seating.index.groups_of[a]:
                if counts[g] == window.least.get(g):
                    short &= ~(1 << g)
                if counts[g] == window.most.get(g):
                    full |= 1 << g
            if len(members) == window.size or (width and not short):
                return

    def _pull_minimums(self, window: Window) -> bool:
        seating, c = self.seating, self.c
        for g in groups_in(seating.short(c, window)):
            while seating.counts[c][g] < window.least[g]:
                if len(seating.members[c]) == window.size or not self._pull(Kind(1 << g, seating.over(c, window, 1))):
                    return False
        return True

    def _pull(self, kind: Kind) -> bool:
        if self.paths is None:
            return False
        if self.paths.pull(self.c, kind):
            return True
        gained = self._count(self.seating.members[self.c]) - self.held
        for profile in self.supply:
            if kind.covers(mask_of(profile)):
                self.supply[profile] = gained[profile]
        return False

    def _follow(self, plan: Counter[int]) -> bool:
        """Seat so many people of each combination of the committee's groups."""
        seating, c = self.seating, self.c
        mark, named = seating.mark(), self._named()
        for a in self.free:
            if plan[seating.masks[a] & named] > 0:
                plan[seating.masks[a] & named] -= 1
                seating.seat(a, c)
        if all(self._pull(Kind(mask, named & ~mask)) for mask in plan.elements()) and seating.is_valid(c):
            return True
        self._undo(mark)
        return False

    def _lots(self) -> list[tuple[int, int, int]]:
        named = self._named()
        free = Counter(self.seating.masks[a] & named for a in self.free)
        everyone: Counter[int] = Counter()
        for profile, people in self.supply.items():
            everyone[mask_of(profile) & named] += people
        return [(mask, people, 1) for mask, people in free.items()] + [
            (mask, people, 2) for mask, people in (everyone - free).items()
        ]

    def _undo(self, mark: int) -> None:
        if self.paths and self.seating.mark() > mark:
            self.paths.stuck.clear()
        self.seating.undo(mark)

    def _next_size(self, at_least: int) -> int | None:
        rules = self.seating.rules[self.c]
        return next(
            feasible_sizes(rules._replace(min_size=max(at_least, rules.min_size)), self.supply, self.held), None
        )

    def _named(self) -> int:
        return mask_of(limit.group for limit in self.seating.rules[self.c].limits)

    def _count(self, people: Iterable[int]) -> Counter[tuple[int, ...]]:
        return Counter(map(self.seating.index.groups_of.__getitem__, people))
