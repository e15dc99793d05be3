"""Committees that did not form, and that nobody needed."""

from collections import Counter
from itertools import chain

from allocation.engine.model import Allocation, Objective, Problem
from allocation.reports.unchosen import unchosen_seats


def spare_committees(problem: Problem, allocation: Allocation) -> set[str]:
    """Those without a pin whose applicants all have every place filled. None where forming them is the aim.

    A seat that placing everyone gave fills no place here: its holder would still rather have what they chose.
    """
    if problem.objective is Objective.DIVERSE:
        return set()
    held = Counter(chain.from_iterable(allocation.values()))
    if problem.place_everyone:
        held.subtract(seat.candidate for seat in unchosen_seats(problem, allocation))
    spare = {committee.id for committee in problem.committees} - allocation.keys()
    spare -= {pin.committee for pin in problem.pins}
    for person in problem.candidates:
        if spare and held[person.id] < person.places:
            chosen = list(spare if person.choices is None else person.choices)
            spare.difference_update(name for name in chosen if (person.id, name) not in problem.bars)
    return spare
