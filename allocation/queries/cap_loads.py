"""How full the caps of some committees are. A cap's value may be a person, so this is not for viewers."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from allocation.engine.model import Allocation, Cap, Group
from allocation.models import Committee
from allocation.store.loading import load_caps


class CapLoad(NamedTuple):
    """One bound of a cap, on seats or else on committees formed, with its count before and after a move."""

    group: Group
    of_seats: bool
    most: int
    before: int
    after: int


def loads_of(committee: Committee) -> list[CapLoad]:
    """As they stand, from the stored sizes."""
    if not (caps := load_caps(committee.round)):
        return []
    sizes = dict(committee.round.committees.filter(size__gt=0).values_list("code", "size"))
    return _loads(caps, [committee.code], sizes, sizes)


def changed_loads(
    caps: Iterable[Cap], committees: Collection[str], before: Allocation, after: Allocation
) -> list[CapLoad]:
    """Both allocations must have everyone who counts towards the caps of these committees."""
    sizes = ({code: len(members) for code, members in allocation.items()} for allocation in (before, after))
    return [load for load in _loads(caps, committees, *sizes) if load.before != load.after]


def clashing_seat(seats: Sequence[Committee], target: Committee) -> Committee | None:
    """The last of a person's seats that they could not keep beside the target. A period counts before a section."""
    caps = [cap for cap in load_caps(target.round) if cap.max_each and target.code in cap.committees]
    for cap in sorted(caps, key=lambda cap: -len(cap.committees)):
        held = [seat for seat in seats if seat.code in cap.committees and seat != target]
        if held and len(held) >= (cap.max_each or 0):
            return held[-1]
    return None


def _loads(caps: Iterable[Cap], committees: Collection[str], *sizes: Mapping[str, int]) -> list[CapLoad]:
    loads = []
    for cap in caps:
        if not cap.committees.isdisjoint(committees):
            formed = [[of[code] for code in cap.committees if code in of] for of in sizes]
            if cap.max_members is not None:
                loads.append(CapLoad(cap.group, True, cap.max_members, *map(sum, formed)))
            if cap.max_formed is not None:
                loads.append(CapLoad(cap.group, False, cap.max_formed, *map(len, formed)))
    return loads
