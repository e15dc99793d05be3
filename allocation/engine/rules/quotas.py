"""Counts and shares of a group within a committee, with the paper's two relaxations: slack and the waiver."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain

from allocation.engine.model import Allocation, Committee, Group
from allocation.engine.primitives import Limit, Primitives
from allocation.engine.violations import AsWritten, Rule, Violation, Violations

SENTENCES = {
    Rule.MIN: "{committee} has {people}, below its minimum of {limit}.",
    Rule.MAX: "{committee} has {people}, above its maximum of {limit}.",
    Rule.MIN_SHARE: "{committee} has {people} out of {size}, below its minimum share of {limit}.",
    Rule.MAX_SHARE: "{committee} has {people} out of {size}, above its maximum share of {limit}.",
}


def judge(written: AsWritten, allocation: Allocation, judged: Allocation) -> Violations:
    found = list(missed(written, judged, written.problem.slack))
    if found and written.problem.waive_absent_groups:
        present = written.groups_that_may_join
        found = [violation for violation in found if violation.group in present[violation.committee]]
    yield from found


def missed(written: AsWritten, judged: Allocation, slack: int) -> Violations:
    for name, members in judged.items():
        committee, size = written.committees[name], len(members)
        counts = Counter(chain.from_iterable(set(written.candidates[member].groups) for member in members))
        give = Fraction(slack * size, committee.min_size) if slack else 0
        for group, least, most, min_share, max_share in committee.quotas:
            count = counts[group]
            if count < least:
                yield Violation(Rule.MIN, name, None, group, count, least, size)
            if most is not None and count > most:
                yield Violation(Rule.MAX, name, None, group, count, most, size)
            if (count + give) * min_share.denominator < min_share.numerator * size:
                yield Violation(Rule.MIN_SHARE, name, None, group, count, min_share, size)
            if (count - give) * max_share.denominator > max_share.numerator * size:
                yield Violation(Rule.MAX_SHARE, name, None, group, count, max_share, size)


def compile(index: Primitives) -> None:
    problem = index.problem
    # Committees under the same `*` rows share one tuple of quotas, so they can share its limits too.
    quota_sets = {id(committee.quotas): committee.quotas for committee in problem.committees}
    number = index.number_groups(quota.group for quotas in quota_sets.values() for quota in quotas)
    shared: dict[tuple[int, int], tuple[Limit, ...]] = {}
    present = _groups_present(index) if problem.waive_absent_groups else None
    for c, committee in index.unlocked:
        key = id(committee.quotas), committee.min_size if problem.slack else 0
        if key not in shared:
            shared[key] = tuple(_limits(committee, number, problem.slack))
        index.limit(c, tuple(one for one in shared[key] if one.group in present[c]) if present else shared[key])


def _limits(committee: Committee, number: dict[Group, int], slack: int) -> Iterator[Limit]:
    give = Fraction(slack, committee.min_size)
    for group, least, most, low, high in sorted(committee.quotas, key=lambda quota: quota.group):
        if give:
            low, high = max(Fraction(0), low - give), min(Fraction(1), high + give)
        yield Limit(number[group], group, least, most, *low.as_integer_ratio(), *high.as_integer_ratio())


def _groups_present(index: Primitives) -> list[set[int]]:
    """For each committee, the groups of everyone who may join it or must."""
    present = [{g for a in required for g in index.groups_of[a]} for required in index.required]
    for options, groups in zip(index.options, index.groups_of, strict=True):
        for c in options:
            present[c].update(groups)
    return present
