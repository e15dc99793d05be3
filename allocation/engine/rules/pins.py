"""A pin holds one of a candidate's places for a committee, which cannot form without them."""

from allocation.engine.model import Allocation
from allocation.engine.primitives import Primitives
from allocation.engine.violations import AsWritten, Rule, Violation, Violations

SENTENCES = {Rule.PIN: "{person} is pinned to {committee}, which cannot form without them."}


def judge(written: AsWritten, allocation: Allocation, judged: Allocation) -> Violations:
    for committee, members in judged.items():
        for missing in sorted(written.pinned.get(committee, set()) - members):
            yield Violation(Rule.PIN, committee, missing)


def compile(index: Primitives) -> None:
    problem = index.problem
    index.forbid(problem.pins)  # They are in it whenever it forms, so it is no option for them to take or leave.
    for candidate, committee in problem.pins:
        a, c = index.candidate_number[candidate], index.committee_number[committee]
        if committee in problem.locked:
            index.holders.setdefault(a, set()).add(c)
            index.pin_count[c] += candidate in problem.locked[committee]
        else:
            index.require(a, c)
            index.pin_count[c] += 1
