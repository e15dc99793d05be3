"""Every valid allocation of a tiny round, found by trying them all. Only the checker knows the rules."""

from itertools import combinations

from allocation.engine.check import Checker
from allocation.engine.model import score


def valid_memberships(problem, committee):
    """Each set of members with which the committee (an id) may form, beside the locked ones and no other."""
    if committee in problem.locked:
        return [problem.locked[committee]]
    checker = Checker(problem)
    people = sorted(candidate.id for candidate in problem.candidates)
    subsets = (frozenset(subset) for size in range(1, len(people) + 1) for subset in combinations(people, size))
    return [
        members for members in subsets if not checker.violations({**problem.locked, committee: members}, [committee])
    ]


def allocations(problem):
    """All valid allocations, the one that forms nothing new included."""
    if problem.together or problem.caps:
        return _tied_allocations(problem)
    places = {candidate.id: candidate.places for candidate in problem.candidates}
    for pin in problem.pins:
        places[pin.candidate] -= 1
    for committee, members in problem.locked.items():
        for member in members:
            places[member] -= (member, committee) not in problem.pins

    partial = [(dict(problem.locked), places)]
    for committee in (committee.id for committee in problem.committees if committee.id not in problem.locked):
        pinned = {pin.candidate for pin in problem.pins if pin.committee == committee}
        memberships = valid_memberships(problem, committee)
        partial += [
            ({**allocation, committee: members}, left | {member: left[member] - 1 for member in members - pinned})
            for allocation, left in partial
            for members in memberships
            if all(left[member] > 0 for member in members - pinned)
        ]
    return [allocation for allocation, _ in partial]


def _tied_allocations(problem):
    """No rule is mended by forming one more committee, so each allocation extends a valid one."""
    checker, found = Checker(problem), [dict(problem.locked)]
    for committee in (one.id for one in problem.committees if one.id not in problem.locked):
        memberships = valid_memberships(problem, committee)
        larger = ({**allocation, committee: members} for allocation in found for members in memberships)
        found += [allocation for allocation in larger if not checker.violations(allocation)]
    return found


def optimum(problem):
    """The score of the best allocation, by the objectives in order."""
    scores = (score(problem, allocation) for allocation in allocations(problem))
    return max(scores, key=lambda found: found.key(problem.objective))


def best_value(problem, pins_honoured=0):
    """The highest first objective among allocations that honour at least so many pins: no bound may be lower."""
    scores = (score(problem, allocation) for allocation in allocations(problem))
    return max(found.value(problem.objective) for found in scores if found.pins_honoured >= pins_honoured)
