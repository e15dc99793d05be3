"""The seed's public source, a person's position in the draw, and the download that others can check."""

import subprocess

from django.urls import reverse

from allocation.engine.lottery import seed_from
from allocation.services.adoption import adopt_run
from allocation.services.public_seed import announce_source, enter_value
from allocation.services.runs import start_run
from allocation.services.withdrawals import withdraw_candidate
from tests.support.changes import SETTINGS
from tests.support.rounds import candidate, drain
from tests.views.live.support import settled, text, url

SOURCE, VALUE = "Friday's <b>numbers</b>", "4 8 it's $(echo 15) <i>16</i>"


def test_a_source_is_announced_and_its_value_gives_a_seed_that_anyone_can_work_out(admin_client, viewer_client, round):
    page = text(admin_client.post(url("draw_announce", round), {"source": SOURCE}, follow=True))
    assert "seed is 7, for now" in page
    assert "The seed is provisional" in text(admin_client.get(url("allocate", round)))
    admin_client.post(url("draw_enter", round), {"value": VALUE})

    page = viewer_client.get(url("draw", round))
    for shown in SOURCE, VALUE, "announced on", "entered on", "From a public source":
        assert shown in text(page)
    assert "Correct the value" not in text(page)
    printed = subprocess.run(["sh", "-c", page.context["command"]], capture_output=True, check=True).stdout
    assert int(printed) == drain(round).seed == seed_from(VALUE)
    log = text(admin_client.get(url("activity", round)))
    assert f"Source: {SOURCE}" in log
    assert f"Value: {VALUE}" in log


def test_a_blank_text_or_a_value_without_a_source_is_refused_in_words(admin_client, round):
    assert "This field is required" in text(admin_client.post(url("draw_announce", round), {"source": " "}))
    assert "Announce one first" in text(admin_client.post(url("draw_enter", round), {"value": "1"}, follow=True))
    assert drain(round).seed == 7


def test_settings_leave_the_seed_alone_until_the_source_is_withdrawn(admin_client, admin, round):
    announce_source(round=round, actor=admin, source=SOURCE)
    admin_client.post(url("round_settings", round), SETTINGS)
    assert (drain(round).name, round.seed) == ("New", 7)
    admin_client.post(url("draw_withdraw", round))
    admin_client.post(url("round_settings", round), SETTINGS)
    assert drain(round).seed == 1
    assert "Set aside earlier" in text(admin_client.get(url("draw", round)))


def test_a_run_with_another_seed_is_marked_on_its_way_to_being_published(admin_client, admin, round):
    announce_source(round=round, actor=admin, source=SOURCE)
    run = drain(start_run(round=round, actor=admin))
    enter_value(round=round, actor=admin, value=VALUE)
    warning = f"not drawn with seed {seed_from(VALUE)}"
    assert "Not the public seed" in text(admin_client.get(url("allocate", round)))
    for page in "run", "run_adopt":
        assert warning in text(admin_client.get(reverse(page, args=[round.pk, run.pk])))
    adopt_run(run=run, actor=admin)
    assert warning in text(admin_client.get(url("round_publish", round)))
    assert "From a public source" not in text(admin_client.get(url("publish", round)))


def test_the_download_is_for_administrators_and_says_when_it_promises_nothing(
    admin_client, viewer_client, admin, round
):
    run = drain(start_run(round=round, actor=admin))
    adopt_run(run=run, actor=admin)
    pages = [url("publish", round), url("review", round), reverse("run", args=[round.pk, run.pk])]
    for page in pages:
        assert "A draw that others can check" in (shown := text(settled(admin_client, page)))
        assert "is not promised" not in shown
        assert b"draw.zip" not in viewer_client.get(page).content
    withdraw_candidate(candidate=candidate(round, "d"), actor=admin)
    assert ["is not promised" in text(settled(admin_client, page)) for page in pages] == [True, True, False]
