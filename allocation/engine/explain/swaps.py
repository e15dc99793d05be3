"""With whom a candidate could change places."""

from collections.abc import Callable
from functools import cache

from allocation.engine.explain.roll import count_groups, misses, own_rules
from allocation.engine.explain.standing import index_one
from allocation.engine.model import Allocation, Problem


def swap_partners(problem: Problem, allocation: Allocation, candidate: str, source: str, target: str) -> set[str]:
    """The members of `target` whose swap with the candidate takes neither committee further from a quota.

    With no `source` the member just gives up the seat. The problem needs only the two committees, their members and
    the candidate. Takes time linear in the members, plus the quotas once for each profile of groups among them.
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
    rules, number = own_rules(index, 0), index.candidate_number
    seated = [number[member] for member in allocation.get(committee, ())]
    counts = count_groups(index, seated)
    missed = {miss[:2]: miss.seats for miss in misses(rules, counts, len(seated))}

    @cache
    def allows(joining: tuple[int, ...], leaving: tuple[int, ...]) -> bool:
        after = counts.copy()
        after.update(joining)
        after.subtract(leaving)
        return all(miss.seats <= missed.get(miss[:2], 0) for miss in misses(rules, after, len(seated)))

    return lambda joining, leaving: allows(index.groups_of[number[joining]], index.groups_of[number[leaving]])
