"""Proofs from counts alone that a committee cannot form. They need no solver and no list of people.

`overlapping` are the attributes of which someone has several values, so that their groups may share members.
"""

from collections.abc import Collection
from fractions import Fraction
from math import lcm
from typing import NamedTuple, TypeAlias

from allocation.engine.counting import Capped, Crowded, EmptyBand, Fault, Headcount, Scan, Shortage
from allocation.engine.model import Group
from allocation.engine.primitives import Limit, Shape


class SharesTooHigh(NamedTuple):
    """The minimum shares of groups with no common member add up to more than everyone."""

    groups: tuple[Group, ...]
    total: Fraction


class NoSize(NamedTuple):
    """The quotas on `attributes` rule out every size from `smallest` to `largest`; `fault` rules out `size`."""

    attributes: tuple[str, ...]
    smallest: int
    largest: int
    size: int
    fault: Fault


Obstacle: TypeAlias = Shortage | SharesTooHigh | Crowded | NoSize


def obstacles(shape: Shape, people: Headcount, overlapping: Collection[str]) -> list[Obstacle]:
    """Why the committee cannot form from these people: a clash in its own bounds, or every shortage, or no size.

    Each one is a proof. An empty list proves that it can form only if its limits make a single family.
    """
    if shape.max_size < shape.min_size:
        return [Crowded((), shape.min_size, shape.max_size)]
    families = families_by_attribute(shape, overlapping)
    return _clashes(shape, families) or [*shortages(shape, people)] or _no_size(Scan(shape, families, people))


def overpinned(shape: Shape, pinned: Headcount) -> EmptyBand | None:
    """A bound that the pins exceed by themselves, whoever else joins."""
    if pinned.total > shape.max_size:
        return EmptyBand(None, pinned.total, shape.max_size)
    for limit in shape.limits:
        if (count := pinned.by_group.get(limit.group, 0)) > (most := limit.most(shape.max_size)):
            return EmptyBand(limit.name, count, most)
    return None


def families_by_attribute(shape: Shape, overlapping: Collection[str]) -> list[list[Limit]]:
    """The limits in sets whose groups have no member in common, and which a sentence can name by one attribute."""
    families: dict[str | int, list[Limit]] = {}
    for limit in shape.limits:
        attribute = limit.name.attribute
        families.setdefault(limit.group if attribute in overlapping else attribute, []).append(limit)
    return list(families.values())


def _clashes(shape: Shape, families: list[list[Limit]]) -> list[Obstacle]:
    found: list[Obstacle] = []
    for family in families:
        needed = [limit for limit in family if limit.min or limit.low]
        bottom = lcm(*[limit.low_of for limit in needed])  # Adding fractions one by one is slow.
        total = Fraction(sum(limit.low * bottom // limit.low_of for limit in needed), bottom)
        need = sum(limit.least(shape.min_size) for limit in needed)
        if total > 1:
            found.append(SharesTooHigh(tuple(limit.name for limit in needed if limit.low), total))
        elif need > shape.max_size:
            found.append(Crowded(tuple(limit.name for limit in needed), need, shape.max_size))
    return found


def shortages(shape: Shape, people: Headcount) -> list[Shortage]:
    found = [Shortage(None, shape.min_size, people.total)] if people.total < shape.min_size else []
    for limit in shape.limits:
        need, have = limit.least(shape.min_size), people.by_group.get(limit.group, 0)
        if have < need:
            found.append(Shortage(limit.name, need, have))
    return found


def _no_size(scan: Scan) -> list[Obstacle]:
    examples: list[tuple[int, Fault]] = []
    for size, fault in scan.verdicts():
        if fault is None:
            return []
        examples.append((size, fault))
    named = (fault.groups[0] if isinstance(fault, Crowded | Capped) else fault.group for _, fault in examples)
    attributes = sorted({group.attribute for group in named if group})
    # A size that only the people rule out says more than one that the quotas never allowed.
    example = next((one for one in examples if isinstance(one[1], Shortage | Capped)), examples[0])
    return [NoSize(tuple(attributes), scan.smallest, scan.largest, *example)]
