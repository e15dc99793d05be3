"""Trades between two units, until none is left that the aim, an even sharing of places or the tickets ask for.

In a trade each changes one seat, and one of them takes the other's, or the room that the other leaves under a cap.
Taking a seat from someone of later priority is such a trade, so none is left that would be justified envy.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from heapq import merge
from math import inf
from operator import itemgetter
from typing import NamedTuple, TypeAlias

from allocation.engine.budget import Budget
from allocation.engine.model import Objective
from allocation.engine.scale import Scale
from allocation.engine.seating import SWAP, Move, Seating

# Asking whether to stop costs about as much as serving a few people.
PEOPLE_PER_STOP_CHECK = 100
STEPS_PER_TRY = 50

Stake: TypeAlias = tuple[float, int]
"""What a move gains or loses its unit: minus its class, and the worth. A trade pays if the gain is the larger."""


class Offer(NamedTuple):
    """A move that the unit which `a` leads could make, as its part of a trade."""

    loss: Stake
    a: int
    source: int | None
    target: int | None


_ORDER = itemgetter(0, 1)


def exchange(seating: Seating, ration: Budget, *, reshape: bool) -> None:
    """Each trade is a gain, so this ends. With `reshape`, a unit may form a committee alone, or leave one empty."""
    _sweep(seating, ration, reshape, only_envy=False)
    if ration.ended:
        remove_envy(seating, reshape=reshape)


def remove_envy(seating: Seating, *, reshape: bool) -> None:
    """Only those trades in which someone who is free to leave takes a seat from a later class. They are far fewer."""
    if seating.index.tiers > 1:
        _sweep(seating, seating.budget, reshape, only_envy=True)


def _sweep(seating: Seating, budget: Budget, reshape: bool, only_envy: bool) -> None:
    scale, mark = Scale(seating.index), -1
    while seating.mark() > mark and not budget.is_spent():
        mark = seating.mark()
        _Sweep(seating, scale, reshape, only_envy).serve_all(budget)


class _Sweep:
    """Serves each unit once, in turn. Offers are listed once too, so only a sweep that changes nothing misses none."""

    def __init__(self, seating: Seating, scale: Scale, reshape: bool, only_envy: bool) -> None:
        self.seating, self.index, self.scale, self.reshape = seating, seating.index, scale, reshape
        self.only_envy, self.keep_formed = only_envy, self.index.problem.objective is Objective.DIVERSE
        self._leaving, self._entering = cache(self._list_leaving), cache(self._list_entering)
        self._swapping, self._under = cache(self._list_swapping), cache(self._list_under)
        self._units_in, self._spared = cache(self._list_units), cache(self._list_spared)
        self._choosers = cache(self._list_choosers)
        self._roomy = {c for c in range(len(seating.members)) if self._has_room(c)}
        self._exits: dict[tuple[object, ...], list[int]] = {}
        self._refused: dict[tuple[object, ...], Stake] = {}
        """For a move by people of some groups, the highest gain for which no partner was found."""

    def serve_all(self, budget: Budget) -> None:
        seating, index, unserved = self.seating, self.index, set()
        for a, options in enumerate(index.options):
            if a % PEOPLE_PER_STOP_CHECK == 0 and budget.is_spent():
                return
            if not options or index.unit(a).start != a:
                continue
            if index.candidates[a].choices is None and a not in index.teams and a not in index.holders:
                # Where everyone may join everything, few people differ, and a later one has no better claim.
                sort = id(options), seating.masks[a], seating.seats[a], seating.spare[a], index.tier[a]
                if seating.spare[a] > 0 and sort not in unserved and not self._serve(a):
                    unserved.add(sort)
                continue
            while self._serve(a):
                pass

    def _serve(self, a: int) -> bool:
        """Get the unit one better seat, the best that it can have."""
        seating, index, unit = self.seating, self.index, self.index.unit(a)
        ranks, is_free = index.unit_options(a), seating.spare[a] > 0
        # Under some aims, a seat with a higher sum of ranks can be the better one for a team.
        to_beat = inf if is_free or len(unit) > 1 else max(map(ranks.__getitem__, seating.seats[a]), default=0)
        for rank, c in sorted([(rank, c) for c, rank in ranks.items() if rank < to_beat]):
            if a in seating.members[c] or not (seating.members[c] or c in self._roomy):
                continue
            worse = [d for d in seating.seats[a] if ranks[d] > rank or len(unit) > 1]
            if worse and index.slots[c]:
                worse = [d for d in seating.exchangeable(a, c) if d in worse]
            if self.only_envy:
                worse = [d for d in worse if self._may_go(a, d)]
            worse.sort(key=ranks.__getitem__, reverse=True)
            for source in [None, *worse] if is_free and seating.free_for(c, [a]) else worse:
                if (worth := self.scale.weigh(seating, a, source, c)) > 0 and self._take(unit, source, c, worth):
                    return True
        return False

    def _take(self, unit: range, source: int | None, c: int, worth: int) -> bool:
        seating, a = self.seating, unit.start
        gain, sort = (-self.index.tier[a], 0 if self.only_envy else worth), (c, source, *seating.masks[a : unit.stop])
        if sort in self._refused and gain <= self._refused[sort]:
            return False
        seating.steps += STEPS_PER_TRY
        own, may_go = [Move(b, source, c) for b in unit], source is None or self._may_go(a, source)
        fits, full = self._fits(a, c), seating.used_up(c, len(unit), source)
        if fits and may_go and full is None and self._make(own):
            return True
        offers = [] if source is None or self.only_envy else [self._swapping(c, source)]
        if may_go:
            offers.append(self._under(full) if fits and full is not None else self._leaving(c))
        if fits and source is not None and not self.only_envy:
            offers.append(self._entering(source))
        for offer in merge(*offers, key=_ORDER) if len(offers) > 1 else offers[0]:
            if offer.loss >= gain:
                break
            pays = self._suits(offer, a, source, c) and self._loss(*offer[1:]) < gain
            if pays and self._make([*(Move(b, *offer[2:]) for b in self.index.unit(offer.a)), *own]):
                return True
        if full is None:  # Otherwise they may be the very partner whom the next one needs.
            self._refused[sort] = gain
        return False

    def _suits(self, offer: Offer, a: int, source: int | None, c: int) -> bool:
        """Whether the offer still stands, and the sizes of two teams, or the groups of two people, let them trade."""
        seating, (_, b, leaves, joins) = self.seating, offer
        if b == a or (seating.spare[b] <= 0 if leaves is None else leaves not in seating.seats[b]):
            return False
        if joins is not None and b in seating.members[joins]:
            return False
        if a in self.index.teams or b in self.index.teams:
            more = len(self.index.unit(a)) - len(self.index.unit(b))
            return (leaves != c or self._holds(c, more)) and (
                source is None or joins != source or self._holds(source, -more)
            )
        if leaves == c and not self._replaces(a, b, c):
            return False
        return source is None or joins != source or self._replaces(b, a, source)

    def _holds(self, c: int, more: int) -> bool:
        shape = self.seating.shapes[c]
        return shape.min_size <= len(self.seating.members[c]) + more <= shape.max_size

    def _replaces(self, a: int, b: int, c: int) -> bool:
        (at_least, at_most), comes, goes = self.seating.edge(c, SWAP), self.seating.masks[a], self.seating.masks[b]
        return not (goes & at_least & ~comes or comes & at_most & ~goes)

    def _make(self, moves: Sequence[Move]) -> bool:
        seating, mark = self.seating, self.seating.mark()
        seating.steps += STEPS_PER_TRY
        touched = {c for move in moves for c in move[1:] if c is not None}
        formed = sum(bool(seating.members[c]) for c in touched)
        if not seating.apply(moves, may_empty=self.reshape):
            return False
        if self.keep_formed and sum(bool(seating.members[c]) for c in touched) < formed:
            seating.undo(mark)
            return False
        self._roomy -= touched
        self._roomy.update(filter(self._has_room, touched))
        return True

    def _has_room(self, c: int) -> bool:
        if size := len(self.seating.members[c]):
            return size < self.seating.shapes[c].max_size
        return (
            self.reshape and not self.index.required[c] and self.seating.shapes[c].min_size <= self.index.largest_unit
        )

    def _fits(self, a: int, c: int) -> bool:
        """Whether the committee's own rules let the unit in, beside all who are there."""
        seating, unit = self.seating, self.index.unit(a)
        size, shape = len(seating.members[c]) + len(unit), seating.shapes[c]
        if c not in self._roomy or not shape.min_size <= size <= shape.max_size:
            return False
        return seating.may_join(a, c) if len(unit) == 1 else not seating.worsened_by(c, seating.unit_masks(a))

    def _may_go(self, a: int, c: int) -> bool:
        is_alone = len(self.seating.members[c]) == len(self.index.unit(a))
        return self.reshape if is_alone else self.seating.can_spare(a, c)

    def _loss(self, a: int, source: int | None, target: int | None) -> Stake:
        worth = self.scale.weigh(self.seating, a, source, target)
        return -self.index.tier[a] if worth < 0 else -inf, -worth

    def _offers(self, moves: Iterable[tuple[int, int | None, int | None]]) -> list[Offer]:
        """The smallest loss first."""
        return sorted((Offer(self._loss(*move), *move) for move in moves), key=_ORDER)

    def _list_units(self, c: int) -> list[int]:
        seats, teams = self.seating.seats, self.index.teams
        return [b for b in self.seating.members[c] if c in seats[b] and (b not in teams or teams[b].start == b)]

    def _list_spared(self, c: int) -> set[int]:
        return {b for b in self._units_in(c) if self._may_go(b, c)}

    def _list_leaving(self, c: int) -> list[Offer]:
        """Members who go without, or take a seat that is free."""
        return self._offers((b, c, target) for b in self._units_in(c) for target in (None, *self._free_seats(b, c)))

    def _free_seats(self, b: int, c: int) -> Iterator[int]:
        """The best first. Without teams or ceilings two are enough: one may be the seat that the other unit leaves."""
        seating, options, left = self.seating, self.index.options[b], inf if self.index.tied else 2
        if (sort := (id(options), *seating.unit_masks(b))) not in self._exits:
            with_room = sorted((options[e], e) for e in self._roomy.intersection(options))
            self._exits[sort] = [e for _, e in with_room if self._fits(b, e)]
        for e in self._exits[sort]:
            if left and b not in seating.members[e] and c in seating.exchangeable(b, e):
                left -= 1
                yield e

    def _list_swapping(self, c: int, d: int) -> list[Offer]:
        seating = self.seating
        willing = [b for b in self._choosers(c).get(d, ()) if b not in seating.members[d]]
        return self._offers([(b, c, d) for b in willing if c in seating.exchangeable(b, d)]) if willing else []

    def _list_choosers(self, c: int) -> dict[int, list[int]]:
        """The committee's members, under each of their options."""
        choosers = defaultdict(list)
        for b in self._units_in(c):
            for d in self.index.options[b]:
                choosers[d].append(b)
        return choosers

    def _list_entering(self, d: int) -> list[Offer]:
        """Those who could take a member's seat: from none, or from a committee that can spare them."""
        seating, teams, there = self.seating, self.index.teams, self.seating.members[d]
        others = [b for b in self.index.applicants[d] if b not in there and (b not in teams or teams[b].start == b)]
        moving = ((b, c, d) for b in others for c in seating.exchangeable(b, d) if b in self._spared(c))
        return self._offers([*((b, None, d) for b in seating.free_for(d, others)), *moving])

    def _list_under(self, k: int) -> list[Offer]:
        return list(merge(*map(self._leaving, self.index.ceilings[k].committees), key=_ORDER))
