from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine import best
from allocation.engine.best import search
from allocation.engine.budget import Budget
from allocation.engine.generate import electives, experts, paper_proportional
from allocation.engine.index import Index
from allocation.engine.lottery import ticket
from allocation.engine.model import Algorithm, Objective, Pair, score
from allocation.engine.solve import solve
from benchmarks.ilp import solve_ilp
from tests.engine.brute_force import optimum
from tests.engine.by_hand import DIVERSE, PROPORTIONAL, committee, people, person, quota, round_of, sizes
from tests.engine.strategies import plain_problems, problems

AMPLE = 600


def key(problem, result):
    return result.score.key(problem.objective)


def ranks(allocation, candidate):
    """Best first, with an empty place worse than any."""
    held = sorted(candidate.rank(name) or 0 for name, members in allocation.items() if candidate.id in members)
    return held + [inf] * (candidate.places - len(held))


@settings(max_examples=250)
@given(problems(max_committees=4))
def test_it_finds_and_proves_the_optimum_of_every_objective_in_order(problem):
    result = solve(problem, time_limit=AMPLE)
    assert key(problem, result) == optimum(problem).key(problem.objective)
    assert result.finished
    assert result.optimal


@settings(max_examples=150)
@given(problems(max_committees=4))
def test_the_search_needs_no_help_from_its_start_and_no_bound_on_the_way_is_false(problem):
    index, expected, bounds = Index(problem), optimum(problem), []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(best, "PROGRESS_SECONDS", 0)
        found, allocation, ended = best.improve(
            index, problem.locked, 100, Budget(), 0, lambda progress: bounds.append(progress.bound), lambda _: None
        )
    assert score(problem, allocation).key(problem.objective) == expected.key(problem.objective)
    assert ended == "proved"
    assert min(bounds) >= found.bound == expected.value(problem.objective)


@settings(max_examples=30)
@given(plain_problems(max_candidates=30, max_committees=7, max_min_size=6))
def test_it_agrees_with_the_plain_integer_program_beyond_brute_force(problem):
    result = solve(problem, time_limit=AMPLE)
    assert (result.bound, result.optimal) == solve_ilp(problem, AMPLE)


@pytest.mark.parametrize("problem", [experts(100, 30, 16, seed=2), electives(50, 5, 3)], ids=["experts", "electives"])
def test_a_round_that_is_improved_part_by_part_comes_to_the_same_optimum(problem, monkeypatch):
    whole = solve(problem, time_limit=AMPLE)
    monkeypatch.setattr(search, "WHOLE_WIDTH", 20)
    assert key(problem, solve(problem, time_limit=AMPLE)) == key(problem, whole)
    assert key(problem, whole) > key(problem, solve(problem, Algorithm.AUGMENTING))


@settings(max_examples=40)
@given(problems(max_candidates=30, max_committees=7, max_min_size=6), st.sampled_from([0, AMPLE]), st.integers(0, 9))
def test_it_is_never_worse_than_augmenting(problem, time_limit, seed):
    online = solve(problem, Algorithm.AUGMENTING, seed=seed)
    result = solve(problem, seed=seed, time_limit=time_limit)
    assert key(problem, result) >= key(problem, online)
    assert result.bound <= online.bound


@settings(max_examples=60)
@given(problems(max_committees=5, max_min_size=5, bars=False, locks=False), st.integers(0, 9), st.integers(1, 60))
def test_of_two_alike_the_earlier_lottery_number_never_fares_worse_even_if_stopped(problem, seed, patience):
    copies = range(3)
    problem = replace(
        problem,
        candidates=tuple(one._replace(id=f"{one.id}.{copy}") for one in problem.candidates for copy in copies),
        pins=frozenset(Pair(f"{pin.candidate}.{copy}", pin.committee) for pin in problem.pins for copy in copies),
    )
    asked = iter(range(patience))
    allocation = solve(problem, seed=seed, should_stop=lambda: next(asked, None) is None).allocation
    alike = defaultdict(list)
    for candidate in sorted(problem.candidates, key=lambda candidate: ticket(seed, candidate.id)):
        alike[candidate.id.partition(".")[0]].append(ranks(allocation, candidate))
    for earlier, later in (pair for in_order in alike.values() for pair in pairwise(in_order)):
        assert all(one <= other for one, other in zip(earlier, later, strict=True))


def test_the_seed_decides_who_loses():
    problem = round_of(PROPORTIONAL, people("p", 3, "A"), [committee("A", 1, 1)])
    winners = {winner for seed in range(12) for winner in solve(problem, seed=seed).allocation["A"]}
    assert winners == {"p0", "p1", "p2"}


@pytest.mark.parametrize("problem", [experts(200, 40, 6), electives(150, 8, 4)], ids=["experts", "electives"])
def test_a_finished_search_repeats_itself_in_any_row_order(problem):
    first = solve(problem, seed=5, time_limit=AMPLE)
    again = solve(replace(problem, candidates=problem.candidates[::-1]), seed=5, time_limit=AMPLE)
    assert first.finished
    assert first.allocation == again.allocation


def test_an_early_committee_gives_way_to_two_later_ones():
    candidates = [person("a", "BIG X"), person("b", "BIG Y")]
    problem = round_of(DIVERSE, candidates, [committee("BIG", 2), committee("X"), committee("Y")])
    assert solve(problem).allocation == {"X": {"a"}, "Y": {"b"}}


@pytest.mark.parametrize("objective", Objective)
def test_a_pin_comes_before_the_first_objective_and_the_bound_follows_it(objective):
    candidates = [person("pinned", ""), person("key", "X A", "x"), person("other", "B"), *people("p", 5, "X")]
    needs_key = quota("x", min=1)
    committees = [committee("X", 1, None, needs_key), committee("A", 2, 2, needs_key), committee("B")]
    result = solve(round_of(objective, candidates, committees, pins=frozenset({Pair("pinned", "A")})))
    assert sizes(result.allocation) == {"A": 2, "B": 1}
    assert result.optimal


@pytest.mark.parametrize(("cap", "placed"), [(Fraction(1, 3), 3), (Fraction(333_333_333_333, 10**12), 2)])
def test_a_share_is_never_rounded(cap, placed):
    candidates = people("x", 1, groups="x") + people("y", 2)
    result = solve(round_of(PROPORTIONAL, candidates, [committee("A", 1, None, quota("x", max_share=cap))]))
    assert (result.score.placed, result.bound) == (placed, placed)


def test_a_round_in_which_nothing_can_form_is_proven_empty():
    result = solve(paper_proportional(30, 10, 1))
    assert (result.allocation, result.bound, result.finished) == ({}, 0, True)
