from fractions import Fraction

import pytest

from allocation.engine.model import Algorithm, Candidate, Objective, Pair
from allocation.engine.solve import solve
from tests.engine.by_hand import DIVERSE, committee, people, person, quota, round_of

ROSTER = people("p", 4, "A", "f")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"committees": [committee("A", 0)]}, "min_size must be a whole number from 1, not 0."),
        ({"committees": [committee("A", 1.5)]}, "min_size must be a whole number from 1, not 1.5."),
        ({"committees": [committee("A", 1, -1)]}, "max_size must be a whole number from 0, not -1."),
        (
            {"committees": [committee("A", 1, None, quota("f", min=None))]},
            "min must be a whole number from 0, not None.",
        ),
        ({"committees": [committee("A", 1, None, quota("f", max=-2))]}, "max must be a whole number from 0, not -2."),
        (
            {"committees": [committee("A", 1, None, quota("f", max_share=0.4))]},
            "max_share must be a Fraction from 0 to 1, not 0.4.",
        ),
        (
            {"committees": [committee("A", 1, None, quota("f", min_share=Fraction(40)))]},
            "min_share must be a Fraction from 0 to 1, not Fraction(40, 1).",
        ),
        (
            {"committees": [committee("A", 1, None, quota("f", min=1), quota("f", max=2))]},
            "A committee has two quotas on Group(attribute='kind', value='f').",
        ),
        ({"committees": [committee("A"), committee("A")]}, "Two committees have the id 'A'."),
        ({"candidates": [person("p", "A"), person("p", "A")]}, "Two candidates have the id 'p'."),
        ({"candidates": [person("p", "A", places=-1)]}, "places must be a whole number from 0, not -1."),
        ({"candidates": [Candidate("p", (), {"A": 0})]}, "A rank must be a whole number from 1, not 0."),
        ({"slack": -1}, "slack must be a whole number from 0, not -1."),
        ({"objective": "fair"}, "objective must be diverse or proportional, not 'fair'."),
    ],
)
def test_a_value_that_makes_no_sense_is_refused_by_name(changes, message):
    with pytest.raises(ValueError) as refusal:  # noqa: PT011 - the whole message is compared below
        round_of(**{"objective": DIVERSE, "candidates": ROSTER, "committees": [committee("A")]} | changes)
    assert str(refusal.value) == message


@pytest.mark.parametrize(("name", "bound"), [("diverse", 1), ("proportional", 4)])
def test_an_objective_given_by_name_gets_its_own_bound(name, bound):
    problem = round_of(name, ROSTER, [committee("A")])
    assert problem.objective is Objective(name)
    assert solve(problem, Algorithm.GREEDY).bound == bound


@pytest.mark.parametrize(
    "options",
    [
        {"pins": frozenset({Pair("stranger", "A")})},
        {"bars": frozenset({Pair("p0", "stranger")})},
        {"locked": {"A": frozenset({"stranger"})}},
    ],
)
def test_solving_names_an_id_that_the_problem_lacks(options):
    with pytest.raises(ValueError, match="names 'stranger', which the problem lacks"):
        solve(round_of(DIVERSE, ROSTER, [committee("A")], **options), Algorithm.GREEDY)
