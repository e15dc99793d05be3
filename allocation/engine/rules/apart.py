"""No committee holds two people who are to be kept apart."""

from collections import Counter, defaultdict

from allocation.engine.model import Allocation
from allocation.engine.primitives import Primitives
from allocation.engine.violations import AsWritten, Rule, Violation, Violations

SENTENCES = {Rule.APART: "{person} is in {committee} with someone from whom they are to be kept apart."}


def judge(written: AsWritten, allocation: Allocation, judged: Allocation) -> Violations:
    sets_of: dict[str, list[int]] = defaultdict(list)
    for number, people in enumerate(written.problem.apart):
        for person in people:
            sets_of[person].append(number)
    for committee, members in judged.items() if sets_of else ():
        concerned = sorted(member for member in members if member in sets_of)
        met = Counter(number for member in concerned for number in sets_of[member])
        for member in concerned:
            if any(met[number] > 1 for number in sets_of[member]):
                yield Violation(Rule.APART, committee, member)


def compile(index: Primitives) -> None:
    pass
