from datetime import UTC, datetime

import pytest

from allocation.files.inputs import CommitteeRow
from allocation.services import editing
from allocation.services.arrivals import schedule_committee
from allocation.services.withdrawals import withdraw_candidate
from tests.support.rounds import candidate, committee
from tests.views.live.support import ART, text, url


def test_before_and_after_are_in_words(admin_client, admin, round):
    editing.update_committee(committee=committee(round, "BIO"), actor=admin, row=CommitteeRow("BIO", "Biology", 2))
    schedule_committee(committee=committee(round, "BIO"), opens_at=datetime(2999, 1, 5, 9, tzinfo=UTC), actor=admin)
    withdraw_candidate(candidate=candidate(round, "a"), actor=admin, reason="<u>Ill</u>")
    page = text(admin_client.get(url("activity", round)))
    assert "Minimum size: 1 →became 2" in page
    assert "Maximum size: 5 →became none" in page
    assert "Opens at: none →became 5 Jan 2999, 09:00 UTC" in page
    assert (
        "registrar Withdrew a student. Student: Ann <b>Secret</b>. Reason: <u>Ill</u> Withdrawn: no →became yes" in page
    )


@pytest.mark.parametrize(
    ("query", "actions"),
    [
        ({"kind": "withdrawals"}, ["candidate.withdraw"]),
        ({"kind": "edits"}, ["round.create"]),
        ({"kind": "openings", "committee": "chemistry"}, ["committee.open"]),
        ({"candidate": "ann@example.edu", "actor": "registrar"}, ["candidate.withdraw", "committee.open"]),
        ({"day": "2001-01-01"}, []),
        ({"day": "soon"}, []),
        ({"candidate": "nobody"}, []),
    ],
)
def test_filters(admin_client, admin, allocated, query, actions):
    withdraw_candidate(candidate=candidate(allocated, "a"), actor=admin)
    assert [event.action for event in admin_client.get(url("activity", allocated, **query)).context["page"]] == actions


def test_an_event_lists_whose_seats_changed(admin_client, allocated):
    event = allocated.events.get(committee="ART")
    page = text(admin_client.get(f"{url('activity', allocated)}{event.pk}/"))
    assert "2 changes of seat" in page
    assert f"Ann <b>Secret</b> No seat {ART}" in page
