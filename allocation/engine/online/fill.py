"""After the last arrival: give out the remaining seats of the formed committees."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from operator import add, sub

from allocation.engine.budget import Budget
from allocation.engine.exchanges import exchange, remove_envy
from allocation.engine.index import Queues
from allocation.engine.model import Aim
from allocation.engine.online.growth import Growth
from allocation.engine.online.ranks import follow_chains, move_up
from allocation.engine.online.teams import move_teams
from allocation.engine.online.trades import Trades
from allocation.engine.paths import Paths
from allocation.engine.seating import Seating
from allocation.engine.turns import pick_in_turns

# What each search may spend: so many steps, plus so many for every place filled. A step takes under a microsecond.
PATH_STEPS = 2_000_000, 100
TRADE_STEPS = 500_000, 10
TEAM_STEPS = 1_000_000, 20
EXCHANGE_STEPS = 5_000_000, 30


def give_seats(seating: Seating, queues: Queues, committees: Sequence[int], budget: Budget) -> None:
    """Grow these committees in the order that the aim asks for. Nobody loses a place."""
    index = seating.index
    if index.problem.prefer is Aim.LOTTERY:
        pick_in_turns(seating, set(committees))
    # Everyone's first place comes before anybody's second. Not with priority: an earlier class has all of its first.
    for places in range(1, index.most_places) if index.problem.prefer is Aim.WORST_OFF and index.tiers == 1 else ():
        with _at_most(seating, places):
            _grow(seating, queues, committees, budget)
    _grow(seating, queues, committees, budget)


@contextmanager
def _at_most(seating: Seating, places: int) -> Iterator[None]:
    """For a while, nobody has a place free beyond so many."""
    spare, unit = seating.spare, seating.index.unit
    withheld = [max(0, left - max(0, places - seating.held(unit(a).start))) for a, left in enumerate(spare)]
    spare[:] = map(sub, spare, withheld)
    try:
        yield
    finally:
        spare[:] = map(add, spare, withheld)


def _grow(seating: Seating, queues: Queues, committees: Sequence[int], budget: Budget) -> None:
    """From free people, then along paths if the algorithm moves people. Under `lottery` nobody moves to make room."""
    _seat_the_free(seating, queues, committees, budget)
    if seating.moves and seating.index.problem.prefer is not Aim.LOTTERY:
        ration = _rationed(seating, PATH_STEPS, budget)
        while _asked_for(seating, by_teams=False) and _grow_in_turn(
            seating, queues, committees, Paths(seating, queues), ration
        ):
            pass


def rearrange(seating: Seating, queues: Queues, committees: Sequence[int]) -> None:
    """Fill more places and lower the ranks, then let two people trade wherever priority or the aim asks for it."""
    aim = seating.index.problem.prefer
    if aim is not Aim.LOTTERY:
        _improve_sums(seating, queues, committees)
    if aim is Aim.AVERAGE:
        remove_envy(seating, reshape=False)
    else:
        exchange(seating, _rationed(seating, EXCHANGE_STEPS, seating.budget), reshape=False)


def _improve_sums(seating: Seating, queues: Queues, committees: Sequence[int]) -> None:
    ration = _rationed(seating, TRADE_STEPS, seating.budget)
    while _asked_for(seating, by_teams=False) and _trade(seating, queues, committees, ration):
        give_seats(seating, queues, committees, ration)
    mark = seating.mark()
    if seating.index.teams:
        move_teams(seating, queues, _rationed(seating, TEAM_STEPS, seating.budget))
    follow_chains(seating, queues)
    move_up(seating)
    # Each move frees a person or a seat, and each seat given can let another move. Paths are worth their cost once.
    give: Callable[..., None] = give_seats
    while seating.mark() > mark:
        mark = seating.mark()
        give(seating, queues, committees, seating.budget)
        if seating.mark() > mark:
            mark, give = seating.mark(), _seat_the_free
            move_up(seating)


def _seat_the_free(seating: Seating, queues: Queues, committees: Sequence[int], budget: Budget) -> None:
    asked_for = _asked_for(seating)
    _grow_in_turn(seating, queues, [c for c in committees if c in asked_for], None, budget)


def _grow_in_turn(
    seating: Seating, queues: Queues, committees: Sequence[int], paths: Paths | None, budget: Budget
) -> bool:
    """Let each committee grow a little at a time, so that none takes all of a scarce group. True if any grew.

    A stride is at most a quarter of the size, which keeps the turns few even with thousands of seats.
    """
    mark = seating.mark()
    strides = {c: len(seating.members[c]) for c in committees}
    while strides and not budget.is_spent():
        for c, stride in list(strides.items()):
            size = len(seating.members[c])
            stride = min(stride, max(1, size // 4), seating.room(c))
            if stride <= 0 or budget.is_spent():
                del strides[c]
                continue
            growth = Growth(seating, c, queues.of[c], paths)
            stride = min(stride, growth.supply.total())
            if stride and growth.greedily(size + stride):
                strides[c] = 2 * stride
            elif stride > 1:
                strides[c] = stride // 2
            else:
                del strides[c]
    return seating.mark() > mark


def _trade(seating: Seating, queues: Queues, committees: Sequence[int], budget: Budget) -> bool:
    """Try one trade for each committee that its shares hold back, and keep those that fill more places."""
    start = seating.mark()
    headroom = {c: _headroom(seating, c) for c in committees if not budget.is_spent()}
    for c in sorted(headroom, key=lambda c: -headroom[c]):
        if headroom[c] < 2 or budget.is_spent():
            break
        mark = seating.mark()
        if Growth(seating, c, queues.of[c], Trades(seating, queues, headroom[c])).greedily(len(seating.members[c]) + 1):
            donors = sorted({d for _, d, joined in seating.journal[mark:] if not joined and d != c})
            for growing in ([c], donors):
                _grow_in_turn(seating, queues, growing, Paths(seating, queues), budget)
            gained = sum(1 if joined else -1 for _, _, joined in seating.journal[mark:])
            if gained <= 0:
                seating.undo(mark)
    return seating.mark() > start


def _headroom(seating: Seating, c: int) -> int:
    """How many more members a committee with shares could have, if it had the pick of its applicants."""
    index, shape, size = seating.index, seating.shapes[c], len(seating.members[c])
    if seating.room(c) <= 0 or not shape.has_shares:
        return 0
    sizes = index.size_range(c, index.applicants[c])
    return sizes[1] - size if sizes else 0


def _asked_for(seating: Seating, *, by_teams: bool = True) -> set[int]:
    """The formed committees that someone with a place left chose. If there is none, nothing can grow."""
    # Everyone who may join everything shares one mapping of options.
    people: Iterable[tuple[dict[int, int], int]] = zip(seating.index.options, seating.spare, strict=True)
    if not by_teams and seating.index.teams:  # No path ends at one.
        people = (person for a, person in enumerate(people) if a not in seating.index.teams)
    chosen = {id(options): options for options, spare in people if spare > 0}
    return {c for c in set().union(*chosen.values()) if seating.members[c]}


def _rationed(seating: Seating, steps: tuple[int, int], budget: Budget) -> Budget:
    fixed, per_place = steps
    return budget.within(steps=fixed + per_place * sum(map(len, seating.members)), of=seating)
