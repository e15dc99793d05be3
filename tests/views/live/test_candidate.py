import pytest

from allocation.engine.generate import electives
from allocation.queries import candidate_outcomes, current_allocation
from allocation.services import editing
from allocation.services.publishing import publish_round
from tests.support.rounds import allocate, candidate, csv_round, generated_round, members
from tests.views.live.support import ART, lottery, text, url


@pytest.mark.parametrize("published", [False, True])
def test_it_says_why_a_first_choice_was_missed(admin_client, admin, allocated, published):
    if published:
        publish_round(round=allocated, actor=admin)
    page = text(admin_client.get(url("candidate", allocated, lottery(allocated)[1])))
    assert "Placed in Biology, their 2nd choice." in page
    assert f"{ART} is full, with 2 students." in page
    assert "The lottery decided" in page


def test_an_unformed_choice_comes_with_the_committees_own_reason(admin_client, allocated):
    page = text(admin_client.get(url("candidate", allocated, "f")))
    assert "Chemistry did not form. The reason given at the time: Too few applied." in page


@pytest.mark.parametrize("waive", [False, True])
def test_reasons_from_the_members_alone_are_those_of_the_whole_round(admin, waive):
    round = allocate(generated_round(admin, electives(30, 5, 3, seed=2), waive_absent_groups=waive), admin)
    loaded, problem = current_allocation.load_current(round)
    whole = current_allocation.explainer(round, problem, loaded.allocation, loaded.names, [])
    expected = {person.code: whole.person(person.code) for person in round.candidates.all()}
    assert any(expected.values())
    for person in round.candidates.all():
        found = candidate_outcomes.outcomes_of(person, list(candidate_outcomes.committees_of(person)))
        assert [outcome.reason for outcome in found if outcome.reason] == expected[person.code]


def test_someone_who_may_join_everything_or_chose_nothing_has_a_page(admin_client, admin):
    round = csv_round(admin, "id,choices\nany,*\nnone,", "id\nX\nY")
    assert "X has not opened yet." in text(admin_client.get(url("candidate", round, "any")))
    assert "Has no choices on the roster" in text(admin_client.get(url("candidate", round, "none")))


def test_withdrawing_asks_first_and_leads_to_the_committee_that_it_broke(admin_client, allocated):
    assert f"give up their seat in {ART}" in text(admin_client.get(url("candidate_withdraw", allocated, "a")))
    assert not candidate(allocated, "a").withdrawn
    response = admin_client.post(url("candidate_withdraw", allocated, "a"), {"reason": "Left the university"})
    assert response.url == url("committee", allocated, "ART")
    page = text(admin_client.get(url("candidate", allocated, "a")))
    assert f"Withdrew a student. They left {ART}. Reason: Left the university" in page
    admin_client.post(url("candidate_restore", allocated, "a"))
    assert not candidate(allocated, "a").withdrawn


def test_a_withdrawal_that_breaks_nothing_leads_to_the_waiting_list(admin_client, allocated):
    response = admin_client.post(url("candidate_withdraw", allocated, "d"))
    assert response.url == url("committee_waiting", allocated, "BIO")


def test_erasing_asks_first_and_leaves_nothing_in_the_log(admin_client, allocated):
    address = url("candidate_erase", allocated, "d")
    question = text(admin_client.get(address))
    assert "cannot be undone" in question
    assert "a similar name may go too" in question
    assert "d" in members(allocated)["BIO"]
    admin_client.post(address)
    assert not allocated.candidates.filter(code="d").exists()
    assert "Nothing matches" in text(admin_client.get(url("activity", allocated, candidate="d")))


def test_someone_no_longer_on_the_roster_is_erased_by_id(admin_client, admin, allocated):
    editing.remove_candidate(candidate=candidate(allocated, "d"), actor=admin)
    assert "Di Secret" in text(admin_client.get(url("activity", allocated)))
    assert "holds nothing about" in text(admin_client.post(url("erase", allocated), {"code": "zed"}))
    admin_client.post(url("erase", allocated), {"code": "D"})
    assert "Di Secret" not in text(admin_client.get(url("activity", allocated)))
