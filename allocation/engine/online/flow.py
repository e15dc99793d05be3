"""A maximum flow of people into seats, with no minimums to meet. Upper bounds are made from it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from allocation.engine.index import Index, Limit, Rules
from allocation.engine.model import Algorithm, ShouldStop
from allocation.engine.online.paths import Paths
from allocation.engine.online.queues import Queues
from allocation.engine.online.seating import Kind, Seating

# What a flow may spend before it gives up: so many steps, plus so many for every choice.
FIXED_STEPS = 1_000_000
STEPS_PER_CHOICE = 4


class Seats(NamedTuple):
    """A committee's `size` seats, of which some disjoint groups may take at `most` so many each."""

    size: int
    most: Mapping[int, int]


class _WithinGroups(Paths):
    """Paths on which each member is replaced by someone of the same group."""

    def _like_for_like(self, d: int, c: int) -> bool:
        return True


def most_seated(
    index: Index, seats: Mapping[int, Seats], start: Sequence[set[int]], should_stop: ShouldStop, *, reserved: bool
) -> Counter[tuple[int, ...]] | None:
    """The profiles of as many applicants as can be seated at once, or None if it gave up. It builds on `start`.

    If the seats are `reserved`, only the groups in `Seats.most` may take them, and each group is a flow of its own.
    """
    rules = [Rules(0, 0, ())] * len(index.rules)
    shared: dict[tuple[tuple[int, int], ...], tuple[Limit, ...]] = {}
    for c, (size, most) in seats.items():
        key = tuple(most.items())
        if key not in shared:
            shared[key] = tuple(Limit(g, 0, count, 0, 1, 1, 1) for g, count in key)
        rules[c] = Rules(0, size, shared[key])
    seating = Seating(index, rules)
    windows = {c: seating.window(c, rules[c].max_size) for c in seats}

    kept = [sorted(a for a in members if c in index.options[a]) for c, members in enumerate(start)]
    for people in (kept, index.applicants):
        for c, window in windows.items():
            named = seating.named(c)
            seating.seat_free(c, window, (a for a in people[c] if not reserved or seating.masks[a] & named))

    paths = (_WithinGroups if reserved else Paths)(seating, Queues(index, Algorithm.GREEDY), thorough=True)
    last_step = FIXED_STEPS + STEPS_PER_CHOICE * sum(map(len, index.applicants))
    for c, window in windows.items():
        members, counts = seating.members[c], seating.counts[c]
        for g, room in seats[c].most.items() if reserved else [(None, window.size)]:
            while (wanted := room - (len(members) if g is None else counts[g])) > 0:
                if seating.steps > last_step or should_stop():
                    return None
                kind = Kind(0, seating.over(c, window, 1)) if g is None else Kind(1 << g, 0)
                if not paths.pull_into(c, window, kind, wanted):
                    break
    return seating.profiles(chain.from_iterable(seating.members))
