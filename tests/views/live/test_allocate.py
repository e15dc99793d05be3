from pytest_django.asserts import assertRedirects

from allocation.files.inputs import Inputs
from allocation.services.withdrawals import withdraw_candidate
from tests.support.rounds import candidate, drain, members, round_of
from tests.views.live.support import text, url


def test_one_button_runs_best_with_the_rounds_seed_and_leads_to_the_run(admin_client, round):
    form = admin_client.get(url("allocate", round)).context["form"]
    response = admin_client.post(url("allocate", round), {f.name: f.value() for f in form if f.value() is not None})
    run = round.runs.get()
    assertRedirects(response, f"/rounds/{round.pk}/runs/{run.pk}/")
    assert (run.algorithm, run.seed, run.time_limit, run.slack, run.waive_absent_groups) == ("best", 7, 30, 0, False)


def test_advanced_options_reach_the_run(admin_client, round):
    options = {"algorithm": "greedy", "seed": 0, "time_limit": 2.5, "slack": 1, "waive_absent_groups": True}
    admin_client.post(url("allocate", round), options)
    assert round.runs.values(*options).get() == options


def test_bad_options_are_shown_under_advanced_and_start_nothing(admin_client, round):
    response = admin_client.post(url("allocate", round), {"time_limit": "nan", "seed": -1, "algorithm": "magic"})
    assert set(response.context["form"].errors) == {"time_limit", "seed", "algorithm"}
    assert b"<details open>" in response.content
    assert not round.runs.exists()


def test_runs_are_listed_and_marked_once_the_inputs_change(admin_client, viewer_client, admin, round):
    admin_client.post(url("allocate", round), {"algorithm": "greedy"})
    assert "Running" in text(admin_client.get(url("allocate", round)))
    drain()
    withdraw_candidate(candidate=candidate(round, "d"), actor=admin)
    page = text(viewer_client.get(url("allocate", round)))
    assert "(Greedy)" in page
    assert "Inputs changed since" in page
    assert "Allocate now" not in page
    assert members(round) == {}


def test_an_empty_round_says_what_it_lacks(admin_client, admin):
    round = round_of(admin, Inputs())
    assert "Nobody to allocate yet" in text(admin_client.get(url("allocate", round)))
    assert "Nobody to allocate yet" in text(admin_client.get(url("board", round)))
    assert "Nothing to publish yet" in text(admin_client.get(url("publish", round)))
    assert "Nobody to allocate yet" in text(admin_client.post(url("allocate", round)))
    assert not round.runs.exists()
