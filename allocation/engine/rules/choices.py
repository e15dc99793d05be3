"""A candidate may join what they chose, unless they are barred from it. A pin needs no choice.

Nor does following one's team after making no choice, or any seat in a round that places everyone.
"""

from allocation.engine.model import Allocation
from allocation.engine.primitives import Primitives
from allocation.engine.violations import AsWritten, Rule, Violation, Violations

SENTENCES = {
    Rule.BAR: "{person} is barred from {committee}.",
    Rule.NOT_CHOSEN: "{person} did not choose {committee} and is not pinned to it.",
}


def judge(written: AsWritten, allocation: Allocation, judged: Allocation) -> Violations:
    bars, candidates = written.problem.bars, written.candidates
    for committee, members in judged.items():
        barred = {member for member in members if (member, committee) in bars} if bars else set()
        unchosen = {member for member in members if candidates[member].rank(committee) is None}
        yield from (Violation(Rule.BAR, committee, member) for member in sorted(barred))
        for member in sorted(unchosen.difference(barred, written.pinned.get(committee, ()))):
            if not written.problem.place_everyone and not written.follows(member, committee):
                yield Violation(Rule.NOT_CHOSEN, committee, member)


def compile(index: Primitives) -> None:
    number = {committee.id: c for c, committee in index.unlocked}
    everything = dict.fromkeys(number.values(), 1)
    index.options = [
        everything
        if candidate.choices is None
        else {number[committee]: rank for committee, rank in candidate.choices.items() if committee in number}
        for candidate in index.candidates
    ]
    index.forbid(index.problem.bars)
