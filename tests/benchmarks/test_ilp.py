from dataclasses import replace

from hypothesis import given, settings

from benchmarks.ilp import solve_ilp
from tests.engine.brute_force import best_value
from tests.engine.strategies import problems


@settings(max_examples=60)
@given(problems(pins=False, bars=False, locks=False))
def test_the_baseline_finds_the_optimum(problem):
    problem = replace(problem, slack=0)
    assert solve_ilp(problem, time_limit=600) == (best_value(problem), True)
