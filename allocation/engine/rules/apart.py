"""No committee holds two people who are to be kept apart."""

from collections import Counter, defaultdict

from allocation.engine.model import Allocation, Group
from allocation.engine.primitives import APART, Limit, Primitives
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
    """A maximum of one for each set, in the committees that two of its people may join."""
    limits: dict[int, list[Limit]] = defaultdict(list)
    number = index.candidate_number if index.problem.apart else {}
    for people in sorted(sorted(number[person] for person in ids if person in number) for ids in index.problem.apart):
        within_reach = Counter(c for a in people for c in (*index.options[a], *index.holders.get(a, ())))
        if not (meetings := [c for c, count in within_reach.items() if count > 1 and c not in index.locked]):
            continue
        limit = Limit(len(index.groups), Group(APART, str(len(index.groups))), max=1)
        index.groups.append(limit.name)
        for a in people:
            index.groups_of[a] += (limit.group,)
        for c in meetings:
            limits[c].append(limit)
    for c, own in limits.items():
        index.limit(c, tuple(own))
