"""How far the online algorithms follow a round's aim."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine.generate import oversubscribed
from allocation.engine.lottery import ticket
from allocation.engine.model import Aim, Algorithm, spread
from allocation.engine.online import OnlineAllocator
from allocation.engine.solve import solve
from tests.engine.aims_by_hand import standing, trades
from tests.engine.by_hand import PROPORTIONAL, committee, person, round_of
from tests.engine.strategies import any_problems

ONLINE = [one for one in Algorithm if one.online]
CHOSEN_AIMS = [one for one in Aim if one is not Aim.AVERAGE]


@pytest.mark.parametrize("algorithm", ONLINE)
@pytest.mark.parametrize("aim", [Aim.WORST_OFF, Aim.LOTTERY])
@pytest.mark.parametrize("min_size", [1, 4])
def test_everyones_first_place_comes_before_anybodys_second(algorithm, aim, min_size):
    candidates = [person(f"p{n}", "A B C", places=3) for n in range(10)]
    problem = round_of(PROPORTIONAL, candidates, [committee(name, min_size, 4) for name in "ABC"], prefer=aim)

    assert spread(problem, solve(problem, algorithm).allocation).by_places == (0, 8, 2)


@pytest.mark.parametrize("algorithm", ONLINE)
def test_first_choices_takes_those_who_ranked_the_committee_first(algorithm):
    candidates = [person("keen", "A B"), *(person(f"p{n}", "B A") for n in range(9))]
    problem = round_of(PROPORTIONAL, candidates, [committee("A", 1, 1), committee("B", 99)], prefer=Aim.FIRST_CHOICES)

    assert solve(problem, algorithm).allocation == {"A": {"keen"}}


def test_under_a_lottery_a_short_list_has_no_head_start_in_a_queue():
    """B cannot form, so no path leads there."""
    courses = [committee("A", 1, 1), committee("B", 2)]
    problem = round_of(PROPORTIONAL, [person("x", "A"), person("y", "A B")], courses, prefer=Aim.LOTTERY)
    for seed in range(10):
        winner = min("xy", key=lambda name: ticket(seed, name))
        assert solve(problem, Algorithm.AUGMENTING, seed=seed).allocation["A"] == {winner}


def test_augmenting_does_best_by_each_aim_when_it_is_given_that_aim():
    problem = oversubscribed(300, 10, 5)
    results = {aim: solve(replace(problem, prefer=aim), Algorithm.AUGMENTING).allocation for aim in Aim}
    for aim, own in results.items():
        judged = replace(problem, prefer=aim)
        assert standing(judged, own) == max(standing(judged, one) for one in results.values())


@settings(max_examples=100)
@given(any_problems(max_candidates=8), st.sampled_from(CHOSEN_AIMS))
def test_augmenting_leaves_no_trade_that_the_aim_asks_for(problem, aim):
    problem = replace(problem, prefer=aim)
    allocation = solve(problem, Algorithm.AUGMENTING).allocation
    reached = standing(problem, allocation)

    assert not [one for one in trades(problem, allocation, 0, reshape=False) if standing(problem, one) > reached]


@settings(max_examples=100)
@given(any_problems(max_candidates=12), st.sampled_from(CHOSEN_AIMS), st.sampled_from(ONLINE))
def test_a_round_that_is_reloaded_at_each_step_decides_as_a_run_does(problem, aim, algorithm):
    problem, allocation = replace(problem, prefer=aim), {}
    for one in (*problem.committees, None):
        allocator = OnlineAllocator(problem, algorithm, 0, allocation)
        allocator.arrive(one.id) if one else allocator.fill()
        allocation = allocator.allocation

    assert allocation == solve(problem, algorithm).allocation
