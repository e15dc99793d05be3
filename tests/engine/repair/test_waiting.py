from dataclasses import replace

from hypothesis import given, settings

from allocation.engine.check import Checker
from allocation.engine.lottery import ticket
from allocation.engine.repair.waiting import Waiting, waiting_list
from tests.engine.explain.cases import ARTS, LAW, committee, person, round_of, standings


def expected(problem, allocation, written):
    """By trying each person, with each placement that they might leave and each member whom they might replace."""
    checker, name, members = Checker(problem), written.id, allocation[written.id]
    full = len(members) == written.max_size
    for one in sorted(problem.candidates, key=lambda one: (one.rank(name) or 0, ticket(0, one.id))):
        if one.id in members or not one.rank(name):
            continue
        worse = [d for d in allocation if one.id in allocation[d] and (one.rank(d) or 0) > one.rank(name)]
        for left in [None, *worse]:
            rest = allocation | ({left: allocation[left] - {one.id}} if left else {})
            rooms = [members - {member} for member in members] if full else [members]
            # A pinned member's seat comes free too, if they withdraw.
            faults = (checker.violations(rest | {name: room | {one.id}}, [name]) for room in rooms)
            if seats := sum(all(violation.rule == "pin" for violation in found) for found in faults):
                yield one.id, left is None, seats if full else None
                break


@settings(max_examples=300)
@given(standings(locks=False))
def test_the_list_is_everyone_whom_the_checker_would_let_in_by_rank_and_lottery(standing):
    problem, _, allocation = standing
    for written in (one for one in problem.committees if one.id in allocation):
        found = waiting_list(problem, allocation, written.id, seed=0)

        assert [(one.candidate, one.leaves is None, one.seats) for one in found] == list(
            expected(problem, allocation, written)
        )
        assert waiting_list(replace(problem, committees=(written,)), allocation, written.id, seed=0) == found


def test_a_committee_short_of_a_minimum_still_has_a_list():
    people = [person("a", ARTS), person("b", LAW, chose="BAC"), person("c", ARTS)]
    problem = round_of(people, committee("A", 4, 5, {LAW: {"min": 2}, ARTS: {"max": 1}}))
    allocation = {"A": frozenset("a"), "C": frozenset("b")}

    assert waiting_list(problem, allocation, "A", seed=0) == [Waiting("b", 2, ("C",), None)]


def test_someone_whose_place_is_no_longer_among_their_choices_would_leave_it():
    problem = round_of([person("a"), person("b")], committee("A"))
    allocation = {"A": frozenset("a"), "C": frozenset("b")}

    assert waiting_list(problem, allocation, "A", seed=0) == [Waiting("b", 1, ("C",), None)]
