import pytest

from allocation.models import Job
from allocation.services.arrivals import open_committee
from allocation.services.jobs import cancel_job
from allocation.services.publishing import publish_round
from allocation.services.withdrawals import withdraw_candidate
from tests.support.rounds import allocate, candidate, committee, csv_round, drain, members
from tests.views.live.support import ART, lottery, settled, states, text, url


def test_it_shows_quotas_against_counts_members_with_ranks_and_its_arrival(admin_client, allocated):
    page = text(admin_client.get(url("committee", allocated, "ART")))
    assert "Everyone exactly 2 Full 2 4 major: Law Edit the quota on Law: at least 1 1 2" in page
    assert "Ann <b>Secret</b> a · Law 1st" in page
    assert f"{ART} formed with 2 students." in page
    assert f"Ann <b>Secret</b> joined {ART}" in page


def test_the_arrival_shows_who_was_moved_to_make_room(admin_client, admin):
    round = allocate(csv_round(admin, "id,choices\na,X;Y\nb,Z;X", "id,min_size,max_size\nX,1,1\nY,1,1\nZ,2,2"), admin)
    page = text(admin_client.get(url("committee", round, "Y")))
    assert "a moved from X to Y" in page
    assert "b joined X" in page


def test_a_quota_is_called_waived_only_if_nobody_in_its_group_applied(admin_client, admin):
    roster = "id,major,choices\na,Law,X\nb,Maths,X\nc,Music,Y"
    quotas = "committee,attribute,value,max\nX,major,*,1"
    round = allocate(csv_round(admin, roster, "id,max_size\nX,1\nY,1", quotas, waive_absent_groups=True), admin)
    shown = admin_client.get(url("committee", round, "X")).context["quotas"]
    assert [one.quota.group.value for one, *_ in shown if one.level is None] == ["Music"]


def test_editing_a_general_quota_from_here_starts_one_for_this_committee_only(admin_client, admin):
    round = csv_round(admin, "id,major\na,Law", "id\nX\nY", "committee,attribute,value,max_share\n*,major,*,1/3")
    ((*_, edit_url),) = admin_client.get(url("committee", round, "X")).context["quotas"]
    form = admin_client.get(edit_url).context["form"]
    assert [form[name].value() for name in ("committee", "value", "max_share")] == ["X", "Law", "1/3"]


def test_the_waiting_list_offers_a_swap_into_a_full_committee(admin_client, allocated):
    response = admin_client.get(url("committee_waiting", allocated, "ART"))
    assert [who.code for _, who, _ in response.context["waiting"]] == [lottery(allocated)[1]]
    assert f"1st No. {ART} is full. Its quotas let them replace only 1 of its 2 members." in text(response)
    assert "Would leave Biology Swap in" in text(response)
    assert "Nobody is waiting" in text(admin_client.get(url("committee_waiting", allocated, "BIO")))


@pytest.mark.parametrize(("answer", "size"), [({"fill_first": "on"}, 5), ({}, 1)])
def test_publishing_early_offers_to_fill_first(admin_client, round, answer, size):
    admin_client.post(url("committee_open", round, "BIO"))
    assert "Its other seats are filled at the close." in text(settled(admin_client, url("committee", round, "BIO")))
    assert "Give out the remaining seats first" in text(admin_client.get(url("committee_publish", round, "BIO")))
    admin_client.post(url("committee_publish", round, "BIO"), answer)
    bio = drain(committee(round, "BIO"))
    assert (bio.published, bio.size) == (True, size)
    admin_client.post(url("committee_unpublish", round, "BIO"))
    assert not committee(round, "BIO").published


def test_an_unformed_committee_says_why_and_forms_by_its_suggestion(admin_client, allocated):
    response = settled(admin_client, url("committee", allocated, "CHEM"))
    assert "Too few applied." in text(response)
    assert "lower its minimum size from 3 to 2" in text(response)
    admin_client.post(url("committee_suggestion", allocated, "CHEM"), {"shown": response.context["review"].pk})
    drain()
    assert members(allocated)["CHEM"] == ["f", "g"]


def test_a_suggestion_that_the_round_has_overtaken_is_refused(admin_client, admin, allocated):
    shown = settled(admin_client, url("committee", allocated, "CHEM")).context["review"].pk
    withdraw_candidate(candidate=candidate(allocated, "g"), actor=admin)
    response = admin_client.post(url("committee_suggestion", allocated, "CHEM"), {"shown": shown}, follow=True)
    assert "changed since that suggestion" in text(response)
    assert committee(allocated, "CHEM").min_size == 3


def test_a_repair_is_shown_move_by_move_before_it_is_applied(admin_client, admin, allocated):
    withdraw_candidate(candidate=candidate(allocated, "a"), actor=admin)
    response = settled(admin_client, url("committee", allocated, "ART"))
    assert f"Ed Secret moves from Biology to {ART}" in text(response)
    admin_client.post(url("committee_repair", allocated, "ART"), {"shown": "another"})
    assert "e" in members(allocated)["BIO"]
    admin_client.post(url("committee_repair", allocated, "ART"), {"shown": response.context["repair"].pk})
    assert "e" in members(allocated)["ART"]
    assert committee(allocated, "ART").flag == ""


def test_where_no_repair_exists_the_page_leads_to_one(admin_client, admin, allocated):
    publish_round(round=allocated, actor=admin)
    withdraw_candidate(candidate=candidate(allocated, "a"), actor=admin)
    page = text(settled(admin_client, url("committee", allocated, "ART")))
    assert "No repair keeps every course formed" in page
    assert "Reopen the published courses" in page
    admin_client.post(url("round_unpublish", allocated))
    assert "Apply the repair" in text(settled(admin_client, url("committee", allocated, "ART")))


def test_a_cancelled_search_for_a_repair_is_not_started_again_by_reloading(admin_client, admin, allocated):
    withdraw_candidate(candidate=candidate(allocated, "a"), actor=admin)
    cancel_job(job=admin_client.get(url("committee", allocated, "ART")).context["repair"])
    assert "Try again" in text(admin_client.get(url("committee", allocated, "ART")))
    assert allocated.jobs.filter(kind=Job.Kind.REPAIR).count() == 1


def test_cancelling_asks_first_and_can_be_undone(admin_client, allocated):
    assert "takes away the seats of 2 students" in text(admin_client.get(url("committee_cancel", allocated, "ART")))
    assert states(allocated)["ART"] == "formed"
    response = admin_client.post(url("committee_cancel", allocated, "ART"), {"reason": "No room"}, follow=True)
    assert "It is cancelled" in text(response)
    assert allocated.events.first().reason == "No room"
    response = admin_client.post(url("committee_restore", allocated, "ART"), follow=True)
    assert "Reopen the round to open it" in text(response)


def test_a_cancelled_committee_is_not_said_to_have_no_applicants(admin_client, allocated):
    leaves = f"leaves the choices of {committee(allocated, 'ART').applicants} students"
    admin_client.post(url("committee_cancel", allocated, "ART"))
    for page in "committees", "board":
        assert ">–</td>" in admin_client.get(url(page, allocated)).content.decode(), page
    assert "Cancelled –" in text(admin_client.get(url("supply", allocated)))
    assert leaves in text(admin_client.get(url("committee_remove", allocated, "ART")))


def test_a_repairs_progress_is_shown_beside_the_waiting_list(admin_client, admin, allocated):
    withdraw_candidate(candidate=candidate(allocated, "a"), actor=admin)
    response = admin_client.get(url("committee_waiting", allocated, "ART"))
    assert response.context["page"]
    assert "Waiting for a worker." in text(response)


def test_a_waiting_committee_shows_its_progress(viewer_client, admin, round):
    job = open_committee(committee=committee(round, "ART"), actor=admin)
    assert viewer_client.get(url("committee", round, "ART")).context["job"] == job


def test_a_repair_that_costs_someone_their_seat_says_so(admin_client, admin):
    roster = "id,major,choices\na,Law,ART\nb,Law,ART\nc,Maths,ART\nd,Maths,ART"
    round = allocate(csv_round(admin, roster, "id\nART", "committee,attribute,value,min_share\n*,major,*,50%"), admin)
    withdraw_candidate(candidate=candidate(round, "a"), actor=admin)
    page = text(settled(admin_client, url("committee", round, "ART")))
    assert "1 student would lose a seat and get no other." in page
