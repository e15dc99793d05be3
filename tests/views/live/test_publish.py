from allocation.services.arrivals import open_committee
from allocation.services.runs import start_run
from allocation.services.withdrawals import withdraw_candidate
from tests.support.rounds import candidate, committee, drain
from tests.views.live.support import ART, text, url


def test_it_shows_what_is_ready_and_who_has_no_seat(admin_client, viewer_client, allocated):
    page = text(admin_client.get(url("publish", allocated)))
    assert "2 courses are ready to publish." in page
    assert "Flo Secret f · Maths 1 Chemistry" in page
    page = text(viewer_client.get(url("publish", allocated)))
    assert "2 students chose, but have no seat." in page
    assert "Workbook" not in page


def test_publishing_and_reopening_each_ask_first(admin_client, allocated):
    for route, before, after in ("round_publish", "closed", "published"), ("round_unpublish", "published", "closed"):
        assert "Go back" in text(admin_client.get(url(route, allocated)))
        assert drain(allocated).state == before
        admin_client.post(url(route, allocated))
        assert drain(allocated).state == after


def test_publishing_an_open_round_offers_to_fill_first(admin_client, admin, round):
    open_committee(committee=committee(round, "BIO"), actor=admin)
    drain()
    page = text(admin_client.get(url("round_publish", round)))
    assert "leaves 2 courses unopened" in page
    assert "Give out the remaining seats first" in page
    assert "Closing the round…" in text(
        admin_client.post(url("round_publish", round), {"fill_first": "on"}, follow=True)
    )
    assert drain(committee(round, "BIO")).size == 5
    assert "The round is published." in text(admin_client.get(url("publish", round)))


def test_a_flagged_committee_holds_up_publishing(admin_client, admin, allocated):
    withdraw_candidate(candidate=candidate(allocated, "a"), actor=admin)
    page = text(admin_client.get(url("publish", allocated)))
    assert f"Repair {ART}" in page
    assert "Publish the round" not in page
    assert "needs a repair before it is published" in text(admin_client.post(url("round_publish", allocated)))


def test_a_run_must_be_adopted_first(admin_client, admin, round):
    start_run(round=round, actor=admin, algorithm="greedy")
    drain()
    assert "Adopt a run first" in text(admin_client.get(url("publish", round)))
