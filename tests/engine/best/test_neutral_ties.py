"""Between equal claims the seed alone decides: never the length of a list, how many share it, or a file's order."""

from collections import Counter
from dataclasses import replace
from math import sqrt
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine.generate import electives
from allocation.engine.lottery import ticket
from allocation.engine.model import Aim, Cap, Ending, Group, Objective, spread
from allocation.engine.solve import solve
from tests.engine.by_hand import PROPORTIONAL, committee, people, person, round_of
from tests.engine.strategies import tied_problems

SEEDS = range(60)


def is_near(count, trials, chance):
    """Within three standard deviations."""
    return abs(count - trials * chance) <= 3 * sqrt(trials * chance * (1 - chance))


def seats(*names):
    return [committee(name, 1, 1) for name in names]


def earliest(seed, names):
    return min(names, key=lambda name: ticket(seed, name))


@pytest.mark.parametrize("aim", Aim)
@pytest.mark.parametrize("lists", [("A B", "A B D"), ("A", "A D"), ("A B", "A C")], ids=str)
def test_the_earlier_ticket_wins_a_seat_whatever_else_is_listed(aim, lists):
    """Nobody can have D, which needs two."""
    candidates = [person("x", lists[0]), person("y", lists[1])]
    problem = round_of(PROPORTIONAL, candidates, [*seats("A", "B", "C"), committee("D", 2)], prefer=aim)
    winners = [one for seed in SEEDS for one in solve(problem, seed=seed).allocation["A"]]

    assert winners == [earliest(seed, "xy") for seed in SEEDS]
    assert is_near(winners.count("x"), len(SEEDS), 1 / 2)


@pytest.mark.parametrize("objective", Objective)
@pytest.mark.parametrize("aim", Aim)
def test_of_two_twin_courses_each_forms_as_often(objective, aim):
    candidates = [one._replace(choices={"A": 1, "B": 1}) for one in people("p", 3)]
    problem = round_of(objective, candidates, [committee("A", 3), committee("B", 3)], prefer=aim)
    formed = [name for seed in SEEDS for name in solve(problem, seed=seed).allocation]

    assert formed == [earliest(seed, "AB") for seed in SEEDS]
    assert is_near(formed.count("A"), len(SEEDS), 1 / 2)


def test_two_courses_with_applicants_of_their_own_share_one_room_by_lot():
    room = Cap(Group("room", "hall"), frozenset("AB"), max_formed=1)
    candidates = people("a", 3, "A") + people("b", 3, "B")
    problem = round_of(PROPORTIONAL, candidates, [committee("A", 3), committee("B", 3)], caps=(room,))

    assert is_near(sum("A" in solve(problem, seed=seed).allocation for seed in SEEDS), len(SEEDS), 1 / 2)


@pytest.mark.parametrize("aim", Aim)
def test_a_common_list_wins_as_often_as_a_rare_one(aim):
    rare = [person(f"rare{n}", f"A R{n}") for n in range(10)]
    courses = [committee("A", 1, 4), committee("B"), *(committee(f"R{n}") for n in range(10))]
    problem = round_of(PROPORTIONAL, people("common", 10, "A B") + rare, courses, prefer=aim)
    wins = Counter(one[0] for seed in SEEDS for one in solve(problem, seed=seed).allocation["A"])

    assert is_near(wins["r"], wins.total(), 1 / 2)


def test_a_tie_that_only_a_chain_of_moves_could_turn_goes_by_ticket_too():
    """Either `x` or `y` goes without. No trade between two people leads from one outcome to the other."""
    between = [person(f"m{n}")._replace(choices={f"C{n}": 1, f"C{n + 1}": 1}) for n in range(3)]
    candidates = [person("x", "C0"), *between, person("y", "C3")]
    problem = round_of(PROPORTIONAL, candidates, seats("C0", "C1", "C2", "C3"))
    everyone = {one.id for one in candidates}
    for seed in SEEDS:
        (loser,) = everyone.difference(*solve(problem, seed=seed).allocation.values())
        assert loser == max(everyone, key=lambda name: ticket(seed, name))


@pytest.mark.parametrize("aim", Aim)
def test_everyone_has_one_place_before_anyone_has_three_where_that_costs_nothing(aim):
    random, names = Random(0), [f"C{n}" for n in range(8)]
    candidates = [
        person(f"p{n}", places=3)._replace(choices=dict.fromkeys(random.sample(names, 3), 1)) for n in range(60)
    ]
    problem = round_of(PROPORTIONAL, candidates, [committee(name, 1, 10) for name in names], prefer=aim)

    assert spread(problem, solve(problem).allocation).by_places == (0, 40, 20)


@settings(max_examples=60)
@given(tied_problems(max_candidates=10), st.sampled_from(Aim), st.randoms(use_true_random=True))
def test_the_order_of_no_file_decides_anything(problem, aim, random):
    tables = {name: getattr(problem, name) for name in ("candidates", "committees", "caps", "together", "apart")}
    shuffled = {name: tuple(random.sample(rows, len(rows))) for name, rows in tables.items()}
    problem = replace(problem, prefer=aim)

    assert solve(replace(problem, **shuffled)).allocation == solve(problem).allocation


def test_nor_does_it_in_a_round_that_is_searched_in_a_process_of_its_own():
    problem = electives(150, 8, 4)
    backwards = replace(problem, candidates=problem.candidates[::-1], committees=problem.committees[::-1])

    assert solve(backwards, time_limit=600).allocation == solve(problem, time_limit=600).allocation


def test_a_run_whose_trades_were_cut_short_has_not_finished(monkeypatch):
    monkeypatch.setattr("allocation.engine.best.TRADE_SECONDS", 0)
    monkeypatch.setattr("allocation.engine.best.TRADE_PART", -1)
    result = solve(round_of(PROPORTIONAL, people("p", 3, "A"), seats("A")))

    assert (result.ended, result.finished, result.proof.unproven) == (Ending.TIME_LIMIT, False, ())
