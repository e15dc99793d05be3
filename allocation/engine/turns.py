"""The plain draw: in ticket order each unit takes its best seat that is left, and with several places in turns."""

from collections.abc import Container, Iterator
from itertools import groupby

from allocation.engine.index import Index
from allocation.engine.model import Allocation
from allocation.engine.primitives import Limit, Shape
from allocation.engine.seating import Move, Seating
from allocation.engine.ties import seating_of

# Asking whether to stop costs about as much as a few picks.
PICKS_PER_STOP_CHECK = 1000


def plain_draw(index: Index) -> tuple[Allocation, bool]:
    """The draw with every pin honoured and no minimum heeded, and whether anyone had to pick among equals.

    If it keeps every rule all the same and nobody had to, no allocation is better for any turn.
    """
    shapes = [_without_minimums(shape) for shape in index.shapes]
    seating = seating_of(index, index.to_allocation(enumerate(index.required)), shapes=shapes)
    among_equals = pick_in_turns(seating, range(len(shapes)))
    return index.to_allocation(enumerate(seating.members)), among_equals


def pick_in_turns(seating: Seating, committees: Container[int]) -> bool:
    """Give out seats of these committees, moving nobody. True if some pick was one of several with the same rank."""
    index, picker = seating.index, _Picker(seating, committees)
    leaders = (a for a, options in enumerate(index.options) if options and index.unit(a).start == a)
    for _, own in groupby(leaders, index.tier.__getitem__):
        waiting, turn = list(own), 0
        while waiting := [a for a in waiting if picker.take_turn(a, turn)]:
            turn += 1
    return picker.among_equals


class _Picker:
    def __init__(self, seating: Seating, committees: Container[int]) -> None:
        self.seating, self.index, self.committees = seating, seating.index, committees
        self.among_equals, self._picks = False, 0
        self._shared: dict[int, list[list[int]]] = {}

    def take_turn(self, a: int, turn: int) -> bool:
        """Whether the unit may have another. Each seat or pin that it already holds stands for one of its turns."""
        seating, unit = self.seating, self.index.unit(a)
        self._picks += 1
        if seating.spare[a] <= 0 or (self._picks % PICKS_PER_STOP_CHECK == 0 and seating.budget.is_spent()):
            return False
        if len(seating.seats[a]) + len(self.index.requiring.get(a, ())) > turn:
            return True
        for c, equals in self._in_order(a):
            members = seating.members[c]
            if len(members) >= seating.shapes[c].max_size or a in members or c not in self.committees:
                continue
            if (len(unit) > 1 or seating.may_join(a, c)) and seating.apply([Move(b, None, c) for b in unit]):
                self.among_equals |= equals > 1
                return seating.spare[a] > 0
        return False

    def _in_order(self, a: int) -> Iterator[tuple[int, int]]:
        """Their options, best first, each with how many share its rank. People start at different ones of those."""
        ranks = self.index.unit_options(a)
        if (tiers := self._shared.get(id(ranks))) is None:
            tiers = [list(equals) for _, equals in groupby(sorted(sorted(ranks), key=ranks.__getitem__), ranks.get)]
            if self.index.candidates[a].choices is None and a not in self.index.teams:
                self._shared[id(ranks)] = tiers
        for equals in tiers:
            start = a % len(equals)
            yield from ((c, len(equals)) for c in equals[start:] + equals[:start])


def _without_minimums(shape: Shape) -> Shape:
    """A share becomes the most seats that it allows at any size."""
    limits = tuple(Limit(limit.group, limit.name, max=limit.most(shape.max_size)) for limit in shape.limits)
    return Shape(1, shape.max_size, limits)
