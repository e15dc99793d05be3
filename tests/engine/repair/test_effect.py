from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine.check import Checker
from allocation.engine.repair.previews import Level, Shift, effect
from tests.engine.explain.cases import ARTS, HALF, LAW, committee, person, round_of
from tests.engine.strategies import problems


def test_a_band_moves_with_the_size():
    people = [person("a", LAW), person("b", ARTS), person("c", ARTS)]
    problem = round_of(people, committee("A", 2, 9, {LAW: {"min_share": HALF}}))

    assert effect(problem, {"A": frozenset("ab")}, {"A": frozenset("abc")}, "A") == [
        Shift(None, Level(2, 2, 9), Level(3, 2, 9)),
        Shift(LAW, Level(1, 1, 2), Level(1, 2, 3)),
    ]


@settings(max_examples=200)
@given(problems(locks=False), st.randoms(use_true_random=True))
def test_the_levels_that_do_not_hold_are_those_that_the_checker_refuses(problem, random):
    name = problem.committees[0].id
    able = [one.id for one in problem.candidates if one.rank(name) and (one.id, name) not in problem.bars]
    after = {name: frozenset(one for one in able if random.random() < 0.6)}
    refused = {v.group for v in Checker(problem).violations(after) if v.candidate is None}

    assert {shift.group for shift in effect(problem, {}, after, name) if not shift.after.holds} == refused
