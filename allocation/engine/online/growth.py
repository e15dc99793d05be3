"""Bring one committee to a size at which it meets its quotas. Forming it and filling it are both this."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from allocation.engine.counting import Scan, families
from allocation.engine.online.queues import neediest_first
from allocation.engine.paths import Paths
from allocation.engine.primitives import Shape
from allocation.engine.seating import Move, Pattern, Seating, Window, groups_in, mask_of

# How many sizes, and how many plans, a committee tries before it gives up. Each costs searches for paths.
GREEDY_ATTEMPTS = 8
EXACT_ATTEMPTS = 4
# A plan is NP-hard to find, so its search needs an end. Counting nodes rather than seconds keeps it repeatable.
MAX_NODES = 20_000
FREE_COST, SEATED_COST = 1, 2

Sort: TypeAlias = tuple[int, ...]
"""For each member of a team, or for one person, those of their groups that the committee has a limit on."""


class Growth:
    """An attempt to enlarge committee `c`, keeping its members. Each method succeeds or changes nothing.

    It draws on the free people in `queue`, in that order. Given `paths`, it goes on to those who sit elsewhere.
    """

    def __init__(self, seating: Seating, c: int, queue: Sequence[int], paths: Paths | None = None) -> None:
        self.seating, self.c, self.paths = seating, c, paths
        members, teams = seating.members[c], seating.index.teams
        others = [a for a in queue if a not in members] if members else queue
        self.free = neediest_first(seating, c, seating.free_for(c, others))
        self.has_teams = bool(teams) and any(a in teams for a in self.free)
        self.largest = len(members) + seating.room(c)
        self.held = seating.index.profiles(members)
        self.supply = seating.index.profiles(others if paths else self.free)
        """Who may yet be had, by profile. It shrinks as searches fail, which rules out further sizes."""
        seating.steps += len(queue)

    def groups_overlap(self) -> bool:
        return len(families(self.seating.shapes[self.c].limits, [*self.supply, *self.held])) > 1

    def greedily(self, at_least: int = 1) -> bool:
        """Reach the smallest size from `at_least` up. From free people in disjoint groups, this misses none.

        With teams it may miss one, and first tries the size that lets those at the head of the queue come whole.
        """
        if self.has_teams and (size := self._next_size(at_least)):
            whole = self._in_whole_units(size)
            if whole > size and self._next_size(whole) == whole and self.reach(self.seating.window(self.c, whole)):
                return True
        for _ in range(GREEDY_ATTEMPTS):
            size = self._next_size(at_least)
            if size is None:
                return False
            if self.reach(self.seating.window(self.c, size)):
                return True
            at_least = size + 1
        return False

    def exactly(self) -> bool:
        """Let an integer program say how many of each sort to take. From free people, this misses nothing."""
        for _ in range(EXACT_ATTEMPTS if self.paths else 1):
            size = self._next_size(1)
            if size is None or (plan := self._plan(size)) is None:
                return False
            if self._follow(plan):
                return True
        return False

    def reach(self, window: Window) -> bool:
        """Meet the window's minimums, then make up its size from anyone whom its maximums let in."""
        mark = self.seating.mark()
        return self._keep_if(self._meet_minimums(window) and self._make_up_size(window), mark)

    def _units(self) -> Iterator[range]:
        """The free people and teams, in turn."""
        return (unit for a in self.free if (unit := self.seating.index.unit(a)).start == a)

    def _in_whole_units(self, at_least: int) -> int:
        size = len(self.seating.members[self.c])
        for unit in self._units():
            if size < at_least and size + len(unit) <= self.largest:
                size += len(unit)
        return size

    def _sort_of(self, unit: range) -> Sort:
        named = self.seating.named(self.c)
        return tuple(sorted(self.seating.masks[a] & named for a in unit))

    def _meet_minimums(self, window: Window) -> bool:
        seating, c = self.seating, self.c
        if short := seating.short(c, window):
            # Someone who counts towards several minimums leaves more seats for the rest.
            widest = max([sum([short >> g & 1 for g in profile]) for profile in self.supply], default=0)
            for width in range(widest, 0, -1):
                seating.seat_free(c, window, self.free, width)
        for g in groups_in(seating.short(c, window)):
            while (wanted := window.least[g] - seating.counts[c][g]) > 0:
                pattern = Pattern(1 << g, seating.over(c, window, 1))
                if len(seating.members[c]) == window.size or not self._pull(window, pattern, wanted):
                    return False
        return True

    def _make_up_size(self, window: Window) -> bool:
        seating, c = self.seating, self.c
        seating.seat_free(c, window, self.free)
        while len(seating.members[c]) < window.size:
            if not self._pull(window, Pattern(0, seating.over(c, window, 1)), window.size):
                return False
        return True

    def _pull(self, window: Window, pattern: Pattern, wanted: int) -> bool:
        """Bring in from one to `wanted` people who match, or else learn that there are no more."""
        if self.paths is None:
            return False
        if self.paths.pull_into(self.c, window, pattern, wanted):
            return True
        gained = self.seating.index.profiles(self.seating.members[self.c]) - self.held
        if self.has_teams:  # No path brings one, but it may fit at another size.
            gained |= self.seating.index.profiles(self.seating.members[self.c].union(self.free)) - self.held
        for profile in self.supply:
            if pattern.matches(mask_of(profile)):
                self.supply[profile] = gained[profile]
        return False

    def _plan(self, smallest: int) -> Counter[Sort] | None:
        """How many to take of each sort, free people first; or None."""
        from allocation.engine.program import builder, highs, shares  # Most rounds never come here.

        seating, c = self.seating, self.c
        shape, named = seating.shapes[c], seating.named(c)
        seated_elsewhere: Counter[Sort] = Counter()
        for profile, people in self.supply.items():
            seated_elsewhere[mask_of(profile) & named,] += people
        seated_elsewhere -= Counter((seating.masks[a] & named,) for a in self.free)

        model, sorts, cost = builder.Builder(), {}, {}
        for lots, each in ((Counter(map(self._sort_of, self._units())), FREE_COST), (seated_elsewhere, SEATED_COST)):
            for sort, units in lots.items():
                column = model.column(0, units)
                sorts[column], cost[column] = sort, each * len(sort)
        size, seated = model.column(smallest, self.largest), len(seating.members[c])
        model.row(
            builder.Tag.LINK, {column: len(sort) for column, sort in sorts.items()} | {size: -1}, -seated, -seated
        )
        for limit in shape.limits:
            inside = Counter(column for column, sort in sorts.items() for groups in sort if groups >> limit.group & 1)
            for row in shares.limit_rows(limit, inside, seating.counts[c][limit.group], size, self.largest):
                model.row(builder.Tag.LIMIT, row.terms, row.least, row.most)

        x = highs.minimise(model.build(), cost, seating.budget, mip_max_nodes=MAX_NODES, **highs.SMALL_PROGRAM).x
        if x is None:
            return None
        plan: Counter[Sort] = Counter()
        for column, sort in sorts.items():
            plan[sort] += int(x[column])
        return plan

    def _follow(self, plan: Counter[Sort]) -> bool:
        """Seat so many of each sort."""
        seating, c = self.seating, self.c
        mark, named = seating.mark(), seating.named(c)
        window = seating.window(c, len(seating.members[c]) + sum(map(len, plan.elements())))
        for unit in self._units():
            if plan[sort := self._sort_of(unit)] > 0:
                plan[sort] -= 1
                seating.move([Move(a, None, c) for a in unit])
        found = all(self._pull(window, Pattern(groups, named & ~groups), 1) for (groups,) in plan.elements())
        return self._keep_if(found and seating.is_valid(c), mark)

    def _keep_if(self, succeeded: bool, mark: int) -> bool:
        if not succeeded:
            (self.paths or self.seating).undo(mark)
        return succeeded

    def _next_size(self, at_least: int) -> int | None:
        shape = self.seating.shapes[self.c]
        self.seating.steps += 10 * len(shape.limits) + len(self.supply)
        scan = Scan.of(Shape(max(at_least, shape.min_size), self.largest, shape.limits), self.supply, self.held)
        return next(scan.sizes(), None)
