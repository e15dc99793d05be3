from dataclasses import replace

import pytest

from allocation.engine.model import Algorithm, Committee, Objective, Quota
from allocation.engine.solve import solve
from allocation.reports.analysis import analyse
from tests.reports.samples import ART, LAW, ids, one_course, solved, students

CAPPED = one_course((Quota(LAW, max=2),), Objective.PROPORTIONAL)
CAPPED_ANSWER = {"A": ids("law", [0, 1]) | ids("art", range(10))}


def analysed(problem, allocation, algorithm=Algorithm.AUGMENTING, *, time_limit=60, should_stop=None, **options):
    return analyse(solved(problem, allocation, algorithm, **{"bound": 20} | options), time_limit, should_stop)


@pytest.mark.parametrize("algorithm", list(Algorithm))
def test_the_price_is_the_same_round_without_quotas(algorithm):
    price = analysed(CAPPED, solve(CAPPED, algorithm).allocation, algorithm).report["without_quotas"]
    assert (price["placed"], price["bound"], price["breaking"]) == (20, 20, 1)


def test_a_round_without_quotas_has_no_price():
    assert analysed(one_course(), {"A": ids("law", [0, 1])}).report["without_quotas"] is None


def test_the_price_leaves_out_committees_that_have_not_arrived():
    later = students("late", 4, ART, {"B": 1})
    problem = replace(CAPPED, candidates=CAPPED.candidates + later, committees=(*CAPPED.committees, Committee("B")))
    price = analysed(problem, CAPPED_ANSWER, pending=["B"]).report["without_quotas"]
    assert (price["formed"], price["placed"], price["bound"]) == (1, 20, 20)


def test_publishing_need_not_hide_the_price():
    published = replace(CAPPED, locked=CAPPED_ANSWER)
    assert analysed(published, CAPPED_ANSWER).report["without_quotas"]["placed"] == 12
    assert analysed(published, CAPPED_ANSWER, kept=()).report["without_quotas"]["placed"] == 20


def test_a_search_that_is_stopped_never_prices_the_quotas_below_nothing():
    report = analysed(CAPPED, CAPPED_ANSWER, Algorithm.BEST, should_stop=lambda: True).report
    assert report["without_quotas"]["placed"] >= 12


def test_the_report_holds_each_reason_and_suggestion():
    analysis = analysed(one_course((Quota(LAW, min=11),)), {})
    (course,), (suggestion,) = analysis.report["committees"], analysis.report["suggestions"]
    assert (course["reason"], course["cause"]) == (analysis.reasons["A"].text, "too_few")
    assert suggestion["changes"] == [{"attribute": "faculty", "value": "Law", "field": "min", "to": "10"}]
    assert suggestion["seats"] == 1
