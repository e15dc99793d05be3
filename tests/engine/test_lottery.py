"""The aim `lottery` where it is the plain draw, and what no list can gain there."""

from collections import defaultdict
from dataclasses import replace
from itertools import permutations
from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine.generate import oversubscribed
from allocation.engine.lottery import ticket
from allocation.engine.model import Aim, Ending, Proof
from allocation.engine.solve import solve
from tests.engine.by_hand import PROPORTIONAL, committee, person, quota, round_of


def plain_draw(problem, seed):
    left, allocation = {one.id: one.max_size for one in problem.committees}, defaultdict(set)
    for turn in range(max(one.places for one in problem.candidates)):
        for one in sorted(problem.candidates, key=lambda one: ticket(seed, one.id)):
            open_to_them = [name for name in one.choices if left[name] and one.id not in allocation[name]]
            if turn < one.places and open_to_them:
                left[name := min(open_to_them, key=one.choices.get)] -= 1
                allocation[name].add(one.id)
    return {name: members for name, members in allocation.items() if members}


@pytest.mark.parametrize(("count", "places"), [(100_000, 1), (600, 3)])
def test_with_strict_lists_and_no_minimums_it_is_the_plain_draw(count, places):
    problem = oversubscribed(count, count // 100, 5)
    candidates = tuple(one._replace(places=1 + n % places) for n, one in enumerate(problem.candidates))
    problem = replace(problem, candidates=candidates, prefer=Aim.LOTTERY)
    result = solve(problem, seed=7, time_limit=0)

    assert result.allocation == plain_draw(problem, 7)
    turns = sum(one.places for one in candidates)
    assert (result.ended, result.proof) == (Ending.PROVED, Proof(("pins_honoured", "draw"), (), turns, turns))


@settings(max_examples=25)
@given(st.randoms(use_true_random=True))
def test_with_one_place_each_and_only_maximums_no_other_list_does_better(random):
    def ranked():
        return {name: random.randint(1, 3) for name in random.sample("ABC", random.randint(1, 3))}

    def fate(one, listed):
        changed = [other._replace(choices=listed) if other is one else other for other in candidates]
        allocation = solve(round_of(PROPORTIONAL, changed, courses, prefer=Aim.LOTTERY)).allocation
        return min((one.rank(name) or inf for name, members in allocation.items() if one.id in members), default=inf)

    candidates = [person(f"p{n}", "", random.choice(["x", "y", "x y"]))._replace(choices=ranked()) for n in range(6)]
    courses = [committee(name, 1, random.randint(1, 2), quota(random.choice("xy"), max=1)) for name in "ABC"]
    one = random.choice(candidates)
    lists = ({name: rank for rank, name in enumerate(names, 1)} for n in (1, 2, 3) for names in permutations("ABC", n))

    assert fate(one, one.choices) <= min(fate(one, listed) for listed in lists)


def test_an_earlier_ticket_keeps_its_rank_but_not_its_seat():
    early, late = sorted("xy", key=lambda name: ticket(0, name))
    for wanted, other in "AB", "BA":
        candidates = [person(early)._replace(choices={"A": 1, "B": 1}), person(late, wanted)]
        problem = round_of(PROPORTIONAL, candidates, [committee(name, 1, 1) for name in "AB"], prefer=Aim.LOTTERY)
        assert solve(problem).allocation == {other: {early}, wanted: {late}}


def test_a_later_ticket_makes_up_the_minimum_of_an_earlier_ones_choice():
    early, late = sorted("xy", key=lambda name: ticket(0, name))
    candidates = [person(early, "A B"), person(late, "B A")]
    problem = round_of(PROPORTIONAL, candidates, [committee("A", 2), committee("B")], prefer=Aim.LOTTERY)

    assert solve(problem).allocation == {"A": {early, late}}
