"""One committee's counts against its bounds: the one measure of how far it is from them, now or after a change."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from itertools import chain
from typing import NamedTuple, TypeAlias

from allocation.engine.check import Rule
from allocation.engine.index import Index, Rules

UNLIMITED = 10**9

Profile: TypeAlias = tuple[int, ...]
"""A candidate's groups, by number."""


class Miss(NamedTuple):
    """A bound that is missed by `seats`. `group` is None for a size."""

    rule: Rule
    group: int | None
    seats: int


_ByGroup: TypeAlias = dict[int | None, list[Miss]]


def own_rules(index: Index, c: int) -> Rules:
    """The committee's rules with the capacity that it was given, whereas the index caps that by the supply."""
    capacity = index.problem.committees[c].max_size
    return index.rules[c]._replace(max_size=UNLIMITED if capacity is None else capacity)


def count_groups(index: Index, people: Iterable[int]) -> Counter[int]:
    return Counter(chain.from_iterable(map(index.groups_of.__getitem__, people)))


def _misses(rules: Rules, counts: Mapping[int, int], size: int, each: int = 0) -> list[Miss]:
    """Every bound that a committee of this size would miss, with these counts by group plus `each`."""
    found = [Miss(Rule.MIN_SIZE, None, rules.min_size - size)] if size < rules.min_size else []
    if size > rules.max_size:
        found.append(Miss(Rule.MAX_SIZE, None, size - rules.max_size))
    for g, least, most, low, low_of, high, high_of in rules.limits:
        count = counts.get(g, 0) + each
        if count < least:
            found.append(Miss(Rule.MIN, g, least - count))
        if most is not None and count > most:
            found.append(Miss(Rule.MAX, g, count - most))
        if count * low_of < low * size:
            found.append(Miss(Rule.MIN_SHARE, g, -(-low * size // low_of) - count))
        if count * high_of > high * size:
            found.append(Miss(Rule.MAX_SHARE, g, count - high * size // high_of))
    return found


class Roll:
    """After one pass over the quotas, a what-if about one person costs no more than the bounds that are at stake."""

    def __init__(self, index: Index, c: int, members: Collection[int], rules: Rules | None = None) -> None:
        self.rules = rules or own_rules(index, c)
        self.size, self.counts = len(members), count_groups(index, members)

    @cached_property
    def misses(self) -> list[Miss]:
        return _misses(self.rules, self.counts, self.size)

    def misses_with(self, profile: Profile) -> list[Miss]:
        """The misses that such a person would cause or make larger by joining."""
        return _suffered(profile, *self._joining)

    def misses_without(self, profile: Profile) -> list[Miss]:
        """The misses that such a member would cause or make larger by leaving."""
        return _suffered(profile, *self._leaving)

    def replacements(self, leaving: Profile, profiles: Iterable[Profile]) -> set[Profile]:
        """Those of the profiles that could take such a member's seat, causing no miss and making none larger."""
        floor, ceiling = self._edges
        needed, shut = floor.intersection(leaving), ceiling.difference(leaving)
        return {profile for profile in profiles if shut.isdisjoint(profile) and needed.issubset(profile)}

    @cached_property
    def _joining(self) -> tuple[_ByGroup, _ByGroup]:
        return self._case(1, 1), self._case(1, 0)

    @cached_property
    def _leaving(self) -> tuple[_ByGroup, _ByGroup]:
        return self._case(-1, -1), self._case(-1, 0)

    def _case(self, step: int, each: int) -> _ByGroup:
        """The new and larger misses if the size changed by `step` and every count by `each`."""
        now = {miss[:2]: miss.seats for miss in self.misses}
        found: _ByGroup = {}
        for miss in _misses(self.rules, self.counts, self.size + step, each):
            if not now or miss.seats > now.get(miss[:2], 0):
                found.setdefault(miss.group, []).append(miss)
        return found

    @cached_property
    def _edges(self) -> tuple[set[int], set[int]]:
        limits, counts, size = self.rules.limits, self.counts, self.size
        return (
            {limit.group for limit in limits if counts[limit.group] <= limit.least(size)},
            {limit.group for limit in limits if counts[limit.group] >= limit.most(size)},
        )


def _suffered(profile: Profile, inside: _ByGroup, outside: _ByGroup) -> list[Miss]:
    """The misses of `inside` for the groups of the profile, and those of `outside` for the other groups."""
    found: list[Miss] = []
    for g in profile:
        found += inside.get(g, ())
    for group, missed in outside.items():
        if group not in profile:
            found += missed
    return found
