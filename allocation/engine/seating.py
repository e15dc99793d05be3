"""Who sits where, and which single changes each committee can take.

A set of groups is a bit mask here, since the searches test millions of them.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache, cached_property
from typing import NamedTuple, TypeAlias

from allocation.engine.budget import Budget
from allocation.engine.index import Index
from allocation.engine.model import Allocation
from allocation.engine.primitives import Miss, Shape

JOIN, SWAP, LEAVE = 1, 0, -1
"""A change of one seat, as what it adds to the size."""

JournalEntry: TypeAlias = tuple[int, int, bool]
"""A candidate, a committee, and whether they joined it or left."""


class Pattern(NamedTuple):
    """Anyone who is in all of the groups `inside` and in none of `outside`."""

    inside: int
    outside: int

    def matches(self, mask: int) -> bool:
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

    The allocation that it starts from may break any rule. `moves` says whether its placements may be changed at all.
    Never let the order of a set in `members` decide anything: it depends on how the set came about.
    This class knows no team and no ceiling: `ties.seating_of` gives one that does, where a round has them.
    """

    def __init__(
        self, index: Index, allocation: Allocation, *, shapes: Sequence[Shape] | None = None, moves: bool = True
    ) -> None:
        self.index, self.shapes, self.moves = index, shapes or index.shapes, moves
        masks = {profile: mask_of(profile) for profile in set(index.groups_of)}
        self.masks = [masks[profile] for profile in index.groups_of]
        self.members = index.to_members(allocation)
        self.counts = [defaultdict(int, index.count_groups(people) if people else {}) for people in self.members]
        self._required = [frozenset(people) for people in index.required]
        self.spare = list(index.free)
        """The places that each candidate has left. It is negative for someone with too many placements."""
        self.seats: list[tuple[int, ...]] = [()] * len(self.spare)
        """The committees that each candidate is in without being required there, ascending."""
        for c, members in enumerate(self.members):
            for a in members - self._required[c]:
                self.seats[a] += (c,)
                self.spare[a] -= 1
        self.journal: list[JournalEntry] = []
        self.steps = 0
        """The work done so far, in applicants looked at."""
        self.budget = Budget()
        """That of the task in hand. Once it is spent, no search for a path finds one."""
        self._windows: dict[tuple[int, int], Window] = {}
        self.named = cache(lambda c: mask_of(limit.group for limit in (shapes or index.shapes)[c].limits))
        """The groups that a committee has a limit on."""
        self._edges: list[dict[int, Pattern] | None] = [None] * len(self.shapes)

    @cached_property
    def movable(self) -> frozenset[int]:
        """The formed committees whose members may change. One that already breaks a rule of its own is left alone."""
        index, sound = self.index, set()
        for c, members in enumerate(self.members if self.moves else ()):
            uninvited = members.difference(index.applicants[c], index.placeless[c])
            if members and uninvited == self._required[c] and self.is_valid(c):
                sound.add(c)
        return frozenset(sound - index.locked)

    def hold_strays(self) -> None:
        """A saved placement can outlive the choice behind it. It then takes a place, but is nobody's to move."""
        seats = zip(self.seats, self.index.options, strict=True)
        self.seats = [held and tuple([c for c in held if c in options]) for held, options in seats]

    def held(self, a: int) -> int:
        """How many seats the candidate has, those that require them included."""
        required = self.index.holders.get(a)
        return len(self.seats[a]) + (sum(a in self.members[c] for c in required) if required else 0)

    def seat(self, a: int, c: int) -> None:
        self.members[c].add(a)
        if self._record(a, c, JOIN):
            self.seats[a] = tuple(sorted((*self.seats[a], c))) if self.seats[a] else (c,)

    def unseat(self, a: int, c: int) -> None:
        self.members[c].remove(a)
        if self._record(a, c, LEAVE):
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

    def move(self, moves: Iterable[Move]) -> None:
        for a, source, target in moves:
            if source is not None:
                self.unseat(a, source)
            if target is not None:
                self.seat(a, target)

    def apply(self, moves: Sequence[Move], unfinished: int | None = None, *, may_empty: bool = False) -> bool:
        """Make moves that are each allowed alone, unless together they break a committee that is not `unfinished`."""
        mark = self.mark()
        self.move(moves)
        touched = self.touched(mark) - {unfinished}
        if all(map(self.is_valid, [c for c in touched if self.members[c]] if may_empty else touched)):
            return True
        self.undo(mark)
        return False

    def mark(self) -> int:
        return len(self.journal)

    def touched(self, mark: int) -> set[int]:
        return {c for _, c, _ in self.journal[mark:]}

    def undo(self, mark: int) -> None:
        """Take back every change made since the mark."""
        for a, c, joined in reversed(self.journal[mark:]):
            (self.unseat if joined else self.seat)(a, c)
        del self.journal[mark:]

    @contextmanager
    def what_if(self, budget: Budget) -> Iterator[int]:
        """Gives a mark, and takes everything since then back at the end."""
        mark, self.budget = self.mark(), budget
        try:
            yield mark
        finally:
            self.undo(mark)

    def window(self, c: int, size: int) -> Window:
        limits = self.shapes[c].limits
        key = id(limits), size
        if key not in self._windows:
            least = {limit.group: seats for limit in limits if (seats := limit.least(size)) > 0}
            most = {limit.group: seats for limit in limits if (seats := limit.most(size)) < size}
            self._windows[key] = Window(size, least, most)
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
        shape, window = self.shapes[c], self.window(c, len(self.members[c]))
        return shape.min_size <= window.size <= shape.max_size and not self.short(c, window) | self.over(c, window)

    def edge(self, c: int, step: int) -> Pattern:
        """Whom the limits let JOIN or LEAVE. For a SWAP, the groups at their minimum and those at their maximum."""
        if (edges := self._edges[c]) is None:
            edges = self._edges[c] = {}
        if step not in edges:
            window = self.window(c, len(self.members[c]) + step)
            if step == LEAVE:
                edges[step] = Pattern(self.over(c, window), self.short(c, window, 1))
            else:
                edges[step] = Pattern(self.short(c, window, 1 if step == SWAP else 0), self.over(c, window, 1))
        return edges[step]

    def replacement(self, a: int, c: int) -> Pattern:
        """Who could take the seat of this member, causing no miss and making none larger."""
        at_least, at_most = self.edge(c, SWAP)
        return Pattern(self.masks[a] & at_least, at_most & ~self.masks[a])

    def may_join(self, a: int, c: int) -> bool:
        """Whether a committee that keeps to its shape still would with this one more."""
        return len(self.members[c]) < self.shapes[c].max_size and self.edge(c, JOIN).matches(self.masks[a])

    def may_leave(self, a: int, c: int) -> bool:
        """Whether a committee that keeps to its shape still would without this member."""
        return len(self.members[c]) > self.shapes[c].min_size and self.edge(c, LEAVE).matches(self.masks[a])

    def room(self, c: int) -> int:
        """How many more members the committee's capacity and ceilings allow."""
        return self.shapes[c].max_size - len(self.members[c])

    def used_up(self, c: int, seats: int, source: int | None = None) -> int | None:
        """A ceiling that has no room for so many more in the committee, even if they leave `source` for it."""
        return None

    def clashes(self, a: int, c: int) -> list[tuple[int, list[int]]]:
        """Each ceiling of the committee that the candidate's other seats use up, with those seats."""
        return []

    def free_for(self, c: int, people: Iterable[int]) -> list[int]:
        """Those of the people who could join the committee without leaving any seat, as far as they are concerned."""
        spare = self.spare
        return [a for a in people if spare[a] > 0]

    def exchangeable(self, a: int, c: int) -> Sequence[int]:
        """The seats of which the candidate could leave any one, in order to join the committee."""
        return self.seats[a]

    def worsened(self, c: int, step: int) -> Callable[[int], list[Miss]]:
        """From a person's groups to the misses that they would now cause or enlarge, those of their groups first."""
        shape, counts, size = self.shapes[c], self.counts[c], len(self.members[c])
        before = {(rule, g): seats for rule, g, seats in shape.misses(size, counts)}

        def worse(counts: Mapping[int, int]) -> list[tuple[int, Miss]]:
            after = (miss for miss in shape.misses(size + step, counts) if miss.seats > before.get(miss[:2], 0))
            return [(0 if miss.group is None else 1 << miss.group, miss) for miss in after]

        own, other = worse({limit.group: counts[limit.group] + step for limit in shape.limits}), worse(counts)
        return lambda mask: [miss for bit, miss in own if bit & mask] + [miss for bit, miss in other if not bit & mask]

    def worsened_by(self, c: int, joining: Sequence[int] = (), leaving: Sequence[int] = ()) -> list[Miss]:
        """The misses that would be caused or enlarged if people of these masks joined and left together."""
        shape, counts, size = self.shapes[c], Counter(self.counts[c]), len(self.members[c])
        before = {(rule, g): seats for rule, g, seats in shape.misses(size, counts)}
        counts.update(g for mask in joining for g in groups_in(mask))
        counts.subtract(g for mask in leaving for g in groups_in(mask))
        after = shape.misses(size + len(joining) - len(leaving), counts)
        return [miss for miss in after if miss.seats > before.get(miss[:2], 0)]

    def unit_masks(self, a: int) -> tuple[int, ...]:
        return tuple(self.masks[b] for b in self.index.unit(a))

    def can_spare(self, a: int, c: int) -> bool:
        """As `may_leave`, for a member with their whole team."""
        return not self.worsened_by(c, leaving=self.unit_masks(a)) if a in self.index.teams else self.may_leave(a, c)

    def _record(self, a: int, c: int, step: int) -> bool:
        """Count the change, and say whether the seat is one that takes a free place."""
        self.journal.append((a, c, step == JOIN))
        self._edges[c] = None
        counts = self.counts[c]
        for g in self.index.groups_of[a]:
            counts[g] += step
        if a in self._required[c]:
            return False
        self.spare[a] -= step
        return True
