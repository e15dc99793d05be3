"""The words for why others won a seat. That each cause is true is tested in tests/engine/explain."""

from dataclasses import replace

import pytest

from allocation.engine.lottery import Draws, ticket
from allocation.engine.model import Aim, Algorithm, Candidate, Cap, Group, Objective, Pair
from allocation.reports.withholding import text_without
from tests.engine.explain.cases import ARTS, LAW, committee, explain, person, round_of

# In the order of the draw.
P1, P2, P3, P4, P5, P6 = sorted("uvwxyz", key=lambda name: ticket(0, name))


def told(people, allocation, *committees, algorithm=Algorithm.BEST, asker="me", **options):
    """What follows "A is full" for the asker."""
    problem = round_of(people, *committees, **{"objective": Objective.PROPORTIONAL} | options)
    [text] = [one.text for one in explain(problem, allocation, algorithm).person(asker) if one.committee == "A"]
    assert text.startswith("A is full, with ")
    return text.split(". ", 1)[1]


@pytest.mark.parametrize("algorithm", Algorithm)
@pytest.mark.parametrize("aim", Aim)
@pytest.mark.parametrize("published", [False, True])
def test_the_lottery_decided_only_if_the_earlier_tickets_won(algorithm, aim, published):
    def reason(asker, *winners):
        locked = {"A": frozenset(winners)} if published else {}
        problem = round_of(map(person, "uvwxyz"), committee("A", 1, 2), locked=locked, prefer=aim)
        return explain(problem, {"A": winners}, algorithm).person(asker)[0]

    lost, passed_over = reason(P5, P1, P2), reason(P2, P1, P5)

    assert lost.lottery
    assert lost.text.endswith(
        "earlier ticket. The lottery decided: the last of those tickets is number 2 of 6 in the draw, "
        "and this student has number 5."
    )
    assert not passed_over.lottery
    assert "lottery" not in passed_over.text
    if algorithm is Algorithm.AUGMENTING and aim is Aim.AVERAGE:
        assert "1 had an equal claim, which augmenting does not always settle by ticket." in passed_over.text
    else:
        assert "For the other 1, no single cause can be shown." in passed_over.text
        assert reason(P1, P2, P3).text.endswith("2 students. For those seats, no single cause can be shown.")


def test_every_member_is_accounted_for_and_nobody_is_named():
    people = [person(P6, LAW, chose="AB"), person(P1, LAW, chose="AB"), person(P2, LAW), person(P3, ARTS)]
    people += [person(P4, LAW), person(P5, LAW)]
    courses = committee("A", 1, 5, {ARTS: {"min": 1}}), committee("B")
    rules = {"pins": frozenset({Pair(P4, "A")}), "priority": {P5: 1}}
    text = told(people, {"A": {P1, P2, P3, P4, P5}, "B": {P6}}, *courses, asker=P6, **rules)

    assert text == (
        "Of those, 1 had a pin, 1 came before this student by priority, "
        "1 had a seat closed to this student by the quota for faculty Arts, 1 had nowhere else to go, "
        "and 1 had an equal claim with an earlier ticket. "
        "The lottery decided: that ticket is number 1 of 6 in the draw, and this student has number 6."
    )
    assert "Arts" not in text_without(text, ["faculty"])


@pytest.mark.parametrize(
    ("aim", "text"),
    [
        (Aim.AVERAGE, "That one would lose more than this student would gain."),
        (Aim.WORST_OFF, "That one would fall to a lower choice than this student has."),
        (Aim.FIRST_CHOICES, "That one ranked it higher."),
    ],
)
def test_a_trade_is_refused_in_the_terms_of_the_aim(aim, text):
    people = [Candidate("me", (), {"A": 2, "B": 3}), Candidate("other", (), {"A": 1, "B": 4})]

    assert told(people, {"A": ["other"], "B": ["me"]}, committee("A", 1, 1), committee("B"), prefer=aim) == text


@pytest.mark.parametrize(
    ("aim", "text"),
    [
        (Aim.WORST_OFF, "That one would be left with fewer places than this student has."),
        (Aim.LOTTERY, "That one had a claim to it in an earlier round of turns."),
    ],
)
def test_a_first_place_comes_before_a_second(aim, text):
    people = [person("me", chose="BA", places=2), person("other", places=2)]

    assert told(people, {"A": ["other"], "B": ["me"]}, committee("A", 1, 1), committee("B"), prefer=aim) == text


@pytest.mark.parametrize(
    ("chose", "text"),
    [
        ("A", "That one had nowhere else to go."),
        ("AC", "That one had no way to stand in for this student, whose own course needs them."),
    ],
)
def test_someone_whom_their_own_committee_needs_hears_of_a_stronger_claim_first(chose, text):
    people = [person("me", chose="AB"), person("a", chose=chose), person("b", chose="B"), person("c", chose="C")]
    courses = committee("A", 1, 1), committee("B", 2), committee("C")

    assert told(people, {"A": "a", "B": {"me", "b"}, "C": "c"}, *courses) == text


def test_a_team_is_weighed_whole_and_has_one_position():
    people, course = list(map(person, "uvwxyz")), committee("A", 1, 2)
    teams = (frozenset("uv"), frozenset("wx"))
    first, second = sorted(("uv", "wx"), key=lambda team: ticket(0, team[0]))
    draw = sorted("uwyz", key=lambda name: ticket(0, name))

    assert told(people, {"A": "uv"}, course, asker="y", together=teams) == (
        "They all had a larger team with nowhere else to go."
    )
    assert told(people, {"A": "yz"}, course, asker="v", together=teams) == (
        "They would all free too few seats for this student's team."
    )
    assert told(people, {"A": first}, course, asker=second[1], together=teams).endswith(
        f"number {draw.index(first[0]) + 1} of 4 in the draw, "
        f"and this student's team has number {draw.index(second[0]) + 1}."
    )


def test_an_online_algorithm_gives_its_own_order():
    people, courses = [person(P1, chose="AB"), person(P2)], (committee("A", 1, 1), committee("B"))

    assert (
        told(people, {"A": P2}, *courses, asker=P1, algorithm=Algorithm.LOW_DEGREE) == "That one listed fewer choices."
    )
    assert told(people, {"A": P2, "B": P1}, *courses, asker=P1, algorithm=Algorithm.GREEDY) == (
        "This student was given a seat elsewhere, and greedy moves nobody."
    )


def test_a_seat_that_was_not_chosen_is_no_claim_against_its_holder():
    people, courses = [person(P1), person(P2)], (committee("A", 1, 1), committee("B"))
    text = told(people, {"A": P1, "B": P2}, *courses, asker=P2, place_everyone=True)

    assert text.startswith("That one had an equal claim with an earlier ticket.")


def test_a_used_up_cap_says_why_others_have_its_seats():
    people = [person("me", chose="AC"), person("a", chose="B"), person("b", chose="B")]
    caps = (Cap(Group("supervisor", "Secret"), frozenset("AB"), max_members=2),)
    problem = round_of(people, *map(committee, "ABC"), caps=caps, objective=Objective.PROPORTIONAL)

    assert explain(problem, {"B": "ab", "C": ["me"]}, Algorithm.BEST).person_text("me") == (
        "Choice 1: A did not form, and its supervisor already has 2 students, which is the cap. "
        "Both under that cap had nowhere else to go."
    )


def test_no_ticket_is_credited_where_the_asker_may_have_had_no_part_in_the_draw():
    problem = round_of([person(P1, chose="AB"), person(P2, chose="AB")], committee("A", 1, 1), committee("B"))
    allocation = {"A": P1, "B": P2}

    assert explain(problem, allocation).person(P2)[0].lottery
    assert explain(problem, allocation, draws=Draws(mixed="AB")).person_text(P2) == (
        "Choice 1: A is full, with 1 student. For that seat, no single cause can be shown, "
        "as seats were given out under several seeds, aims or priorities."
    )
    assert explain(replace(problem, locked={"B": frozenset(P2)}), allocation).person_text(P2) == (
        "Choice 1: A is full, with 1 student. Joining it would also mean leaving B, which is published."
    )
