"""What fair means: each aim against brute force, with every rule and with priority."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine.model import Aim, Ending
from allocation.engine.solve import solve
from tests.engine.aims_by_hand import standing, trades, with_ties_broken
from tests.engine.brute_force import allocations, best_value
from tests.engine.strategies import any_problems


@pytest.mark.parametrize("aim", Aim)
@settings(max_examples=100)
@given(any_problems(max_candidates=5), st.integers(0, 3))
def test_best_finds_and_proves_each_aim(aim, problem, seed):
    problem = replace(problem, prefer=aim)
    result = solve(problem, seed=seed)

    assert (result.ended, result.proof.unproven) == (Ending.PROVED, ())
    assert standing(problem, result.allocation, seed) == max(
        standing(problem, one, seed) for one in allocations(problem)
    )
    assert result.bound >= best_value(problem, result.score.pins_honoured)


@pytest.mark.parametrize("aim", Aim)
@settings(max_examples=60)
@given(any_problems(max_candidates=9), st.integers(0, 3))
def test_best_leaves_no_trade_that_would_even_out_places_or_favour_an_earlier_ticket(aim, problem, seed):
    problem = replace(problem, prefer=aim)
    allocation = solve(problem, seed=seed).allocation
    reached = with_ties_broken(problem, allocation, seed)

    assert not [one for one in trades(problem, allocation, seed) if with_ties_broken(problem, one, seed) > reached]
