from collections import defaultdict
from dataclasses import replace
from random import Random

import pytest

from allocation.engine.model import Aim, Algorithm, Candidate, Committee, Objective, Pair, Problem, Proof
from allocation.reports.blocks import Notice
from allocation.reports.offline import render
from allocation.reports.sections import report_sections
from allocation.reports.sections.lists import gain_in
from tests.reports.samples import found, prose, report_of, rows

DRAWN = Proof(("draw",), (), 1, 1)


def fared(*kinds, **options):
    """Each kind is how many people, their list, and the course that they got, if any."""
    people, seats = [], defaultdict(set)
    for number, listed, got in kinds:
        for _ in range(number):
            people.append(Candidate(f"person{len(people)}", (), {name: n for n, name in enumerate(listed, 1)}))
            seats[got].add(people[-1].id)
    problem = Problem(Objective.PROPORTIONAL, tuple(people), tuple(map(Committee, "ABCDEFGHIJKL")), **options)
    return problem, {name: frozenset(members) for name, members in seats.items() if name}


GAMED = (47, "A", "A"), (3, "A", ""), (130, "ABC", "A"), (58, "ABC", "B"), (12, "ABC", "")


def test_short_lists_that_did_better_are_told_of_with_what_to_do():
    sections = report_sections(report_of(*fared(*GAMED)))

    gain = "those who listed only one got a first choice 94% of the time, against 65% for those who listed more."
    assert gain in prose(sections, "summary")
    for text in gain, "one of their choices 94% of the time, against 94%", "minimum number", "“Strict lottery”":
        assert text in prose(sections, "lists")
    assert [(row["Listed"], row["Chose"], row["1st choice"], row["Placed"]) for row in rows(sections, "lists")] == [
        ("1 choice", 50, 47, 47),
        ("3 choices", 200, 130, 188),
    ]


def test_an_algorithm_that_favours_short_lists_is_named():
    placed_more = fared((50, "A", "A"), (100, "A", "A"), (50, "AB", "A"), (50, "AB", ""))
    text = prose(report_sections(report_of(*placed_more, algorithm=Algorithm.LOW_DEGREE)), "lists")
    assert "Low-degree favours short lists by design" in text


def test_a_gain_at_the_risk_of_nothing_is_called_a_gamble():
    sections = report_sections(report_of(*fared((80, "A", "A"), (20, "A", ""), (50, "AB", "A"), (50, "AB", "B"))))
    assert "it was a gamble" in prose(sections, "lists")
    assert "Short lists" not in prose(sections, "summary")


def test_short_lists_for_an_unpopular_course_are_no_gain():
    kinds = (100, "C", "C"), (10, "CA", "C"), (5, "A", "A"), (5, "A", ""), (100, "AB", "A"), (100, "AB", "B")
    assert "did not do clearly better" in prose(report_sections(report_of(*fared(*kinds))), "lists")


def test_short_lists_of_an_earlier_class_are_no_gain():
    priority = {f"person{n}": 1 for n in range(50)}
    assert "Too few" in prose(report_sections(report_of(*fared(*GAMED, priority=priority))), "lists")


def test_luck_is_seldom_taken_for_a_gain():
    random, alarms = Random(0), 0
    for _ in range(200):
        lists = ["".join(random.sample("ABCDEF", random.randint(1, 6))) for _ in range(150)]
        round = fared(*((1, listed, random.choice([listed[0], ""])) for listed in lists))
        alarms += gain_in(report_of(*round)) is not None
    assert alarms <= 2


def test_a_slight_gap_is_no_alarm_however_many_people_show_it():
    round = fared((5200, "A", "A"), (4800, "A", ""), (4900, "AB", "A"), (5100, "AB", ""))
    report = report_of(*round)
    assert report["lists"]["cuts"][0]["first"]["z"] > 4
    assert gain_in(report) is None


@pytest.mark.parametrize(("smallest", "proof", "safe"), [(1, DRAWN, True), (2, DRAWN, False), (1, None, False)])
def test_only_a_proven_draw_without_minimums_is_said_to_reward_honesty(smallest, proof, safe):
    problem, allocation = fared(*GAMED, prefer=Aim.LOTTERY)
    problem = replace(problem, committees=tuple(one._replace(min_size=smallest) for one in problem.committees))
    (verdict,) = found(Notice, report_sections(report_of(problem, allocation, proof=proof)), "lists")
    assert (verdict.tone == "good") == ("nobody could have gained" in verdict.text) == safe


def test_a_draw_that_had_to_keep_a_published_course_is_not_said_to_reward_honesty():
    """Its seats may have gone to short lists."""
    problem, allocation = fared(*GAMED, prefer=Aim.LOTTERY)
    committees = tuple(one._replace(min_size=1) for one in problem.committees)
    problem = replace(problem, committees=committees, locked={"A": allocation["A"]})

    assert "nobody could have gained by short" not in prose(
        report_sections(report_of(problem, allocation, proof=DRAWN)), "lists"
    )


def test_no_stored_band_is_small_enough_to_show_one_person():
    kinds = [(1, "A", ""), *((12, "ABCDEFGHIJKL"[:length], "A") for length in range(2, 12)), (1, "ABCDEFGHIJKL", "")]
    report = report_of(*fared(*kinds))

    sizes = [band["people"] for band in report["lists"]["bands"]]
    assert (sum(sizes), min(sizes) >= 10, 2 <= len(sizes) <= 8) == (122, True, True)
    assert "person0" not in render(report)
    assert report_of(*fared((1, "A", "A"), (30, "AB", "B")))["lists"] == {"bands": [], "cuts": []}


def test_pinned_people_and_teams_are_left_out():
    tied = {"pins": frozenset([Pair("person0", "A")]), "together": (frozenset(["person1", "person2"]),)}
    assert report_of(*fared(*GAMED, **tied))["lists"]["bands"][0]["people"] == 47
