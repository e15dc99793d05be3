from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine.model import Pair
from allocation.reports.advice import advise
from allocation.reports.applicants import Demand
from allocation.reports.words import COURSES
from allocation.run_settings import RunSettings
from tests.engine.brute_force import valid_memberships
from tests.engine.explain.cases import ARTS, HALF, LAW, committee
from tests.engine.strategies import problems

PLENTY = Demand(100_000, {LAW: 50_000, ARTS: 50_000})


def warnings(one, demand=PLENTY, overlapping=(), pinned=None, **options):
    found = advise([one], {"A": demand}, RunSettings(**options), overlapping=overlapping, words=COURSES, pinned=pinned)
    return [(advice.kind, advice.text) for advice in found]


def both(**bounds):
    return {LAW: bounds, ARTS: bounds}


def counted(people):
    return Demand(len(people), Counter(group for person in people for group in person.groups))


def advice_on(problem):
    demand, pinned = {}, {}
    for one in problem.committees:
        held = [c for c in problem.candidates if (c.id, one.id) in problem.pins]
        able = [c for c in problem.candidates if c in held or (c.rank(one.id) and (c.id, one.id) not in problem.bars)]
        demand[one.id], pinned[one.id] = counted(able), counted(held)
    several = {a for c in problem.candidates for a, n in Counter(g.attribute for g in c.groups).items() if n > 1}
    options = {"slack": problem.slack, "waive_absent_groups": problem.waive_absent_groups}
    found = advise(
        problem.committees, demand, RunSettings(**options), overlapping=several, words=COURSES, pinned=pinned
    )
    return {advice.committee for advice in found if advice.never_forms}


@settings(max_examples=200)
@given(problems(locks=False, max_min_size=4))
def test_what_is_said_never_to_form_cannot(problem):
    assert not any(valid_memberships(problem, name) for name in advice_on(problem))


@settings(max_examples=200)
@given(problems(pins=False, locks=False, overlap=False, max_min_size=4), st.data())
def test_with_disjoint_groups_nothing_that_cannot_form_is_missed(problem, data):
    # With one committee, as pins to others are competition, which no warning is about.
    first = problem.committees[0]
    pins = {Pair(c.id, first.id) for c in problem.candidates if c.places and data.draw(st.booleans())}
    if data.draw(st.booleans()):
        problem = replace(problem, committees=(first,), pins=frozenset(pins), bars=frozenset())

    assert advice_on(problem) == {one.id for one in problem.committees if not valid_memberships(problem, one.id)}


@pytest.mark.parametrize(
    ("one", "kind", "text"),
    [
        (
            committee("A", bounds=both(min_share=Fraction(3, 5))),
            "shares_above_all",
            "Its minimum shares for faculty Arts and Law add up to 120%, which is more than everyone.",
        ),
        (
            committee("A", 1, 5, both(min=3)),
            "minimums_above_capacity",
            "Its minimums for faculty Arts and Law take 6 seats, and its capacity is 5.",
        ),
        (committee("A", 1, 0), "no_seats", "It has no seats: its capacity is 0."),
        (
            committee("A", 5, 5, {LAW: {"min_share": HALF, "max_share": HALF}}),
            "no_size",
            "Those who applied cannot meet its quotas on faculty. Its only possible size is 5, "
            "where it would need at least 3 students with faculty Law, but could take at most 2.",
        ),
        (
            committee("A", 10, None, both(max_share=Fraction(2, 5))),
            "no_size",
            "Those who applied cannot meet its quotas on faculty at any size from 10 to 100,000. "
            "At 10, for example, it could take at most 4 each with faculty Arts and Law, which leaves only 8 students.",
        ),
        (committee("A", 200_000), "too_few", "It needs 200,000 students; 100,000 applied."),
    ],
)
def test_each_warning_gives_its_numbers(one, kind, text):
    assert warnings(one) == [(kind, text)]


@pytest.mark.parametrize(
    ("one", "demand", "text"),
    [
        (committee("A", 1, 2), PLENTY, "its capacity: they hold seats for 3 students, and it takes at most 2."),
        (
            committee("A", bounds={LAW: {"max": 2}}),
            PLENTY,
            "its quota: they hold seats for 3 students with faculty Law, and it takes at most 2.",
        ),
        (committee("A", 1, 4, {ARTS: {"min": 2}}), PLENTY, "its quotas on faculty: no choice of its applicants"),
        (committee("A", bounds={LAW: {"max_share": HALF}}), Demand(5, {LAW: 3, ARTS: 2}), "its quotas on faculty"),
    ],
)
def test_pins_that_break_a_bound_are_pointed_out(one, demand, text):
    ((kind, said),) = warnings(one, demand, pinned={"A": Demand(3, {LAW: 3})})

    assert (kind, said.startswith(f"Its pins break {text}")) == ("pins", True)
    assert warnings(one, demand, pinned={"A": Demand(2, {LAW: 2})}) == []


def test_minimums_do_not_add_up_where_groups_overlap():
    assert warnings(committee("A", 1, 5, both(min=3, min_share=Fraction(3, 5))), overlapping=["faculty"]) == []


def test_a_waived_group_is_no_shortage():
    one, demand = committee("A", bounds=both(min=1)), Demand(5, {LAW: 5})

    assert warnings(one, demand) == [("too_few", "It needs 1 student with faculty Arts; none applied.")]
    assert warnings(one, demand, waive_absent_groups=True) == []


def test_where_everyone_is_placed_only_a_committees_own_bounds_prove_anything():
    nobody = Demand(0, {})

    assert warnings(committee("A", 3, bounds=both(min=1)), nobody, place_everyone=True) == []
    crowded = warnings(committee("A", 1, 5, both(min=3)), nobody, place_everyone=True)
    assert [kind for kind, _ in crowded] == ["minimums_above_capacity"]


def test_slack_that_voids_a_share_is_pointed_out():
    one = committee("A", 10, bounds={LAW: {"min_share": Fraction(3, 10)}, ARTS: {"max_share": Fraction(7, 10)}})

    assert warnings(one, slack=2) == []
    assert warnings(one, slack=3) == [
        (
            "void_share",
            "With a minimum size of 10, a slack of 3 voids its minimum share for faculty Law, "
            "and its maximum share for faculty Arts.",
        )
    ]
