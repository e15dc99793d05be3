"""The order in which each online algorithm takes a committee's applicants. The lottery breaks every tie."""

from collections import defaultdict
from itertools import chain

from allocation.engine.index import Index
from allocation.engine.model import Algorithm

# Someone who may join everything has more choices than any list, however many committees have arrived so far.
OPEN_TO_ALL = 1_000_000


def in_order(index: Index, algorithm: Algorithm) -> list[list[int]]:
    if algorithm is Algorithm.GREEDY:
        return index.applicants
    degrees = [OPEN_TO_ALL if person.choices is None else len(person.choices) for person in index.candidates]
    if algorithm is Algorithm.LOW_DEGREE:
        return [sorted(people, key=degrees.__getitem__) for people in index.applicants]
    # Paths make up for taking someone whom a later committee needs, so those who want a seat most can go first.
    by_rank: list[defaultdict[int, list[int]]] = [defaultdict(list) for _ in index.applicants]
    for a in sorted(range(len(degrees)), key=degrees.__getitem__):
        for c, rank in index.options[a].items():
            by_rank[c][rank].append(a)
    return [list(chain.from_iterable(tiers[rank] for rank in sorted(tiers))) for tiers in by_rank]
