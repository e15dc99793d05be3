"""Why each holder of a contested seat has it rather than the one who asks.

Every holder gets the first cause that is true of them as the allocation stands, however it came about.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from enum import IntEnum, auto
from functools import cache
from typing import NamedTuple

from allocation.engine.explain.trades import TURNS, Fall, Holders, Masks, Trades
from allocation.engine.model import Aim, Algorithm
from allocation.engine.online.queues import OPEN_TO_ALL
from allocation.engine.primitives import Miss
from allocation.engine.seating import Seating
from allocation.engine.violations import Rule


class Edge(IntEnum):
    """What a holder has over the asker, in the order in which a reason gives them."""

    PIN = auto()
    PRIORITY = auto()
    QUOTA = auto()
    """The asker could not take that seat within the quotas."""
    SMALLER_TEAM = auto()
    """Their leaving would not make room for the asker's team."""
    NEEDED = auto()
    """The asker's own committee cannot do without the asker, they could not stand in there, and that is all."""
    NO_TRADE = auto()
    """Every trade of the two breaks some other bound, or in `diverse` loses a committee."""
    NOWHERE = auto()
    """They would go without, whereas the asker would only change seats."""
    LARGER_TEAM = auto()
    """They would go without, and are more."""
    FEWER_PLACES = auto()
    """Without that seat they hold fewer places than the asker."""
    RANKED_HIGHER = auto()
    FALLS_LOWER = auto()
    """They would move to a worse rank than the asker would leave."""
    LOSES_MORE = auto()
    FEWER_CHOICES = auto()
    TURN = auto()
    """Under `lottery`, they took it in an earlier round of turns than the asker would."""
    TICKET = auto()
    EQUAL = auto()
    """Their claim is as good, and the algorithm leaves such a tie as it finds it."""
    UNMOVED = auto()
    """The asker has a seat elsewhere, from an algorithm that moves nobody, and would otherwise beat some of them."""
    UNKNOWN = auto()


_BY_SIZE: dict[int | Rule, Edge] = {Rule.MAX_SIZE: Edge.SMALLER_TEAM, Rule.MIN_SIZE: Edge.NO_TRADE}


class Account(NamedTuple):
    """How many holders have each edge. `last` is the latest with TICKET, and `quotas` are the groups behind QUOTA."""

    edges: tuple[tuple[Edge, int], ...]
    last: int | None = None
    quotas: tuple[int, ...] = ()

    @property
    def lottery(self) -> bool:
        """Whether some won by their ticket, and nobody whom the asker should have beaten has a seat."""
        return self.last is not None and self.edges[-1][0] not in (Edge.EQUAL, Edge.UNKNOWN)


class _Stake(NamedTuple):
    """One way for the asker to take a seat. `source` is None if they leave none, or if it is of no account which."""

    rise: Fall
    source: int | None
    spared: bool
    needed: bool


class Rivals:
    """Askers who are alike share the work, which for each sort of them is in the sorts of holder."""

    def __init__(self, seating: Seating, algorithm: Algorithm, closed: Collection[int]) -> None:
        self.trades, self.index, self.algorithm = Trades(seating, algorithm, closed), seating.index, algorithm
        self.seating, self.aim = self.trades.seating, self.index.problem.prefer
        self._ties_by_ticket = not algorithm.online or self.aim is not Aim.AVERAGE
        self._queue = _queue_order(algorithm, self.aim) if algorithm.online else ()
        self._judged, self._ladder = cache(self._judge), cache(self._sort_by)

    def account(
        self,
        a: int,
        c: int,
        worse: Sequence[int],
        *,
        miss: Miss | None = None,
        among: tuple[int, ...] = (),
        mixed: bool = False,
    ) -> Account | None:
        """For someone who would join `c`, leaving any one of `worse`. None if nobody holds what they ask for.

        The holders are its members, or those of them who use up the quota that joining would `miss`, or the members
        of the committees `among` which a cap is used up. Where methods are `mixed`, neither aim nor ticket is a cause.
        """
        index, seating, trades = self.index, self.seating, self.trades
        team, holders = index.teams.get(a), trades.holders(among or (c,))
        a, masks = (team.start, seating.unit_masks(a)) if team else (a, (seating.masks[a],))
        left = holders.everyone
        if miss and miss.group is not None:
            in_group = holders.in_group.get(miss.group, 0)
            left &= ~in_group if miss.rule is Rule.MIN_SHARE else in_group
        if not left:
            return None

        ahead, tier = (1 << bisect_left(holders.people, a)) - 1, holders.everyone
        found = [(Edge.PIN, holders.pinned)]
        if index.tiers > 1:
            start, end = (bisect_left(holders.people, index.tier[a] + n, key=index.tier.__getitem__) for n in (0, 1))
            found.append((Edge.PRIORITY, (1 << start) - 1))
            tier = (1 << end) - 1
        barring = trades.barring(holders, c, masks)
        found += [(_BY_SIZE.get(bound, Edge.QUOTA), bits) for bound, bits in barring.items()]
        sources = [d for d in worse if d in seating.seats[a] and (not team or seating.members[d].issuperset(team))]
        if not mixed and c in index.options[a]:
            leaving: Sequence[int | None] = sources or (None,)
            stakes = tuple([self._stake(holders, a, c, d, masks) for d in leaving]) if seating.moves else ()
            place = tuple(self._place(edge, a, c) + (edge is Edge.FEWER_PLACES and not sources) for edge in self._queue)
            judged = [
                (edge, bits if edge <= Edge.NO_TRADE else bits & (ahead if edge is Edge.TICKET else tier))
                for edge, bits in self._judged(holders, c, masks, stakes, place)
            ]
            if sources and not seating.moves and left & holders.tradable & ~_union(found + judged):
                judged = [(Edge.UNMOVED, holders.tradable)]
            found += judged
        return _count(holders, left, found, barring)

    def _stake(self, holders: Holders, a: int, c: int, d: int | None, masks: Masks) -> _Stake:
        trades, rise = self.trades, self.trades.fall(a, d, c)
        if d is None:
            return _Stake(rise, None, spared=True, needed=False)
        source, spared = d if trades.matters(holders, d, len(masks)) else None, trades.can_spare(d, masks)
        return _Stake(rise, source, spared, not spared or trades.is_lost(d, len(masks)))

    def _judge(
        self, holders: Holders, c: int, masks: Masks, stakes: tuple[_Stake, ...], place: tuple[int, ...]
    ) -> list[tuple[Edge, int]]:
        """The edges of holders within the asker's class. TICKET has all for whom only that is left to compare."""
        edges, stuck = self._weigh(holders, c, masks, stakes)
        equal = 0 if self._ties_by_ticket else edges.pop(Edge.TICKET, 0)
        found = list(edges.items())
        is_needed = bool(stakes) and all(stake.needed for stake in stakes)
        if stuck and is_needed:
            # That the asker cannot leave does not say why others won. Their own claim does, if it is the stronger.
            as_if_free = tuple([stake._replace(source=None, spared=True) for stake in stakes])
            for edge, bits in self._weigh(holders, c, masks, as_if_free)[0].items():
                if edge < Edge.TICKET or self.aim is Aim.LOTTERY:
                    found.append((edge, bits & stuck))
        if stakes:
            found.append((Edge.NEEDED if is_needed else Edge.NO_TRADE, stuck))
        if not self.algorithm.online:
            return found
        return [*found, *self._in_queue(holders, place), (Edge.EQUAL, equal)]

    def _weigh(self, holders: Holders, c: int, masks: Masks, stakes: Sequence[_Stake]) -> tuple[dict[Edge, int], int]:
        """What the aim says against each holder's best trade, and the holders who have none."""
        moves = [
            (rise.worth + fall.worth, bits, rise, fall)
            for rise, d, spared, _ in stakes
            for fall, bits in self.trades.open_to(holders, c, masks, d, spared=spared)
        ]
        edges, left = defaultdict[Edge, int](int), holders.tradable
        for worth, bits, rise, fall in sorted(moves, key=lambda move: -move[0]):
            if bits := bits & left:
                left ^= bits
                if worth <= 0:
                    edges[self._loss(worth, rise, fall)] |= bits
        return edges, left

    def _loss(self, worth: int, rise: Fall, fall: Fall) -> Edge:
        """Why the aim is not for the best trade that there is."""
        if not worth:
            return Edge.TICKET
        if worth > -TURNS:
            return Edge.TURN
        if fall.to is None and fall.heads > rise.heads and not rise.rank:
            return Edge.LARGER_TEAM
        if fall.to is None and rise.rank:
            return Edge.NOWHERE
        if rise.heads > 1 or fall.heads > 1 or rise.to is None:
            return Edge.LOSES_MORE
        higher = fall.rank < rise.to
        if fall.to is None:
            fewer = fall.held <= rise.held and (self.aim is Aim.WORST_OFF or not higher)
            return Edge.FEWER_PLACES if fewer else Edge.RANKED_HIGHER
        if self.aim is Aim.AVERAGE:
            return Edge.LOSES_MORE
        lower = fall.to > rise.rank and (self.aim is Aim.WORST_OFF or not higher)
        return Edge.FALLS_LOWER if lower else Edge.RANKED_HIGHER

    def _in_queue(self, holders: Holders, place: tuple[int, ...]) -> Iterator[tuple[Edge, int]]:
        level = holders.tradable
        for edge, own in zip(self._queue, place, strict=True):
            ladder = self._ladder(holders, edge)
            yield edge, level & sum(bits for value, bits in ladder.items() if value < own)
            if edge is not Edge.FEWER_PLACES:  # One who holds more may have come by the others afterwards.
                level &= ladder.get(own, 0)
        # Under `lottery` the fill goes by turns, whatever the queues were.
        yield Edge.TICKET, holders.tradable if self.aim is Aim.LOTTERY else level

    def _sort_by(self, holders: Holders, edge: Edge) -> dict[int, int]:
        ladder = defaultdict[int, int](int)
        for b, seat, bits, shift in holders.kinds:
            ladder[self._place(edge, b, seat)] |= bits << shift
        return ladder

    def _place(self, edge: Edge, a: int, c: int) -> int:
        """What a queue orders by, the lowest first."""
        index = self.index
        if edge is Edge.FEWER_PLACES:
            return self.seating.held(a)
        if edge is Edge.RANKED_HIGHER:
            return index.unit_rank(a, c) if a in index.teams else index.options[a][c]
        lists = (index.candidates[b].choices for b in index.unit(a))
        return min((OPEN_TO_ALL if choices is None else len(choices) for choices in lists if choices != {}), default=0)


def _queue_order(algorithm: Algorithm, aim: Aim) -> tuple[Edge, ...]:
    """What an online algorithm's queues go by, between priority and the ticket."""
    by_aim = {Aim.AVERAGE: [], Aim.FIRST_CHOICES: [Edge.RANKED_HIGHER, Edge.FEWER_PLACES]}.get(aim, [Edge.FEWER_PLACES])
    own = [Edge.FEWER_CHOICES] if algorithm is Algorithm.LOW_DEGREE else []
    if algorithm is Algorithm.AUGMENTING and aim is not Aim.LOTTERY:
        own = [Edge.RANKED_HIGHER, Edge.FEWER_CHOICES]
    return tuple(dict.fromkeys(by_aim + own))


def _union(found: list[tuple[Edge, int]]) -> int:
    everyone = 0
    for _, bits in found:
        everyone |= bits
    return everyone


def _count(holders: Holders, left: int, found: list[tuple[Edge, int]], barring: dict[int | Rule, int]) -> Account:
    """Each of those `left` counts towards the first edge that has them."""
    having: dict[Edge, int] = {}
    for edge, bits in (*found, (Edge.UNKNOWN, left)):
        if bits := bits & left:
            having[edge] = having.get(edge, 0) | bits
            left ^= bits
    by_ticket, by_quota = having.get(Edge.TICKET), having.get(Edge.QUOTA, 0)
    return Account(
        tuple([(edge, having[edge].bit_count()) for edge in sorted(having)]),
        holders.people[by_ticket.bit_length() - 1] if by_ticket else None,
        tuple([g for g, bits in barring.items() if isinstance(g, int) and bits & by_quota]) if by_quota else (),
    )
