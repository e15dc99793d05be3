"""What rules compile to, and all that an algorithm knows of them: options, held places, limits, ceilings and teams."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from typing import NamedTuple, TypeAlias

from allocation.engine.lottery import lineup
from allocation.engine.model import Committee, Group, Pair, Problem
from allocation.engine.violations import Rule

UNLIMITED = 10**9
UNCHOSEN = 10_001
"""As an option, the rank of a seat that was offered to someone who did not choose it: behind every choice."""
APART = ""
"""The attribute of a set of people who are kept apart. No roster has it, and no sentence may name such a group."""

Profile: TypeAlias = tuple[int, ...]
"""The numbers of a candidate's groups, ascending, among the groups that some limit is on."""


class Limit(NamedTuple):
    """Bounds on the group with this number and name. Its shares are `low / low_of` and `high / high_of`."""

    group: int
    name: Group
    min: int = 0
    max: int | None = None
    low: int = 0
    low_of: int = 1
    high: int = 1
    high_of: int = 1

    @property
    def is_quota(self) -> bool:
        return self.name.attribute != APART

    def least(self, size: int) -> int:
        """The fewest members of the group in a committee of this size."""
        return max(self.min, -(-self.low * size // self.low_of))

    def most(self, size: int) -> int:
        """The most members of the group in a committee of this size."""
        by_share = self.high * size // self.high_of
        return by_share if self.max is None else min(self.max, by_share)


class Miss(NamedTuple):
    """A bound that is missed by `seats`, named by its rule. `group` is None for a size."""

    rule: Rule
    group: int | None
    seats: int


class Shape(NamedTuple):
    """What a formed committee has to be like. It has at most one limit on a group."""

    min_size: int
    max_size: int
    limits: tuple[Limit, ...] = ()

    @property
    def has_shares(self) -> bool:
        return any(limit.low or limit.high < limit.high_of for limit in self.limits)

    @property
    def without_separations(self) -> "Shape":
        """Separations come after the quotas, so this is quick where there are none."""
        if not self.limits or self.limits[-1].is_quota:
            return self
        return self._replace(limits=tuple(limit for limit in self.limits if limit.is_quota))

    def misses(self, size: int, counts: Mapping[int, int]) -> list[Miss]:
        """Every bound that a committee of this size would miss, with these counts by group."""
        found = [Miss(Rule.MIN_SIZE, None, self.min_size - size)] if size < self.min_size else []
        if size > self.max_size:
            found.append(Miss(Rule.MAX_SIZE, None, size - self.max_size))
        for g, _, least, most, low, low_of, high, high_of in self.limits:
            count = counts.get(g, 0)
            if count < least:
                found.append(Miss(Rule.MIN, g, least - count))
            if most is not None and count > most:
                found.append(Miss(Rule.MAX, g, count - most))
            if count * low_of < low * size:
                found.append(Miss(Rule.MIN_SHARE, g, -(-low * size // low_of) - count))
            if count * high_of > high * size:
                found.append(Miss(Rule.MAX_SHARE, g, count - high * size // high_of))
        return found


class Ceiling(NamedTuple):
    """One bound of a cap. By its rule, `most` is seats in these committees, formed ones, or seats of one person."""

    rule: Rule
    name: Group
    committees: tuple[int, ...]
    most: int

    def load(self, size: int) -> int:
        """What a committee of this size adds, if the ceiling is on seats in all or on formed committees."""
        return size if self.rule is Rule.MAX_MEMBERS else min(1, size)


class Primitives:
    """Candidates `a` are numbered by priority and then by lottery, committees `c` in order of arrival.

    Groups are `g`, and ceilings `k`. `offered` are committees that a person may join though they did not choose them.

    A formed committee holds all of `required[c]` and some of `applicants[c]`, within `shapes[c]`. A candidate may be
    among the latter `free[a]` times. The `locked` committees have only required members, and must be formed.
    """

    def __init__(self, problem: Problem, seed: int, offered: Mapping[str, Collection[str]]) -> None:
        self.problem, self.offered = problem, offered
        self.candidates, self.tier = lineup(problem, seed)
        """Each candidate's class of priority, from 0."""
        self.committee_number = {committee.id: c for c, committee in enumerate(problem.committees)}
        self.groups: list[Group] = []
        self.groups_of: list[Profile] = [()] * len(self.candidates)

        self.options: list[dict[int, int]] = []
        """Each candidate's rank for every committee that they are an applicant of. Shared: never change one."""
        self.free: list[int] = []
        self.required: list[list[int]] = [[] for _ in problem.committees]
        self.holders: dict[int, set[int]] = {}
        """The committees that hold a place of a candidate's, formed or not. Such places are not among the `free`."""
        self.pin_count = [0] * len(problem.committees)
        """How many pins forming each committee honours."""
        self.shapes = [Shape(1, UNLIMITED)] * len(problem.committees)
        self.locked: set[int] = set()

        self.teams: dict[int, range] = {}
        """The team of everyone who has one. Its members have the same tier, options and free places."""
        self.left_out: dict[int, set[int]] = {}
        """For a committee, those who may not join it only because someone else in their team may not."""
        self.blocked: set[int] = set()
        """The committees that require a team with such a member."""
        self.ceilings: list[Ceiling] = []
        self.pooled: list[tuple[int, ...]] = [()] * len(problem.committees)
        """For each committee, its ceilings on seats in all and on formed committees."""
        self.slots: list[tuple[int, ...]] = [()] * len(problem.committees)
        """For each committee, its ceilings on one person's seats."""

    @property
    def tied(self) -> bool:
        """Whether some rule ties people or committees to one another."""
        return bool(self.teams or self.ceilings)

    @property
    def tiers(self) -> int:
        return self.tier[-1] + 1 if self.tier else 1

    def unit(self, a: int) -> range:
        """Those who move as one with the candidate, who is among them."""
        return self.teams.get(a) or range(a, a + 1)

    @property
    def unlocked(self) -> list[tuple[int, Committee]]:
        return [(c, committee) for c, committee in enumerate(self.problem.committees) if c not in self.locked]

    def require(self, a: int, c: int) -> None:
        """The committee holds a place of the candidate's, and cannot form without them."""
        self.required[c].append(a)
        self.holders.setdefault(a, set()).add(c)

    def forbid(self, pairs: Iterable[Pair]) -> None:
        """Take these options away."""
        gone: dict[int, set[int]] = defaultdict(set)
        for candidate, committee in pairs:
            gone[self.candidate_number[candidate]].add(self.committee_number[committee])
        for a, committees in gone.items():
            self.options[a] = {c: rank for c, rank in self.options[a].items() if c not in committees}

    def number_groups(self, groups: Iterable[Group]) -> dict[Group, int]:
        """Numbers for one rule's limits on these groups. Each rule gets its own, so that no number has two limits."""
        number = {group: g for g, group in enumerate(sorted(set(groups)), len(self.groups))}
        self.groups += number
        distinct = {candidate.groups for candidate in self.candidates}
        added = {own: tuple(sorted({number[group] for group in own if group in number})) for own in distinct}
        self.groups_of = [known + added[one.groups] for known, one in zip(self.groups_of, self.candidates, strict=True)]
        return number

    def limit(self, c: int, limits: tuple[Limit, ...]) -> None:
        """Add limits to a committee. Give the same tuple where they are the same, which saves work."""
        self.shapes[c] = self.shapes[c]._replace(limits=self.shapes[c].limits + limits)

    @cached_property
    def candidate_number(self) -> dict[str, int]:
        return {candidate.id: a for a, candidate in enumerate(self.candidates)}
