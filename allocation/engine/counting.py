"""What counting alone says about the sizes at which a committee can form, and what rules out each of the others."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple, TypeAlias

from allocation.engine.model import Group
from allocation.engine.primitives import Limit, Profile, Shape

Profiles: TypeAlias = Mapping[Profile, int]
"""How many people there are of each profile."""


class Headcount(NamedTuple):
    """How many people there are, in all and by group number."""

    total: int
    by_group: Mapping[int, int]


NOBODY = Headcount(0, {})


class Shortage(NamedTuple):
    """The committee needs at least `need` of a group, or of anybody if that is None, and there are `have`."""

    group: Group | None
    need: int
    have: int


class Crowded(NamedTuple):
    """The minimums of groups with no common member, or with no groups the minimum size, take too many seats."""

    groups: tuple[Group, ...]
    need: int
    seats: int


class Capped(NamedTuple):
    """The maximums of these groups, which are `most`, let in no more than `room` of the people."""

    groups: tuple[Group, ...]
    most: tuple[int, ...]
    room: int


class EmptyBand(NamedTuple):
    """It needs at least `least` of a group, or of anybody if that is None, but can take at most `most`."""

    group: Group | None
    least: int
    most: int


Fault: TypeAlias = Shortage | Crowded | Capped | EmptyBand


class Scan:
    """The sizes at which some of `everyone`, with all of the `required` among them, can keep to a shape.

    Its limits come in families, within each of which no two groups share a member. The scan is exact for one family;
    with more it may add sizes, but never omits one. Each size looked at costs one pass over the limits.
    """

    def __init__(
        self, shape: Shape, families: list[list[Limit]], everyone: Headcount, required: Headcount = NOBODY
    ) -> None:
        self.shape, self.families, self.everyone, self.required = shape, families, everyone, required
        self.smallest, self.largest = max(shape.min_size, required.total), min(shape.max_size, everyone.total)

    @classmethod
    def of(cls, shape: Shape, optional: Profiles, required: Profiles) -> "Scan":
        present = (profile for people in (optional, required) for profile, count in people.items() if count)
        return cls(shape, families(shape.limits, present), headcount(optional, required), headcount(required))

    def verdicts(self) -> Iterator[tuple[int, Fault | None]]:
        """Sizes from the smallest up, each with what rules it out or None. A fault also rules out those it skips."""
        size, ceiling = self.smallest, self.largest
        while size <= ceiling:
            family, fault = self._first_fault(size)
            yield size, fault
            # Minimums only grow with the size: crowding lasts until the seats catch up, and these last for good.
            if isinstance(fault, Shortage):
                return
            if isinstance(fault, EmptyBand) and fault.most in (one.max for one in family if one.name == fault.group):
                return
            # A smaller size never has more room under the maximums.
            while isinstance(fault, Capped) and (room := self._capped(family, ceiling).room) < ceiling:
                ceiling = room
            size = fault.need if isinstance(fault, Crowded) else size + 1

    def sizes(self) -> Iterator[int]:
        """The feasible sizes, ascending. There can be gaps: a 50/50 split rules out odd ones."""
        return (size for size, fault in self.verdicts() if fault is None)

    def all_sizes(self) -> Iterable[int]:
        """As `sizes`, for a caller that wants every one. Only shares leave gaps, so without them it is a range."""
        if self.shape.has_shares:
            return self.sizes()
        first, last = self.size_range() or (1, 0)
        return range(first, last + 1)

    def size_range(self) -> tuple[int, int] | None:
        """The first and the last of `sizes`, if there are any, without visiting those between."""
        first, last = next(self.sizes(), None), self.largest
        if first is None:
            return None
        for limit in self.shape.limits:
            if limit.low:
                most = min(self.everyone.by_group.get(limit.group, 0), limit.most(last))
                last = min(last, most * limit.low_of // limit.low)
        while fault := self._first_fault(last)[1]:
            last = fault.room if isinstance(fault, Capped) else last - 1
        return first, last

    def _first_fault(self, size: int) -> tuple[list[Limit], Fault | None]:
        for family in self.families:
            if fault := self._fault(family, size):
                return family, fault
        return [], None

    def _fault(self, family: list[Limit], size: int) -> Fault | None:
        (room, available), (need, required) = self.everyone, self.required
        for limit in family:
            have, held = available.get(limit.group, 0), required.get(limit.group, 0)
            least, most = max(held, limit.least(size)), limit.most(size)
            if have < least:
                return Shortage(limit.name, least, have)
            if most < least <= size:
                return EmptyBand(limit.name, least, most)
            need += least - held
            room -= max(0, have - most)
        if need > size:
            return Crowded(tuple([limit.name for limit in family if limit.min or limit.low]), need, size)
        return self._capped(family, size) if room < size else None

    def _capped(self, family: list[Limit], size: int) -> Capped:
        total, available = self.everyone
        over = {one: most for one in family if available.get(one.group, 0) > (most := one.most(size))}
        turned_away = sum(available[limit.group] - most for limit, most in over.items())
        return Capped(tuple(limit.name for limit in over), tuple(over.values()), total - turned_away)


def families(limits: Iterable[Limit], profiles: Iterable[Profile]) -> list[list[Limit]]:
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


def headcount(*crowds: Profiles) -> Headcount:
    counts: Counter[int] = Counter()
    for crowd in crowds:
        for profile, people in crowd.items():
            for g in profile:
                counts[g] = counts.get(g, 0) + people
    return Headcount(sum(sum(crowd.values()) for crowd in crowds), counts)
