"""Bounds on the committees that share a value. Locked ones count towards a cap, but never break it themselves."""

from collections import Counter
from itertools import chain

from allocation.engine.model import Allocation
from allocation.engine.primitives import UNLIMITED, Ceiling, Primitives
from allocation.engine.violations import AsWritten, Rule, Violation, Violations

# They name the attribute and never its value, as a viewer may read them and a supervisor is a person.
SENTENCES = {
    Rule.MAX_MEMBERS: "The {committees} with the same {attribute} as {committee} have {people} in all, "
    "above their cap of {limit}.",
    Rule.MAX_FORMED: "Counting {committee}, {found} formed with the same {attribute}, above their cap of {limit}.",
    Rule.MAX_EACH: "{person} holds {places} with the same {attribute}, counting {committee}, "
    "but may hold only {limit}.",
}


def judge(written: AsWritten, allocation: Allocation, judged: Allocation) -> Violations:
    for group, committees, max_members, max_formed, max_each in written.problem.caps:
        if not (concerned := sorted(name for name in committees if name in judged)):
            continue
        formed = [allocation[name] for name in committees if allocation.get(name)]
        for rule, found, limit in (
            (Rule.MAX_MEMBERS, sum(map(len, formed)), max_members),
            (Rule.MAX_FORMED, len(formed), max_formed),
        ):
            if limit is not None and found > limit:
                yield from (Violation(rule, name, None, group, found, limit) for name in concerned)
        if max_each is not None and len(formed) > max_each:
            held = Counter(chain.from_iterable(formed))
            for name in concerned:
                for member in sorted(member for member in judged[name] if held[member] > max_each):
                    yield Violation(Rule.MAX_EACH, name, member, group, held[member], max_each)


def compile(index: Primitives) -> None:
    number = index.committee_number
    most_places = max((one.places for one in index.candidates), default=0) if index.problem.caps else 0
    caps = [
        (tuple(sorted(number[name] for name in cap.committees if name in number)), cap) for cap in index.problem.caps
    ]
    # In an order that neither their names nor their rows have a say in.
    for committees, cap in sorted(caps, key=lambda one: (one[0], repr(one[1][2:]))):
        for rule, most, reachable, ceilings in (
            (Rule.MAX_FORMED, cap.max_formed, len(committees), index.pooled),
            (Rule.MAX_MEMBERS, cap.max_members, UNLIMITED, index.pooled),  # A suggestion may raise their capacities.
            (Rule.MAX_EACH, cap.max_each, min(len(committees), most_places), index.slots),
        ):
            if most is not None and most < reachable:
                for c in committees:
                    ceilings[c] += (len(index.ceilings),)
                index.ceilings.append(Ceiling(rule, cap.group, committees, most))
