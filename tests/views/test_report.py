import json
import re
from html import unescape
from textwrap import dedent

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from allocation.engine.generate import electives
from allocation.models import Run
from allocation.queries.run_results import report_of
from allocation.services.arrivals import open_committee
from allocation.services.erasure import erase_candidate
from allocation.services.runs import current_review, start_run
from allocation.services.withdrawals import withdraw_candidate
from tests.support.rounds import allocate, candidate, committee, csv_round, drain, generated_round, members

ROSTER = """
    id,name,faculty,places,choices
    p-ana,Ana Secret,Law,2,ART;BIO
    p-ben,Ben Secret,Law,1,ART;BIO
    p-cy,Cy Secret,Law,1,ART;BIO
    p-di,Di Secret,Maths,1,ART
    p-ed,Ed Secret,Maths,1,CHEM
    p-flo,Flo Secret,,1,
"""
COMMITTEES = """
    id,name,min_size,max_size
    ART,<b>Art</b>,2,2
    BIO,Biology,1,3
    CHEM,Chemistry,2,3
"""
QUOTAS = "committee,attribute,value,min\nART,faculty,Maths,1"


@pytest.fixture
def round(admin):
    return csv_round(admin, ROSTER, COMMITTEES, QUOTAS, problem="diverse")


@pytest.fixture
def run(round, admin):
    return drain(start_run(round=round, actor=admin, algorithm="augmenting"))


@pytest.fixture
def review(round, admin):
    return drain(current_review(round=allocate(round, admin)))


def url(name, run, *args):
    return reverse(name, args=[run.round_id, *([run.pk] if name.startswith("run") else []), *args])


def text(client, address):
    response = client.get(address, follow=True)
    assert response.status_code == 200
    return response.content.decode()


def names_anyone(html):
    return bool(re.search(r"Secret|p-(ana|ben|cy|di|ed|flo)\b", html))


def test_review_says_how_to_fill_it_and_then_leads_to_the_latest_run(admin_client, round, admin):
    address = reverse("review", args=[round.pk])
    assert "Nothing to review yet" in text(admin_client, address)
    run = start_run(round=round, actor=admin, algorithm="greedy")
    assert "Allocating" in text(admin_client, address)
    drain()
    assert admin_client.get(address).url == url("run", run)


def test_the_report_leads_with_the_answer_and_gives_reasons_and_suggestions(admin_client, run):
    html = text(admin_client, url("run", run))
    assert "2 of 3 courses are formed. No allocation can form more under these sizes" in html
    assert run.reasons["CHEM"] in unescape(html)
    assert run.suggestions[0]["text"] in unescape(html)
    assert "Try it" in html
    assert "Adopt this run" in html
    assert "<b>Art" not in html
    assert not re.search(r"<script(?![^>]* src=)", html)


def test_the_current_report_waits_for_openings_and_follows_the_round(admin_client, round, admin):
    address = reverse("review", args=[round.pk])
    for code, answer in (("ART", "1 of 3 courses is formed"), ("BIO", "2 of 3 courses are formed")):
        open_committee(committee=committee(round, code), actor=admin)
        assert "The allocation is changing" in text(admin_client, address)
        drain()
        assert "Drawing up the report" in text(admin_client, address)
        drain()
        html = text(admin_client, address)
        assert answer in html
    assert "1 course is still to open" in html
    assert "Formed and placed over the openings" in html


def test_a_viewer_sees_reports_and_totals_but_no_person_and_no_button(viewer_client, run, review):
    pages = [f"{url('compare', run)}?run=current&run={run.pk}"]
    for name in ("run", "review"):
        pages += [url(name, run), url(f"{name}_print", run), f"{url(f'{name}_committee', run)}?id=CHEM"]
        pages += [url(f"{name}_download", run, filename) for filename in ("report.html", "outcomes.csv")]
        assert viewer_client.get(url(f"{name}_people", run)).status_code == 403
        for filename in ("assignments.csv", "results.xlsx", "canvas.csv"):
            assert viewer_client.get(url(f"{name}_download", run, filename)).status_code == 403
    for address in pages:
        html = text(viewer_client, address)
        assert "Chemistry" in html or "Comparison" in html
        assert not names_anyone(html)
        assert "/people/" not in html
        assert "Try it" not in html


@pytest.mark.parametrize(
    "name", ["run_try", "run_apply", "run_adopt", "run_delete", "review_try", "review_apply", "compare_algorithms"]
)
def test_only_the_rounds_administrators_can_act(viewer_client, outsider_client, run, name):
    assert viewer_client.post(url(name, run), {"committee": "CHEM"}).status_code == 403
    assert outsider_client.post(url(name, run), {"committee": "CHEM"}).status_code == 404
    assert list(Run.objects.all()) == [run]


def test_an_outsider_finds_nothing_not_even_through_a_round_of_their_own(outsider_client, outsider, run):
    own = csv_round(outsider, ROSTER, COMMITTEES)
    own_run = start_run(round=own, actor=outsider)
    addresses = [url(name, run) for name in ("review", "run", "run_people", "run_print", "compare")]
    addresses += [reverse(name, args=[own.pk, run.pk]) for name in ("run", "run_people", "run_adopt")]
    addresses += [reverse("run_download", args=[own.pk, run.pk, "assignments.csv"])]
    addresses += [f"{url('compare', own_run)}?run={own_run.pk}&run={run.pk}"]
    assert {outsider_client.get(address).status_code for address in addresses} == {404}


@pytest.mark.parametrize("outdated", [False, True])
def test_every_number_leads_to_as_many_people_as_it_counts(admin_client, run, outdated):
    if outdated:
        Run.objects.filter(pk=run.pk).update(problem_revision=run.problem_revision - 1)
    html = text(admin_client, url("run", run)) + text(admin_client, f"{url('run_committee', run)}?id=ART")
    links = dict(re.findall(r'<a href="([^"]*/people/\?[^"]*)">(\d+)', html))
    assert len(links) > 15
    for address, number in links.items():
        paginator = admin_client.get(unescape(address)).context["page"].paginator
        assert paginator.count == len(paginator.object_list) == int(number), address


def test_people_can_be_searched_and_each_has_their_reason(admin_client, run):
    html = text(admin_client, f"{url('run_people', run)}?q=secret+ED")
    assert "Ed Secret" in html
    assert "Ana Secret" not in html
    assert "<b>Choice 1:</b> Chemistry did not form." in html
    assert "Nobody matches" in text(admin_client, f"{url('run_people', run)}?q=%25&outcome=nonsense&page=x")


def test_a_committee_that_awaits_a_repair_is_not_called_published(admin_client, admin):
    round = allocate(csv_round(admin, "id,choices\na,A\nb,A\nc,A", "id,min_size,max_size\nA,2,2"), admin)
    withdraw_candidate(candidate=round.candidates.get(code=members(round)["A"][0]), actor=admin)
    review = drain(current_review(round=drain(round)))
    for address in url("review_people", review), url("review_download", review, "assignments.csv"):
        assert "A has a free seat that this student could take." in text(admin_client, address)


def test_a_suggestion_is_tried_without_changing_the_round_and_then_applied(admin_client, round, run):
    tried = admin_client.post(url("run_try", run), {"committee": "CHEM"})
    drain()
    html = text(admin_client, tried.url)
    assert "All 3 courses are formed" in html
    assert f"?run={run.pk}&amp;run=" in html
    assert committee(round, "CHEM").min_size == 2

    applied = admin_client.post(f"{tried.url}suggestion/apply/", {"committee": "CHEM"})
    drain()
    assert committee(round, "CHEM").min_size == 1
    admin_client.post(f"{applied.url}adopt/")
    assert members(round)["CHEM"] == ["p-ed"]


def test_a_suggestion_is_applied_to_the_current_allocation_only_from_its_latest_report(admin_client, round, review):
    stale = admin_client.post(url("review_apply", review), {"committee": "CHEM", "shown": "0"}, follow=True)
    assert "The round has changed since" in stale.content.decode()
    assert committee(round, "CHEM").min_size == 2
    admin_client.post(url("review_apply", review), {"committee": "CHEM", "shown": review.pk})
    drain()
    assert members(round)["CHEM"] == ["p-ed"]


def test_replacing_an_allocation_and_deleting_a_run_ask_first(admin_client, run, review):
    assert f'href="{url("run_adopt", run)}"' in text(admin_client, url("run", run))
    assert "It replaces the current allocation" in text(admin_client, url("run_adopt", run))
    assert "deleted for good" in text(admin_client, url("run_delete", run))
    admin_client.post(url("run_delete", run))
    assert admin_client.get(url("run", run)).status_code == 404


def test_one_button_compares_all_four_algorithms(admin_client, round):
    address = admin_client.post(reverse("compare_algorithms", args=[round.pk])).url
    assert text(admin_client, address).count("Queued") >= 4
    drain()
    html = text(admin_client, address)
    assert all(f"({name})" in html for name in ("Greedy", "Low-degree", "Augmenting", "Best"))
    assert html.count("#moves") == 3


def test_a_comparison_offers_administrators_the_runs_that_can_be_adopted(admin_client, viewer_client, run, review):
    address = f"{url('compare', run)}?run=current&run={run.pk}"
    assert re.findall(r'href="([^"]*/adopt/)"', text(admin_client, address)) == [url("run_adopt", run)]
    assert "/adopt/" not in text(viewer_client, address)
    Run.objects.filter(pk=run.pk).update(problem_revision=run.problem_revision - 1)
    assert "/adopt/" not in text(admin_client, address)


def test_two_runs_side_by_side_show_who_moves(admin_client, run):
    tried = admin_client.post(url("run_try", run), {"committee": "CHEM"})
    drain()
    response = admin_client.get(f"{url('compare', run)}?run={run.pk}&run={tried.url.split('/')[-2]}")
    assert [response.context[key] for key in ("movers", "changed", "gained", "lost")] == [1, 0, 1, 0]
    assert "Ed Secret" in response.content.decode()
    assert "is ahead: 1 more course formed" in response.content.decode()


@pytest.mark.parametrize(("query", "status"), [("", 302), ("run=1&run=1", 302), ("run=x&run=" + "9" * 30, 404)])
def test_a_comparison_of_nothing_is_refused(admin_client, run, query, status):
    assert admin_client.get(f"{url('compare', run)}?{query}").status_code == status


def test_downloads_are_attachments_with_a_plain_name(admin_client, round, run):
    round.name = 'Autumn "26"\n<b>'
    round.save()
    response = admin_client.get(url("run_download", run, "assignments.csv"))
    assert response["Content-Disposition"] == 'attachment; filename="autumn-26-b-run-1-assignments.csv"'
    assert b"p-di,ART,1" in response.content
    assert admin_client.get(url("run_download", run, "secrets.csv")).status_code == 404
    assert admin_client.get(f"{url('run_committee', run)}?id=none").status_code == 404


def test_a_menu_picks_its_option_from_the_query_and_ignores_nonsense(admin_client, admin):
    run = drain(start_run(round=generated_round(admin, electives(200, 45, 2)), actor=admin, algorithm="greedy"))

    def rows_drawn(query):
        html = text(admin_client, f"{url('run', run)}?{query}").partition('id="switch-sizes"')[2]
        return len(json.loads(re.search(r"data-plot='([^']*)'", html)[1])["layout"]["yaxis"]["ticktext"])

    assert [rows_drawn(query) for query in ("", "sizes=1", "sizes=99", "sizes=-1")] == [30, 15, 30, 30]


def test_the_menus_of_a_comparison_keep_its_runs(admin_client, admin):
    roster = "id,faculty,year,choices\n" + "\n".join(f"p{n},Law,{n % 2 + 1},BIO" for n in range(4))
    round = csv_round(admin, roster, COMMITTEES)
    first, second = (drain(start_run(round=round, actor=admin, algorithm="greedy", seed=seed)) for seed in (1, 2))
    address = url("compare", first)
    html = text(admin_client, f"{address}?run={first.pk}&run={second.pk}&rates-by=0")
    query = unescape(re.search(r'id="choose-rates-by" hx-get="([^"]*)"', html)[1])
    assert query == f"?run={first.pk}&run={second.pk}"
    assert "Placement rate by year" in text(admin_client, f"{address}{query}&rates-by=1")


def test_pages_cost_the_same_queries_for_a_small_round_and_a_larger_one(admin_client, admin):
    def queries(candidates, committees):
        round = generated_round(admin, electives(candidates, committees, 2))
        first, second = (drain(start_run(round=round, actor=admin, algorithm="greedy", seed=seed)) for seed in (1, 2))
        addresses = [url(name, first) for name in ("run", "run_print", "run_people")]
        addresses += [f"{url('run_committee', first)}?id={round.committees.first().code}"]
        addresses += [f"{url('compare', first)}?run={first.pk}&run={second.pk}"]
        counts = []
        for address in addresses:
            with CaptureQueriesContext(connection) as captured:
                text(admin_client, address)
            counts.append(len(captured))
        return counts

    assert queries(100, 4) == queries(600, 45)


@pytest.mark.parametrize("outdated", [False, True])
def test_a_committees_applicants_leave_out_the_barred_and_take_in_the_pinned(admin_client, admin, outdated):
    roster = dedent(ROSTER) + "p-gus,Gus Secret,Law,1,*\n"
    pins = "candidate,committee,rule\np-ben,ART,bar\np-gus,ART,bar\np-flo,CHEM,pin"
    committees = COMMITTEES.replace("Chemistry,2,3", "Chemistry,4,5")
    round = csv_round(admin, roster, committees, QUOTAS, pins, problem="diverse")
    run = drain(start_run(round=round, actor=admin, algorithm="augmenting"))
    if outdated:
        withdraw_candidate(candidate=candidate(round, "p-ed"), actor=admin)
    counted = {row["id"]: row["applicants"] for row in report_of(run)["committees"]}
    for code, expected in (("ART", ["p-ana", "p-cy", "p-di"]), ("CHEM", ["p-ed", "p-flo", "p-gus"])):
        listed = admin_client.get(url("run_people", run), {"applied": code}).context["page"]
        assert (list(listed), counted[code]) == (expected, len(expected))


def test_the_list_of_people_counts_nobody_who_has_been_erased(admin_client, round, admin, run):
    erase_candidate(round=round, code="p-ben", actor=admin)
    for query, left in (({}, 5), ({"attribute": "faculty", "value": "Law"}, 2), ({"outcome": "chose"}, 4)):
        response = admin_client.get(url("run_people", run), query)
        assert response.context["page"].paginator.count == len(response.context["people"]) == left
        assert "The report still counts 1 student erased since" in response.content.decode()
