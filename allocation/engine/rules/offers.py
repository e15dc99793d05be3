"""In a round that places everyone, a seat may be offered to someone who did not choose it, unless they are barred."""

from allocation.engine.model import Allocation
from allocation.engine.primitives import UNCHOSEN, Primitives
from allocation.engine.violations import AsWritten, Rule, Violations

SENTENCES: dict[Rule, str] = {}


def judge(written: AsWritten, allocation: Allocation, judged: Allocation) -> Violations:
    """Nothing can break it: it only lifts a rule of `choices`."""
    return iter(())


def compile(index: Primitives) -> None:
    number = {committee.id: c for c, committee in index.unlocked} if index.offered else {}
    for person, committees in index.offered.items():
        a = index.candidate_number[person]
        allowed = (number[name] for name in committees if name in number and (person, name) not in index.problem.bars)
        held = index.holders.get(a, ())
        index.options[a] = {c: UNCHOSEN for c in allowed if c not in held} | index.options[a]
