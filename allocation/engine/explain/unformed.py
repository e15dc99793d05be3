"""Why a committee is not formed, as far as counting can tell. `settle` decides the rest."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from allocation.engine.explain.counting import Obstacle, Overpinned, Shortage, Supply, is_exact, obstacles, overpinned
from allocation.engine.explain.reach import Reacher
from allocation.engine.explain.roll import count_groups, own_rules
from allocation.engine.explain.standing import Standing
from allocation.engine.model import Group, ShouldStop

# What the matchings may look at, in pairs, when no time is given: enough for a round of a few thousand people.
QUICK_STEPS = 300_000


class Cause(StrEnum):
    NOT_OPENED = "not_opened"
    PIN = "pin"
    """Its own pins cannot be honoured."""
    NO_SEATS = "no_seats"
    """Its capacity is 0."""
    TOO_FEW = "too_few"
    CONFLICT = "conflict"
    """Its bounds cannot hold together with those who applied."""
    HELD = "held"
    """The places of the people it needs are pinned or locked elsewhere."""
    CONTESTED = "contested"
    POSSIBLE = "possible"
    """It could form now."""
    UNDECIDED = "undecided"


class Diagnosis(NamedTuple):
    """Every cause but UNDECIDED is proven.

    `obstacles` are counting proofs against the people that the cause is about: applicants, those of them not held, or
    those that `rivals` can spare. For UNDECIDED they are only against those with a free place. `quotas` cannot all
    hold, though any fewer can unless time ran short. `moves` says that a POSSIBLE one was formed by moving people.
    """

    cause: Cause
    obstacles: tuple[Obstacle, ...] = ()
    rivals: tuple[str, ...] = ()
    quotas: tuple[Group, ...] = ()
    overpinned: Overpinned | None = None
    moves: bool = False


class Examiner:
    """Diagnoses the unformed committees of one standing. `most_formed` is a proven bound on how many can form."""

    def __init__(self, standing: Standing, most_formed: int | None = None) -> None:
        self.saturated = standing.moves and len(standing.allocation) == most_formed
        self.standing = standing
        self.index = standing.index
        self.reacher = Reacher(standing)

    def applied(self, c: int) -> Supply:
        """Those who chose the committee or are pinned to it, and are not barred."""
        return self._supply(c, self.index.applicants[c] + self.held.get(c, []))

    def by_counting(self, c: int) -> Diagnosis:
        """What counts can prove, in time linear in the committee's applicants. Imports no solver."""
        standing, index = self.standing, self.index
        if diagnosis := self._pins(c):
            return diagnosis
        if index.problem.committees[c].max_size == 0:
            return Diagnosis(Cause.NO_SEATS)
        if found := self._obstacles(c, self.applied(c)):
            return Diagnosis(Cause.TOO_FEW if isinstance(found[0], Shortage) else Cause.CONFLICT, found)
        if (held := self.held.get(c)) and (found := self._obstacles(c, self._supply(c, index.applicants[c]))):
            holders = (d for a in self._concerned(held, found) for d in sorted(standing.holders.get(a, ())))
            return Diagnosis(Cause.HELD, found, self.commonest(holders))

        free = [a for a in index.applicants[c] if standing.spare(a) > 0]
        if not (found := self._obstacles(c, self._supply(c, free))):
            exact = not index.required[c] and is_exact(index.rules[c], index.groups, standing.overlapping)
            return Diagnosis(Cause.POSSIBLE if exact else Cause.UNDECIDED)
        if diagnosis := self.by_matching(c, lambda: self.reacher.steps > QUICK_STEPS):
            return diagnosis
        busy = (a for a in self._concerned(index.applicants[c], found) if standing.spare(a) <= 0)
        rivals = self.commonest(d for a in busy for d in standing.seats[a])
        return Diagnosis(Cause.UNDECIDED if standing.moves else Cause.CONTESTED, found, rivals)

    def needs(self, c: int) -> dict[int | None, int]:
        """The fewest that the committee can do with from each group that it needs, and in all for None."""
        rules = self.index.rules[c]
        needed = (limit for limit in rules.limits if limit.min or limit.low)
        least: dict[int | None, int] = {limit.group: limit.least(rules.min_size) for limit in needed}
        return least | {None: rules.min_size}

    @cached_property
    def held(self) -> dict[int, list[int]]:
        """Those who chose each unformed committee and have no place left for it, which the index leaves out."""
        index, problem = self.index, self.index.problem
        unformed = {name: c for name, c in index.committee_number.items() if not self.standing.members[c]}
        held: dict[int, list[int]] = defaultdict(list)
        for a, candidate in enumerate(index.candidates):
            if index.free[a]:
                continue
            for name in unformed if candidate.choices is None else candidate.choices:
                pair = candidate.id, name
                if name in unformed and pair not in problem.bars and pair not in problem.pins:
                    held[unformed[name]].append(a)
        return held

    def _supply(self, c: int, people: list[int]) -> Supply:
        people = self.index.required[c] + people
        return Supply(len(people), count_groups(self.index, people))

    def _obstacles(self, c: int, supply: Supply) -> tuple[Obstacle, ...]:
        return tuple(obstacles(own_rules(self.index, c), supply, self.index.groups, self.standing.overlapping))

    def _concerned(self, people: list[int], found: tuple[Obstacle, ...]) -> Iterable[int]:
        """Those of the people whose absence the obstacles depend on."""
        groups = {obstacle.group if isinstance(obstacle, Shortage) else None for obstacle in found}
        if None in groups:
            return people
        short = {self.index.group_number[group] for group in groups if group}
        return (a for a in people if not short.isdisjoint(self.index.groups_of[a]))

    def commonest(self, committees: Iterable[int]) -> tuple[str, ...]:
        return self.ids(c for c, _ in Counter(committees).most_common())

    def ids(self, committees: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.index.problem.committees[c].id for c in committees)

    def _pins(self, c: int) -> Diagnosis | None:
        index, holders = self.index, self.standing.holders
        pinned = index.required[c]
        if not pinned:
            return None
        if blocked := self.standing.blocked_pins(c):
            return Diagnosis(Cause.PIN, rivals=self.commonest(d for a in blocked for d in sorted(holders[a] - {c})))
        excess = overpinned(own_rules(index, c), Supply(len(pinned), count_groups(index, pinned)), index.groups)
        return Diagnosis(Cause.PIN, overpinned=excess) if excess else None

    def by_matching(self, c: int, should_stop: ShouldStop) -> Diagnosis | None:
        if not self.standing.moves or should_stop():
            return None
        for g, need in self.needs(c).items():
            if (reach := self.reacher.reach(c, g, need, should_stop)) and reach.people < need:
                shortage = Shortage(None if g is None else self.index.groups[g], need, reach.people)
                return Diagnosis(Cause.CONTESTED, (shortage,), self.ids(reach.rivals))
        return None
