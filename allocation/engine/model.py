"""What an allocation is made from, and what comes out."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from itertools import chain
from math import inf
from operator import attrgetter
from typing import NamedTuple, TypeAlias

from allocation.engine import goals
from allocation.engine.goals import Aim as Aim
from allocation.engine.values import require, require_distinct

Allocation: TypeAlias = Mapping[str, frozenset[str]]
"""The members of each formed committee, by id. A committee that did not form has no entry."""


class Objective(StrEnum):
    DIVERSE = "diverse"
    PROPORTIONAL = "proportional"


class Algorithm(StrEnum):
    GREEDY = "greedy"
    LOW_DEGREE = "low-degree"
    AUGMENTING = "augmenting"
    BEST = "best"

    @property
    def online(self) -> bool:
        return self is not Algorithm.BEST

    @property
    def moves_people(self) -> bool:
        return self in (Algorithm.AUGMENTING, Algorithm.BEST)


class Ending(StrEnum):
    """Why a run ended."""

    PROVED = "proved"
    """`best` proved that no allocation is better on any objective."""
    COMPLETED = "completed"
    """An online algorithm took every one of its steps."""
    TIME_LIMIT = "time_limit"
    STOPPED = "stopped"
    """The caller asked for it."""
    CRASHED = "crashed"
    KILLED = "killed"
    """The search's process was ended from outside, as a system that is out of memory does."""
    UNRECORDED = "unrecorded"
    """A stored run that was cut short, from before runs kept the cause."""

    @property
    def early(self) -> bool:
        return self not in (Ending.PROVED, Ending.COMPLETED)


class Group(NamedTuple):
    attribute: str
    value: str


class Pair(NamedTuple):
    candidate: str
    committee: str


class Candidate(NamedTuple):
    """`choices` maps a committee id to its rank, from 1; None means every committee at rank 1.

    A choice may name a committee that the problem lacks. It then counts only towards the candidate's degree.
    """

    id: str
    groups: tuple[Group, ...] = ()
    choices: Mapping[str, int] | None = None
    places: int = 1

    def rank(self, committee: str) -> int | None:
        """The rank that they gave the committee, or None if they did not choose it."""
        return 1 if self.choices is None else self.choices.get(committee)


class Quota(NamedTuple):
    group: Group
    min: int = 0
    max: int | None = None
    min_share: Fraction = Fraction(0)
    max_share: Fraction = Fraction(1)


class Committee(NamedTuple):
    """`min_size` is at least 1, and a group has at most one quota."""

    id: str
    min_size: int = 1
    max_size: int | None = None
    quotas: tuple[Quota, ...] = ()


class Cap(NamedTuple):
    """Bounds on the committees that share a value: the seats in them all, how many form, how many one person joins."""

    group: Group
    committees: frozenset[str]
    max_members: int | None = None
    max_formed: int | None = None
    max_each: int | None = None


@dataclass(frozen=True)
class Problem:
    """One round's inputs. Committees stand in order of arrival; the order of candidates means nothing.

    A committee in `locked` keeps exactly those members whatever its quotas say, as a published one does. A value
    that makes no sense raises ValueError, which names it. The objective and the aim may be given by name.

    The teams in `together` have no member in common. No committee holds two of one set in `apart`. The lowest
    `priority` is served first, and whoever has none last. These three and the caps may name ids that the problem lacks.
    """

    objective: Objective
    candidates: tuple[Candidate, ...]
    committees: tuple[Committee, ...]
    pins: frozenset[Pair] = frozenset()
    bars: frozenset[Pair] = frozenset()
    slack: int = 0
    waive_absent_groups: bool = False
    locked: Allocation = field(default_factory=dict)
    caps: tuple[Cap, ...] = ()
    together: tuple[frozenset[str], ...] = ()
    apart: tuple[frozenset[str], ...] = ()
    priority: Mapping[str, float] = field(default_factory=dict)
    place_everyone: bool = False
    prefer: Aim = Aim.AVERAGE

    def __post_init__(self) -> None:
        require("objective", Objective, [self.objective])
        object.__setattr__(self, "objective", Objective(self.objective))
        require("prefer", Aim, [self.prefer])
        object.__setattr__(self, "prefer", Aim(self.prefer))
        require("slack", int, [self.slack])
        people, committees = self.candidates, self.committees
        require("places", int, {one.places for one in people})
        require("A rank", int, set(chain.from_iterable(one.choices.values() for one in people if one.choices)), 1)
        require("min_size", int, {one.min_size for one in committees}, 1)
        require("max_size", int, {one.max_size for one in committees} - {None})
        require_distinct("Two candidates have the id", [one.id for one in people])
        require_distinct("Two committees have the id", [one.id for one in committees])
        require_distinct("Two teams have the member", list(chain.from_iterable(self.together)))
        require_distinct("Two caps are on", [cap.group for cap in self.caps])
        require("A cap", int, {bound for cap in self.caps for bound in cap[2:]} - {None})
        require("A priority", float, set(self.priority.values()), -inf)
        # Committees under the same `*` rows share one tuple of quotas, and quotas from one row share their bounds.
        quota_sets = {id(one.quotas): one.quotas for one in committees}.values()
        for quotas in quota_sets:
            require_distinct("A committee has two quotas on", [quota.group for quota in quotas])
        for name, kind in (("min", int), ("max", int), ("min_share", Fraction), ("max_share", Fraction)):
            bounds = {id(bound): bound for quotas in quota_sets for bound in map(attrgetter(name), quotas)}
            require(name, kind, [bound for bound in bounds.values() if bound is not None or name != "max"])


class Score(NamedTuple):
    pins_honoured: int
    formed: int
    placed: int
    rank_sum: int

    def value(self, objective: Objective) -> int:
        """The first objective: the figure that a bound is about."""
        return goals.ORDER[objective][goals.HEADLINE].of(self)

    def key(self, objective: Objective) -> tuple[int, ...]:
        """Orders allocations: the larger key is the better one. It is pins, the first objective, places and ranks."""
        about_seats = (goal.of(self) for goal in goals.ORDER[objective] if goal.about_seats)
        return self.pins_honoured, self.value(objective), *about_seats


class Spread(NamedTuple):
    """How many places there are at rank 1, 2, …, and how many choosers hold 0, 1, … places. Neither ends with a 0."""

    by_rank: tuple[int, ...]
    by_places: tuple[int, ...]


class Proof(NamedTuple):
    """The goals of a run's aim, in order: those that are proven to be at their best, and then the others.

    They are `pins_honoured`, `formed`, `placed`, `rank_sum`, `by_places` and `by_rank`. With priority, `by_priority`
    stands for the last four, and the first `done` of its `total` classes are proven. `lottery` has `draw` instead,
    with or without priority, and the first `done` of its `total` turns are proven.
    """

    proven: tuple[str, ...]
    unproven: tuple[str, ...]
    done: int = 0
    total: int = 0


@dataclass(frozen=True)
class Result:
    """`bound` is a proven upper bound on the first objective, over allocations that honour as many pins.

    `optimal` says that the first objective equals it; `finished`, that nothing cut the run short; and `ended`, what
    ended it. That is None for an allocation that no run made. Only `best` has a `proof`, which is about chosen seats.
    """

    allocation: Allocation
    score: Score
    bound: int
    optimal: bool
    finished: bool
    seconds: float
    ended: Ending | None = None
    proof: Proof | None = None


class Progress(NamedTuple):
    """How far a run is, from 0 to 1, with the first objective and its bound once they are known."""

    fraction: float
    value: int | None = None
    bound: int | None = None


OnProgress: TypeAlias = Callable[[Progress], None]
ShouldStop: TypeAlias = Callable[[], bool]


def score(problem: Problem, allocation: Allocation) -> Score:
    """The objectives of an allocation. A place that was not chosen adds nothing to the sum of ranks."""
    candidates = {candidate.id: candidate for candidate in problem.candidates}
    honoured = sum(pin.candidate in allocation.get(pin.committee, ()) for pin in problem.pins)
    ranks = [candidates[member].rank(committee) or 0 for committee, members in allocation.items() for member in members]
    return Score(honoured, formed=len(allocation), placed=len(ranks), rank_sum=sum(ranks))


def spread(problem: Problem, allocation: Allocation) -> Spread:
    """A chooser has a seat, a pin or a choice that they are not barred from, or is in a team with someone who has."""
    candidates = {candidate.id: candidate for candidate in problem.candidates}
    ranks = Counter(
        candidates[one].rank(committee) or 0 for committee, members in allocation.items() for one in members
    )
    held, names = Counter(chain.from_iterable(allocation.values())), [one.id for one in problem.committees]
    choosers = {*held, *(pin.candidate for pin in problem.pins)}
    for one in problem.candidates:
        if any((one.id, name) not in problem.bars for name in (names if one.choices is None else one.choices)):
            choosers.add(one.id)
    choosers.update(*(team for team in problem.together if not team.isdisjoint(choosers)))
    places = Counter(held[one] for one in candidates if one in choosers)
    by_rank = tuple(ranks[rank] for rank in range(1, max(ranks, default=0) + 1))
    return Spread(by_rank, tuple(places[count] for count in range(max(places, default=-1) + 1)))
