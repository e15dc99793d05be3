"""The steps at the head of a round's pages, and the one thing that they say to do next."""

import pytest

from allocation.files.inputs import Inputs
from allocation.services.adoption import adopt_run
from allocation.services.arrivals import close_round, open_committee
from allocation.services.publishing import publish_round
from allocation.services.runs import start_run
from allocation.services.withdrawals import withdraw_candidate
from tests.support.rounds import allocate, candidate, committee, csv_round, drain, round_of
from tests.views.live.support import url


@pytest.fixture
def round(admin):
    return csv_round(admin, "id,choices\na,ART\nb,ART\nc,BIO", "id,min_size\nART,2\nBIO,1")


@pytest.fixture
def shown(admin_client, round):
    """The status of the Allocate step, and where "Next" leads from a page."""

    def look(page="groups"):
        context = admin_client.get(url(page, round), follow=True).context
        return context["steps"][2].status, context["next_step"] and context["next_step"].url

    return look


def test_a_round_opens_at_the_step_that_it_has_reached(round, admin, admin_client, viewer_client):
    empty = round_of(admin, Inputs())
    assert admin_client.get(url("round", empty)).url == url("roster", empty)
    assert admin_client.get(url("round", round)).url == url("allocate", round)
    assert viewer_client.get(url("round", round)).url == url("review", round)
    allocate(round, admin)
    assert admin_client.get(url("round", round)).url == url("review", round)


def test_a_run_leads_through_its_review_to_publishing(round, admin, shown):
    assert shown() == ("Not started", url("allocate", round))
    run = start_run(round=round, actor=admin, algorithm="greedy")
    assert shown() == ("Running", f"{url('round', round)}runs/{run.pk}/")
    assert shown("review") == ("Running", None)
    drain(run.job, run)
    assert shown() == ("Run finished", url("review", round))
    adopt_run(run=run, actor=admin)
    assert shown("review") == ("2 of 2 formed", url("publish", round))
    publish_round(round=round, actor=admin)
    drain()
    assert shown() == ("2 of 2 formed", None)


def test_a_run_on_older_inputs_leads_back_to_allocate(round, admin, shown):
    drain(start_run(round=round, actor=admin, algorithm="greedy"))
    withdraw_candidate(candidate=candidate(round, "c"), actor=admin)
    assert shown() == ("Inputs have changed", url("allocate", round))


def test_a_live_round_leads_to_the_board_until_it_is_closed(round, admin, admin_client, shown):
    drain(open_committee(committee=committee(round, "ART"), actor=admin))
    assert shown("review") == ("1 formed, 1 to open", url("board", round))
    assert admin_client.get(url("round", round)).url == url("board", round)
    drain(close_round(round=round, actor=admin))
    assert shown() == ("1 of 2 formed", url("review", round))


def test_a_repair_comes_first_even_after_publishing(round, admin, shown):
    publish_round(round=allocate(round, admin), actor=admin)
    drain()
    withdraw_candidate(candidate=candidate(round, "a"), actor=admin)
    assert shown("review")[1] == url("board", round, show="flagged")
