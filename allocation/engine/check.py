"""The judge of every allocation. It reads the problem as written and shares no logic with any algorithm."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from allocation.engine.model import Allocation, Committee, Group, Problem


class Rule(StrEnum):
    UNKNOWN = "unknown"
    LOCKED = "locked"
    NOT_CHOSEN = "not_chosen"
    BAR = "bar"
    PIN = "pin"
    PLACES = "places"
    MIN_SIZE = "min_size"
    MAX_SIZE = "max_size"
    MIN = "min"
    MAX = "max"
    MIN_SHARE = "min_share"
    MAX_SHARE = "max_share"


class Violation(NamedTuple):
    """One broken rule. For a size, quota or places, `found` is what there is and `limit` the bound as written."""

    rule: Rule
    committee: str
    candidate: str | None = None
    group: Group | None = None
    found: int = 0
    limit: int | Fraction = 0
    size: int = 0

    @property
    def subject(self) -> tuple[Rule, str, str | None, Group | None]:
        """Which rule is broken and where, but not by how much."""
        return self.rule, self.committee, self.candidate, self.group


class InvalidAllocation(Exception):
    """An algorithm's fault, never a user's. The message names no person, so that it can be logged."""

    def __init__(self, violations: list[Violation]) -> None:
        rules = ", ".join(sorted({violation.rule for violation in violations}))
        super().__init__(f"The allocation breaks {len(violations)} rule(s): {rules}")
        self.violations = violations


class Checker:
    """Checks any number of allocations of one problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.candidates = {candidate.id: candidate for candidate in problem.candidates}
        self.committees = {committee.id: committee for committee in problem.committees}
        self.pinned: dict[str, set[str]] = defaultdict(set)
        for pin in problem.pins:
            self.pinned[pin.committee].add(pin.candidate)

    def require(self, allocation: Allocation, only: Iterable[str] | None = None) -> None:
        """Raise InvalidAllocation unless there is no violation."""
        if found := self.violations(allocation, only):
            raise InvalidAllocation(found)

    def violations(self, allocation: Allocation, only: Iterable[str] | None = None) -> list[Violation]:
        """Every rule broken, by all committees or by those in `only`."""
        held = Counter(chain.from_iterable(allocation.values()))
        held.update(
            pin.candidate for pin in self.problem.pins if pin.candidate not in allocation.get(pin.committee, ())
        )
        found = [
            Violation(Rule.LOCKED, committee)
            for committee, members in self.problem.locked.items()
            if allocation.get(committee) != members
        ]
        for committee in allocation if only is None else only:
            if committee in self.problem.locked or committee not in allocation:
                continue
            members = allocation[committee]
            if committee not in self.committees or not members <= self.candidates.keys():
                found.append(Violation(Rule.UNKNOWN, committee))
                continue
            found += sorted(self._members(committee, members, held))
            found += self._bounds(self.committees[committee], members, relaxed=True)
        return found

    def breaches(self, allocation: Allocation) -> list[Violation]:
        """Where committees, locked ones too, are outside their sizes and quotas as written: no slack, no waiver."""
        return [
            violation
            for committee, members in allocation.items()
            for violation in self._bounds(self.committees[committee], members, relaxed=False)
        ]

    def _members(self, committee: str, members: frozenset[str], held: Counter[str]) -> Iterator[Violation]:
        pinned = self.pinned.get(committee, set())
        for missing in pinned - members:
            yield Violation(Rule.PIN, committee, missing)
        for member in members:
            candidate = self.candidates[member]
            if (member, committee) in self.problem.bars:
                yield Violation(Rule.BAR, committee, member)
            elif candidate.choices is not None and committee not in candidate.choices and member not in pinned:
                yield Violation(Rule.NOT_CHOSEN, committee, member)
            if held[member] > candidate.places:
                yield Violation(Rule.PLACES, committee, member, found=held[member], limit=candidate.places)

    def _bounds(self, committee: Committee, members: frozenset[str], *, relaxed: bool) -> Iterator[Violation]:
        size = len(members)
        if size < committee.min_size:
            yield Violation(Rule.MIN_SIZE, committee.id, found=size, limit=committee.min_size, size=size)
        if committee.max_size is not None and size > committee.max_size:
            yield Violation(Rule.MAX_SIZE, committee.id, found=size, limit=committee.max_size, size=size)
        counts = Counter(chain.from_iterable(set(self.candidates[member].groups) for member in members))
        give = Fraction(self.problem.slack * size, committee.min_size) if relaxed and self.problem.slack else 0
        for quota in committee.quotas:
            count = counts[quota.group]
            broken: list[tuple[Rule, int | Fraction]] = []
            if count < quota.min:
                broken.append((Rule.MIN, quota.min))
            if quota.max is not None and count > quota.max:
                broken.append((Rule.MAX, quota.max))
            if (count + give) * quota.min_share.denominator < quota.min_share.numerator * size:
                broken.append((Rule.MIN_SHARE, quota.min_share))
            if (count - give) * quota.max_share.denominator > quota.max_share.numerator * size:
                broken.append((Rule.MAX_SHARE, quota.max_share))
            if broken and not (relaxed and self._waived(committee.id, quota.group)):
                for rule, limit in broken:
                    yield Violation(rule, committee.id, None, quota.group, count, limit, size)

    def _waived(self, committee: str, group: Group) -> bool:
        return self.problem.waive_absent_groups and group not in self._groups_that_may_join[committee]

    @cached_property
    def _groups_that_may_join(self) -> dict[str, set[Group]]:
        groups: dict[str, set[Group]] = defaultdict(set)
        for candidate in self.problem.candidates:
            for committee in self.committees if candidate.choices is None else candidate.choices:
                if (candidate.id, committee) not in self.problem.bars:
                    groups[committee].update(candidate.groups)
        for pin in self.problem.pins:
            groups[pin.committee].update(self.candidates[pin.candidate].groups)
        return groups
