"""Who may join each committee, for whatever counts them: reports, warnings and a round's stored counts."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from itertools import chain
from typing import NamedTuple

from allocation.engine.model import Candidate, Group, Problem


class Demand(NamedTuple):
    """Some of those who may join one committee, in all and by group. A group that is left out has none."""

    applicants: int
    by_group: Mapping[Group, int]


NOBODY = Demand(0, {})


class Applicants:
    """Those who chose a committee or may join everything, unless they are barred, and those who have to be in it.

    Someone who made no choice applies wherever a member of their team chose or is pinned, but has no first choice.
    Those who may join everything are counted once, not once per committee. Given `groups`, no other is counted, and
    given `only`, the counts hold for those committees alone.
    """

    def __init__(self, problem: Problem, groups: Collection[Group] | None = None, only: Set[str] | None = None) -> None:
        self._followers, people = with_followed_choices(problem)
        if only is not None:
            held = {pin.candidate for pin in problem.pins}.union(*problem.locked.values())
            people = tuple(p for p in people if p.choices is None or not only.isdisjoint(p.choices) or p.id in held)
        self._people = {candidate.id: candidate for candidate in people}
        profiles = {candidate.groups for candidate in people}
        counted = {profile: [g for g in set(profile) if groups is None or g in groups] for profile in profiles}
        self._groups_of = {candidate.id: counted[candidate.groups] for candidate in people}

        self._anywhere = {candidate.id for candidate in people if candidate.choices is None}
        self._anywhere_by_group = self._count(self._anywhere)
        self._named: dict[str, set[str]] = defaultdict(set)
        for candidate in people:
            for committee in candidate.choices or ():
                self._named[committee].add(candidate.id)
        self._required = defaultdict(set, {committee: set(members) for committee, members in problem.locked.items()})
        self._barred: dict[str, set[str]] = defaultdict(set)
        for pairs, by_committee in (problem.pins, self._required), (problem.bars, self._barred):
            for pair in pairs:
                by_committee[pair.committee].add(pair.candidate)

    def demand(self, committee: str) -> Demand:
        added, removed = self._beside_anywhere(committee)
        by_group = self._anywhere_by_group + self._count(added) - self._count(removed)
        return Demand(len(self._anywhere) + len(added) - len(removed), by_group)

    def required(self, committee: str) -> Demand:
        """Those whom a pin or a lock holds."""
        return Demand(len(self._required[committee]), self._count(self._required[committee]))

    def first_choices(self, committee: str) -> int:
        added, removed = self._beside_anywhere(committee)
        anywhere = len(self._anywhere - self._followers) if self._followers else len(self._anywhere)
        named = sum(self._people[one].rank(committee) == 1 for one in added - self._followers)
        return anywhere - len(removed - self._followers) + named

    def _beside_anywhere(self, committee: str) -> tuple[set[str], set[str]]:
        """Whom to add to those who may join everything, and whom to take from them."""
        barred = self._barred[committee] - self._required[committee]
        return (self._named[committee] | self._required[committee]) - barred - self._anywhere, barred & self._anywhere

    def _count(self, people: Iterable[str]) -> Counter[Group]:
        return Counter(chain.from_iterable(map(self._groups_of.__getitem__, people)))


def with_followed_choices(problem: Problem) -> tuple[set[str], Sequence[Candidate]]:
    """Those who follow their team, and the whole roster with what they may follow it to as their choices."""
    if not problem.together:
        return set(), problem.candidates
    people = {candidate.id: candidate for candidate in problem.candidates}
    pins = defaultdict(list)
    for pin in problem.pins:
        pins[pin.candidate].append(pin.committee)
    followers: set[str] = set()
    for team in problem.together:
        members = [people[member] for member in team if member in people]
        if silent := [member for member in members if member.choices is not None and not member.choices]:
            named = chain.from_iterable((*(member.choices or ()), *pins[member.id]) for member in members)
            choices = None if any(member.choices is None for member in members) else dict.fromkeys(named, 1)
            people |= {member.id: member._replace(choices=choices) for member in silent}
            followers.update(member.id for member in silent)
    return followers, tuple(people.values())
