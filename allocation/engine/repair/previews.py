"""What a move or a swap would do to a committee's size and quotas, for showing before it is made."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

from allocation.engine.index import Index
from allocation.engine.model import Allocation, Group, Problem
from allocation.engine.seating import Seating


class Level(NamedTuple):
    """A count against the band that is allowed at that size. `most` is None for a size without a maximum."""

    found: int
    least: int
    most: int | None

    @property
    def holds(self) -> bool:
        return self.least <= self.found and (self.most is None or self.found <= self.most)


class Shift(NamedTuple):
    """One quota, or the size if `group` is None. A share's band moves with the size."""

    group: Group | None
    before: Level
    after: Level


def effect(problem: Problem, before: Allocation, after: Allocation, committee: str) -> list[Shift]:
    """The committee's size and then each of its quotas, with any slack worked in and waived ones left out.

    The problem needs only this committee and its members, and its applicants too if absent groups are waived.
    """
    sides = before.get(committee, frozenset()), after.get(committee, frozenset())
    index = seat_one(problem, {}, committee, sides[0] | sides[1]).index
    written, limits = index.problem.committees[0], index.shapes[0].without_separations.limits
    levels = []
    for members in sides:
        size, counts = len(members), index.count_groups(index.candidate_number[member] for member in members)
        quotas = (Level(counts[limit.group], limit.least(size), limit.most(size)) for limit in limits)
        levels.append([Level(size, written.min_size, written.max_size), *quotas])
    return [Shift(*row) for row in zip([None, *(limit.name for limit in limits)], *levels, strict=True)]


def swap_partners(problem: Problem, allocation: Allocation, candidate: str, source: str, target: str) -> set[str]:
    """The members of `target` whose swap with the candidate takes neither committee further from a quota.

    Each of the two moves with their team. With no `source` the member just gives up the seat. The problem needs only
    the two committees, their members and the candidate's team.
    """
    partners = set(allocation.get(target, ()))
    for committee in filter(None, (target, source)):
        seating = seat_one(problem, allocation, committee, frozenset({candidate, *partners}))
        number, masks = seating.index.candidate_number, seating.unit_masks
        worsened = cache(seating.worsened_by)
        for member in list(partners):
            leaving, joining = (member, candidate) if committee == target else (candidate, member)
            if worsened(0, masks(number[joining]), masks(number[leaving])):
                partners.remove(member)
    return partners


def seat_one(problem: Problem, allocation: Allocation, committee: str, others: frozenset[str] = frozenset()) -> Seating:
    """One committee, unlocked and numbered 0, with its members, applicants and pins, these other people, and teams.

    It knows no caps.
    """
    members = allocation.get(committee, frozenset())
    pins = frozenset(pin for pin in problem.pins if pin.committee == committee)
    involved = members | others | {pin.candidate for pin in pins}
    involved |= {one.id for one in problem.candidates if one.rank(committee)}
    involved = involved.union(*(team for team in problem.together if not team.isdisjoint(involved)))
    candidates = tuple(one for one in problem.candidates if one.id in involved)
    known = frozenset(candidate.id for candidate in candidates)
    alone = replace(
        problem,
        candidates=candidates,
        committees=tuple(one for one in problem.committees if one.id == committee),
        pins=frozenset(pin for pin in pins if pin.candidate in known),
        bars=frozenset(bar for bar in problem.bars if bar.committee == committee and bar.candidate in known),
        locked={},
        caps=(),
    )
    return Seating(Index(alone, offered=dict.fromkeys(others & known, (committee,))), {committee: members & known})
