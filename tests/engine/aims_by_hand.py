"""The aims as the docs state them, worked out from ids alone."""

from collections import Counter
from itertools import product
from math import inf

from allocation.engine.check import Checker
from allocation.engine.lottery import ticket
from allocation.engine.model import Aim, Objective, score


def units(problem, seed):
    """Each team, and each person without one, with its priority, in the order of the draw."""
    alone = (frozenset([one.id]) for one in problem.candidates if not any(one.id in team for team in problem.together))
    claims = [
        (max(problem.priority.get(one, inf) for one in unit), ticket(seed, min(unit)), sorted(unit))
        for unit in (*problem.together, *alone)
    ]
    return [(priority, unit) for priority, _, unit in sorted(claims)]


def required(problem, unit):
    """The committees that hold a place of the unit's first member."""
    pinned = {pin.committee for pin in problem.pins if pin.candidate in unit and pin.committee not in problem.locked}
    return pinned | {name for name, members in problem.locked.items() if unit[0] in members}


def picks(problem, allocation, unit):
    """What each of the unit's turns gave it: its required seats, then the others, best first."""
    people, held = {one.id: one for one in problem.candidates}, required(problem, unit)
    own = [name for name, members in allocation.items() if unit[0] in members and name not in held]
    ranks = sorted(sum(people[one].rank(name) or 0 for one in unit) for name in own)
    found = sorted(0 if name in allocation else inf for name in held) + ranks
    return found + [inf] * (len(problem.committees) - len(found))


def evenness(problem, allocation, people):
    held = Counter(sum(one in members for members in allocation.values()) for one in people)
    return [-held[count] for count in range(len(problem.committees) + 1)]


def standing(problem, allocation, seed=0):
    """The larger is the better under the problem's aim."""
    people, whole, line = {one.id: one for one in problem.candidates}, score(problem, allocation), units(problem, seed)
    key = [whole.pins_honoured, whole.formed if problem.objective is Objective.DIVERSE else 0]
    every_rank = range(1, len(problem.committees) + 1)
    for priority in sorted({priority for priority, _ in line}):
        own = [unit for given, unit in line if given == priority]
        ids = [one for unit in own for one in unit]
        ranks = [people[one].rank(name) or 0 for name, members in allocation.items() for one in members if one in ids]
        if problem.prefer is Aim.LOTTERY:
            key += [
                -rank for turn in zip(*(picks(problem, allocation, unit) for unit in own), strict=True) for rank in turn
            ]
        elif problem.prefer is Aim.WORST_OFF:
            key += [len(ranks), *evenness(problem, allocation, ids), *(-ranks.count(r) for r in reversed(every_rank))]
        elif problem.prefer is Aim.FIRST_CHOICES:
            key += [len(ranks), *map(ranks.count, every_rank)]
        else:
            key += [len(ranks), -sum(ranks)]
    return key


def with_ties_broken(problem, allocation, seed):
    """After the aim: how evenly places are shared, and then how each unit fares, in the order of the draw."""
    fates = [-rank for _, unit in units(problem, seed) for rank in picks(problem, allocation, unit)]
    even = evenness(problem, allocation, [one.id for one in problem.candidates])
    return standing(problem, allocation, seed), even, fates


def trades(problem, allocation, seed, reshape=True):
    """Every valid allocation in which one unit has moved, or has taken a seat that another has left for any other."""
    checker, names = Checker(problem), [None, *(one.id for one in problem.committees if one.id not in problem.locked)]
    moves = [
        (frozenset(unit), source, target)
        for (_, unit), source, target in product(units(problem, seed), names, names)
        if source != target
        and (source is None or allocation.get(source, frozenset()).issuperset(unit))
        and (target is None or allocation.get(target, frozenset()).isdisjoint(unit))
    ]
    sharing = {
        (c, d) for cap in problem.caps if cap[2:4] != (None, None) for c in cap.committees for d in cap.committees
    }
    pairs = (
        (one, other)
        for one, other in product(moves, moves)
        if one[0] != other[0] and one[2] and (one[2] == other[1] or (one[2], other[1]) in sharing)
    )
    for trade in (*zip(moves), *pairs):
        after = dict(allocation)
        for unit, source, target in trade:
            after |= {source: after[source] - unit} if source else {}
            after |= {target: after.get(target, frozenset()) | unit} if target else {}
        after = {name: members for name, members in after.items() if members}
        pins_change = any(pin.committee in after.keys() ^ allocation.keys() for pin in problem.pins)
        if not pins_change and (reshape or after.keys() == allocation.keys()) and not checker.violations(after):
            yield after
