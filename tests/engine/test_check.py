from fractions import Fraction

import pytest

from allocation.engine.check import Checker, InvalidAllocation, Rule, Violation
from allocation.engine.model import Pair, Score, score
from tests.engine.by_hand import DIVERSE, committee, group, people, person, quota, round_of

THIRD = Fraction(1, 3)
ROSTER = [*people("f", 4, "A B", "f"), *people("m", 4, "A B", "m"), person("two", "A B", places=2), person("b", "B")]


def checker(rules=None, **options):
    return Checker(round_of(DIVERSE, ROSTER, [rules or committee("A"), committee("B")], **options))


def seated(**members):
    return {name: frozenset(ids.split()) for name, ids in members.items()}


def broken(allocation, rules=None, **options):
    return [violation.rule for violation in checker(rules, **options).violations(allocation)]


@pytest.mark.parametrize(
    ("rules", "just_inside", "just_outside", "rule"),
    [
        (committee("A", 2), "f0 f1", "f0", Rule.MIN_SIZE),
        (committee("A"), "f0", "", Rule.MIN_SIZE),
        (committee("A", 1, 2), "f0 f1", "f0 f1 f2", Rule.MAX_SIZE),
        (committee("A", 1, None, quota("f", min=2)), "f0 f1", "f0 m0", Rule.MIN),
        (committee("A", 1, None, quota("f", max=0)), "m0", "f0 m0", Rule.MAX),
        (committee("A", 1, None, quota("f", min_share=THIRD)), "f0 m0 m1", "f0 m0 m1 m2", Rule.MIN_SHARE),
        (committee("A", 1, None, quota("f", max_share=THIRD)), "f0 m0 m1", "f0 m0", Rule.MAX_SHARE),
        (committee("A"), "f0", "b", Rule.NOT_CHOSEN),
        (committee("A"), "f0", "stranger", Rule.UNKNOWN),
    ],
)
def test_each_rule_binds_exactly_at_its_edge(rules, just_inside, just_outside, rule):
    assert broken(seated(A=just_inside), rules) == []
    assert broken(seated(A=just_outside), rules) == [rule]


def test_a_share_is_never_rounded():
    almost = committee("A", 1, None, quota("f", max_share=THIRD - Fraction(1, 10**30)))
    assert broken(seated(A="f0 m0 m1"), almost) == [Rule.MAX_SHARE]


def test_an_unknown_committee_is_a_violation():
    assert broken(seated(Z="f0")) == [Rule.UNKNOWN]


def test_nobody_holds_more_than_their_places():
    assert broken(seated(A="two", B="two")) == []
    assert broken(seated(A="f0", B="f0")) == [Rule.PLACES, Rule.PLACES]


def test_a_bar_forbids_a_choice():
    assert broken(seated(A="f0"), bars=frozenset({Pair("f0", "A")})) == [Rule.BAR]


@pytest.mark.parametrize(
    ("allocation", "rules"),
    [(seated(A="b"), []), (seated(), []), (seated(A="f0"), [Rule.PIN]), (seated(B="b"), [Rule.PLACES])],
    ids=["unchosen", "not-formed", "left-out", "place-is-held"],
)
def test_a_pin(allocation, rules):
    assert broken(allocation, pins=frozenset({Pair("b", "A")})) == rules


@pytest.mark.parametrize(
    ("allocation", "rules"), [(seated(A="b"), []), (seated(), [Rule.LOCKED]), (seated(A="b f0"), [Rule.LOCKED])]
)
def test_a_locked_committee_keeps_exactly_its_members_whatever_its_rules(allocation, rules):
    assert broken(allocation, committee("A", 5), locked=seated(A="b")) == rules


def test_slack_widens_shares_by_the_size_over_the_minimum_size_but_not_counts():
    half = committee("A", 4, None, quota("f", min_share=Fraction(1, 2)))
    assert broken(seated(A="f0 m0 m1 m2"), half, slack=1) == []
    assert broken(seated(A="f0 m0 m1 m2 m3"), half, slack=1) == [Rule.MIN_SHARE]
    assert broken(seated(A="f0"), committee("A", 1, None, quota("f", min=2)), slack=3) == [Rule.MIN]


def test_the_waiver_covers_only_a_group_of_which_nobody_may_join():
    rules, allocation = committee("A", 1, None, quota("f", min=1)), seated(A="m0")
    bars = [Pair(f"f{number}", "A") for number in range(4)]
    assert broken(allocation, rules, waive_absent_groups=True, bars=frozenset(bars)) == []
    assert broken(allocation, rules, waive_absent_groups=True, bars=frozenset(bars[1:])) == [Rule.MIN]
    assert broken(allocation, rules, bars=frozenset(bars)) == [Rule.MIN]


def test_breaches_are_measured_against_the_quotas_as_written():
    relaxed = checker(committee("A", 1, None, quota("f", min_share=THIRD)), slack=3)
    assert relaxed.violations(seated(A="m0 m1")) == []
    assert relaxed.breaches(seated(A="m0 m1")) == [Violation(Rule.MIN_SHARE, "A", None, group("f"), 0, THIRD, 2)]


def test_only_the_named_committees_are_checked():
    assert checker(committee("A", 2)).violations(seated(A="f0", B="b"), only=["B"]) == []


def test_the_error_names_the_rule_and_no_person():
    with pytest.raises(InvalidAllocation) as raised:
        checker().require(seated(A="b"))
    assert str(raised.value) == "The allocation breaks 1 rule(s): not_chosen"


def test_a_pinned_place_that_was_not_chosen_adds_no_rank():
    problem = checker(pins=frozenset({Pair("b", "A")})).problem
    assert score(problem, seated(A="b f0", B="m0")) == Score(pins_honoured=1, formed=2, placed=3, rank_sum=3)
