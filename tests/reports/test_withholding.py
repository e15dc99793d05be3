import json

import pytest

from allocation.engine.model import Candidate, Committee, Group, Objective, Problem, Quota
from allocation.reports import offline
from allocation.reports.sections import report_sections
from allocation.reports.withholding import report_without, singles_out, singling_attributes, text_without
from tests.reports.samples import ART, LAW, ids, prose, report_of, rows

NAMED = Group("avoid", "Testname Number1")
FACULTY_QUOTAS = Quota(ART, 1), Quota(LAW, 0, 3)


def report_with(groups_of, quotas, **options):
    people = tuple(Candidate(f"p{n}", (*groups_of(n), (LAW, ART)[n % 2]), {"A": 1}) for n in range(12))
    problem = Problem(Objective.DIVERSE, people, (Committee("A", 1, None, quotas),), **options)
    return report_of(problem, {"A": ids("p", range(6))})


@pytest.mark.parametrize("sizes", [[1], [1, 1], [1, 1, 1, 2], [60, *[1] * 40], [20, 1, 1, 1]])
def test_groups_of_one_single_people_out(sizes):
    assert singles_out(sizes)


@pytest.mark.parametrize(
    "sizes", [[], [0], [2], [2, 1], [10, 9, 1], [50, 48, 1, 1, 1], [70, 5, 4, 3, 2, *[1] * 15], [30] * 300]
)
def test_a_few_small_groups_do_not(sizes):
    assert not singles_out(sizes)


def test_what_is_left_is_the_report_of_a_roster_without_the_column():
    whole = report_with(lambda n: [NAMED] * (n < 5), (Quota(NAMED, 1), *FACULTY_QUOTAS))
    before = json.dumps(whole)

    left, expected = report_without(whole, {"avoid"}), report_with(lambda n: [], FACULTY_QUOTAS)

    assert left["withheld_attributes"] == ["avoid"]
    assert "Testname" not in json.dumps(left)
    for section in "balance", "outcomes":
        assert rows(report_sections(left), section) == rows(report_sections(expected), section) != []
    assert json.dumps(whole) == before


def test_a_round_whose_only_quotas_are_withheld_is_not_said_to_have_none():
    whole = report_with(lambda n: [NAMED] * (n < 5), (Quota(NAMED, 1),))

    assert prose(report_sections(report_without(whole, {"avoid"})), "summary") == prose(
        report_sections(whole), "summary"
    )


@pytest.mark.parametrize("with_quota", [[3], range(12)])
def test_a_quota_does_not_bring_a_login_into_the_file(with_quota):
    quotas = tuple(Quota(Group("login", f"user{n}"), 0, 1) for n in with_quota)
    report = report_with(lambda n: [Group("login", f"user{n}")], quotas)

    html = offline.render(report)

    assert singling_attributes(report) == {"login"}
    assert "user3" not in html
    assert "The values of “login” are withheld, because they could identify people." in html


def test_only_a_sentence_about_the_attribute_is_withheld():
    assert text_without("It avoids nothing.", {"avoid"}) == "It avoids nothing."
    assert "Testname" not in text_without("It needs 1 student with avoid T. Testname.", {"avoid: "})
    assert "Testname" not in text_without(
        "It needs the answer T. Testname to “Who (if anyone)?”.", {"Who (if anyone)?"}
    )
