"""Proofs from counts alone that a committee cannot form. They need no solver and no list of people."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from allocation.engine.index import Limit, Rules
from allocation.engine.model import Group
from allocation.engine.sizes import size_range


class Supply(NamedTuple):
    """How many people a committee can draw on, in all and by group number."""

    total: int
    by_group: Mapping[int, int]


class Shortage(NamedTuple):
    """The committee needs at least `need` of a group, or of anybody if that is None, and there are `have`."""

    group: Group | None
    need: int
    have: int


class SharesTooHigh(NamedTuple):
    """The minimum shares of groups with no common member add up to more than everyone."""

    groups: tuple[Group, ...]
    total: Fraction


class Crowded(NamedTuple):
    """The minimums of groups with no common member, or with no groups the minimum size, take too many seats."""

    groups: tuple[Group, ...]
    need: int
    seats: int


class Capped(NamedTuple):
    """The maximums of these groups, which are `most`, let in no more than `room` of the supply."""

    groups: tuple[Group, ...]
    most: tuple[int, ...]
    room: int


class EmptyBand(NamedTuple):
    """No whole number lies between the group's bounds."""

    group: Group
    least: int
    most: int


Fault: TypeAlias = Shortage | Crowded | Capped | EmptyBand


class NoSize(NamedTuple):
    """The quotas on `attributes` rule out every size from `smallest` to `largest`; `fault` rules out `size`."""

    attributes: tuple[str, ...]
    smallest: int
    largest: int
    size: int
    fault: Fault


Obstacle: TypeAlias = Shortage | SharesTooHigh | Crowded | NoSize


class Overpinned(NamedTuple):
    """More of a group, or of everybody for None, are pinned to the committee than it may ever take."""

    group: Group | None
    pinned: int
    most: int


def obstacles(rules: Rules, supply: Supply, groups: Sequence[Group], overlapping: Collection[str]) -> list[Obstacle]:
    """Why the committee cannot form from this supply: a clash in its own bounds, or every shortage, or no size.

    Each one is a proof. An empty list proves that it can form only if `is_exact`. Costs sizes times quotas at worst.
    """
    if rules.max_size < rules.min_size:
        return [Crowded((), rules.min_size, rules.max_size)]
    families = _families(rules, groups, overlapping)
    return (
        _clashes(rules, families, groups)
        or _shortages(rules, supply, groups)
        or _no_size(rules, families, supply, groups)
    )


def is_exact(rules: Rules, groups: Sequence[Group], overlapping: Collection[str]) -> bool:
    """Whether counts settle the question, as they do when nobody falls under two of the quotas."""
    return len(_families(rules, groups, overlapping)) <= 1


def overpinned(rules: Rules, pinned: Supply, groups: Sequence[Group]) -> Overpinned | None:
    """A bound that the pins exceed by themselves, whoever else joins."""
    if pinned.total > rules.max_size:
        return Overpinned(None, pinned.total, rules.max_size)
    for limit in rules.limits:
        if (count := pinned.by_group.get(limit.group, 0)) > (most := limit.most(rules.max_size)):
            return Overpinned(groups[limit.group], count, most)
    return None


def unmet_with_pins(
    rules: Rules, supply: Supply, pinned: Supply, groups: Sequence[Group], overlapping: Collection[str]
) -> str | None:
    """An attribute whose quotas no part of the supply can meet if it includes the pinned, who are among the supply.

    None proves that the committee can form only if `is_exact`.
    """
    for family in _families(rules, groups, overlapping):
        required = _profiles(family, pinned)
        if size_range(rules._replace(limits=tuple(family)), _profiles(family, supply) - required, required) is None:
            return groups[family[0].group].attribute
    return None


def _profiles(family: list[Limit], supply: Supply) -> Counter[tuple[int, ...]]:
    """The supply as this family sees it: each person is in one of its groups, or in none."""
    people: Counter[tuple[int, ...]] = Counter({(one.group,): supply.by_group.get(one.group, 0) for one in family})
    people[()] = supply.total - people.total()
    return people


def _families(rules: Rules, groups: Sequence[Group], overlapping: Collection[str]) -> list[list[Limit]]:
    """The limits in sets whose groups have no member in common."""
    families: dict[str | Group, list[Limit]] = {}
    for limit in rules.limits:
        group = groups[limit.group]
        families.setdefault(group if group.attribute in overlapping else group.attribute, []).append(limit)
    return list(families.values())


def _clashes(rules: Rules, families: list[list[Limit]], groups: Sequence[Group]) -> list[Obstacle]:
    found: list[Obstacle] = []
    for family in families:
        needed = [limit for limit in family if limit.min or limit.low]
        total = _sum_of_shares(needed)
        need = sum(limit.least(rules.min_size) for limit in needed)
        if total > 1:
            found.append(SharesTooHigh(tuple(groups[limit.group] for limit in needed if limit.low), total))
        elif need > rules.max_size:
            found.append(Crowded(tuple(groups[limit.group] for limit in needed), need, rules.max_size))
    return found


def _sum_of_shares(limits: list[Limit]) -> Fraction:
    # Adding fractions is slow, and a `*` row gives dozens with one denominator.
    numerators: dict[int, int] = {}
    for limit in limits:
        numerators[limit.low_of] = numerators.get(limit.low_of, 0) + limit.low
    return sum((Fraction(top, bottom) for bottom, top in numerators.items()), Fraction(0))


def _shortages(rules: Rules, supply: Supply, groups: Sequence[Group]) -> list[Obstacle]:
    found: list[Obstacle] = [Shortage(None, rules.min_size, supply.total)] if supply.total < rules.min_size else []
    for limit in rules.limits:
        need, have = limit.least(rules.min_size), supply.by_group.get(limit.group, 0)
        if have < need:
            found.append(Shortage(groups[limit.group], need, have))
    return found


def _no_size(rules: Rules, families: list[list[Limit]], supply: Supply, groups: Sequence[Group]) -> list[Obstacle]:
    size, largest = rules.min_size, min(rules.max_size, supply.total)
    ceiling = largest
    attributes: set[str] = set()
    examples: list[tuple[int, Fault]] = []
    while size <= ceiling:
        for family in families:
            if fault := _fault(family, size, supply, groups):
                attributes.add(groups[family[0].group].attribute)
                examples.append((size, fault))
                break
        else:
            return []
        # Minimums only grow with the size: a shortage lasts, and crowding lasts until the seats catch up.
        if isinstance(fault, Shortage):
            break
        if isinstance(fault, Capped):
            ceiling = _ceiling(family, ceiling, supply, groups)
        size = fault.need if isinstance(fault, Crowded) else size + 1
    if not examples:
        return []
    # A size that only the supply rules out says more than one that the quotas never allowed.
    example = next((one for one in examples if isinstance(one[1], Shortage | Capped)), examples[0])
    return [NoSize(tuple(sorted(attributes)), rules.min_size, largest, *example)]


def _ceiling(family: list[Limit], size: int, supply: Supply, groups: Sequence[Group]) -> int:
    """The largest size up to this one that the maximums leave room for. A smaller size never has more room."""
    while (room := _capped(family, size, supply, groups).room) < size:
        size = room
    return size


def _capped(family: list[Limit], size: int, supply: Supply, groups: Sequence[Group]) -> Capped:
    over = {one.group: one.most(size) for one in family if supply.by_group.get(one.group, 0) > one.most(size)}
    turned_away = sum(supply.by_group[g] - most for g, most in over.items())
    return Capped(tuple(groups[g] for g in over), tuple(over.values()), supply.total - turned_away)


def _fault(family: list[Limit], size: int, supply: Supply, groups: Sequence[Group]) -> Fault | None:
    need = 0
    for limit in family:
        least, most, have = limit.least(size), limit.most(size), supply.by_group.get(limit.group, 0)
        if have < least:
            return Shortage(groups[limit.group], least, have)
        if most < least <= size:
            return EmptyBand(groups[limit.group], least, most)
        need += least
    if need > size:
        return Crowded(tuple(groups[limit.group] for limit in family if limit.least(size)), need, size)
    capped = _capped(family, size, supply, groups)
    return capped if capped.room < size else None
