"""What it would do to the holders of some seats if someone else took one. It looks at two units at a time.

A set of holders is a bit mask over `Holders.people`, so the work is by the sort of holder and not by the head.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from copy import copy
from functools import cache, cached_property
from typing import NamedTuple, TypeAlias

from allocation.engine.model import Algorithm, Objective
from allocation.engine.primitives import UNCHOSEN
from allocation.engine.scale import BITS, Scale
from allocation.engine.seating import JOIN, SWAP, Pattern, Seating, groups_in
from allocation.engine.ties import TiedSeating
from allocation.engine.violations import Rule

Masks: TypeAlias = tuple[int, ...]
"""The groups of each person in a unit."""

TURNS = 1 << BITS - 1
"""A worth that is smaller than this in size changes none of the aim's goals: it comes of turns alone."""


class Fall(NamedTuple):
    """What becomes of a unit that gives up its seat. `worth` leaves its ticket out, and `to` is None for no seat."""

    worth: int
    heads: int
    held: int
    rank: int
    to: int | None


class Kind(NamedTuple):
    """Units with the same options and seats, of which `leader` leads one. They are the holders `bits << shift`."""

    leader: int
    seat: int
    bits: int
    shift: int


class Holders:
    """Whoever sits in some committees, in the order of priority and then of the draw."""

    def __init__(self, seating: Seating, committees: tuple[int, ...]) -> None:
        self.seating, self.committees, index = seating, committees, seating.index
        seats = sorted((b, c) for c in committees for b in seating.members[c])
        self.people, self.everyone = [b for b, _ in seats], (1 << len(seats)) - 1
        self.pinned = 0
        self.in_group: dict[int, int] = defaultdict(int)
        self.sized: dict[tuple[int, int], int] = defaultdict(int)
        """By committee and size of unit, those whose seats could be traded: neither pinned, unchosen nor split."""
        self.units: dict[tuple[int, Masks], int] = defaultdict(int)
        """The same, by committee and groups."""
        kinds: dict[tuple[object, ...], list[int]] = {}
        for position, (b, c) in enumerate(seats):
            bit = 1 << position
            for g in index.groups_of[b]:
                self.in_group[g] |= bit
            if c in index.holders.get(b, ()):
                self.pinned |= bit
                continue
            team = index.teams.get(b)
            if not (all(c in seating.seats[one] for one in team) if team else c in seating.seats[b]):
                continue
            masks = seating.unit_masks(b) if team else (seating.masks[b],)
            self.sized[c, len(masks)] |= bit
            self.units[c, masks] |= bit
            leader = team.start if team else b
            key = (c, leader) if team or b in index.holders else (c, id(index.options[b]), seating.seats[b])
            kind = kinds.setdefault(key, [leader, c, 0, position])
            kind[2] |= 1 << position - kind[3]
        self.kinds = [Kind(*kind) for kind in kinds.values()]
        self.tradable = sum(self.sized.values())

    @cached_property
    def choosers(self) -> dict[int, list[Kind]]:
        """For each committee, those who have it as an option."""
        choosers, options = defaultdict(list), self.seating.index.options
        for kind in self.kinds:
            for e in options[kind.leader]:
                choosers[e].append(kind)
        return choosers


class Trades:
    """The moves that are open to holders, within every rule. `closed` committees take nobody."""

    def __init__(self, seating: Seating, algorithm: Algorithm, closed: Collection[int]) -> None:
        self.index = index = seating.index
        # Seats that nobody chose are given last or by hand, so the aim never weighed them.
        self.seating = copy(seating)
        self.seating.seats = seats = list(seating.seats)
        for a, own in enumerate(seats):
            for c in own:
                if index.options[a].get(c, UNCHOSEN) >= UNCHOSEN:
                    seats[a] = tuple(d for d in seats[a] if d != c)
        self.scale, self.closed, self.forms = Scale(index), closed, not algorithm.online
        self.counts_formed = index.problem.objective is Objective.DIVERSE
        self._one_more = abs(self.scale.of_rank(1)) + 1 << BITS
        """What a formed committee is worth where that counts: more than whatever becomes of seats."""
        self.holders = cache(lambda committees: Holders(self.seating, committees))
        self.barring, self.can_spare = cache(self._barring), cache(self._can_spare)
        self._falls, self._vacancies, self._moves = cache(self._fall_to), cache(self._vacant), cache(self._free_moves)
        self._plain = cache(self._plain_moves)
        self._alone: dict[tuple[int | None, int | None], Fall] = {}

    def fall(self, a: int, source: int | None, target: int | None) -> Fall:
        """The move of a unit that `a` leads. It may be a rise, and `rank` is 0 where it leaves no seat."""
        index, options = self.index, self.index.options[a]
        ranks = options.get(source), options.get(target)  # type: ignore[arg-type]
        is_simple = index.free[a] == 1 and a not in index.teams and a not in index.holders
        if is_simple and ranks in self._alone:
            return self._alone[ranks]
        sums = index.unit_options(a)
        before, after = (sums.get(c, UNCHOSEN**2) for c in (source, target))  # type: ignore[arg-type]
        worth = self.scale.weigh(self.seating, a, source, target) + a * ((after < before) - (before < after))
        found = Fall(worth, len(index.unit(a)), self.seating.held(a), ranks[0] or 0, ranks[1])
        if is_simple:
            self._alone[ranks] = found
        return found

    def matters(self, holders: Holders, d: int, heads: int) -> bool:
        """Whether it changes the holders' moves that so many people leave this committee rather than another."""
        return d in holders.choosers or self._frees(holders, d, heads)

    def open_to(self, holders: Holders, c: int, masks: Masks, d: int | None, *, spared: bool) -> list[tuple[Fall, int]]:
        """Each move with the holders who could make it, if these people took their seat by coming from `d` to `c`.

        Unless `d` can do without them, which is `spared`, the only move is to take their place there.
        """
        heads, moves = len(masks), []
        if spared:
            is_plain = d is None or not (self._frees(holders, d, heads) or self.seating.shapes[d].has_shares)
            moves += self._moves(holders, c, heads, None if is_plain else d)
        if d is not None and d in holders.choosers:
            moves += self._to(holders, c, heads, d, d, self._accepted(holders, d, masks))
        return moves

    def is_lost(self, d: int, heads: int) -> bool:
        """Whether so many people leaving would empty a committee, where that is not allowed or counts against it."""
        return len(self.seating.members[d]) == heads and (self.counts_formed or not self.forms)

    def _frees(self, holders: Holders, d: int, heads: int) -> bool:
        pooled = self.index.pooled[d]
        return len(self.seating.members[d]) == heads or bool(
            pooled and self._vacancies(holders)[1].intersection(pooled)
        )

    def _vacant(self, holders: Holders) -> tuple[list[int], set[int]]:
        """The options of theirs that have a free seat, and the ceilings that bear on moving there."""
        found = [e for e in holders.choosers if e in self._roomy]
        return found, {k for e in (*found, *holders.committees) for k in self.index.pooled[e]}

    @cached_property
    def _roomy(self) -> set[int]:
        seating, required = self.seating, self.index.required
        return {
            e
            for e, members in enumerate(seating.members)
            if len(members) < seating.shapes[e].max_size and (members or (self.forms and not required[e]))
        }.difference(self.closed)

    def _free_moves(self, holders: Holders, c: int, heads: int, d: int | None) -> list[tuple[Fall, int]]:
        """Each holder's best move to a free seat outside `d`, or else to no seat."""
        moves, pooled = list(self._to(holders, c, heads, d, None, holders.tradable)), self.index.pooled
        freed = set() if d is None else set(pooled[d])
        bears_on_all = d is not None and (
            len(self.seating.members[d]) == heads
            or any(freed.intersection(pooled[x]) for x in (c, *holders.committees))
        )
        for e, plain in self._plain(holders, c, heads).items():
            if e == d:
                continue
            is_plain = not bears_on_all and freed.isdisjoint(pooled[e])
            moves += plain if is_plain else self._to(holders, c, heads, d, e, self._accepted(holders, e, ()))
        best: dict[Fall, int] = defaultdict(int)
        left = holders.tradable
        for fall, bits in sorted(moves, key=lambda move: -move[0].worth):
            if bits := bits & left:
                best[fall] |= bits
                left ^= bits
        return list(best.items())

    def _plain_moves(self, holders: Holders, c: int, heads: int) -> dict[int, list[tuple[Fall, int]]]:
        """For each free seat whose limits let some holder in, the moves there if the newcomers free nothing."""
        accepted = {e: self._accepted(holders, e, ()) for e in self._vacancies(holders)[0] if e != c}
        return {e: list(self._to(holders, c, heads, None, e, bits)) for e, bits in accepted.items() if bits}

    def _to(
        self, holders: Holders, c: int, heads: int, d: int | None, e: int | None, accepted: int
    ) -> Iterator[tuple[Fall, int]]:
        """The moves to `e` that keep within every size and ceiling."""
        for (seat, size), sized in holders.sized.items():
            sized &= accepted
            moves = (
                [(fall, bits & sized) for fall, bits in self._falls(holders, e).items() if bits & sized]
                if sized
                else []
            )
            if moves and (formed := self._formed(((c, heads), (d, -heads), (seat, -size), (e, size)))) is not None:
                yield from ((fall._replace(worth=self._one_more), bits) for fall, bits in moves) if formed else moves

    def _formed(self, changes: Iterable[tuple[int | None, int]]) -> bool | None:
        """Whether these changes of size gain a committee that counts. None if they lose one, or break a bound."""
        seating, index, steps = self.seating, self.index, dict[int, int]()
        for c, step in changes:
            if c is not None:
                steps[c] = steps.get(c, 0) + step
        formed, added = 0, defaultdict[int, int](int)
        for c, step in steps.items():
            before, shape = len(seating.members[c]), seating.shapes[c]
            after = before + step
            if step and (not shape.min_size <= after <= shape.max_size if after else not self.forms):
                return None
            formed += bool(after) - bool(before)
            for k in index.pooled[c]:
                added[k] += index.ceilings[k].load(after) - index.ceilings[k].load(before)
        if isinstance(seating, TiedSeating) and any(
            more > max(0, index.ceilings[k].most - seating.loads[k]) for k, more in added.items()
        ):
            return None
        if not self.counts_formed:
            return False
        return None if formed < 0 else formed > 0

    def _fall_to(self, holders: Holders, e: int | None) -> dict[Fall, int]:
        """What moving there would be to each holder who chose it, is not in it, and has no other seat that clashes."""
        seating, index, falls = self.seating, self.index, defaultdict[Fall, int](int)
        for b, seat, bits, shift in holders.kinds if e is None else holders.choosers[e]:
            if e is not None:
                unit = index.unit(b)
                if not seating.members[e].isdisjoint(unit):
                    continue
                clashes = (clash for one in unit for clash in seating.clashes(one, e)) if index.slots[e] else ()
                if any(len(sharing) - (seat in sharing) >= index.ceilings[k].most for k, sharing in clashes):
                    continue
            falls[self.fall(b, seat, e)] |= bits << shift
        return falls

    def _accepted(self, holders: Holders, e: int, leaving: Masks) -> int:
        """The holders whom the committee's limits would let in, if these people left it."""
        seating, accepted = self.seating, holders.tradable
        if not seating.shapes[e].limits:
            return accepted
        alone = sum(bits for (_, size), bits in holders.sized.items() if size == 1)
        if alone := alone if len(leaving) <= 1 and seating.members[e] else 0:
            least, most = seating.edge(e, SWAP if leaving else JOIN)
            pattern = Pattern(leaving[0] & least, most & ~leaving[0]) if leaving else Pattern(least, most)
            for bits in _unlike(holders, pattern).values():
                accepted &= ~(bits & alone)
        if others := holders.tradable & ~alone & sum(self._falls(holders, e).values()):
            for (_, masks), bits in holders.units.items():
                if bits & others and (
                    seating.worsened_by(e, masks, leaving) if leaving else refuses(seating, e, masks)
                ):
                    accepted &= ~bits
        return accepted

    def _barring(self, holders: Holders, c: int, masks: Masks) -> dict[int | Rule, int]:
        """The holders whose seat these people could not take, by the size or the group's limit that forbids it."""
        seating, barred, alone = self.seating, Counter[int | Rule](), 0
        if len(masks) == 1 and (alone := holders.sized.get((c, 1), 0)):
            least, most = seating.edge(c, SWAP)
            for g, bits in _unlike(holders, Pattern(masks[0] & most, least & ~masks[0])).items():
                barred[g] = bits & alone
        for (seat, theirs), bits in holders.units.items() if holders.tradable & ~alone else ():
            if bits & alone or (seat != c and len(seating.members[seat]) == len(theirs)):
                continue
            if misses := seating.worsened_by(seat, masks if seat == c else (), theirs):
                barred[misses[0].rule if misses[0].group is None else misses[0].group] |= bits
        return +barred

    def _can_spare(self, d: int, masks: Masks) -> bool:
        """A committee that they would leave empty is for `_formed` to judge."""
        return len(self.seating.members[d]) == len(masks) or not self.seating.worsened_by(d, leaving=masks)


def refuses(seating: Seating, c: int, masks: Masks) -> bool:
    """Whether the committee, formed or not, would miss a bound with these people added."""
    counts = Counter(seating.counts[c]) + Counter(g for mask in masks for g in groups_in(mask))
    return bool(seating.shapes[c].misses(len(seating.members[c]) + len(masks), counts))


def _unlike(holders: Holders, pattern: Pattern) -> dict[int, int]:
    """For each group of the pattern, the holders who fail it on that group."""
    lacking = {g: holders.everyone & ~holders.in_group.get(g, 0) for g in groups_in(pattern.inside)}
    return lacking | {g: holders.in_group.get(g, 0) | lacking.get(g, 0) for g in groups_in(pattern.outside)}
