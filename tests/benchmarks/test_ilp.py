from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine.model import Aim, score, spread
from benchmarks.aims import AIMS
from benchmarks.ilp import solve_aim, solve_ilp
from tests.engine.brute_force import allocations, best_value
from tests.engine.strategies import problems, tied_problems


@settings(max_examples=60)
@given(problems(pins=False, bars=False, locks=False))
def test_the_baseline_finds_the_optimum(problem):
    problem = replace(problem, slack=0)
    assert solve_ilp(problem, time_limit=600) == (best_value(problem), True)


def standing(problem, allocation):
    """The aim's goals in order, as the manual states them."""
    by_rank, by_places = ([*counts, *[0] * (8 - len(counts))] for counts in spread(problem, allocation))
    if problem.prefer is Aim.WORST_OFF:
        by_rank = [-count for count in (*by_places, *reversed(by_rank))]
    return score(problem, allocation).key(problem.objective)[:-1], by_rank


@settings(max_examples=40)
@given(tied_problems(pins=False, bars=False, locks=False, relaxations=False, max_committees=3), st.sampled_from(AIMS))
def test_the_baseline_finds_the_optimum_of_an_aim(problem, aim):
    problem = replace(problem, prefer=aim)
    allocation, proven = solve_aim(problem, time_limit=600)
    assert proven
    assert standing(problem, allocation) == max(standing(problem, one) for one in allocations(problem))
