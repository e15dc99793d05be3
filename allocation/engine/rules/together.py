"""A committee holds all of a team or none of it."""

from allocation.engine.model import Allocation
from allocation.engine.primitives import Primitives
from allocation.engine.violations import AsWritten, Rule, Violation, Violations

SENTENCES = {Rule.TOGETHER: "{person} is in {committee} without all of their team of {limit}."}


def judge(written: AsWritten, allocation: Allocation, judged: Allocation) -> Violations:
    teams = written.teams
    for committee, members in judged.items() if teams else ():
        for member in sorted(member for member in members if member in teams and not teams[member] <= members):
            yield Violation(
                Rule.TOGETHER, committee, member, found=len(teams[member] & members), limit=len(teams[member])
            )


def compile(index: Primitives) -> None:
    pass
