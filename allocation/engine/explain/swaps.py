"""With whom a candidate could change places."""

from collections.abc import Callable

from allocation.engine.explain.roll import Roll
from allocation.engine.explain.standing import index_one
from allocation.engine.model import Allocation, Problem


def swap_partners(problem: Problem, allocation: Allocation, candidate: str, source: str, target: str) -> set[str]:
    """The members of `target` whose swap with the candidate takes neither committee further from a quota.

    With no `source` the member just gives up the seat. The problem needs only the two committees, their members and
    the candidate. Costs the members times the quotas at worst.
    """
    members = allocation.get(target, frozenset())
    people = members | allocation.get(source, frozenset()) | {candidate}
    enters = _exchange_test(problem, allocation, target, people)
    leaves = _exchange_test(problem, allocation, source, people) if source else None
    return {member for member in members if enters(candidate, member) and (not leaves or leaves(member, candidate))}


def _exchange_test(
    problem: Problem, allocation: Allocation, committee: str, people: frozenset[str]
) -> Callable[[str, str], bool]:
    """Tells whether one of `people` can take the seat of another in the committee."""
    index = index_one(problem, committee, people)
    profile = {candidate.id: groups for candidate, groups in zip(index.candidates, index.groups_of, strict=True)}
    roll = Roll(index, 0, [index.candidate_number[member] for member in allocation.get(committee, ())])
    return lambda joining, leaving: bool(roll.replacements(profile[leaving], [profile[joining]]))
