"""The wording of each kind of reason. That the reasons are true is tested in tests/engine/explain."""

import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine.model import Algorithm, Candidate, Group, Objective, Pair
from allocation.reports.reasons.people import split_line
from allocation.reports.words import COMMITTEES
from tests.engine.explain.cases import ARTS, HALF, LAW, MATHS, committee, explain, person, round_of, standings

NAMES = {"A": "Ethics", "B": "Logic"}
FIRST_YEAR = Group("year", "1")
ONE_FROM_LAW = {LAW: {"min": 1}}


def reason(problem, allocation=None, *args, time_limit=60, **options):
    return explain(problem, allocation or {}, *args, names=NAMES, **options).committees(time_limit)["A"]


def line(problem, allocation, *args, **options):
    return explain(problem, allocation, *args, names=NAMES, **options).person_text("me")


def test_too_few_applied():
    problem = round_of([person("a", LAW), person("b", LAW), person("c", ARTS)], committee("A", 2, 9, {LAW: {"min": 2}}))
    barred = round_of(problem.candidates, *problem.committees, bars=frozenset({Pair("b", "A")}))

    assert reason(barred, time_limit=0) == (
        "too_few",
        "Too few applied. It needs 2 students with faculty Law; 1 applied. That leaves out 1 student barred from it.",
        True,
    )
    assert reason(problem, pending=["A"]) == ("not_opened", "It has not opened yet.", True)


def test_a_long_list_of_shortages_is_cut_short():
    bounds = {Group("faculty", str(number)): {"min": 1} for number in range(40)}
    text = reason(round_of([person("a")], committee("A", bounds=bounds)), words=COMMITTEES).text

    assert text.startswith("Too few applied. It needs 1 candidate with faculty 0; none applied. It also needs 1 with")
    assert text.endswith("and is short in 36 more groups.")


def test_quotas_that_clash_are_named_without_the_innocent_ones():
    # Everyone from Law is in the first year, which no count of one group can see.
    people = [person("a", LAW, FIRST_YEAR), person("b", LAW, FIRST_YEAR), person("c", ARTS), person("d", MATHS)]
    problem = round_of(people, committee("A", 2, 4, {LAW: {"min": 2}, ARTS: {"min": 1}, FIRST_YEAR: {"max": 1}}))

    assert reason(problem).text == (
        "Its quotas cannot be met. "
        "No choice of 2 to 4 of its applicants meets the quotas for faculty Law and year 1 together."
    )
    quick = reason(problem, time_limit=0)
    assert not quick.proven
    assert quick.text.endswith("is not proven.")


def test_the_people_it_needs_are_required_elsewhere():
    problem = round_of([person("a", LAW, chose="AB")], *(committee(name, bounds=ONE_FROM_LAW) for name in "AB"))
    published = round_of(problem.candidates, *problem.committees, locked={"B": frozenset("a")})

    assert reason(problem, {"B": "a"}, time_limit=0).text == (
        "The students it needs are required by Logic. "
        "It needs 1 student with faculty Law, and can get none while that course stays formed."
    )
    assert reason(problem, {"B": "a"}, Algorithm.GREEDY).text.startswith(
        "The students it needs are placed in Logic, and greedy moves nobody."
    )
    assert reason(published, {"B": "a"}).text.startswith("Pins or published places in Logic hold students it needs.")


def test_a_committee_that_is_locked_only_until_its_repair_is_not_called_published():
    people = [person("member", chose="BA"), person("left out", chose="B")]
    problem = round_of(people, committee("A"), committee("B", 2), locked={"B": frozenset({"member"})})
    explainer = explain(problem, {"B": ["member"]}, awaiting_repair=["B"])

    assert explainer.person_text("left out") == "Choice 1: B has a free seat that this student could take."
    assert explainer.committees(0)["A"].text.startswith("Pins or locked places in B hold students it needs.")


def test_pins_that_cannot_be_honoured():
    people, pins = [person("a", LAW), person("b", LAW)], frozenset({Pair("a", "A"), Pair("b", "A")})
    capped = round_of(people, committee("A", bounds={LAW: {"max": 1}}), pins=pins)
    elsewhere = round_of(people, committee("A"), committee("B"), pins=pins, locked={"B": frozenset("a")})

    assert reason(capped).text == (
        "Its pins cannot be honoured: they hold seats for 2 students with faculty Law, and it takes at most 1."
    )
    assert reason(elsewhere, {"B": "a"}).text.endswith("who is pinned to it, and whose place is held by Logic.")


@pytest.mark.parametrize(
    ("algorithm", "objective", "ending"),
    [
        (Algorithm.AUGMENTING, Objective.DIVERSE, "can miss a way."),
        (Algorithm.BEST, Objective.DIVERSE, "The run ended without finding this."),
        (Algorithm.BEST, Objective.PROPORTIONAL, "the run found no better allocation with it."),
    ],
)
def test_a_committee_that_could_form_says_so(algorithm, objective, ending):
    people = [person("a", chose="AB"), person("b", chose="B"), person("c")]
    problem = round_of(people, committee("A", 2), committee("B"), objective=objective)
    kind, text, proven = reason(problem, {"B": "ab"}, algorithm)

    assert (kind, proven) == ("possible", True)
    assert text.startswith("It could form now by moving students, with every formed course staying formed.")
    assert text.endswith(ending)


def test_a_stop_leaves_the_reason_unproven():
    problem = round_of([person("a", chose="AB"), person("b", chose="B")], *map(committee, "AB"))
    (found,) = explain(problem, {"B": "ab"}).committees(60, should_stop=lambda: True).values()

    assert not found.proven
    assert found.text.endswith("Whether moving students could let it form is not proven.")


@settings(max_examples=100)
@given(standings(), st.sampled_from(Algorithm), st.sampled_from([0, 60]))
def test_every_unformed_committee_has_a_whole_reason_that_names_nobody(standing, algorithm, time_limit):
    problem, _, allocation = standing
    explainer = explain(problem, allocation, algorithm)
    reasons = explainer.committees(time_limit)

    assert list(reasons) == [one.id for one in problem.committees if one.id not in allocation]
    assert all(found.proven or not time_limit for found in reasons.values())
    for found in [*reasons.values(), *explainer.suggestions(time_limit)]:
        assert found.proven == ("not proven" not in found.text)
        assert not any(part in found.text for part in ["  ", " .", " ,", *(one.id for one in problem.candidates)])


@pytest.mark.parametrize(
    ("bounds", "text"),
    [
        ({LAW: {"max": 1}}, "Ethics has reached its maximum of 1 for faculty Law."),
        (
            {LAW: {"max_share": HALF}},
            "Ethics has a free seat, but is held by its maximum share of 50% for faculty Law: "
            "that group has 1 of its 2 members, and one more would be too many.",
        ),
        (
            {ARTS: {"min_share": Fraction(2, 5)}},
            "Ethics has a free seat, but is held by its minimum share of 40% for faculty Arts: "
            "that group has 1 of its 2 members, and needs the next seat.",
        ),
        ({}, "Ethics has a free seat that this student could take."),
    ],
)
def test_a_person_is_told_which_quota_held_the_seat(bounds, text):
    people = [person("me", LAW, chose="BA"), person("a", LAW), person("b", ARTS)]
    problem = round_of(people, committee("A", bounds=bounds), committee("B", 2))
    side = "in" if LAW in bounds else "outside"
    why = f" The one {side} that group ranked it higher." if bounds else ""

    assert line(problem, {"A": "ab"}) == f"Choice 1: Logic did not form. Choice 2: {text}{why}"


def test_a_free_seat_is_admitted_with_what_stands_in_the_way():
    people, allocation = [person("me", chose="AB"), person("a"), person("b", chose="B")], {"A": "a", "B": {"me", "b"}}
    problem = round_of(people, committee("A"), committee("B"))

    def changed(*committees, **options):
        return line(round_of(people, *(committees or problem.committees), **options), allocation)

    assert line(problem, allocation).endswith("could take by leaving Logic.")
    assert line(problem, allocation, Algorithm.GREEDY).endswith("has a place in Logic and greedy moves nobody.")
    assert line(problem, allocation, filled=False).endswith("its other seats are left for the fill step, at the close.")
    assert changed(committee("A"), committee("B", 2)).endswith("Logic would fall below its minimum size of 2.")
    assert changed(pins=frozenset({Pair("me", "B")})).endswith("the place that a pin holds for Logic.")
    assert changed(bars=frozenset({Pair("me", "A")})).endswith("This student is barred from Ethics.")
    assert changed(locked={"A": frozenset("a")}).endswith("it is published, so its members no longer change.")
    assert changed(locked={"B": frozenset({"me", "b"})}).endswith("leaving Logic, which is published.")


def test_consecutive_choices_with_one_reason_share_a_sentence():
    people = [person("me", chose="CDEAFB"), person("a"), person("f", chose="F"), person("b", chose="B")]
    problem = round_of(people, *map(committee, "AF"), committee("B", 2), *(committee(name, 2) for name in "CDE"))

    assert line(problem, {"A": "a", "F": "f", "B": {"me", "b"}}) == (
        "Choices 1 to 3: C, D and E did not form. Choices 4 and 5: Ethics and F each have a free seat, "
        "but without this student Logic would fall below its minimum size of 2."
    )


@settings(max_examples=100)
@given(standings(), st.sampled_from(Algorithm))
def test_the_line_names_each_choice_and_splits_back_into_its_sentences(standing, algorithm):
    problem, _, allocation = standing
    explainer = explain(problem, allocation, algorithm)
    for candidate in problem.candidates:
        text, reasons = explainer.person_text(candidate.id), explainer.person(candidate.id)
        parts = split_line(text)
        assert " ".join(f"{heading}: {part}" if heading else part for heading, part in parts) == text
        for one in reasons if candidate.choices is not None else ():
            assert any(one.committee in part and covers(heading, one.rank) for heading, part in parts)


def covers(heading, rank):
    ends = [int(word) for word in heading.split() if word.isdigit()]
    return heading == "Pinned" if rank is None else bool(ends) and ends[0] <= rank <= ends[-1]


def test_a_maximum_of_nothing_is_not_said_to_be_reached():
    problem = round_of([person("me", LAW), person("a")], committee("A", bounds={LAW: {"max": 0}}))

    assert line(problem, {"A": "a"}).endswith("is closed to this student: it has a maximum of 0 for faculty Law.")


def test_people_with_nothing_to_explain():
    assert line(round_of([person("me")], committee("A")), {"A": {"me"}}) == ""
    assert line(round_of([person("me", chose="")], committee("A")), {}) == "Has no choices on the roster."
    assert line(round_of([person("me", chose="Z")], committee("A")), {}) == "Choice 1: Z was cancelled."
    between = round_of([person("me", chose="AZB")], committee("A", 2), committee("B", 2))
    assert (
        line(between, {}) == "Choice 1: Ethics did not form. Choice 2: Z was cancelled. Choice 3: Logic did not form."
    )
    assert line(round_of([person("me", places=0)], committee("A")), {}) == "Has no places to fill."


def test_the_line_stays_short_for_someone_who_may_join_thousands():
    explainer = explain(round_of([Candidate("me")], *(committee(f"C{number}", 2) for number in range(2500))), {})

    assert explainer.person_text("me").endswith("C1 and C2 did not form. Not listed here: 2,497 courses.")
    assert len(explainer.person("me")) == 2500


def test_quick_reasons_import_no_solver():
    script = """if True:
        import sys
        from allocation.engine.model import *
        from allocation.reports.reasons import Explainer
        from allocation.reports.words import COURSES
        problem = Problem(Objective.DIVERSE, (Candidate("a"), Candidate("b")), (Committee("A"), Committee("B")))
        allocation = {"A": frozenset("ab")}
        explainer = Explainer(problem, allocation, algorithm=Algorithm.BEST, seed=0, words=COURSES, names={})
        heavy = {"numpy", "highspy"}
        print(explainer.committees(0)["B"].kind, repr(explainer.person_text("a")), heavy & set(sys.modules))
    """
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "undecided '' set()\n"
