"""Reasons under caps, teams, separations and priorities: against the checker, and in their words."""

from dataclasses import replace
from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine.check import Checker, Rule
from allocation.engine.explain.choices import Barrier
from allocation.engine.explain.unformed import Cause
from allocation.engine.model import Algorithm, Cap, Group, Objective, Pair
from allocation.engine.solve import solve
from allocation.reports.words import PROJECTS
from tests.engine.explain.cases import committee, explain, person, round_of, tied_standings
from tests.engine.strategies import tied_problems, with_priorities

BROKEN_BY = {
    Barrier.FULL: {Rule.MAX_SIZE},
    Barrier.TEAM_SIZE: {Rule.MAX_SIZE},
    Barrier.QUOTA: {Rule.MAX, Rule.MAX_SHARE, Rule.MIN_SHARE},
    Barrier.CAP: {Rule.MAX_MEMBERS},
    Barrier.CLASH: {Rule.MAX_EACH},
    Barrier.APART: {Rule.APART},
    Barrier.TEAM_CHOICE: {Rule.NOT_CHOSEN, Rule.BAR},
    Barrier.TEAM_PLACES: {Rule.PLACES},
    Barrier.PLACE_PINNED: {Rule.PLACES},
}


def supervisor(names, **bounds):
    return (Cap(Group("supervisor", "Secret"), frozenset(names), **bounds),)


@settings(max_examples=500)
@given(tied_standings(locks=False))
def test_each_reason_is_what_the_checker_says_of_the_move(standing):
    problem, _, allocation = standing
    explainer, checker = explain(problem, allocation), Checker(problem)
    for one in problem.candidates:
        team = next((team for team in problem.together if one.id in team), {one.id})
        pinned = {pin.committee for pin in problem.pins if pin.candidate in team}
        for name, _, kind, _, _ in explainer.person(one.id):
            if name not in allocation or kind is Barrier.BARRED:
                assert kind is Barrier.BARRED or kind in ("not_formed", "cap", "team_choice", "team_size")
                continue
            joined = allocation | {name: allocation[name] | team}
            held = [d for d in allocation.keys() - pinned if one.id in allocation[d]]
            worse = [d for d in held if (one.rank(d) or inf) > one.rank(name)]
            tries = [joined, *(joined | {d: joined[d] - team} for d in worse)]
            broken = [{violation.rule for violation in checker.violations(moved)} for moved in tries]
            if kind is Barrier.TEAM_CONTENT:
                assert len(team) > 1
                assert worse
                continue
            if kind is Barrier.SEAT_FREE:
                assert not all(broken)
            elif kind is Barrier.NEEDED:
                assert any(not checker.violations(moved, [name]) for moved in tries)
            else:
                assert any(rules & BROKEN_BY[kind] for rules in broken)
            if kind is not Barrier.SEAT_FREE and len(team) == 1:
                assert all(broken)


@settings(max_examples=150)
@given(tied_problems(), st.randoms(use_true_random=True), st.sampled_from(Algorithm), st.booleans())
def test_every_gap_is_worded_and_no_sentence_names_a_cap_s_value(problem, random, algorithm, everyone):
    problem = replace(with_priorities(problem, random), place_everyone=everyone)
    allocation = solve(problem, algorithm).allocation
    explainer = explain(problem, allocation, algorithm)
    texts = [reason.text for limit in (0, 60) for reason in explainer.committees(limit).values()]
    texts += [one.text for one in explainer.suggestions(60)]
    texts += [reason.text for one in problem.candidates for reason in explainer.person(one.id)]

    for text in texts:
        assert text.endswith(".")
        assert not any(fault in text for fault in ("secret", "  ", " .", " ,", "None"))


def test_a_supervisor_s_load_is_the_reason_and_raising_it_the_suggestion():
    people = [*map(person, "abcd"), person("e", chose="B")]
    problem = round_of(people, committee("A", 4), committee("B"), caps=supervisor("AB", max_members=4))
    explainer = explain(problem, {"A": "abcd"}, words=PROJECTS)

    assert explainer.committees(0)["B"] == (
        Cause.CAP,
        "Its supervisor already has 4 students, which is the cap.",
        True,
    )
    assert explainer.person_text("e") == (
        "Choice 1: B did not form, and its supervisor already has 4 students, which is the cap."
    )
    [suggestion] = explainer.suggestions(60)
    assert (
        suggestion.text
        == "B can form, with 1 student, if you raise the cap on students for its supervisor from 4 to 5."
    )
    assert suggestion.to_json()["changes"] == [
        {"attribute": "supervisor", "value": "Secret", "field": "max_members", "to": "5"}
    ]


def test_a_cap_is_named_even_where_moving_people_could_make_room():
    people = [*map(person, "ab"), person("c", chose="B"), person("d")]
    problem = round_of(people, committee("A"), committee("B"), caps=supervisor("AB", max_members=2))
    explainer = explain(problem, {"A": "ab"})

    cause, text, _ = explainer.committees(60)["B"]
    assert cause is Cause.POSSIBLE
    assert text.startswith(
        "As things stand its supervisor already has 2 students, which is the cap. It could form if other courses"
    )
    assert explainer.person_text("d") == (
        "Choice 1: A has no room for this student: its supervisor already has 2 students, which is the cap."
    )


@pytest.mark.parametrize(
    ("attribute", "text"),
    [
        ("Time slot", "Botany meets at the same time as Geology."),
        ("period", "Botany meets at the same time as Geology."),
        ("day and time", "Botany meets at the same time as Geology."),
        ("course", "Botany repeats Geology, and nobody takes the same course twice."),
        ("day", "Botany has the same day as Geology, and nobody may hold two such courses."),
    ],
)
def test_a_clash_names_the_seat_in_the_way(attribute, text):
    caps = (Cap(Group(attribute, "1"), frozenset("AB"), max_each=1),)
    problem = round_of([person("a", chose="AB", places=2), person("b", chose="B")], *map(committee, "AB"), caps=caps)
    explainer = explain(problem, {"A": "a", "B": "b"}, names={"A": "Geology", "B": "Botany"})

    assert explainer.person_text("a") == f"Choice 2: {text}"


def test_a_team_is_told_that_it_did_not_fit_or_did_not_agree():
    people = [person("a"), person("b", chose="AB"), *map(person, "cd"), person("e", chose="B")]
    problem = round_of(people, committee("A", 1, 3), committee("B"), together=(frozenset("bcd"),))

    assert explain(problem, {"A": "a", "B": "e"}).person_text("b") == (
        "Choice 1: This student's team of 3 did not fit the 2 seats left in A. The one in it had an earlier ticket. "
        "The lottery decided: that ticket is number 1 of 3 in the draw, and this student's team has number 3. "
        "Choice 2: Someone in this student's team did not choose B, or is barred from it."
    )


def test_priority_is_the_reason_for_the_seats_of_an_earlier_class():
    problem = round_of(map(person, "abcd"), committee("A", 1, 2), priority={"a": 1, "b": 2, "c": 2, "d": 3})
    explainer = explain(problem, {"A": "ab"}, priority="year")

    assert explainer.person_text("d") == (
        "Choice 1: A is full, with 2 students. They all came before this student by year."
    )
    assert "Of those, 1 came before this student by year" in explainer.person_text("c")
    assert not explainer.person("d")[0].lottery


def test_a_separation_does_not_say_from_whom():
    problem = round_of(map(person, "ab"), committee("A"), committee("B", 2), apart=(frozenset("ab"),))

    assert explain(problem, {"A": "a"}).person_text("b") == (
        "Choice 1: A rule that keeps some students apart closes A to this student."
    )


def test_a_committee_says_which_ties_keep_it_from_forming():
    people = [*map(person, "abc"), person("d", chose="B"), person("e", chose="C")]
    teams, pins = (frozenset("abc"), frozenset("de")), frozenset({Pair("d", "B")})
    problem = round_of(people, committee("A", 2, 2), committee("B"), committee("C"), together=teams, pins=pins)

    assert [reason.text for reason in explain(problem, {}).committees(60).values()] == [
        "No choice of 2 of its applicants keeps every team whole.",
        "It cannot form without a student who is pinned to it, and not all of their team may join it.",
        "Too few applied. It needs 1 student; none applied. "
        "That leaves out 1 student whose team did not all choose it, or may not join it.",
    ]


def test_a_project_that_nobody_needed_is_spare():
    problem = round_of([person("a", chose="AB")], *map(committee, "ABC"), objective=Objective.PROPORTIONAL)
    reasons = explain(problem, {"A": "a"}).committees(60)

    assert {reason.kind for reason in reasons.values()} == {Cause.SPARE}
    assert reasons["B"].text.startswith("Spare: nobody who chose it lacks a place.")
    assert reasons["C"].text == "Spare: nobody chose it."
