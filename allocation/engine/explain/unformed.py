"""Why a committee is not formed, as far as counting can tell. `undecided` takes the rest."""

from collections import Counter
from collections.abc import Iterable
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from allocation.engine.budget import Budget
from allocation.engine.counting import EmptyBand, Headcount, Shortage
from allocation.engine.explain.obstacles import Obstacle, families_by_attribute, obstacles, overpinned
from allocation.engine.explain.reach import out_of_reach
from allocation.engine.model import Group
from allocation.engine.seating import Seating
from allocation.engine.ties import sheddable
from allocation.engine.violations import Rule

# What the matchings may spend when no time is given: enough for a round of a few thousand people.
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
    TIES = "ties"
    """No choice of its applicants keeps to its bounds and to the rules that tie people and committees together."""
    CAP = "cap"
    """A cap that it shares has no room for it, however the others are seated."""
    CONTESTED = "contested"
    SPARE = "spare"
    """Nobody who chose it lacks a place. Only a reason has this, never a diagnosis."""
    POSSIBLE = "possible"
    """It could form now."""
    UNDECIDED = "undecided"


class Diagnosis(NamedTuple):
    """Every cause but UNDECIDED is proven.

    `obstacles` are counting proofs against the people that the cause is about: applicants, those of them not held, or
    those that `rivals` can spare. For UNDECIDED they are only against those with a free place. `quotas` cannot all
    hold, though any fewer can unless time ran short. `moves` says that a POSSIBLE one was formed by moving people.
    `ties` are the other rules that a proof rests on. `ceiling` is the one that CAP is about.
    """

    cause: Cause
    obstacles: tuple[Obstacle, ...] = ()
    rivals: tuple[str, ...] = ()
    quotas: tuple[Group, ...] = ()
    overpinned: EmptyBand | None = None
    moves: bool = False
    ties: tuple[Rule, ...] = ()
    ceiling: int | None = None


class Examiner:
    """Diagnoses the unformed committees of one seating. `most_formed` is a proven bound on how many can form."""

    def __init__(self, seating: Seating, most_formed: int | None = None) -> None:
        self.seating, self.index = seating, seating.index
        self.formed = [c for c, members in enumerate(seating.members) if members]
        self.saturated = seating.moves and len(self.formed) == most_formed
        self._quick = Budget().within(steps=QUICK_STEPS, of=seating)

    def applied(self, c: int) -> Headcount:
        """Those who chose the committee or are pinned to it, and are not barred."""
        return self._with_pinned(c, self.index.applicants[c] + self.index.placeless[c])

    def by_counting(self, c: int) -> Diagnosis:
        """What counts can prove, in time linear in the committee's applicants. Imports no solver."""
        seating, index, shape = self.seating, self.index, self.index.shapes[c].without_separations

        def against(people: Headcount) -> tuple[Obstacle, ...]:
            return tuple(obstacles(shape, people, self._overlapping))

        if blocked := index.overheld(c):
            return Diagnosis(Cause.PIN, rivals=self.holders_of(blocked, but=c))
        if c in index.blocked:
            return Diagnosis(Cause.PIN, ties=(Rule.TOGETHER,))
        if index.required[c] and (excess := overpinned(shape, self._with_pinned(c, []))):
            return Diagnosis(Cause.PIN, overpinned=excess)
        if shape.max_size == 0:
            return Diagnosis(Cause.NO_SEATS)
        if found := against(self.applied(c)):
            return Diagnosis(Cause.TOO_FEW if isinstance(found[0], Shortage) else Cause.CONFLICT, found)
        if index.placeless[c] and (found := against(self._with_pinned(c, index.applicants[c]))):
            return Diagnosis(Cause.HELD, found, self.holders_of(self._concerned(index.placeless[c], found)))
        if (k := self._beyond_ceiling(c)) is not None:
            return Diagnosis(Cause.CAP, ties=(index.ceilings[k].rule,), ceiling=k)

        free, ties = seating.free_for(c, index.applicants[c]), self.ties_of(c)
        if not (found := against(self._with_pinned(c, free))):
            counts_are_exact = not index.required[c] and len(families_by_attribute(shape, self._overlapping)) <= 1
            return Diagnosis(Cause.POSSIBLE if counts_are_exact and not ties else Cause.UNDECIDED, ties=ties)
        if diagnosis := self.by_matching(c, self._quick):
            return diagnosis
        busy = self._concerned(sorted(set(index.applicants[c]).difference(free)), found)
        if index.tied:
            rivals = self.commonest(d for a in busy for b in index.unit(a) for d in self.seats_against(b, c))
        else:
            rivals = self.commonest(d for a in busy for d in seating.seats[a])
        if not rivals:
            return Diagnosis(Cause.UNDECIDED, ties=ties)
        return Diagnosis(Cause.UNDECIDED if seating.moves else Cause.CONTESTED, found, self.ids(rivals), ties=ties)

    def ties_of(self, c: int) -> tuple[Rule, ...]:
        """The rules beyond its own size and quotas that bear on the committee."""
        index = self.index
        found = {index.ceilings[k].rule for k in (*index.pooled[c], *index.slots[c])}
        if index.teams and any(a in index.teams for a in (*index.required[c], *index.applicants[c])):
            found.add(Rule.TOGETHER)
        if index.shapes[c].without_separations != index.shapes[c]:
            found.add(Rule.APART)
        return tuple(sorted(found))

    def seats_against(self, a: int, c: int) -> Iterable[int]:
        """The seats that take the candidate's free places, and any others that clash with the committee."""
        seating = self.seating
        clashing = [d for _, sharing in seating.clashes(a, c) for d in sharing]
        return dict.fromkeys([*seating.seats[a], *clashing]) if clashing else seating.seats[a]

    def used_up(self, c: int) -> int | None:
        """A ceiling that has no room for the committee at its smallest, as the others are seated now."""
        return self.seating.used_up(c, self._smallest(c))

    def _beyond_ceiling(self, c: int) -> int | None:
        smallest, members = self._smallest(c), self.seating.members
        for k, excess in self.index.excesses(c, lambda d: smallest if d == c else len(members[d])).items():
            if excess > sum(sheddable(self.seating, k, [c]).values()):
                return k
        return None

    def _smallest(self, c: int) -> int:
        return max(self.index.shapes[c].min_size, len(self.index.required[c]))

    def by_matching(self, c: int, budget: Budget) -> Diagnosis | None:
        for shortage, rivals in out_of_reach(self.seating, c, budget):
            return Diagnosis(Cause.CONTESTED, (shortage,), self.ids(rivals))
        return None

    @cached_property
    def _overlapping(self) -> set[str]:
        """The attributes of which someone has several values that limits are on."""
        attributes = [group.attribute for group in self.index.groups]
        counts = (Counter(attributes[g] for g in profile) for profile in set(self.index.groups_of))
        return {attribute for count in counts for attribute, values in count.items() if values > 1}

    def _with_pinned(self, c: int, people: list[int]) -> Headcount:
        people = self.index.required[c] + people
        return Headcount(len(people), self.index.count_groups(people))

    def _concerned(self, people: list[int], found: tuple[Obstacle, ...]) -> Iterable[int]:
        """Those of the people whose absence the obstacles depend on."""
        groups = {obstacle.group if isinstance(obstacle, Shortage) else None for obstacle in found}
        if None in groups:
            return people
        short = {g for g, group in enumerate(self.index.groups) if group in groups}
        return (a for a in people if not short.isdisjoint(self.index.groups_of[a]))

    def commonest(self, committees: Iterable[int]) -> list[int]:
        return [c for c, _ in Counter(committees).most_common()]

    def holders_of(self, people: Iterable[int], but: int | None = None) -> tuple[str, ...]:
        """The committees whose pins and locks hold these people's places."""
        return self.ids(self.commonest(d for a in people for d in sorted(self.index.holders.get(a, ())) if d != but))

    def ids(self, committees: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.index.problem.committees[c].id for c in committees)
