"""Caps, teams, separations, priorities and placing everyone, in every algorithm and against brute force."""

from dataclasses import replace
from math import inf
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine.check import Checker
from allocation.engine.generate import timetable
from allocation.engine.lottery import ticket
from allocation.engine.model import Aim, Algorithm, Cap, Ending, Group, Objective, Pair, score
from allocation.engine.online import OnlineAllocator
from allocation.engine.solve import solve
from tests.engine.brute_force import allocations, best_value, optimum
from tests.engine.explain.cases import committee, person, round_of
from tests.engine.strategies import problems, tied_problems, with_priorities

ONLINE = [algorithm for algorithm in Algorithm if algorithm.online]
RANDOMS = st.randoms(use_true_random=True)
PLACES = {"objective": Objective.PROPORTIONAL}


def priority_of(problem, someone):
    team = next((team for team in problem.together if someone in team), {someone})
    return max(problem.priority.get(member, inf) for member in team)


def by_priority(problem, allocation):
    """What `best` maximises: pins, committees where they count, then each class's places and ranks in turn."""
    people, whole = {one.id: one for one in problem.candidates}, score(problem, allocation)
    key = [whole.pins_honoured, whole.formed if problem.objective is Objective.DIVERSE else 0]
    seats = [(member, name) for name, members in allocation.items() for member in members]
    for priority in sorted({priority_of(problem, one) for one in people}):
        ranks = [people[one].rank(name) or 0 for one, name in seats if priority_of(problem, one) == priority]
        key += [len(ranks), -sum(ranks)]
    return key


def envious(problem, allocation):
    """Those who could take a seat that they prefer from someone of later priority, with no rule broken."""
    checker = Checker(problem)
    for one in problem.candidates:
        for name in (name for name, members in allocation.items() if one.rank(name) and one.id not in members):
            worse = [d for d in allocation if one.id in allocation[d] and (one.rank(d) or 0) > one.rank(name)]
            later = [other for other in allocation[name] if priority_of(problem, other) > priority_of(problem, one.id)]
            for left, other in ((left, other) for left in [None, *worse] for other in later):
                after = allocation | {name: allocation[name] - {other} | {one.id}}
                after |= {left: after[left] - {one.id}} if left else {}
                if problem.objective is Objective.PROPORTIONAL:
                    after = {name: members for name, members in after.items() if members}
                if not checker.violations(after):
                    yield one.id


@settings(max_examples=200)
@given(tied_problems())
def test_best_finds_and_proves_the_optimum(problem):
    result = solve(problem)

    assert result.ended is Ending.PROVED
    assert result.score.key(problem.objective) == optimum(problem).key(problem.objective)
    assert result.bound == best_value(problem, result.score.pins_honoured)


@settings(max_examples=200)
@given(tied_problems() | problems(), RANDOMS)
def test_best_serves_the_classes_in_order_and_its_bound_covers_every_allocation(problem, random):
    problem = with_priorities(problem, random)
    result = solve(problem)

    assert by_priority(problem, result.allocation) == max(by_priority(problem, one) for one in allocations(problem))
    assert result.bound >= best_value(problem, result.score.pins_honoured)


@settings(max_examples=200)
@given(tied_problems(max_candidates=12), RANDOMS, st.sampled_from([0, 3, 10]))
def test_best_leaves_no_justified_envy_however_early_it_is_stopped(problem, random, checks):
    problem, asked = with_priorities(problem, random), iter(range(checks))
    result = solve(problem, should_stop=lambda: next(asked, None) is None)

    assert not list(envious(problem, result.allocation))


@settings(max_examples=150)
@given(tied_problems(max_candidates=12), RANDOMS, st.sampled_from(Aim))
def test_nor_does_it_when_no_time_is_left_for_trades(problem, random, aim):
    problem = replace(with_priorities(problem, random), prefer=aim)
    with patch("allocation.engine.best.TRADE_SECONDS", 0):
        result = solve(problem, should_stop=lambda: True)

    assert not list(envious(problem, result.allocation))


@settings(max_examples=200)
@given(tied_problems(), RANDOMS, st.sampled_from(ONLINE), st.booleans())
def test_online_runs_keep_every_rule_under_a_true_bound(problem, random, algorithm, ordered):
    problem = with_priorities(problem, random) if ordered else problem
    result = solve(problem, algorithm)

    assert result.allocation in allocations(problem)
    assert result.bound >= best_value(problem)


@settings(max_examples=150)
@given(tied_problems(max_candidates=24, max_committees=6), RANDOMS, st.sampled_from(ONLINE))
def test_a_live_round_that_is_reloaded_at_each_step_decides_as_a_run_does(problem, random, algorithm):
    problem = replace(with_priorities(problem, random), place_everyone=random.random() < 0.3)
    allocation = {}
    for step in [*(one.id for one in problem.committees), "fill", "place_everyone"]:
        allocator = OnlineAllocator(problem, algorithm, 0, allocation)
        getattr(allocator, step)() if step in ("fill", "place_everyone") else allocator.arrive(step)
        allocation = allocator.allocation
        assert not Checker(problem).violations(allocation)

    assert allocation == solve(problem, algorithm).allocation


@settings(max_examples=200)
@given(tied_problems(max_candidates=5, max_committees=3) | problems(max_candidates=5), st.sampled_from(Algorithm))
def test_placing_everyone_moves_nobody_and_its_bound_counts_unchosen_seats(problem, algorithm):
    before = solve(problem, algorithm).allocation
    problem = replace(problem, place_everyone=True)
    result = solve(problem, algorithm)

    assert all(members <= result.allocation[name] for name, members in before.items())
    assert result.bound >= best_value(problem)


@settings(max_examples=200)
@given(tied_problems(max_candidates=10, quota_fields=("max",), relaxations=False), st.sampled_from(Algorithm))
def test_placing_everyone_leaves_no_seat_that_someone_with_a_free_place_could_take(problem, algorithm):
    problem = replace(problem, place_everyone=True)
    allocation, checker = solve(problem, algorithm).allocation, Checker(problem)
    for one in problem.candidates:
        team = next((team for team in problem.together if one.id in team), {one.id})
        for name in (name for name, members in allocation.items() if members.isdisjoint(team)):
            assert checker.violations(allocation | {name: allocation[name] | team})


def test_the_bound_counts_a_committee_that_only_an_unchosen_seat_opens_to_a_pinned_team():
    rules = {"pins": frozenset({Pair("a", "A")}), "together": (frozenset("ab"),), "place_everyone": True}
    result = solve(round_of([person("a"), person("b", chose="B")], committee("A"), committee("B", 3), **rules))

    assert (result.score.formed, result.bound) == (1, 1)


@pytest.mark.parametrize("algorithm", Algorithm)
def test_someone_who_made_no_choice_gets_a_seat_only_when_everyone_is_to_be_placed(algorithm):
    problem = round_of([person("a"), person("b", chose="")], committee("A", 1, 1), committee("B"), **PLACES)

    assert solve(problem, algorithm).allocation == {"A": {"a"}}
    result = solve(replace(problem, place_everyone=True), algorithm)
    assert result.allocation == {"A": {"a"}, "B": {"b"}}
    assert (result.score.placed, result.score.rank_sum, result.bound) == (2, 1, 2)


@pytest.mark.parametrize("algorithm", Algorithm)
def test_a_team_has_one_ticket_that_of_its_lowest_id(algorithm):
    teams = frozenset("ab"), frozenset("cd")
    problem = round_of(map(person, "abcd"), committee("A", 1, 2), together=teams, **PLACES)
    for seed in range(12):
        first = min(teams, key=lambda team: ticket(seed, min(team)))
        assert solve(problem, algorithm, seed=seed).allocation == {"A": first}


@pytest.mark.parametrize("algorithm", Algorithm)
def test_a_team_has_the_latest_of_its_priorities(algorithm):
    priority = {"a": 1, "b": 3, "c": 2, "d": 2}
    problem = round_of(map(person, "abcd"), committee("A", 1, 2), together=(frozenset("ab"),), priority=priority)

    assert solve(problem, algorithm).allocation == {"A": {"c", "d"}}


@pytest.mark.parametrize("algorithm", Algorithm)
def test_an_early_committee_leaves_a_pinned_one_its_share_of_a_cap(algorithm):
    cap = Cap(Group("supervisor", "S"), frozenset("AB"), max_members=2)
    people = [person("a"), person("b"), person("c", chose="")]
    problem = round_of(people, committee("A"), committee("B"), caps=(cap,), pins=frozenset({Pair("c", "B")}), **PLACES)

    assert solve(problem, algorithm).score[:3] == (1, 2, 2)


def test_alike_people_share_out_sections_without_a_clash_and_the_best_set_goes_by_lottery():
    caps = tuple(Cap(Group("slot", names), frozenset(names), max_each=1) for names in ("AC", "BD"))
    people = [person(name, chose="ABCD", places=2) for name in "ab"]
    problem = round_of(people, *(committee(name, 1, 1) for name in "ABCD"), caps=caps, **PLACES)
    for seed in range(6):
        allocation = solve(problem, seed=seed).allocation
        first = min("ab", key=lambda name: ticket(seed, name))
        assert len(allocation) == 4
        assert sum(rank for rank, name in enumerate("ABCD", 1) if first in allocation[name]) <= 5


def test_the_search_in_its_own_process_keeps_slots_teams_and_caps():
    problem = timetable(200)
    best, online = solve(problem, time_limit=5), solve(problem, Algorithm.AUGMENTING)

    assert problem.caps
    assert problem.together
    assert best.score.key(problem.objective) >= online.score.key(problem.objective)
    assert best.ended in (Ending.PROVED, Ending.TIME_LIMIT)
