from fractions import Fraction

from hypothesis import given, settings

from allocation.engine.bounds import upper_bound
from allocation.engine.budget import Budget
from allocation.engine.index import Index
from allocation.engine.model import Algorithm
from allocation.engine.solve import solve
from tests.engine.brute_force import best_value
from tests.engine.by_hand import DIVERSE, PROPORTIONAL, committee, people, person, quota, round_of
from tests.engine.strategies import problems


def bound(objective, candidates, committees):
    return upper_bound(Index(round_of(objective, candidates, committees)))


@settings(max_examples=300)
@given(problems(max_committees=4))
def test_no_allocation_beats_the_bound(problem):
    assert upper_bound(Index(problem)) >= best_value(problem)


@given(problems(max_candidates=24, max_committees=8, max_min_size=5))
def test_the_allocation_that_it_starts_from_does_not_change_the_bound(problem):
    result = solve(problem, Algorithm.GREEDY)
    assert result.score.value(problem.objective) <= result.bound == upper_bound(Index(problem))


@given(problems(objective=PROPORTIONAL, overlap=False, quota_fields=("max",), max_min_size=1, pins=False))
def test_it_is_exact_where_the_round_is_a_flow(problem):
    assert upper_bound(Index(problem)) == best_value(problem)


def test_a_committee_that_counting_rules_out_is_not_counted():
    assert bound(DIVERSE, people("p", 9, groups="x"), [committee("A"), committee("B", 1, None, quota("y", min=1))]) == 1


def test_a_scarce_group_limits_the_committees():
    candidates = people("x", 5, groups="x") + people("y", 20)
    assert bound(DIVERSE, candidates, [committee(name, 1, None, quota("x", min=2)) for name in "ABCD"]) == 2


def test_people_count_only_for_the_committees_that_they_chose():
    candidates = [person("shared", "A B", "x"), *people("spare", 5, "C", "x"), *people("other", 5)]
    assert bound(DIVERSE, candidates, [committee(name, 1, None, quota("x", min=1)) for name in "ABC"]) == 2


def test_a_scarce_group_limits_the_places_under_a_minimum_share():
    candidates = people("x", 2, groups="x") + people("y", 30)
    courses = [committee(name, 1, None, quota("x", min_share=Fraction(1, 4))) for name in "AB"]
    assert bound(PROPORTIONAL, candidates, courses) == 8


def test_the_rest_limit_the_places_under_a_maximum_share():
    candidates = people("x", 30, groups="x") + people("y", 2)
    courses = [committee(name, 1, None, quota("x", max_share=Fraction(3, 4))) for name in "ABC"]
    assert bound(PROPORTIONAL, candidates, courses) == 8


def test_a_stopped_bound_is_looser_but_true():
    index = Index(round_of(DIVERSE, [person("shared", "A B"), *people("spare", 5, "C")], map(committee, "ABC")))
    assert (upper_bound(index), upper_bound(index, budget=Budget(0))) == (2, 3)


def test_a_gap_that_is_small_enough_is_left_open():
    index = Index(round_of(DIVERSE, [person("shared", "A B"), *people("spare", 5, "C")], map(committee, "ABC")))
    allocation = {"A": frozenset({"shared"}), "C": frozenset({"spare0"})}
    assert [upper_bound(index, allocation, gap=gap) for gap in (0.3, 0.4)] == [2, 3]
