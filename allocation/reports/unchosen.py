"""The seats that only the rule to place everyone explains."""

from allocation.engine.model import Allocation, Pair, Problem
from allocation.engine.violations import AsWritten


def unchosen_seats(problem: Problem, allocation: Allocation) -> set[Pair]:
    """Those that were neither chosen, nor pinned, nor held by following one's team."""
    written = AsWritten(problem)
    return {
        Pair(member, committee)
        for committee, members in allocation.items()
        for member in members
        if written.candidates[member].rank(committee) is None
        and (member, committee) not in problem.pins
        and not written.follows(member, committee)
    }
