from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine.check import Checker
from allocation.engine.generate import experts, paper_diverse
from allocation.engine.model import Algorithm, Pair
from allocation.engine.online import Change, OnlineAllocator
from allocation.engine.solve import solve
from tests.engine.brute_force import allocations, valid_memberships
from tests.engine.by_hand import DIVERSE, PROPORTIONAL, committee, people, person, quota, round_of, sizes
from tests.engine.strategies import plain_problems, problems

ONLINE = [algorithm for algorithm in Algorithm if algorithm.online]
algorithms = st.sampled_from(ONLINE)


def bare(problem, algorithm, seed=0):
    return solve(problem, algorithm, seed=seed, fill=False).allocation


@settings(max_examples=200)
@given(problems(), algorithms)
def test_a_committee_that_free_people_can_form_is_formed(problem, algorithm):
    allocator, checker = OnlineAllocator(problem, algorithm), Checker(problem)
    for arriving in problem.committees:
        before = allocator.allocation
        could_form = any(
            not checker.violations({**before, arriving.id: members}, [arriving.id])
            for members in valid_memberships(problem, arriving.id)
        )
        formed = allocator.arrive(arriving.id).formed
        assert formed >= could_form if algorithm.moves_people else formed == could_form


@settings(max_examples=200)
@given(problems(overlap=False, relaxations=False, max_committees=4))
def test_with_disjoint_groups_augmenting_forms_whatever_fits_beside_the_others_at_their_sizes(problem):
    possible = [sizes(allocation) for allocation in allocations(problem)]
    allocator = OnlineAllocator(problem, Algorithm.AUGMENTING)
    for arriving in problem.committees:
        before = sizes(allocator.allocation)
        fits = any(arriving.id in found and found.items() >= before.items() for found in possible)
        assert allocator.arrive(arriving.id).formed >= fits


@given(plain_problems(overlap=False, max_candidates=12), algorithms)
def test_a_committee_opens_at_its_smallest_size(problem, algorithm):
    first = problem.committees[0]
    problem = replace(problem, candidates=problem.candidates[:7], committees=(first,))
    smallest = min(map(len, valid_memberships(problem, first.id)), default=None)
    assert sizes(bare(problem, algorithm)).get(first.id) == smallest


def test_greedy_follows_the_lottery_alone():
    problem = round_of(DIVERSE, [person("keen", "A"), person("flexible", "B A")], [committee("A", 1, 1)])
    winners = {winner for seed in range(20) for winner in bare(problem, Algorithm.GREEDY, seed)["A"]}
    assert winners == {"keen", "flexible"}


def test_low_degree_takes_the_person_with_the_fewest_choices():
    candidates = [person("keen", "B A"), person("flexible", "A B C"), person("anything")]
    problem = round_of(DIVERSE, candidates, [committee("A", 1, 1)])
    assert all(bare(problem, Algorithm.LOW_DEGREE, seed) == {"A": {"keen"}} for seed in range(10))


def test_augmenting_moves_people_along_a_path():
    candidates = [person("ann", "A C"), person("bob", "B A"), person("cat", "X Y B")]
    allocator = OnlineAllocator(round_of(DIVERSE, candidates, map(committee, "ABC")), Algorithm.AUGMENTING)
    allocator.arrive("A")
    allocator.arrive("B")

    assert allocator.arrive("C") == Change(
        formed=True,
        added=(Pair("bob", "A"), Pair("cat", "B"), Pair("ann", "C")),
        removed=(Pair("ann", "A"), Pair("bob", "B")),
    )


def test_an_arrival_that_cannot_form_moves_nobody():
    candidates = [person("ann", "A C"), person("bob", "X A"), person("cat", "B C")]
    problem = round_of(DIVERSE, candidates, [committee("A"), committee("B"), committee("C", 2)])
    allocator = OnlineAllocator(problem, Algorithm.AUGMENTING, allocation={"A": {"ann"}, "B": {"cat"}})

    assert allocator.arrive("C") == Change(formed=False)
    assert allocator.allocation == {"A": {"ann"}, "B": {"cat"}}


def test_augmenting_takes_someone_whom_a_committee_can_do_without():
    problem = round_of(DIVERSE, [person("ann", "A B"), person("bob", "A")], [committee("A"), committee("B")])
    allocator = OnlineAllocator(problem, Algorithm.AUGMENTING, allocation={"A": frozenset({"ann", "bob"})})
    allocator.arrive("B")
    assert allocator.allocation == {"A": {"bob"}, "B": {"ann"}}


def test_augmenting_moves_hundreds_of_people_for_one_arrival():
    candidates = people("both", 600, "A B", "x") + people("late", 600, "X A", "x")
    problem = round_of(DIVERSE, candidates, [committee(name, 600, 600, quota("x", min=1)) for name in "AB"])
    assert bare(problem, Algorithm.AUGMENTING)["B"] == {candidate.id for candidate in candidates[:600]}


@pytest.mark.parametrize("algorithm", ONLINE)
def test_overlapping_groups_form_where_the_widest_choice_is_a_trap(algorithm):
    candidates = [person("wide", groups="a b c d"), person("left", groups="a b e"), person("right", groups="c d f")]
    problem = round_of(DIVERSE, candidates, [committee("A", 1, None, *(quota(g, min=1, max=1) for g in "abcdef"))])
    assert bare(problem, algorithm) == {"A": {"left", "right"}}


@pytest.mark.parametrize(("cap", "forms"), [(Fraction(10**12, 2 * 10**12 + 1), False), (Fraction(1, 2), True)])
def test_the_exact_model_does_not_round_a_share(cap, forms):
    candidates = [person("wide", groups="a b c d"), person("left", groups="a b e"), person("right", groups="c d f")]
    quotas = [quota(g, min=1, max_share=cap) for g in "abcdef"]
    problem = round_of(DIVERSE, candidates, [committee("A", 1, None, *quotas)])
    assert bool(bare(problem, Algorithm.GREEDY)) is forms


def test_a_size_that_the_shares_rule_out_is_skipped():
    half = [quota(g, min_share=Fraction(1, 2)) for g in "fm"]
    candidates = people("f", 4, groups="f") + people("m", 4, groups="m")
    assert sizes(bare(round_of(PROPORTIONAL, candidates, [committee("A", 3, 7, *half)]), Algorithm.GREEDY)) == {"A": 4}


@pytest.mark.parametrize(("waive", "formed"), [(False, {}), (True, {"A": {"ann"}})])
def test_a_quota_on_an_absent_group_is_dropped_only_when_asked(waive, formed):
    candidates = [person("ann", "A", "x"), person("bob", "B", "y")]
    problem = round_of(DIVERSE, candidates, [committee("A", 1, None, quota("y", min=1))], waive_absent_groups=waive)
    assert bare(problem, Algorithm.GREEDY) == formed


@pytest.mark.parametrize("algorithm", ONLINE)
def test_a_pin_holds_its_place_before_its_committee_arrives(algorithm):
    problem = round_of(DIVERSE, [person("ann", "A")], map(committee, "AB"), pins=frozenset({Pair("ann", "B")}))
    assert bare(problem, algorithm) == {"B": {"ann"}}


@pytest.mark.parametrize("algorithm", ONLINE)
def test_a_committee_without_seats_or_applicants_does_not_form(algorithm):
    problem = round_of(DIVERSE, [person("ann", "A")], [committee("A", 1, 0), committee("B")])
    assert solve(problem, algorithm).allocation == {}


@pytest.mark.parametrize(
    "problem", [paper_diverse(1_000, 25, 5), experts(300, 60, 8)], ids=["paper-diverse", "experts"]
)
def test_each_heuristic_forms_more_than_the_one_before(problem):
    greedy, low_degree, augmenting = (len(bare(problem, algorithm)) for algorithm in ONLINE)
    assert greedy <= low_degree < augmenting
