"""Each reason for a missed choice is checked by making the move and asking the checker."""

from dataclasses import replace
from math import inf

from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine.check import Checker, Rule
from allocation.engine.explain.choices import Barrier
from tests.engine.explain.cases import explain, standings


def placements(allocation, candidate):
    return {name for name, members in allocation.items() if candidate.id in members}


def moves(problem, allocation, candidate, name):
    """Each allocation in which they join: with a free place if they have one, or else for a worse, unpinned one."""
    joined = allocation | {name: allocation[name] | {candidate.id}}
    pinned = {pin.committee for pin in problem.pins if pin.candidate == candidate.id}
    if len(placements(joined, candidate) | pinned) <= candidate.places or name in pinned:
        return {None: joined}
    worse = [d for d in placements(allocation, candidate) - pinned if (candidate.rank(d) or inf) > candidate.rank(name)]
    return {d: joined | {d: joined[d] - {candidate.id}} for d in worse}


@settings(max_examples=300)
@given(standings())
def test_every_better_choice_gets_a_reason_and_no_other_does(standing):
    problem, _, allocation = standing
    explainer = explain(problem, allocation)
    for candidate in problem.candidates:
        placed = placements(allocation, candidate)
        worst = max(candidate.rank(d) or inf for d in placed) if len(placed) >= candidate.places else inf
        better = {one.id for one in problem.committees if (candidate.rank(one.id) or inf) < worst}
        pinned = {pin.committee for pin in problem.pins if pin.candidate == candidate.id}
        reasons = explainer.person(candidate.id)

        assert sorted(reason.committee for reason in reasons) == sorted((better | pinned) - placed)
        assert bool(explainer.person_text(candidate.id)) == bool(reasons or not placed)


@settings(max_examples=400)
@given(standings(locks=False), st.randoms(use_true_random=True))
def test_each_reason_is_what_the_checker_says_of_the_move(standing, random):
    problem, _, allocation = standing
    published = {name: members for name, members in allocation.items() if random.random() < 0.2}
    explainer, checker = explain(replace(problem, locked=published), allocation), Checker(problem)
    for candidate in problem.candidates:
        for reason in explainer.person(candidate.id):
            name, kind = reason.committee, reason.kind
            assert (kind is Barrier.BARRED) == ((candidate.id, name) in problem.bars)
            if kind is Barrier.BARRED:
                continue
            assert (kind is Barrier.NOT_FORMED) == (name not in allocation)
            if kind is Barrier.NOT_FORMED:
                continue
            options = moves(problem, allocation, candidate, name)
            assert (kind is Barrier.PLACE_PINNED) == (not options)
            if not options:
                continue
            broken = checker.violations(next(iter(options.values())), [name])
            assert (kind is Barrier.FULL) == any(violation.rule is Rule.MAX_SIZE for violation in broken)
            assert (kind in (Barrier.FULL, Barrier.QUOTA)) == bool(broken)
            if kind is Barrier.QUOTA:
                assert any(f"for {v.group.attribute} {v.group.value}" in reason.text for v in broken)
            if broken:
                continue
            allowed = [moved for left, moved in options.items() if left not in published]
            if name in published:
                assert kind is Barrier.PUBLISHED
            elif not allowed:
                assert kind is Barrier.PLACE_PUBLISHED
            else:
                free = any(not checker.violations(moved) for moved in allowed)
                assert kind is (Barrier.SEAT_FREE if free else Barrier.NEEDED)
