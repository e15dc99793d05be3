"""Nobody holds more places than they have. A pin holds one of their whole team's, even in an unformed committee."""

from collections import Counter
from itertools import chain

from allocation.engine.model import Allocation, Pair
from allocation.engine.primitives import Primitives
from allocation.engine.violations import AsWritten, Rule, Violation, Violations

SENTENCES = {Rule.PLACES: "{person} holds {places}, counting {committee} and any pins, but may hold only {limit}."}


def judge(written: AsWritten, allocation: Allocation, judged: Allocation) -> Violations:
    held = Counter(chain.from_iterable(allocation.values()))
    pins = set(written.problem.pins)
    for candidate, committee in written.problem.pins if written.teams else ():
        if committee not in written.problem.locked:
            pins.update(Pair(mate, committee) for mate in written.teams.get(candidate, ()))
    held.update(pin.candidate for pin in pins if pin.candidate not in allocation.get(pin.committee, ()))
    candidates = written.candidates
    for committee, members in judged.items():
        for member in sorted(member for member in members if held[member] > candidates[member].places):
            yield Violation(Rule.PLACES, committee, member, found=held[member], limit=candidates[member].places)


def compile(index: Primitives) -> None:
    index.free = [candidate.places for candidate in index.candidates]
    for a, committees in index.holders.items():
        index.free[a] = max(0, index.free[a] - len(committees))
