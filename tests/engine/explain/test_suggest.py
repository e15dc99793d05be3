"""Each suggestion is checked against brute force: that it works, and that nothing smaller does."""

from dataclasses import replace
from fractions import Fraction
from math import ceil

from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine.check import Checker, Rule
from allocation.engine.generate import experts
from allocation.engine.model import Algorithm, Committee
from allocation.engine.repair.mend import repair
from allocation.engine.solve import solve
from tests.engine.brute_force import allocations
from tests.engine.explain.cases import (
    ARTS,
    HALF,
    LAW,
    any_standings,
    committee,
    explain,
    person,
    round_of,
    ways_to_form,
)


def apply(problem, name, changes):
    """The problem with those bounds of one committee changed. All its other bounds carry over."""

    def new_bounds(group):
        return {change.field.value: change.to for change in changes if change.group == group}

    def changed(old):
        quotas = tuple(quota._replace(**new_bounds(quota.group)) for quota in old.quotas)
        return old._replace(quotas=quotas, **new_bounds(None))

    return replace(
        problem,
        committees=tuple(changed(old) if old.id == name else old for old in problem.committees),
        caps=tuple(cap._replace(**new_bounds(cap.group)) for cap in problem.caps),
    )


def seats_off(problem, violation):
    if violation.rule not in (Rule.MIN_SHARE, Rule.MAX_SHARE):
        return abs(violation.found - violation.limit)
    min_size = next(one.min_size for one in problem.committees if one.id == violation.committee)
    return ceil(
        abs(violation.found - violation.limit * violation.size) - Fraction(problem.slack * violation.size, min_size)
    )


def fewest_seats(problem, allocation, name, algorithm):
    """Over every way to form the committee with no bounds at all, the least by which it misses its real ones."""
    kept = [
        one
        for one in problem.committees
        if one.id in allocation or any(pin.committee == one.id for pin in problem.pins)
    ]
    caps = [cap._replace(max_members=None, max_formed=None) if name in cap.committees else cap for cap in problem.caps]
    unbounded = replace(problem, committees=(Committee(name), *(one for one in kept if one.id != name)), caps=caps)
    ways = ways_to_form(allocations(unbounded), allocation, name, algorithm)
    checker = Checker(problem)
    return min(
        (
            sum(seats_off(problem, violation) for violation in checker.violations(way, [name]))
            for way in (ways if caps else {way[name]: way for way in ways}.values())
        ),
        default=None,
    )


@settings(max_examples=250)
@given(any_standings(max_committees=3), st.sampled_from([Algorithm.GREEDY, Algorithm.BEST]), st.booleans())
def test_each_suggestion_is_the_smallest_change_that_forms_its_committee(standing, algorithm, bound_known):
    problem, everything, allocation = standing
    bound = max(map(len, everything)) if bound_known else None
    found = explain(problem, allocation, algorithm, bound=bound).suggestions(60)

    assert [one.seats for one in found] == sorted(one.seats for one in found)
    unformed = [one.id for one in problem.committees if one.id not in allocation]
    smallest = {name: fewest_seats(problem, allocation, name, algorithm) for name in unformed}
    assert {one.committee: one.seats for one in found} == {name: seats for name, seats in smallest.items() if seats}
    for suggestion in found:
        assert suggestion.proven or problem.slack
        changed = apply(problem, suggestion.committee, suggestion.changes)
        assert ways_to_form(allocations(changed), allocation, suggestion.committee, algorithm)


def test_suggestions_hold_in_a_round_too_large_for_brute_force():
    problem = experts(150, 30, 6)
    allocation = solve(problem, Algorithm.AUGMENTING).allocation
    found = explain(problem, allocation).suggestions(60)

    assert len(found) > 5
    for suggestion in found[:3] + found[-3:]:
        changed = apply(problem, suggestion.committee, suggestion.changes)
        formed = repair(changed, allocation, suggestion.committee, seed=0, time_limit=60).allocation
        assert not Checker(changed).violations(formed)
        assert formed.keys() == allocation.keys() | {suggestion.committee}


def test_a_suggestion_is_written_as_in_the_files_and_keeps_the_other_bounds():
    people = [person("a", LAW), person("b", ARTS), person("c", ARTS)]
    problem = round_of(people, committee("A", 3, 3, {LAW: {"min_share": HALF, "max": 2}}))
    (suggestion,) = explain(problem, {}, names={"A": "Ethics"}).suggestions(60)

    assert suggestion.to_json() == {
        "committee": "A",
        "changes": [{"attribute": "faculty", "value": "Law", "field": "min_share", "to": "1/3"}],
        "seats": 1,
        "text": "Ethics can form, with 3 students, if you lower its minimum share for faculty Law "
        "from 50% to 1/3 (about 33%).",
        "proven": True,
    }
    assert apply(problem, "A", suggestion.changes).committees == (
        committee("A", 3, 3, {LAW: {"min_share": Fraction(1, 3), "max": 2}}),
    )


def test_a_capacity_of_nothing_is_raised():
    (suggestion,) = explain(round_of([person("a")], committee("A", 1, 0)), {}).suggestions(60)

    assert suggestion.to_json()["changes"] == [{"attribute": None, "value": None, "field": "max_size", "to": "1"}]


def test_a_share_just_short_of_a_third_is_not_taken_for_one():
    almost = {"max_share": Fraction(333_333_333, 10**9)}
    problem = round_of([person("a", LAW), person("b", ARTS), person("c", ARTS)], committee("A", 3, 3, {LAW: almost}))
    (suggestion,) = explain(problem, {}).suggestions(60)

    assert (suggestion.seats, suggestion.proven) == (1, True)


def test_nothing_is_suggested_without_time_after_a_stop_or_before_opening():
    problem = round_of([person("a")], committee("A", 2))

    assert len(explain(problem, {}).suggestions(60)) == 1
    assert explain(problem, {}).suggestions(0) == []
    assert explain(problem, {}).suggestions(60, should_stop=lambda: True) == []
    assert explain(problem, {}, pending=["A"]).suggestions(60) == []
