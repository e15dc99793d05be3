from fractions import Fraction

import pytest

from allocation.engine.check import Rule, Violation
from allocation.engine.model import Group
from allocation.reports.rules import describe, listing
from allocation.reports.words import COMMITTEES, COURSES
from tests.engine.explain.cases import LAW

SENTENCES = {
    Violation(Rule.UNKNOWN, "A"): "Ethics, or one of its members, is no longer in the round.",
    Violation(Rule.LOCKED, "A"): "Ethics is published, so its members cannot change until it is reopened.",
    Violation(Rule.NOT_CHOSEN, "A", "7"): "Sample Name did not choose Ethics and is not pinned to it.",
    Violation(Rule.BAR, "A", "8"): "8 is barred from Ethics.",
    Violation(Rule.PIN, "A", "7"): "Sample Name is pinned to Ethics, which cannot form without them.",
    Violation(Rule.PLACES, "A", "7", None, 2, 1): (
        "Sample Name holds 2 places, counting Ethics and any pins, but may hold only 1."
    ),
    Violation(Rule.MIN_SIZE, "A", None, None, 1, 5, 1): "Ethics has 1 student, below its minimum size of 5.",
    Violation(Rule.MAX_SIZE, "B", None, None, 6, 5, 6): "B has 6 students, above its capacity of 5.",
    Violation(Rule.MIN, "A", None, LAW, 1, 2, 9): "Ethics has 1 student with faculty Law, below its minimum of 2.",
    Violation(Rule.MAX, "A", None, LAW, 3, 2, 9): "Ethics has 3 students with faculty Law, above its maximum of 2.",
    Violation(Rule.MIN_SHARE, "A", None, LAW, 2, Fraction(1, 3), 9): (
        "Ethics has 2 students with faculty Law out of 9, below its minimum share of 1/3."
    ),
    Violation(Rule.MAX_SHARE, "A", None, LAW, 4, Fraction(2, 5), 9): (
        "Ethics has 4 students with faculty Law out of 9, above its maximum share of 40%."
    ),
    Violation(Rule.MAX_MEMBERS, "A", None, Group("supervisor", "Secret"), 5, 4): (
        "The courses with the same supervisor as Ethics have 5 students in all, above their cap of 4."
    ),
    Violation(Rule.MAX_FORMED, "A", None, Group("room", "Secret"), 3, 2): (
        "Counting Ethics, 3 formed with the same room, above their cap of 2."
    ),
    Violation(Rule.MAX_EACH, "A", "7", Group("period", "1"), 2, 1): (
        "Sample Name holds 2 places with the same period, counting Ethics, but may hold only 1."
    ),
    Violation(Rule.TOGETHER, "A", "7", None, 2, 3): "Sample Name is in Ethics without all of their team of 3.",
    Violation(Rule.APART, "A", "7"): "Sample Name is in Ethics with someone from whom they are to be kept apart.",
}


@pytest.mark.parametrize("rule", Rule)
def test_every_rule_has_a_sentence(rule):
    (violation,) = (violation for violation in SENTENCES if violation.rule is rule)

    assert describe(violation, COURSES, {"A": "Ethics"}, {"7": "Sample Name"}) == SENTENCES[violation]


def test_a_violation_without_its_person_names_nobody():
    assert describe(Violation(Rule.BAR, "A"), COMMITTEES, {}) == "A member is barred from A."
    assert describe(Violation(Rule.PIN, "A"), COMMITTEES, {}).startswith("A candidate is pinned to A")


def test_a_long_list_counts_the_rest():
    assert [listing(list("abcdefg")[:n], most=3) for n in (1, 2, 3, 7)] == [
        "a",
        "a and b",
        "a, b and c",
        "a, b and 5 others",
    ]
