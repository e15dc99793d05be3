"""A locked committee keeps exactly its members, whatever the other rules say."""

from allocation.engine.model import Allocation
from allocation.engine.primitives import Primitives, Shape
from allocation.engine.violations import AsWritten, Rule, Violation, Violations

SENTENCES = {Rule.LOCKED: "{committee} is published, so its members cannot change until it is reopened."}


def judge(written: AsWritten, allocation: Allocation, judged: Allocation) -> Violations:
    for committee, members in written.problem.locked.items():
        if allocation.get(committee) != members:
            yield Violation(Rule.LOCKED, committee)


def compile(index: Primitives) -> None:
    for committee, members in index.problem.locked.items():
        c = index.committee_number[committee]
        for member in members:
            index.require(index.candidate_number[member], c)
        index.shapes[c] = Shape(len(members), len(members))
        index.locked.add(c)
