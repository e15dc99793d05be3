from dataclasses import replace
from random import Random

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from allocation.engine.budget import Budget
from allocation.engine.check import Checker
from allocation.engine.index import Index
from allocation.engine.lottery import Draws, ticket
from allocation.engine.model import Algorithm, Pair
from allocation.engine.repair.mend import OutOfTime, repair
from allocation.engine.repair.waiting import waiting_list
from allocation.engine.reseating.order import Order
from allocation.engine.reseating.search import quickly
from allocation.engine.reseating.task import Fewest, Task
from allocation.engine.seating import Seating
from allocation.engine.ties import seating_of
from tests.engine.brute_force import allocations
from tests.engine.explain.cases import (
    ARTS,
    HALF,
    LAW,
    any_standings,
    committee,
    person,
    round_of,
    ways_to_form,
)


def mend(problem, allocation, name="A", **options):
    allocation = {committee: frozenset(members) for committee, members in allocation.items()}
    return repair(problem, allocation, name, **{"seed": 0, "time_limit": 60} | options)


def people_moved(before, after):
    return {one for name in after for one in before.get(name, frozenset()) ^ after[name]}


def edit(problem, name, members, random):
    """The problem after one of the edits that can break a formed committee."""
    member = random.choice(sorted(members))
    outsider = random.choice(problem.candidates).id

    def with_member(**changes):
        return replace(
            problem, candidates=tuple(c._replace(**changes) if c.id == member else c for c in problem.candidates)
        )

    def with_committee(**changes):
        return replace(
            problem, committees=tuple(c._replace(**changes) if c.id == name else c for c in problem.committees)
        )

    return random.choice(
        [
            replace(problem, bars=problem.bars | {Pair(member, name)}, pins=problem.pins - {Pair(member, name)}),
            replace(problem, pins=problem.pins | {Pair(outsider, name)}, bars=problem.bars - {Pair(outsider, name)}),
            *([replace(problem, apart=(*problem.apart, members))] if problem.caps or problem.together else []),
            with_member(groups=()),
            with_member(places=1),
            with_member(choices={other.id: 1 for other in problem.committees if other.id != name}),
            with_committee(min_size=len(members) + 1, max_size=None),
            with_committee(min_size=1, max_size=len(members) - 1),
        ]
    )


def break_one(standing, random):
    problem, _, allocation = standing
    assume(allocation.keys() - problem.locked.keys())
    name = random.choice(sorted(allocation.keys() - problem.locked.keys()))
    problem = edit(problem, name, allocation[name], random)
    violations = Checker(problem).violations(allocation)
    # Brute force mends everything at once, whereas a repair leaves other committees' own faults alone.
    involved = allocation[name] | {pin.candidate for pin in problem.pins if pin.committee == name}
    assume(all(v.committee == name or (v.rule == "places" and v.candidate in involved) for v in violations))
    return problem, allocation, name


@settings(max_examples=300)
@given(any_standings(max_committees=3, relaxations=False), st.randoms(use_true_random=True))
def test_a_repair_moves_as_few_people_as_any_valid_allocation(standing, random):
    problem, allocation, name = break_one(standing, random)
    valid = [other for other in allocations(problem) if other.keys() == allocation.keys()]
    found = mend(problem, allocation, name)

    assert (found is None) == (not valid)
    if found:
        assert found.proven
        assert found.allocation in valid
        fewest = min(len(people_moved(allocation, other)) for other in valid)
        assert len(people_moved(allocation, found.allocation)) == fewest


@settings(max_examples=160)
@given(any_standings(max_committees=3), st.sampled_from([Algorithm.GREEDY, Algorithm.BEST]))
def test_it_forms_an_unformed_committee_with_the_fewest_moves(standing, algorithm):
    problem, everything, allocation = standing
    for name in (one.id for one in problem.committees if one.id not in allocation):
        ways = ways_to_form(everything, allocation, name, algorithm)
        found = mend(problem, allocation, name, may_move=algorithm.moves_people)

        assert (found is None) == (not ways)
        if found:
            assert found.allocation in ways
            fewest = min(len(people_moved(allocation, way)) for way in ways)
            assert len(people_moved(allocation, found.allocation)) == fewest


@settings(max_examples=200)
@given(any_standings(max_committees=3, relaxations=False), st.randoms(use_true_random=True))
def test_the_quick_repair_that_stands_in_when_time_is_short_is_valid(standing, random):
    problem, allocation, name = break_one(standing, random)
    index = Index(problem)
    c, seating = index.committee_number[name], seating_of(index, allocation, moves=True)
    assume(not index.overheld(c) and c not in index.blocked)

    if changed := quickly(seating, Task(c, index.shapes[c], Fewest.MOVES), Budget(60)).members:
        after = index.to_allocation((d, changed.get(d, members)) for d, members in enumerate(seating.members))
        assert after.keys() == allocation.keys()
        assert not Checker(problem).violations(after)


def test_a_withdrawal_is_made_good_along_a_chain():
    people = [person("a", ARTS), person("b", LAW, chose="BA"), person("c", LAW, chose="B")]
    problem = round_of(people, *(committee(name, bounds={LAW: {"min": 1}}) for name in "AB"))

    found = mend(problem, {"A": {"a", "withdrawn"}, "B": {"b"}})

    assert found.allocation == {"A": {"a", "b"}, "B": {"c"}}
    assert mend(replace(problem, locked={"B": frozenset("b")}), {"A": {"a"}, "B": {"b"}}) is None


def test_another_broken_committee_is_left_as_it_is():
    people = [person("a"), person("b", chose="BA"), person("c", chose="B"), person("d", chose="BA")]
    problem = round_of(people, committee("A", 2), committee("B", 3))

    assert mend(problem, {"A": {"a"}, "B": {"b", "c"}}).allocation == {"A": {"a", "d"}, "B": {"b", "c"}}


@pytest.mark.parametrize("seed", range(3))
def test_a_seat_goes_by_rank_then_lottery_and_is_taken_in_reverse(seed):
    keen = sorted("abcd", key=lambda name: ticket(seed, name))
    people = [person("member"), person("lukewarm", chose="BA"), *map(person, keen)]

    short = mend(round_of(people, committee("A", 2)), {"A": {"member"}}, seed=seed)
    over = mend(round_of(people, committee("A", 1, 3)), {"A": {"lukewarm", *keen}}, seed=seed)

    assert short.allocation == {"A": {"member", keen[0]}}
    assert over.allocation == {"A": set(keen[:3])}


def test_running_out_of_time_is_not_taken_for_a_proof():
    with pytest.raises(OutOfTime):
        mend(round_of([person("a"), person("b")], committee("A", 2)), {"A": {"a"}}, time_limit=0)


def test_a_latecomer_is_seated_last_and_unseated_first():
    people = [person("member"), person("early", chose="BA"), person("late"), person("later")]
    draws = Draws(formed={"A": 1}, joined={"late": 2, "later": 3})

    def members(size, seated):
        return mend(round_of(people, committee("A", size, size)), {"A": seated}, draws=draws).allocation["A"]

    assert members(2, {"member"}) == members(2, {one.id for one in people}) == {"member", "early"}
    assert members(3, {"member"}) == members(3, {one.id for one in people}) == {"member", "early", "late"}


@pytest.mark.parametrize("quick", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_a_repair_takes_the_first_on_the_waiting_list_who_are_free_to_come(seed, quick):
    random = Random(seed)
    people = [person(f"p{n}", random.choice([LAW, ARTS]), chose=random.sample("ABC", 3)) for n in range(40)]
    ids = [one.id for one in people]
    # B can spare anyone, and C nobody.
    allocation = {"A": frozenset(ids[:2]), "B": frozenset(ids[2:17]), "C": frozenset(ids[17:27])}
    missing, loose = random.randint(1, 9), {LAW: {"max": 40}}
    problem = round_of(people, committee("A", 2 + missing, 40, loose), committee("B"), committee("C", 10))
    draws = Draws({"A": 1}, {one: random.randint(2, 3) for one in random.sample(ids, 25)}, {"A": seed + 1})
    free_to_come = [one for one in waiting_list(problem, allocation, "A", seed=0, draws=draws) if one.leaves != "C"]

    if quick:
        seating = Seating(Index(problem), allocation, moves=True)
        task = Task(0, seating.index.shapes[0], Fewest.MOVES, order=Order(seating, draws, 0))
        seated = {seating.index.candidates[a].id for a in quickly(seating, task, Budget(60)).members[0]}
    else:
        seated = mend(problem, allocation, draws=draws).allocation["A"]

    assert seated - allocation["A"] == {one.candidate for one in free_to_come[:missing]}


def test_the_seat_that_a_chain_leaves_goes_by_that_committees_list():
    people = [person("a", ARTS), person("b", LAW, chose="BA"), person("late", LAW, chose="B")]
    people.append(person("early", LAW, chose="CB"))
    problem = round_of(people, *(committee(name, bounds={LAW: {"min": 1}}) for name in "AB"))

    found = mend(problem, {"A": {"a"}, "B": {"b"}}, draws=Draws({"A": 1, "B": 1}, {"late": 2}))

    assert found.allocation == {"A": {"a", "b"}, "B": {"early"}}


def test_a_share_is_mended_by_seating_a_latecomer_rather_than_unseating_a_member():
    people = [person("a", ARTS), person("b", ARTS), person("c", LAW), person("late", LAW)]
    problem = round_of(people, committee("A", bounds={ARTS: {"max_share": HALF}}))

    assert mend(problem, {"A": "abc"}, draws=Draws({"A": 1}, {"late": 2})).allocation == {"A": {*"abc", "late"}}
