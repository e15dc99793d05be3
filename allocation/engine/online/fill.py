"""After the last arrival: give out the remaining seats of the formed committees."""

from collections.abc import Callable, Sequence

from allocation.engine.model import ShouldStop
from allocation.engine.online.growth import Growth
from allocation.engine.online.paths import Paths
from allocation.engine.online.queues import Queues
from allocation.engine.online.ranks import follow_chains, move_up
from allocation.engine.online.seating import Seating
from allocation.engine.online.trades import Trades
from allocation.engine.sizes import size_range

# What each search may spend: so many steps, plus so many for every place filled. A step takes under a microsecond.
PATH_STEPS = 2_000_000, 100
TRADE_STEPS = 500_000, 10


def give_seats(seating: Seating, queues: Queues, committees: Sequence[int], should_stop: ShouldStop) -> None:
    """Grow these committees from free people, then along paths if the algorithm moves people. Nobody loses a place."""
    _seat_the_free(seating, queues, committees, should_stop)
    if queues.algorithm.moves_people:
        stop = _rationed(seating, PATH_STEPS, should_stop)
        while _asked_for(seating) and _grow_in_turn(seating, queues, committees, Paths(seating, queues), stop):
            pass


def rearrange(seating: Seating, queues: Queues, committees: Sequence[int], should_stop: ShouldStop) -> None:
    """Fill more places by trading seats between committees, then lower the sum of ranks."""
    stop = _rationed(seating, TRADE_STEPS, should_stop)
    while _asked_for(seating) and _trade(seating, queues, committees, stop):
        give_seats(seating, queues, committees, stop)
    mark = seating.mark()
    follow_chains(seating, queues, should_stop)
    move_up(seating, should_stop)
    # Each move frees a person or a seat, and each seat given can let another move. Paths are worth their cost once.
    give: Callable[..., None] = give_seats
    while seating.mark() > mark:
        mark = seating.mark()
        give(seating, queues, committees, should_stop)
        if seating.mark() > mark:
            mark, give = seating.mark(), _seat_the_free
            move_up(seating, should_stop)


def _seat_the_free(seating: Seating, queues: Queues, committees: Sequence[int], should_stop: ShouldStop) -> None:
    asked_for = _asked_for(seating)
    _grow_in_turn(seating, queues, [c for c in committees if c in asked_for], None, should_stop)


def _grow_in_turn(
    seating: Seating, queues: Queues, committees: Sequence[int], paths: Paths | None, should_stop: ShouldStop
) -> bool:
    """Let each committee grow a little at a time, so that none takes all of a scarce group. True if any grew.

    A stride is at most a quarter of the size, which keeps the turns few even with thousands of seats.
    """
    mark = seating.mark()
    strides = {c: len(seating.members[c]) for c in committees}
    while strides and not should_stop():
        for c, stride in list(strides.items()):
            size = len(seating.members[c])
            stride = min(stride, max(1, size // 4), seating.rules[c].max_size - size)
            if stride <= 0 or should_stop():
                del strides[c]
                continue
            growth = Growth(seating, c, queues.of(c), paths)
            stride = min(stride, growth.supply.total())
            if stride and growth.greedily(size + stride):
                strides[c] = 2 * stride
            elif stride > 1:
                strides[c] = stride // 2
            else:
                del strides[c]
    return seating.mark() > mark


def _trade(seating: Seating, queues: Queues, committees: Sequence[int], should_stop: ShouldStop) -> bool:
    """Try one trade for each committee that its shares hold back, and keep those that fill more places."""
    start = seating.mark()
    headroom = {c: _headroom(seating, c) for c in committees if not should_stop()}
    for c in sorted(headroom, key=lambda c: -headroom[c]):
        if headroom[c] < 2 or should_stop():
            break
        mark = seating.mark()
        if Growth(seating, c, queues.of(c), Trades(seating, queues, headroom[c])).greedily(len(seating.members[c]) + 1):
            donors = sorted({d for _, d, joined in seating.journal[mark:] if not joined and d != c})
            for growing in ([c], donors):
                _grow_in_turn(seating, queues, growing, Paths(seating, queues), should_stop)
            if seating.gain(mark) <= 0:
                seating.undo(mark)
    return seating.mark() > start


def _headroom(seating: Seating, c: int) -> int:
    """How many more members a committee with shares could have, if it had the pick of its applicants."""
    index, rules, size = seating.index, seating.rules[c], len(seating.members[c])
    if size >= rules.max_size or not rules.has_shares:
        return 0
    sizes = size_range(rules, seating.profiles(index.applicants[c]), seating.profiles(index.required[c]))
    return sizes[1] - size if sizes else 0


def _asked_for(seating: Seating) -> set[int]:
    """The formed committees that someone with a place left chose. If there is none, nothing can grow."""
    # Everyone who may join everything shares one mapping of options.
    chosen = {
        id(options): options for options, spare in zip(seating.index.options, seating.spare, strict=True) if spare > 0
    }
    return {c for c in set().union(*chosen.values()) if seating.members[c]}


def _rationed(seating: Seating, steps: tuple[int, int], should_stop: ShouldStop) -> ShouldStop:
    """Also stop once the steps are spent."""
    fixed, per_place = steps
    last = seating.steps + fixed + per_place * sum(map(len, seating.members))
    return lambda: seating.steps > last or should_stop()
