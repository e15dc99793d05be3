from fractions import Fraction
from itertools import permutations, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine.check import Checker
from allocation.engine.model import Algorithm, score
from allocation.engine.online import OnlineAllocator
from allocation.engine.solve import solve
from tests.engine.brute_force import allocations
from tests.engine.by_hand import PROPORTIONAL, committee, people, person, quota, round_of, sizes
from tests.engine.strategies import problems

ONLINE = [algorithm for algorithm in Algorithm if algorithm.online]
crowded = problems(max_candidates=24, max_committees=6, max_min_size=4)


def filled(candidates, committees, saved, only=None, algorithm=Algorithm.AUGMENTING):
    problem = round_of(PROPORTIONAL, candidates, committees)
    allocator = OnlineAllocator(problem, algorithm, allocation={c: frozenset(ids.split()) for c, ids in saved.items()})
    allocator.fill(only)
    Checker(problem).require(allocator.allocation)
    return allocator.allocation


@given(crowded, st.sampled_from(ONLINE))
def test_the_fill_forms_nothing_and_never_does_harm(problem, algorithm):
    before, after = (solve(problem, algorithm, fill=fill) for fill in (False, True))
    assert after.allocation.keys() == before.allocation.keys()
    assert after.score.key(problem.objective) >= before.score.key(problem.objective)


@settings(max_examples=150)
@given(crowded, st.sampled_from(ONLINE))
def test_no_seat_is_left_that_a_free_person_could_take(problem, algorithm):
    allocation, checker = solve(problem, algorithm).allocation, Checker(problem)
    for name, members in allocation.items():
        for candidate in problem.candidates:
            if candidate.id not in members:
                assert checker.violations({**allocation, name: members | {candidate.id}}, [name])


@given(problems(overlap=False, quota_fields=("min", "max"), max_candidates=7))
def test_under_counts_augmenting_fills_as_many_places_as_its_committees_can_hold(problem):
    result = solve(problem, Algorithm.AUGMENTING)
    rivals = [found for found in allocations(problem) if found.keys() == result.allocation.keys()]
    assert result.score.placed == max(score(problem, found).placed for found in rivals)


@pytest.mark.parametrize("algorithm", ONLINE)
def test_growth_looks_past_sizes_that_the_shares_rule_out(algorithm):
    tenths = [quota(str(g), max_share=Fraction(1, 10)) for g in range(10)]
    candidates = [candidate for g in range(10) for candidate in people(f"{g}-", 2, groups=str(g))]
    problem = round_of(PROPORTIONAL, candidates, [committee("A", 10, 25, *tenths)])
    assert sizes(solve(problem, algorithm).allocation) == {"A": 20}


@pytest.mark.parametrize("algorithm", ONLINE)
def test_one_committee_fills_thousands_of_seats(algorithm):
    candidates = people("f", 1_001, groups="f") + people("m", 3_000, groups="m")
    problem = round_of(PROPORTIONAL, candidates, [committee("A", 1, None, quota("f", min_share=Fraction(1, 3)))])
    assert sizes(solve(problem, algorithm).allocation) == {"A": 3_003}


def test_a_committee_gives_up_a_scarce_person_where_that_fills_more_places():
    fifth = quota("rare", min_share=Fraction(1, 5))
    candidates = [person("r0", "A", "rare"), person("r1", "A B", "rare"), person("r2", "B", "rare")]
    candidates += people("a", 6, "A") + people("b", 8, "B")
    saved = {"A": "r0 r1 a0 a1 a2 a3 a4 a5", "B": "r2 b0 b1 b2 b3"}
    assert sizes(filled(candidates, [committee(name, 1, None, fifth) for name in "AB"], saved)) == {"A": 5, "B": 10}


ROTATION = [person("ann", "B A"), person("bob", "C B"), person("cat", "A C")]
ONE_SEAT_EACH = [committee(name, 1, 1) for name in "ABC"]


def test_people_trade_seats_in_a_ring_for_better_ranks():
    allocation = filled(ROTATION, ONE_SEAT_EACH, {"A": "ann", "B": "bob", "C": "cat"})
    assert allocation == {"A": {"cat"}, "B": {"ann"}, "C": {"bob"}}


def test_greedy_leaves_ranks_as_they_are():
    allocation = filled(ROTATION, ONE_SEAT_EACH, {"A": "ann", "B": "bob", "C": "cat"}, algorithm=Algorithm.GREEDY)
    assert allocation == {"A": {"ann"}, "B": {"bob"}, "C": {"cat"}}


def test_someone_moves_up_to_a_spare_seat():
    candidates = [person("ann", "B A"), person("bob", "A"), person("cat", "B")]
    assert filled(candidates, map(committee, "AB"), {"A": "ann bob", "B": "cat"}) == {"A": {"bob"}, "B": {"ann", "cat"}}


def test_a_seat_goes_to_the_person_who_ranked_it_higher():
    assert filled([person("ann", "X A"), person("bob", "A")], ONE_SEAT_EACH, {"A": "ann"}) == {"A": {"bob"}}


def test_filling_some_committees_leaves_the_sizes_of_the_others():
    candidates = people("a", 2, "A") + people("b", 2, "B")
    assert sizes(filled(candidates, map(committee, "AB"), {"A": "a0", "B": "b0"}, only=["B"])) == {"A": 1, "B": 2}


@given(crowded)
def test_nobody_could_simply_move_to_a_better_choice(problem):
    allocation, checker = solve(problem, Algorithm.AUGMENTING).allocation, Checker(problem)
    for candidate, (source, target) in product(problem.candidates, permutations(allocation, 2)):
        movable = candidate.id in allocation[source] - allocation[target] and source not in problem.locked
        if movable and 0 < (candidate.rank(target) or 0) < (candidate.rank(source) or 0):
            moved = {source: allocation[source] - {candidate.id}, target: allocation[target] | {candidate.id}}
            assert checker.violations({**allocation, **moved})
