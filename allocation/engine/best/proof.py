"""From the first goal that a search left unproven, to what a result says."""

from allocation.engine.goals import BY_PLACES, BY_RANK, DRAW, FORMED, ORDER, PINS, PLACED, RANKS, Aim, Goal
from allocation.engine.index import Index
from allocation.engine.model import Objective, Proof, Score

BY_PRIORITY = "by_priority"
_ABOUT_SEATS = {
    Aim.AVERAGE: (PLACED, RANKS),
    Aim.WORST_OFF: (PLACED, BY_PLACES, BY_RANK),
    Aim.FIRST_CHOICES: (PLACED, BY_RANK),
    Aim.LOTTERY: (DRAW,),
}


def first_unproven(index: Index, figures: Score, bound: int) -> Goal:
    """Before any search, from the pins and the bound alone."""
    problem = index.problem
    if figures.pins_honoured < sum(index.pin_count):
        return PINS
    first, *later = _ABOUT_SEATS[problem.prefer]
    if problem.objective is Objective.DIVERSE:
        return first if figures.formed == bound else FORMED
    return later[0] if later and index.tiers == 1 and figures.placed == bound else first


def proof_of(index: Index, unproven: Goal | None, turns: int = 0) -> Proof:
    """`turns` is how many of a lottery's are proven, if not all."""
    aim, names = index.problem.prefer, [goal.name for goal in ORDER[index.problem.objective] if not goal.about_seats]
    done = total = 0
    if aim is Aim.LOTTERY:
        about_seats, total = [DRAW.name], _turns(index)
        done = turns if unproven else total
    elif index.tiers > 1:
        about_seats, total = [BY_PRIORITY], index.tiers
        done = unproven.tier or 0 if unproven else total
    else:
        about_seats = [goal.name for goal in _ABOUT_SEATS[aim]]
    names += about_seats
    proven = len(names) if unproven is None else names.index(unproven.name if unproven.name in names else BY_PRIORITY)
    return Proof(tuple(names[:proven]), tuple(names[proven:]), done, total)


def _turns(index: Index) -> int:
    """Those of the units that anything is still open for."""
    total = 0
    for a, options in enumerate(index.options):
        required = index.requiring.get(a, ())
        if (options or not index.locked.issuperset(required)) and index.unit(a).start == a:
            total += len(required) + min(index.free[a], len(options))
    return total
