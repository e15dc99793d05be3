"""What a change of members does to a committee's size and quotas, for showing before it is made."""

from typing import NamedTuple

from allocation.engine.explain.roll import count_groups
from allocation.engine.explain.standing import index_one
from allocation.engine.model import Allocation, Group, Problem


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
    index = index_one(problem, committee, sides[0] | sides[1])
    written = index.problem.committees[0]
    levels = []
    for members in sides:
        size, counts = len(members), count_groups(index, (index.candidate_number[member] for member in members))
        quotas = (Level(counts[limit.group], limit.least(size), limit.most(size)) for limit in index.rules[0].limits)
        levels.append([Level(size, written.min_size, written.max_size), *quotas])
    groups = [None, *(index.groups[limit.group] for limit in index.rules[0].limits)]
    return [Shift(*row) for row in zip(groups, *levels, strict=True)]
