"""What a rule needs to judge an allocation: the problem as written, and the ways in which it can be broken."""

from collections import defaultdict
from collections.abc import Iterator
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, TypeAlias

from allocation.engine.model import Group, Problem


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
    MAX_MEMBERS = "max_members"
    MAX_FORMED = "max_formed"
    MAX_EACH = "max_each"
    TOGETHER = "together"
    APART = "apart"


CAP_RULES = Rule.MAX_MEMBERS, Rule.MAX_FORMED, Rule.MAX_EACH
"""Their `group` is a value of the committees, which may name a person such as a supervisor."""


class Violation(NamedTuple):
    """One broken rule. For a size, quota, cap or places, `found` is what there is and `limit` the bound as written."""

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


Violations: TypeAlias = Iterator[Violation]


class AsWritten:
    """A problem, looked up by id."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.candidates = {candidate.id: candidate for candidate in problem.candidates}
        self.committees = {committee.id: committee for committee in problem.committees}
        self.pinned: dict[str, set[str]] = defaultdict(set)
        for pin in problem.pins:
            self.pinned[pin.committee].add(pin.candidate)

    @cached_property
    def teams(self) -> dict[str, frozenset[str]]:
        """The team of everyone who has one, without the ids that the problem lacks."""
        known = (frozenset(filter(self.candidates.__contains__, team)) for team in self.problem.together)
        return {member: team for team in known if len(team) > 1 for member in team}

    def follows(self, member: str, committee: str) -> bool:
        """Whether they made no choice, and someone in their team chose this committee or is pinned to it."""
        mates = () if self.candidates[member].choices else self.teams.get(member, ())
        return any(self.candidates[mate].rank(committee) or (mate, committee) in self.problem.pins for mate in mates)

    @cached_property
    def groups_that_may_join(self) -> dict[str, set[Group]]:
        groups: dict[str, set[Group]] = defaultdict(set)
        for candidate in self.problem.candidates:
            for committee in self.committees if candidate.choices is None else candidate.choices:
                if (candidate.id, committee) not in self.problem.bars:
                    groups[committee].update(candidate.groups)
        for pin in self.problem.pins:
            groups[pin.committee].update(self.candidates[pin.candidate].groups)
        return groups
