"""Rules in plain words: the phrases that every explanation is built from, and a sentence for each broken rule."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction

from allocation.engine.check import Rule, Violation
from allocation.engine.model import Group
from allocation.engine.rules import RULES
from allocation.engine.violations import CAP_RULES
from allocation.reports.attributes import with_value
from allocation.reports.words import Words

SENTENCES = {Rule.UNKNOWN: "{committee}, or one of its members, is no longer in the round."} | {
    broken: sentence for rule in RULES for broken, sentence in rule.SENTENCES.items()
}
SHARES = Rule.MIN_SHARE, Rule.MAX_SHARE
MINIMUMS = Rule.MIN_SIZE, Rule.MIN, Rule.MIN_SHARE
BOUND_NAMES = {
    Rule.MIN_SIZE: "minimum size",
    Rule.MAX_SIZE: "capacity",
    Rule.MIN: "minimum",
    Rule.MAX: "maximum",
    Rule.MIN_SHARE: "minimum share",
    Rule.MAX_SHARE: "maximum share",
}


def format_share(share: Fraction | None) -> str:
    """A share as a file would have it, exactly: `40%` or `2.5%` where that is exact, otherwise `1/3`."""
    if share is None:
        return ""
    hundredths = share * 10_000
    if hundredths.denominator != 1:
        return f"{share.numerator}/{share.denominator}"
    return f"{Decimal(hundredths.numerator).scaleb(-2).normalize():f}%"


def format_bound(rule: Rule, bound: int | Fraction) -> str:
    return format_share(Fraction(bound)) if rule in SHARES else str(bound)


def label(group: Group) -> str:
    """A value alone, such as F or 2, often means nothing."""
    return with_value(*group)


def natural_order(group: Group) -> tuple[str, str, str]:
    """A sort key that puts Year 2 before Year 10."""
    padded = re.sub(r"\d+", lambda digits: digits[0].zfill(20), group.value.casefold())
    return group.attribute, padded, group.value


def counted(number: int, group: Group | None, words: Words) -> str:
    """`2 students with faculty Law`, or just `2 students`."""
    return words.count_candidates(number) + (f" with {label(group)}" if group else "")


def listing(items: Sequence[str], most: int = 5) -> str:
    """`A, B and C`, cut to `A, B and 7 others` past `most`."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} others"]
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def quota_phrase(rule: Rule, group: Group | None, bound: int | Fraction) -> str:
    """`maximum share of 40% for faculty Law`."""
    return f"{BOUND_NAMES[rule]} of {format_bound(rule, bound)}" + (f" for {label(group)}" if group else "")


def describe(
    violation: Violation, words: Words, names: Mapping[str, str], people: Mapping[str, str] | None = None
) -> str:
    """One sentence. It names a person only if the violation does, by their entry in `people` or else by their id."""
    rule, committee = violation.rule, names.get(violation.committee) or violation.committee
    if violation.candidate is None:
        person = f"A {words.candidate}" if rule is Rule.PIN else "A member"
    else:
        person = (people or {}).get(violation.candidate) or violation.candidate
    return SENTENCES[rule].format(
        person=person,
        committee=committee,
        committees=words.committees,
        attribute=violation.group.attribute if violation.group else "",
        found=f"{violation.found:,}",
        people=counted(violation.found, None if rule in CAP_RULES else violation.group, words),
        places=f"{violation.found:,} place{'' if violation.found == 1 else 's'}",
        size=f"{violation.size:,}",
        limit=format_bound(rule, violation.limit),
    )
