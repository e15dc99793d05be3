"""What counting alone says about the sizes at which a committee can form."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import TypeAlias

from allocation.engine.index import Limit, Rules

Supply: TypeAlias = Mapping[tuple[int, ...], int]
"""How many people there are of each profile: the groups that they are in, as in `Index.groups_of`."""


def feasible_sizes(rules: Rules, supply: Supply, required: Supply | None = None) -> Iterator[int]:
    """Sizes at which all of `required` and some of `supply` can meet every quota, ascending.

    Exact for disjoint groups; where they overlap it may add sizes, but never omits one. There can be gaps: a 50/50
    split rules out odd sizes. Each size looked at costs one pass over the quotas.
    """
    pool = _Pool(rules, supply, required or {})
    size, largest = pool.smallest, pool.largest()
    while size <= largest:
        needed = pool.needed(size)
        if needed <= size and pool.allows(size):
            yield size
        size = max(size + 1, needed)


def size_range(rules: Rules, supply: Supply, required: Supply | None = None) -> tuple[int, int] | None:
    """The first and the last of `feasible_sizes`, if there are any, without visiting those between."""
    first = next(feasible_sizes(rules, supply, required), None)
    if first is None:
        return None
    pool = _Pool(rules, supply, required or {})
    return first, next(size for size in range(pool.largest(), 0, -1) if pool.needed(size) <= size and pool.allows(size))


def all_feasible_sizes(rules: Rules, supply: Supply, required: Supply | None = None) -> Iterable[int]:
    """As `feasible_sizes`, for a caller that wants every one. Only shares leave gaps, so without them it is a range."""
    if rules.has_shares:
        return feasible_sizes(rules, supply, required)
    first, last = size_range(rules, supply, required) or (1, 0)
    return range(first, last + 1)


def families(limits: Iterable[Limit], profiles: Iterable[tuple[int, ...]]) -> list[list[Limit]]:
    """The limits in sets whose groups share nobody: as a rule, one set for each attribute."""
    overlaps: dict[int, set[int]] = {}
    for profile in profiles:
        if len(profile) > 1:
            for g in profile:
                overlaps.setdefault(g, set()).update(profile)
    if not overlaps:
        return [list(limits)]
    found: list[dict[int, Limit]] = [{}]
    for limit in limits:
        rivals = overlaps.get(limit.group, ())
        family = next((family for family in found if family.keys().isdisjoint(rivals)), None)
        if family is None:
            found.append(family := {})
        family[limit.group] = limit
    return [list(family.values()) for family in found]


def by_group(supply: Supply) -> Counter[int]:
    """How many of these people each group has."""
    counts: Counter[int] = Counter()
    for profile, people in supply.items():
        for g in profile:
            counts[g] = counts.get(g, 0) + people
    return counts


class _Pool:
    """The people at hand, counted for each family as (limit, required, available), ending with those in no group."""

    def __init__(self, rules: Rules, supply: Supply, required: Supply) -> None:
        fixed, optional = by_group(required), by_group(supply)
        everyone_fixed = sum(required.values())
        self.everyone = everyone_fixed + sum(supply.values())
        self.smallest = max(rules.min_size, everyone_fixed)
        self.max_size = min(rules.max_size, self.everyone)
        self.families = []
        profiles = (profile for people in (supply, required) for profile, count in people.items() if count)
        for family in families(rules.limits, profiles):
            rows = [(limit, held := fixed.get(limit.group, 0), held + optional.get(limit.group, 0)) for limit in family]
            others_fixed = everyone_fixed - sum(row[1] for row in rows)
            others = self.everyone - sum(row[2] for row in rows)
            self.families.append((rows, others_fixed, others))

    def needed(self, size: int) -> int:
        """The seats that the minimums of this size take up. It never falls as the size grows."""
        return max(
            others_fixed + sum([max(fixed, limit.least(size)) for limit, fixed, _ in rows])
            for rows, others_fixed, _ in self.families
        )

    def usable(self, size: int) -> int:
        """The people whom the maximums of this size let in. It never falls as the size grows."""
        return min(
            others + sum([min(available, limit.most(size)) for limit, _, available in rows])
            for rows, _, others in self.families
        )

    def allows(self, size: int) -> bool:
        for rows, _, usable in self.families:
            for limit, fixed, available in rows:
                least, most = limit.least(size), min(available, limit.most(size))
                if least > most or fixed > most:
                    return False
                usable += most
            if usable < size:
                return False
        return True

    def largest(self) -> int:
        """A size above which none is feasible."""
        size = self.max_size
        for rows, _, _ in self.families:
            for limit, _, available in rows:
                most = available if limit.max is None else min(available, limit.max)
                if limit.min > most:
                    return 0
                if limit.low:
                    size = min(size, most * limit.low_of // limit.low)
        while size >= self.smallest and (usable := self.usable(size)) < size:
            size = usable
        return size


def round_up(top: int, bottom: int, largest: int) -> tuple[int, int]:
    """A share with small terms that asks for the same count as `top / bottom` at every size up to `largest`.

    With a share such as 0.333333 the solver's tolerance would be worth more than the gap to the next count.
    """
    share = Fraction(top, bottom)
    top, bottom = share.limit_denominator(largest).as_integer_ratio()
    if top >= share * bottom:
        return top, bottom
    # The nearest lies below, so take the next in the Farey sequence: c / d follows a / b where bc - ad = 1.
    following = largest - (largest + pow(top, -1, bottom)) % bottom
    return (top * following + 1) // bottom, following
