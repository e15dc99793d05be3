"""Choosing what fair means, and the aims side by side."""

import pytest
from django.urls import reverse
from pytest_django.asserts import assertRedirects

from allocation.engine.lottery import ticket
from allocation.models import Round, Run
from allocation.services.jobs import cancel_job
from allocation.services.runs import delete_run, start_run
from allocation.services.withdrawals import withdraw_candidate
from allocation.worker.dispatch import work
from tests.support.changes import SETTINGS
from tests.support.rounds import candidate, csv_round, drain
from tests.views.live.support import text, url


@pytest.fixture
def contested(admin):
    """The earlier ticket has a second choice and the later has none, so only the lottery leaves somebody out."""
    early, late = sorted("ab", key=lambda code: ticket(7, code))
    return csv_round(admin, f"id,choices\n{early},ART;BIO\n{late},ART", "id,max_size\nART,1\nBIO,1")


def figures(response):
    """Each row in the order worst-off, average, first-choices, lottery, with a star on the best."""
    rows = response.context["rows"]
    return {row.label: [one and one.text + "*" * best for _, one, best in row.cells] for row in rows}


def test_a_new_round_preselects_the_worst_off_and_says_what_each_aim_costs(admin_client):
    page = admin_client.get(reverse("round_create"))
    assert page.context["form"]["prefer"].value() == "worst-off"
    assert "The cost: Fewer students may get their first choice" in text(page)
    admin_client.post(reverse("round_create"), SETTINGS | {"prefer": "worst-off"})
    assert Round.objects.get().prefer == "worst-off"


def test_a_post_without_an_aim_keeps_the_one_that_there_is(admin_client):
    admin_client.post(reverse("round_create"), SETTINGS)
    round = Round.objects.get()
    assert round.prefer == "average"
    for posted in {"prefer": "lottery"}, {"name": "Renamed"}, {"prefer": "kindest"}:
        admin_client.post(url("round_settings", round), SETTINGS | posted)
    assert Round.objects.values_list("name", "prefer").get() == ("Renamed", "lottery")
    assert "Aim: Best on average →became Strict lottery" in text(admin_client.get(url("activity", round)))


def test_a_run_overrides_the_aim_and_adopting_it_says_that_the_round_takes_it_on(admin_client, contested):
    admin_client.post(url("allocate", contested), {"prefer": "lottery"})
    run = drain(contested.runs.get(), contested)
    assert (run.prefer, contested.prefer) == ("lottery", "average")
    listed = text(admin_client.get(url("allocate", contested)))
    assert "Strict lottery Aim proven Any aim: at most 2 under its rules" in listed
    assert "does not try to fill the most places" in listed

    adopt = reverse("run_adopt", args=[contested.pk, run.pk])
    assert "changes from “Best on average” to “Strict lottery”" in text(admin_client.get(adopt))
    assert "The round’s aim is now “Strict lottery”" in text(admin_client.post(adopt, follow=True))
    assert "as many students as possible" not in text(admin_client.get(url("allocate", contested)))


def test_a_run_that_is_cut_short_does_not_pass_for_proven(admin_client, admin, contested):
    drain(start_run(round=contested, actor=admin))
    Run.objects.update(proof={"proven": ["placed"], "unproven": ["rank_sum"], "done": 0, "total": 0})
    assert "Aim not fully proven" in text(admin_client.get(url("allocate", contested)))


def test_one_button_runs_every_aim_and_marks_the_best_once_all_are_done(admin_client, viewer_client, contested):
    aims = url("compare_aims", contested)
    assert "have not been compared yet" in text(viewer_client.get(aims))
    assertRedirects(admin_client.post(aims), aims)
    assert "0 of 4 done" in text(admin_client.get(aims))
    for run in contested.runs.filter(prefer__in=["average", "lottery"]):
        work(run.job.pk)
    assert figures(page := admin_client.get(aims))["Places filled"] == [None, "2", None, "1"]
    assert "2 of 4 done" in text(page)

    drain()
    page = admin_client.get(aims)
    assert figures(page) == {
        "Places filled": ["2*", "2*", "2*", "1"],
        "First choices": ["1", "1", "1", "1"],
        "Mean rank": ["1.50", "1.50", "1.50", "1.00*"],
        "Worst rank": ["2nd", "2nd", "2nd", "1st*"],
        "Students with nothing": ["0*", "0*", "0*", "1"],
    }
    assert "No aim is best on every row" in text(page)
    assert text(page).count("Adopt this run") == text(page).count("Aim proven") == 4
    assert "Run 4 (Strict lottery)" in text(admin_client.get(page.context["details_url"]))
    assertRedirects(admin_client.get(url("review", contested)), aims)

    seen = viewer_client.get(aims)
    assert figures(seen) == figures(page)
    assert b"/adopt/" not in seen.content
    assert b"/people/" not in seen.content


def test_runs_that_are_cancelled_deleted_or_outdated_are_not_offered(admin_client, admin, contested):
    aims = url("compare_aims", contested)
    admin_client.post(aims, {"time_limit": 5})
    assert set(contested.runs.values_list("time_limit", flat=True)) == {5}
    cancel_job(job=contested.runs.get(prefer="lottery").job)
    drain()
    delete_run(run=contested.runs.get(prefer="average"), actor=admin)
    page = text(admin_client.get(aims))
    assert "This run was cancelled" in page
    assert "give the same figures" in page
    assert page.count("Adopt this run") == 2
    withdraw_candidate(candidate=candidate(contested, "a"), actor=admin)
    page = text(admin_client.get(aims))
    assert "inputs have changed" in page
    assert "Adopt this run" not in page


def test_a_bad_time_limit_or_an_empty_round_starts_nothing(admin_client):
    admin_client.post(reverse("round_create"), SETTINGS)
    aims = url("compare_aims", Round.objects.get())
    assert "Upload a roster first" in text(admin_client.post(aims))
    assert "Enter a number" in text(admin_client.post(aims, {"time_limit": "soon"}))
    assert not Run.objects.exists()
