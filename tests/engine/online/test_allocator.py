"""What makes the algorithms online and reproducible."""

from dataclasses import replace
from itertools import count

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine.check import Checker
from allocation.engine.generate import experts, paper_diverse, paper_proportional
from allocation.engine.model import Algorithm, Pair
from allocation.engine.online import Change, OnlineAllocator
from tests.engine.by_hand import DIVERSE, committee, person, round_of
from tests.engine.strategies import problems

algorithms = st.sampled_from([algorithm for algorithm in Algorithm if algorithm.online])
crowded = problems(max_candidates=24, max_committees=8, max_min_size=5)
seeds = st.integers(0, 3)


def pairs(allocation):
    return {Pair(member, name) for name, members in allocation.items() for member in members}


def run_through(problem, algorithm, seed):
    allocator = OnlineAllocator(problem, algorithm, seed)
    return [*(allocator.arrive(arriving.id) for arriving in problem.committees), allocator.fill()]


def run_with_restarts(problem, algorithm, seed):
    saved, changes = {}, []
    for arriving in problem.committees:
        allocator = OnlineAllocator(problem, algorithm, seed, saved)
        changes.append(allocator.arrive(arriving.id))
        saved = allocator.allocation
    return [*changes, OnlineAllocator(problem, algorithm, seed, saved).fill()]


@settings(max_examples=200)
@given(crowded, algorithms, st.randoms(use_true_random=True))
def test_every_step_is_valid_and_reports_its_net_effect(problem, algorithm, random):
    allocator, checker = OnlineAllocator(problem, algorithm), Checker(problem)
    names = [arriving.id for arriving in problem.committees]
    for name in [*random.choices([*names, None], k=2 * len(names)), None]:
        before = allocator.allocation
        change = allocator.arrive(name) if name else allocator.fill()
        after = allocator.allocation

        assert checker.violations(after) == []
        assert after.keys() == before.keys() | ({name} if change.formed else set())
        assert sorted(change.added) == sorted(pairs(after) - pairs(before))
        assert sorted(change.removed) == sorted(pairs(before) - pairs(after))
        assert algorithm.moves_people or not change.removed
        if name:
            assert {pair.candidate for pair in change.removed} <= {pair.candidate for pair in change.added}


@given(crowded, algorithms, seeds, st.integers(1, 7))
def test_later_committees_change_no_earlier_decision(problem, algorithm, seed, known):
    earlier = {arriving.id for arriving in problem.committees[:known]}
    # Pins and locks hold places from the start, so they are not news about a later committee.
    problem = replace(
        problem,
        pins=frozenset(pin for pin in problem.pins if pin.committee in earlier),
        locked={name: members for name, members in problem.locked.items() if name in earlier},
    )
    shorter = replace(
        problem,
        committees=problem.committees[:known],
        bars=frozenset(bar for bar in problem.bars if bar.committee in earlier),
    )
    decisions = run_through(shorter, algorithm, seed)[:-1]
    assert run_through(problem, algorithm, seed)[: len(decisions)] == decisions


@given(crowded, algorithms, seeds, st.randoms(use_true_random=True))
def test_row_order_changes_nothing(problem, algorithm, seed, random):
    def shuffled(rows):
        return tuple(random.sample(list(rows), len(rows)))

    candidates = (
        row._replace(groups=shuffled(row.groups), choices=row.choices and dict(shuffled(row.choices.items())))
        for row in problem.candidates
    )
    reordered = replace(
        problem,
        candidates=shuffled(list(candidates)),
        committees=tuple(row._replace(quotas=shuffled(row.quotas)) for row in problem.committees),
    )
    assert run_through(reordered, algorithm, seed) == run_through(problem, algorithm, seed)


@given(crowded, algorithms, seeds)
def test_one_rebuilt_from_saved_placements_decides_alike(problem, algorithm, seed):
    assert run_with_restarts(problem, algorithm, seed) == run_through(problem, algorithm, seed)


@pytest.mark.parametrize(
    "problem",
    [paper_diverse(800, 20, 9), experts(200, 40, 20), paper_proportional(400, 20, 3)],
    ids=["paper-diverse", "experts", "paper-proportional"],
)
def test_one_rebuilt_decides_alike_where_paths_are_long(problem):
    changes = run_through(problem, Algorithm.AUGMENTING, 0)
    assert any(change.removed for change in changes[:-1])
    assert run_with_restarts(problem, Algorithm.AUGMENTING, 0) == changes


def test_a_formed_committee_that_arrives_again_changes_nothing():
    allocator = OnlineAllocator(round_of(DIVERSE, [person("ann"), person("bob")], [committee("A")]), Algorithm.GREEDY)
    allocator.arrive("A")
    assert allocator.arrive("A") == Change(formed=True)


def test_nobody_is_moved_out_of_a_locked_committee():
    candidates = [person("ann", "A B"), person("bob", "A")]
    problem = round_of(DIVERSE, candidates, map(committee, "AB"), locked={"A": frozenset({"ann"})})
    assert run_through(problem, Algorithm.AUGMENTING, 0) == [Change(True), Change(False), Change(False)]


def test_a_saved_placement_that_is_no_longer_a_choice_stays_and_takes_its_place():
    problem = round_of(DIVERSE, [person("ann", "B"), person("bob", "X B")], [committee("A"), committee("B", 1, 1)])
    allocator = OnlineAllocator(problem, Algorithm.AUGMENTING, allocation={"A": frozenset({"ann"})})
    allocator.arrive("B")
    allocator.fill()
    assert allocator.allocation == {"A": {"ann"}, "B": {"bob"}}


def test_best_is_not_online():
    with pytest.raises(ValueError, match="not an online algorithm"):
        OnlineAllocator(round_of(DIVERSE, [person("ann")], [committee("A")]), Algorithm.BEST)


@settings(max_examples=60)
@given(crowded, algorithms, st.integers(0, 4))
def test_an_arrival_that_was_stopped_leaves_no_trace(problem, algorithm, patience):
    allocator, changes = OnlineAllocator(problem, algorithm), []
    for arriving in problem.committees:
        asked = count()
        change = allocator.arrive(arriving.id, lambda asked=asked: next(asked) >= patience)
        changes.append(change if change.formed else allocator.arrive(arriving.id))

    assert [*changes, allocator.fill()] == run_through(problem, algorithm, 0)
