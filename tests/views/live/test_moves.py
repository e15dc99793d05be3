import pytest

from allocation.services.publishing import publish_round
from tests.support.rounds import candidate, committee, csv_round, members
from tests.views.live.support import ART, lottery, text, url


def test_a_move_shows_its_effect_then_needs_a_reason_and_becomes_a_pin(admin_client, allocated):
    address = url("candidate_move", allocated, "f", target="biology")
    page = text(admin_client.get(address))
    assert "Everyone 3 4 1 to 5 Holds" in page
    assert "Flo Secret did not choose Biology." in page
    assert "This field is required." in text(admin_client.post(address, {"reason": " "}))
    assert "f" not in members(allocated)["BIO"]
    page = text(admin_client.post(address, {"reason": "Asked in person"}, follow=True))
    assert "Pinned to Biology Asked in person" in page
    assert "f" in members(allocated)["BIO"]


def test_a_move_that_breaks_a_rule_is_refused_by_name(admin_client, allocated):
    before, address = members(allocated), url("candidate_move", allocated, "a", target="BIO")
    for response in admin_client.get(address), admin_client.post(address, {"reason": "Because"}):
        assert f"{ART} has 0 students with major Law, below its minimum of 1." in text(response)
        assert "major: Law 1 0 1 to 1 Too few" in text(response)
        assert "Make the move" not in text(response)
    assert members(allocated) == before


def test_swaps_that_keep_the_quotas_are_offered_first_and_can_be_made(admin_client, allocated):
    winner, loser = lottery(allocated)
    partners = admin_client.get(url("candidate_move", allocated, loser, target="ART")).context["partners"]
    assert [tuple(partner) for partner, *_ in partners] == [(winner, True, 2), ("a", False, 2)]
    address = url("candidate_move", allocated, loser, target="ART", swap=candidate(allocated, winner).pk)
    admin_client.post(address, {"reason": "Both asked"})
    assert lottery(allocated) == (loser, winner)


def test_someone_unplaced_is_offered_the_committees_with_room(admin_client, allocated):
    address = url("candidate_move", allocated, "f")
    assert "Or another with a free seat Biology" in text(admin_client.get(address))
    assert "Flo Secret joins Biology." in text(admin_client.get(f"{address}?source=&target=&target=BIO"))


def test_a_blank_target_takes_the_person_out(admin_client, allocated):
    page = text(admin_client.post(url("candidate_move", allocated, "d", target=""), {"reason": "Clash"}, follow=True))
    assert "Has no seat." in page
    assert "Barred from Biology Clash" in page


def test_a_published_committee_is_reopened_on_the_way_to_a_move(admin_client, admin, allocated):
    publish_round(round=allocated, actor=admin)
    address = url("candidate_move", allocated, "f", target="BIO")
    assert "Biology is published. Reopen it for changes first. Reopen Biology" in text(admin_client.get(address))
    response = admin_client.post(url("committee_unpublish", allocated, "BIO", next=address), follow=True)
    assert "Make the move" in text(response)


@pytest.mark.parametrize(
    ("query", "error"),
    [
        ({"target": "Biolgy"}, 'Did you mean "Biology"?'),
        ({"target": "BIO"}, "Choose a different course"),
        ({"target": "ART", "source": "9" * 30}, "no longer have that seat"),
        ({"target": "ART", "swap": "x"}, "has left the round"),
    ],
)
def test_a_move_that_makes_no_sense_says_why(admin_client, allocated, query, error):
    assert error in text(admin_client.get(url("candidate_move", allocated, "d", **query)))


def test_rows_of_another_round_cannot_be_named(admin_client, allocated, outsider):
    other = csv_round(outsider, "id,name\nx,Elsewhere", "id\nX")
    query = {"target": "ART", "swap": candidate(other, "x").pk, "source": committee(other, "X").pk}
    response = admin_client.post(url("candidate_move", allocated, "d", **query), {"reason": "Because"})
    assert set(response.context["form"].errors) == {"source", "swap"}
    assert "Elsewhere" not in text(response)
