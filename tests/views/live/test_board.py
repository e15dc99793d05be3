from datetime import UTC, datetime

import pytest
from django.utils import timezone

from allocation.models import Job, Worker
from allocation.services.arrivals import close_round, open_committee
from allocation.store.job_queue import end
from tests.support.rounds import committee, csv_round, drain, members
from tests.views.live.support import ART, states, text, url

HTMX = {"HX-Request": "true"}


def test_one_button_opens_its_committee_whatever_is_ticked(admin_client, round):
    art, bio = committee(round, "ART"), committee(round, "BIO")
    response = admin_client.post(url("board_open", round), {"one": bio.pk, "ticked": [art.pk]}, headers=HTMX)
    assert "board-changed" in response.headers["HX-Trigger"]
    assert states(round) == {"ART": "planned", "BIO": "waiting", "CHEM": "planned"}


def test_a_selection_and_then_all_open_in_the_rounds_order(admin_client, round):
    admin_client.post(url("board_open", round), {"ticked": [committee(round, code).pk for code in ("CHEM", "ART")]})
    admin_client.post(url("board_open", round), {"all": "on"})
    assert [job.committee.code for job in round.jobs.order_by("sequence")] == ["ART", "CHEM", "BIO"]
    drain()
    page = text(admin_client.get(url("board", round)))
    assert "2 of 3 courses formed." in page
    assert "Too few applied." in page
    assert "Its other seats are filled at the close." in page


def test_nothing_opens_without_a_tick_or_for_another_rounds_committee(admin_client, round, outsider):
    other = csv_round(outsider, "id\nx", "id\nX")
    assert "Tick the courses" in text(admin_client.post(url("board_open", round), follow=True))
    response = admin_client.post(url("board_open", round), {"one": committee(other, "X").pk}, follow=True)
    assert "no longer in the round" in text(response)
    assert not Job.objects.exists()


def test_polling_answers_only_when_something_has_changed(admin_client, admin, round):
    def poll(seen):
        return admin_client.get(url("board", round), headers=HTMX | {"X-Seen": seen})

    seen = admin_client.get(url("board", round)).context["version"]
    for change in lambda: open_committee(committee=committee(round, "CHEM"), actor=admin), drain:
        assert poll(seen).status_code == 204
        change()
        response = poll(seen)
        assert b"<html" not in response.content
        seen = response.context["version"]
    assert "Too few applied." in text(response)


def test_tabs_and_search_narrow_the_board(viewer_client, allocated):
    def listed(**query):
        return [row.code for row in viewer_client.get(url("board", allocated, **query)).context["page"]]

    assert listed(show="not_formed") == ["CHEM"]
    assert listed(show="formed", q="bio") == ["BIO"]
    assert listed(show="nonsense") == ["ART", "BIO", "CHEM"]


def test_the_board_says_when_no_worker_is_alive(admin_client, round):
    assert "No worker is running" in text(admin_client.get(url("board", round)))
    Worker.objects.create(name="one", queue="quick", seen_at=timezone.now())
    assert "No worker is running" not in text(admin_client.get(url("board", round)))


def test_a_failed_arrival_shows_its_reason_until_it_is_tried_again(admin_client, admin, round):
    job = open_committee(committee=committee(round, "ART"), actor=admin)
    end(job, Job.Status.FAILED, "Its worker went silent.")
    assert f"Opening {ART} failed. Its worker went silent. Try again" in text(admin_client.get(url("board", round)))
    assert "Its worker went silent." in text(admin_client.get(url("committee", round, "ART")))
    admin_client.post(f"/rounds/{round.pk}/jobs/{job.pk}/retry/")
    drain()
    assert "failed" not in text(admin_client.get(url("board", round)))
    assert states(round)["ART"] == "formed"


def test_a_failure_is_forgotten_once_a_later_job_has_done_its_work(admin_client, admin, round):
    end(close_round(round=round, actor=admin), Job.Status.FAILED, "Its worker went silent.")
    assert "Closing the round failed." in text(admin_client.get(url("board", round)))
    close_round(round=round, actor=admin)
    drain()
    assert "failed" not in text(admin_client.post(url("round_reopen", round), follow=True))


def test_closing_asks_first_then_fills_and_can_be_undone(admin_client, admin, round):
    open_committee(committee=committee(round, "BIO"), actor=admin)
    drain()
    assert "leaves 2 courses unopened" in text(admin_client.get(url("round_close", round)))
    assert len(members(round)["BIO"]) == 1
    admin_client.post(url("round_close", round))
    assert (drain(round).state, len(members(round)["BIO"])) == ("closed", 5)
    assert "Open all in order" not in text(admin_client.get(url("board", round)))
    assert "Open all in order" in text(admin_client.post(url("round_reopen", round), follow=True))


def test_an_opening_time_is_read_and_shown_in_the_sites_zone(admin_client, round, settings):
    settings.TIME_ZONE = "Asia/Kolkata"
    address = url("committee_schedule", round, "ART", next=url("board", round))
    assert "Opens at (Asia/Kolkata time)" in text(admin_client.get(address))
    response = admin_client.post(address, {"opens_at": "2999-01-05T09:30"}, follow=True)
    assert "Opens 5 Jan 2999, 09:30 IST" in text(response)
    assert committee(round, "ART").opens_at == datetime(2999, 1, 5, 4, tzinfo=UTC)
    admin_client.post(address, {"opens_at": ""})
    assert committee(round, "ART").opens_at is None


@pytest.mark.parametrize(("when", "error"), [("2001-01-01T09:00", "has passed"), ("9999-12-31T23:59", "too far")])
def test_an_impossible_opening_time_is_refused(admin_client, round, when, error):
    assert error in text(admin_client.post(url("committee_schedule", round, "ART"), {"opens_at": when}))


def test_next_never_leads_to_another_site(admin_client, round):
    response = admin_client.post(url("committee_schedule", round, "ART", next="//example.org/"))
    assert response.url == url("committee", round, "ART")


@pytest.mark.parametrize(
    ("open_to", "pasted", "applicants"), [("all", "", 7), ("listed", "F\r\n g \r\n", 2), ("listed", "a, f;g", 3)]
)
def test_a_committee_is_added_for_all_or_for_a_pasted_list(admin_client, round, open_to, pasted, applicants):
    admin_client.post(url("board_add", round), {"id": "NEW", "open_to": open_to, "applicants": pasted})
    assert (committee(round, "NEW").state, committee(round, "NEW").applicants) == ("planned", applicants)


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"open_to": "listed", "applicants": "a\nzed"}, 'not in the roster: "zed"'),
        ({"open_to": "listed"}, "List at least one id"),
        ({"applicants": "a"}, "or empty this list"),
        ({"id": "art"}, "already"),
        ({"id": "*"}, "stands for all"),
        ({"min_size": 4, "max_size": 2}, "is above the maximum"),
    ],
)
def test_a_bad_addition_names_its_cause_and_adds_nothing(admin_client, round, fields, error):
    assert error in text(admin_client.post(url("board_add", round), {"id": "NEW", "open_to": "all"} | fields))
    assert round.committees.count() == 3


def test_the_what_if_runs_best_and_compares_it_with_the_current_allocation(admin_client, allocated):
    before = members(allocated)
    response = admin_client.post(url("board_what_if", allocated))
    run = allocated.runs.get(algorithm="best")
    assert response.url == url("compare", allocated, run=["current", run.pk])
    admin_client.get(response.url)
    drain()
    assert "Current allocation" in text(admin_client.get(response.url))
    assert members(allocated) == before
