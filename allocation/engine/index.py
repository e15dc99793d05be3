"""A problem in numbers, with pins, bars, locks and relaxations worked in. Every algorithm starts from this."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from allocation.engine.lottery import ticket
from allocation.engine.model import Allocation, Committee, Group, Problem


class Limit(NamedTuple):
    """A quota with any slack worked in. Its shares are `low / low_of` and `high / high_of`, both within 0 to 1."""

    group: int
    min: int
    max: int | None
    low: int
    low_of: int
    high: int
    high_of: int

    def least(self, size: int) -> int:
        """The fewest members of the group in a committee of this size."""
        return max(self.min, -(-self.low * size // self.low_of))

    def most(self, size: int) -> int:
        """The most members of the group in a committee of this size."""
        by_share = self.high * size // self.high_of
        return by_share if self.max is None else min(self.max, by_share)


class Rules(NamedTuple):
    """`max_size` is capped by the people who may join, so it is below `min_size` where too few may."""

    min_size: int
    max_size: int
    limits: tuple[Limit, ...]

    @property
    def has_shares(self) -> bool:
        return any(limit.low or limit.high < limit.high_of for limit in self.limits)


class Index:
    """Candidates are numbered in lottery order and committees in order of arrival.

    A formed committee `c` holds all of `required[c]` and some of `applicants[c]`. Candidate `a` may be among the
    latter `free[a]` times: places held by pins and locks are already taken off, whether or not those committees form.
    A locked committee has only required members and no limits, and it must be formed.
    """

    def __init__(self, problem: Problem, seed: int = 0) -> None:
        self.problem = problem
        self.candidates = sorted(problem.candidates, key=lambda candidate: ticket(seed, candidate.id))
        self.committee_number = {committee.id: c for c, committee in enumerate(problem.committees)}
        self.locked = frozenset(self.committee_number[committee] for committee in problem.locked)

        quota_sets = {id(committee.quotas): committee.quotas for committee in problem.committees}
        self.groups: list[Group] = sorted({quota.group for quotas in quota_sets.values() for quota in quotas})
        self.group_number = {group: g for g, group in enumerate(self.groups)}
        self.groups_of = self._profiles()
        """Each candidate's groups that some quota names, ascending."""

        self.free = [candidate.places for candidate in self.candidates]
        self.options = self._chosen()
        """Each candidate's rank for every committee that they are an applicant of. Shared: never change one."""
        self.required: list[list[int]] = [[] for _ in problem.committees]
        self.pin_count = [0] * len(problem.committees)
        """How many pins forming each committee honours."""
        self._apply_pins_and_bars()

        self.applicants: list[list[int]] = [[] for _ in problem.committees]
        present: list[set[int]] = [set() for _ in problem.committees]
        for a, options in enumerate(self.options):
            if problem.waive_absent_groups:
                for c in options:
                    present[c].update(self.groups_of[a])
            if self.free[a] > 0:
                for c in options:
                    self.applicants[c].append(a)
            else:
                self.options[a] = {}

        self._limits: dict[tuple[int, int], tuple[Limit, ...]] = {}
        self.rules = [self._rules(c, committee, present[c]) for c, committee in enumerate(problem.committees)]
        self.free = [max(0, places) for places in self.free]

    @cached_property
    def candidate_number(self) -> dict[str, int]:
        return {candidate.id: a for a, candidate in enumerate(self.candidates)}

    def rank(self, a: int, c: int) -> int:
        """What the place adds to the sum of ranks: 0 for a required member who did not choose the committee."""
        return self.candidates[a].rank(self.problem.committees[c].id) or 0

    def to_allocation(self, members: Sequence[Iterable[int]]) -> Allocation:
        """Ids for numbers. `members` has an entry for every committee, with its required members too."""
        named = (frozenset(self.candidates[a].id for a in people) for people in members)
        return {committee.id: ids for committee, ids in zip(self.problem.committees, named, strict=True) if ids}

    def to_members(self, allocation: Allocation) -> list[set[int]]:
        """Numbers for ids: the reverse of `to_allocation`."""
        return [
            {self.candidate_number[member] for member in allocation.get(committee.id, ())}
            for committee in self.problem.committees
        ]

    def _profiles(self) -> list[tuple[int, ...]]:
        number = self.group_number
        profiles = {
            groups: tuple(sorted({number[group] for group in groups if group in number}))
            for groups in {candidate.groups for candidate in self.candidates}
        }
        return [profiles[candidate.groups] for candidate in self.candidates]

    def _chosen(self) -> list[dict[int, int]]:
        number = {committee: c for committee, c in self.committee_number.items() if c not in self.locked}
        everything = dict.fromkeys(number.values(), 1)
        return [
            everything
            if candidate.choices is None
            else {number[committee]: rank for committee, rank in candidate.choices.items() if committee in number}
            for candidate in self.candidates
        ]

    def _apply_pins_and_bars(self) -> None:
        problem = self.problem
        seated = {(member, committee) for committee, members in problem.locked.items() for member in members}
        excluded: dict[int, set[int]] = {}
        for candidate, committee in seated | problem.pins | problem.bars:
            a, c = self.candidate_number[candidate], self.committee_number[committee]
            excluded.setdefault(a, set()).add(c)
            pinned, locked_in = (candidate, committee) in problem.pins, (candidate, committee) in seated
            self.free[a] -= pinned or locked_in
            if locked_in or (pinned and c not in self.locked):
                self.required[c].append(a)
                self.pin_count[c] += pinned
        for a, committees in excluded.items():
            self.options[a] = {c: rank for c, rank in self.options[a].items() if c not in committees}
        for people in self.required:
            people.sort()

    def _rules(self, c: int, committee: Committee, present: set[int]) -> Rules:
        required = self.required[c]
        if c in self.locked:
            return Rules(len(required), len(required), ())
        limits = self._limits_of(committee)
        if self.problem.waive_absent_groups:
            present.update(g for a in required for g in self.groups_of[a])
            limits = tuple(limit for limit in limits if limit.group in present)
        # A pin cannot be honoured while a locked committee uses the place that it would hold.
        supply = 0 if any(self.free[a] < 0 for a in required) else len(required) + len(self.applicants[c])
        max_size = supply if committee.max_size is None else min(supply, committee.max_size)
        return Rules(committee.min_size, max_size, limits)

    def _limits_of(self, committee: Committee) -> tuple[Limit, ...]:
        # Committees under the same `*` rows share one tuple of quotas, so they can share its limits too.
        key = id(committee.quotas), committee.min_size if self.problem.slack else 0
        if key not in self._limits:
            give = Fraction(self.problem.slack, committee.min_size)
            self._limits[key] = tuple(
                Limit(
                    self.group_number[quota.group],
                    quota.min,
                    quota.max,
                    *(max(Fraction(0), quota.min_share - give) if give else quota.min_share).as_integer_ratio(),
                    *(min(Fraction(1), quota.max_share + give) if give else quota.max_share).as_integer_ratio(),
                )
                for quota in sorted(committee.quotas, key=lambda quota: quota.group)
            )
        return self._limits[key]
