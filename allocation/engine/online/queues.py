"""The order in which each online algorithm takes a committee's applicants. Priority is first, and the lottery last."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import chain

from allocation.engine.index import Index
from allocation.engine.model import Aim, Algorithm
from allocation.engine.seating import Seating

# Someone who may join everything has more choices than any list, however many committees have arrived so far.
OPEN_TO_ALL = 1_000_000


def in_order(index: Index, algorithm: Algorithm) -> list[list[int]]:
    aim, augmenting = (
        index.problem.prefer,
        algorithm is Algorithm.AUGMENTING and index.problem.prefer is not Aim.LOTTERY,
    )
    # Paths make up for taking someone whom a later committee needs, so those who want a seat most can go first.
    ranks_count, degrees_count = augmenting or aim is Aim.FIRST_CHOICES, augmenting or algorithm is Algorithm.LOW_DEGREE
    if not ranks_count and not degrees_count:
        return index.applicants
    degrees = _degrees(index) if degrees_count else [0] * len(index.candidates)
    if ranks_count:
        queues = by_rank(index, sorted(range(len(degrees)), key=degrees.__getitem__))
    else:
        queues = [sorted(people, key=degrees.__getitem__) for people in index.applicants]
    return [sorted(queue, key=index.tier.__getitem__) for queue in queues] if index.tiers > 1 else queues


def neediest_first(seating: Seating, c: int, people: list[int]) -> list[int]:
    """A part of a committee's queue as it stands now. Under any aim but `average`, those with fewer seats go first."""
    index = seating.index
    if index.problem.prefer is Aim.AVERAGE or index.most_places < 2:
        return people
    rank = index.unit_rank if index.problem.prefer is Aim.FIRST_CHOICES else lambda a, c: 0
    return sorted(people, key=lambda a: (index.tier[a], rank(a, c), seating.held(index.unit(a).start)))


def by_rank(index: Index, people: Iterable[int]) -> list[list[int]]:
    """Each committee's applicants by the rank that they gave it, and then in this order."""
    ranked: list[defaultdict[int, list[int]]] = [defaultdict(list) for _ in index.applicants]
    for a in people:
        options = {c: index.unit_rank(a, c) for c in index.options[a]} if a in index.teams else index.options[a]
        for c, rank in options.items():
            ranked[c][rank].append(a)
    return [list(chain.from_iterable(lots[rank] for rank in sorted(lots))) for lots in ranked]


def _degrees(index: Index) -> list[int]:
    degrees = [OPEN_TO_ALL if person.choices is None else len(person.choices) for person in index.candidates]
    for team in set(index.teams.values()):
        degrees[team.start : team.stop] = [min((degrees[a] for a in team if degrees[a]), default=0)] * len(team)
    return degrees
