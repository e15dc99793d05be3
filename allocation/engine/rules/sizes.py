"""A formed committee has from its minimum size to its capacity."""

from allocation.engine.model import Allocation
from allocation.engine.primitives import UNLIMITED, Primitives, Shape
from allocation.engine.violations import AsWritten, Rule, Violation, Violations

SENTENCES = {
    Rule.MIN_SIZE: "{committee} has {people}, below its minimum size of {limit}.",
    Rule.MAX_SIZE: "{committee} has {people}, above its capacity of {limit}.",
}


def judge(written: AsWritten, allocation: Allocation, judged: Allocation) -> Violations:
    for name, members in judged.items():
        committee, size = written.committees[name], len(members)
        if size < committee.min_size:
            yield Violation(Rule.MIN_SIZE, name, found=size, limit=committee.min_size, size=size)
        if committee.max_size is not None and size > committee.max_size:
            yield Violation(Rule.MAX_SIZE, name, found=size, limit=committee.max_size, size=size)


def compile(index: Primitives) -> None:
    for c, committee in index.unlocked:
        index.shapes[c] = Shape(committee.min_size, UNLIMITED if committee.max_size is None else committee.max_size)
