"""What is asked about one committee, and what is found."""

from collections.abc import Mapping
from enum import Enum, auto
from typing import NamedTuple

from allocation.engine.model import Group
from allocation.engine.primitives import Shape
from allocation.engine.reseating.order import Order


class Fewest(Enum):
    SEATS_MISSED = auto()
    """The target may miss its bounds, by as few seats as possible."""
    MOVES = auto()


class Task(NamedTuple):
    """Form `target` within `shape`, in any way or with the `fewest` of something, taking only free people if `alone`.

    `at_most` are known limits on what it can get of a group, or of anybody for None. `at_most_alike` limit those who
    are not pinned by the mask of all their groups, and apply only where no other committee is seated with it. An
    `order` says who comes and goes, among the ways that move as few people and leave as few without a seat.
    """

    target: int
    shape: Shape
    fewest: Fewest | None = None
    at_most: Mapping[Group | None, int] = {}
    at_most_alike: Mapping[int, int] = {}
    order: Order | None = None
    alone: bool = False


class Found(NamedTuple):
    """The new members of each committee touched, and whether that is proven optimal.

    `members` is None if nothing was found. Then `proven` says that nothing can be, even if the only committees that
    must stay formed are those in `scope` and those whose members cannot move.
    """

    members: dict[int, set[int]] | None
    proven: bool
    scope: frozenset[int] = frozenset()
