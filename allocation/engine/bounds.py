"""A cheap upper bound on the first objective."""

from collections import Counter

from allocation.engine.index import Index
from allocation.engine.model import Allocation, Objective
from allocation.engine.sizes import size_range


def upper_bound(index: Index, allocation: Allocation | None = None) -> int:
    ranges = [
        size_range(rules, Counter(index.groups_of[a] for a in people), Counter(index.groups_of[a] for a in required))
        for rules, people, required in zip(index.rules, index.applicants, index.required, strict=True)
    ]
    if index.problem.objective is Objective.DIVERSE:
        return sum(sizes is not None for sizes in ranges)
    return min(sum(sizes[1] for sizes in ranges if sizes), sum(index.free) + sum(map(len, index.required)))
