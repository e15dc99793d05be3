"""How the classes of a priority fared. It goes by the checker, and shares no logic with any algorithm."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf

from allocation.engine.check import Checker
from allocation.engine.model import Allocation, Objective, Problem

Unit = frozenset[str]
"""A team, or someone on their own."""


def by_priority(problem: Problem, allocation: Allocation) -> list[list[int]]:
    """The places and the sum of ranks of each class, the earliest first."""
    standing = _Standing(problem, allocation)
    classes: dict[float, list[int]] = defaultdict(lambda: [0, 0])
    for unit, number in standing.priority.items():
        seats = standing.seats[unit]
        classes[number][0] += len(unit) * len(seats)
        classes[number][1] += sum(standing.rank(unit, committee) for committee in seats)
    return [classes[number] for number in sorted(classes)]


def justified_envy(problem: Problem, allocation: Allocation) -> list[Unit]:
    """Those who could take a seat that they prefer from one person or team of later priority, breaking no rule."""
    standing = _Standing(problem, allocation)
    return [unit for unit in standing.priority if standing.envies(unit)]


class _Standing(Checker):
    def __init__(self, problem: Problem, allocation: Allocation) -> None:
        super().__init__(problem)
        self.allocation = allocation
        unit_of = {person: self.teams.get(person) or frozenset([person]) for person in self.candidates}
        self.priority = {unit: max(problem.priority.get(one, inf) for one in unit) for unit in unit_of.values()}
        self.members = {committee: {unit_of[one] for one in members} for committee, members in allocation.items()}
        self.seats: dict[Unit, set[str]] = defaultdict(set)
        for committee, units in self.members.items():
            for unit in units:
                self.seats[unit].add(committee)
        self.slots = [(cap.committees, cap.max_each) for cap in problem.caps if cap.max_each is not None]

    def rank(self, unit: Unit, committee: str) -> int:
        return sum(self.candidates[member].rank(committee) or 0 for member in unit)

    def envies(self, unit: Unit) -> bool:
        for target in self.allocation.keys() - self.seats[unit]:
            if self.rank(unit, target):
                rivals = [rival for rival in self.members[target] if self.priority[rival] > self.priority[unit]]
                sources = self._sources(unit, target) if rivals else ()
                if any(self._may_take(unit, source, target, rival) for source in sources for rival in rivals):
                    return True
        return False

    def _sources(self, unit: Unit, target: str) -> Iterator[str | None]:
        """What they would give up for it: a worse seat, or nothing. Leaving out clashes here saves much checking."""
        seats = self.seats[unit]
        worse: list[str | None] = [seat for seat in seats if self.rank(unit, seat) > self.rank(unit, target)]
        free = all(len(seats) < self.candidates[member].places for member in unit)
        slots = [(committees, most) for committees, most in self.slots if target in committees]
        for source in worse + [None] * free:
            if all(len(committees & seats - {source}) < most for committees, most in slots):
                yield source

    def _may_take(self, unit: Unit, source: str | None, target: str, rival: Unit) -> bool:
        changed = {target: self.allocation[target] - rival | unit}
        if source:
            changed[source] = self.allocation[source] - unit
        if self.problem.objective is Objective.DIVERSE and not all(changed.values()):
            return False
        if any((member, source) in self.problem.pins for member in unit):
            return False
        trial = {committee: members for committee, members in {**self.allocation, **changed}.items() if members}
        return not self.violations(trial, only=changed)
