import re

from django.urls import reverse

from allocation.services.publishing import publish_round
from allocation.services.withdrawals import cancel_committee, withdraw_candidate
from tests.support.rounds import candidate, committee, drain, members
from tests.views.live.support import text, url


def test_activity_leads_through_a_preview_to_the_round_as_it_stood(admin_client, admin, allocated):
    publish_round(round=allocated, actor=admin)
    seats = members(allocated)
    cancel_committee(committee=committee(allocated, "BIO"), actor=admin)

    activity = admin_client.get(url("activity", allocated, undoable=1))
    assert "the latest 20 of each kind. 2 versions are kept now." in text(activity)
    assert "Published the round" not in text(activity)
    newest, before_closing = re.findall(r'href="([^"]+)">Go back to before this', activity.content.decode())
    preview = admin_client.get(newest)
    assert "taken away or exchanged" not in text(preview)
    assert "Cancelled Biology." in text(preview)
    assert "Seats: 3 given back, 0 exchanged for another, 0 taken away." in text(preview)
    assert "everything done to the round since" in text(admin_client.get(before_closing))
    assert "BIO" not in members(allocated)

    waiting = admin_client.post(newest, {"shown": preview.context["preview"]["revision"]}, follow=True)
    assert "Going back…" in text(waiting)
    drain()

    assert "Went back to before the change of" in text(admin_client.get(waiting.request["PATH_INFO"], follow=True))
    assert members(allocated) == seats
    assert committee(allocated, "BIO").published


def test_a_preview_warns_of_published_seats_and_holds_only_while_the_round_stands(admin_client, admin, allocated):
    publish_round(round=allocated, actor=admin)
    address = reverse("version_restore", args=[allocated.pk, allocated.versions.get().pk])
    preview = admin_client.get(address)
    assert "2 published seats are taken away or exchanged" in text(preview)
    withdraw_candidate(candidate=candidate(allocated, "f"), actor=admin)

    refused = admin_client.post(address, {"shown": preview.context["preview"]["revision"]}, follow=True)

    assert "The round has changed since that preview." in text(refused)
    assert not allocated.jobs.filter(kind="restore").exists()
