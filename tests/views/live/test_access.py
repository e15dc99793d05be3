"""Every page here as an administrator, a viewer and an outsider, and what each costs."""

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from allocation import urls
from allocation.engine.generate import electives
from allocation.files.inputs import Person
from allocation.services.editing import add_candidate
from allocation.services.withdrawals import withdraw_candidate
from tests.support.rounds import allocate, candidate, committee, csv_round, drain, generated_round, members
from tests.views.live.support import text, url

FOR_VIEWERS = {"allocate", "board", "committee", "publish"}


def addresses(round, rows=None):
    """Each route's address, from the URL patterns themselves, so that a new one is covered."""
    rows = rows or round
    ids = {
        "committee": committee(rows, "ART").pk,
        "candidate": candidate(rows, "b").pk,
        "event": rows.events.first().pk,
    }
    patterns = [*urls.round_patterns, *urls.board_patterns, *urls.committee_patterns, *urls.candidate_patterns]
    names = [pattern.name for pattern in patterns if ".live." in getattr(pattern, "lookup_str", "")]
    names = [name for name in names if not name.startswith("version")]  # test_every_route.py has a version for them.
    return {
        name: reverse(name, args=[round.pk, *(pk for kind, pk in ids.items() if name.startswith(kind))])
        for name in names
    }


def test_viewers_read_totals_see_nobody_and_change_nothing(viewer_client, admin_client, admin, allocated):
    withdraw_candidate(candidate=candidate(allocated, "a"), actor=admin, reason="Secret illness")
    admin_client.get(url("committee", allocated, "ART"))
    revision = drain(allocated).revision
    for name, address in addresses(allocated).items():
        assert viewer_client.post(address).status_code == 403, name
        response = viewer_client.get(address)
        assert response.status_code == (200 if name in FOR_VIEWERS else 403), name
        assert b"Secret" not in response.content, name
        assert b"/candidates/" not in response.content, name
    assert drain(allocated).revision == revision


def test_outsiders_find_nothing_even_through_a_round_of_their_own(outsider_client, outsider, allocated):
    own = csv_round(outsider, "id\nb", "id\nART")
    smuggled = set(addresses(own, allocated).values()) - set(addresses(own).values())
    for address in *addresses(allocated).values(), *smuggled:
        assert {outsider_client.get(address).status_code, outsider_client.post(address).status_code} <= {404, 405}
    assert smuggled


def test_reading_a_page_changes_nothing_and_markup_in_names_stays_text(admin_client, allocated):
    before = allocated.revision, allocated.events.count()
    for name, address in addresses(allocated).items():
        response = admin_client.get(address)
        assert response.status_code in (200, 405), name
        assert b"<b>Secret" not in response.content, name
        assert b"<i>history" not in response.content, name
    assert (drain(allocated).revision, allocated.events.count()) == before


def test_a_round_keeps_its_vocabulary(admin_client, allocated):
    allocated.vocabulary = "committees"
    allocated.save()
    allocated.events.update(summary="Something happened.")
    allocated.committees.update(reason="")
    for name, address in addresses(allocated).items():
        if (response := admin_client.get(address)).status_code == 200:
            assert "student" not in text(response).lower(), name
            assert "course" not in text(response).lower(), name


def test_pages_cost_the_same_queries_for_a_larger_round(admin_client, admin):
    def costs(round):
        first, second = list(members(round))[:2]
        person = members(round)[first][0]
        add_candidate(round=round, actor=admin, person=Person("unplaced", choices={first: 1}))
        pages = [
            *(url(name, round) for name in ("allocate", "board", "publish", "activity")),
            *(url(name, round, first) for name in ("committee", "committee_waiting")),
            url("candidate", round, person),
            url("candidate_move", round, person, target=second),
            f"{url('activity', round)}{round.events.get(action='round.close').pk}/",
        ]
        for page in pages:
            with CaptureQueriesContext(connection) as queries:
                assert admin_client.get(page).status_code == 200
            yield len(queries)

    small, large = (allocate(generated_round(admin, electives(*size)), admin) for size in ((60, 4, 3), (240, 10, 6)))
    assert list(costs(small)) == list(costs(large))
