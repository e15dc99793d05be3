"""Teams, caps and clashes on the pages of a round that has seats."""

import pytest
from django.urls import reverse

from allocation.services.caps import set_bound
from allocation.services.runs import current_review
from tests.support.rounds import allocate, candidate, csv_round, drain, members
from tests.views.live.support import settled, text, url
from tests.views.test_inputs import resubmit

CAPS = "attribute,value,max_members,max_each\n"
WHY = {"reason": "Asked"}


@pytest.fixture
def projects(admin):
    """The pair sits in X, and Cy in Y, which fills Dr Hidden's load. Di is alone in Z."""
    roster = """
        id,name,team,rival,choices
        a,Ann,Red,,X;Z
        b,Bo,Red,,
        c,Cy,,R,Y
        d,Di,,R,Z;X
        """
    committees = "id,max_size,supervisor\nX,3,Dr Hidden\nY,1,Dr Hidden\nZ,3,Dr Other"
    rules = {"together": "team", "apart": "rival", "vocabulary": "projects"}
    round = allocate(csv_round(admin, roster, committees, caps=CAPS + "supervisor,*,3,", **rules), admin)
    assert members(round) == {"X": ["a", "b"], "Y": ["c"], "Z": ["d"]}
    return round


@pytest.fixture
def day(admin):
    roster = "id,name,places,choices\na,Ann,2,ART1;GYM2;GYM1\nb,Bo,2,GYM1"
    committees = "id,max_size,period\nGYM2,2,2\nART1,2,1\nGYM1,2,1"
    round = allocate(csv_round(admin, roster, committees, caps=CAPS + "period,*,,1", vocabulary="activities"), admin)
    assert members(round) == {"ART1": ["a"], "GYM1": ["b"], "GYM2": ["a"]}
    return round


def test_a_team_moves_as_one_and_the_page_says_so(projects, admin_client):
    assert "A team moves as one, so Bo will move too." in text(admin_client.get(url("candidate_move", projects, "a")))
    address = url("candidate_move", projects, "a", target="Z")
    preview = text(admin_client.get(address))
    assert "Ann moves from X to Z. Bo moves from X to Z." in preview
    assert "Make the move" in preview
    assert "Ann and Bo are now in Z." in text(admin_client.post(address, WHY, follow=True))
    assert members(projects)["Z"] == ["a", "b", "d"]


def test_a_move_past_a_supervisors_cap_shows_the_load_and_is_refused(projects, admin_client):
    address = url("candidate_move", projects, "d", target="X")
    preview = text(admin_client.get(address))
    assert "This move cannot be made" in preview
    assert "supervisor: Dr Hidden 3 4 At most 3 students Too many" in preview
    admin_client.post(address, WHY)
    assert members(projects)["Z"] == ["d"]


def test_a_committees_page_shows_its_teams_and_loads_but_not_to_a_viewer(projects, admin_client, viewer_client):
    page = text(admin_client.get(url("committee", projects, "X")))
    assert (page.count("Team of 2"), "Dr Hidden 3 At most 3 students Full" in page) == (2, True)
    assert "Hidden" not in text(viewer_client.get(url("committee", projects, "X")))


def test_a_persons_page_names_their_team_and_whom_they_are_kept_from(projects, admin_client):
    follower = text(admin_client.get(url("candidate", projects, "b")))
    assert "Placed in X, with their team. In a team with Ann." in follower
    assert "Kept apart from Di." in text(admin_client.get(url("candidate", projects, "c")))
    assert "rest of their team keep their seats" in text(admin_client.get(url("candidate_withdraw", projects, "a")))


def test_a_leftover_seat_is_not_passed_off_as_a_choice_or_a_pin(admin, admin_client):
    round = allocate(csv_round(admin, "id,choices\na,X\nb,", "id,max_size\nX,2", place_everyone=True), admin)
    page = text(admin_client.get(url("candidate", round, "b")))
    assert "Placed in X, which they did not choose." in page
    assert "They did not choose it. The round gives leftover seats" in page
    drain(current_review(round=round))
    assert list(admin_client.get(url("review_people", round, outcome="left-over")).context["page"]) == ["b"]


def test_a_move_gives_up_the_seat_that_clashes_and_keeping_it_is_refused(day, admin_client):
    assert "Ann moves from ART1 to GYM1." in text(admin_client.get(url("candidate_move", day, "a", target="GYM1")))
    source = admin_client.get(url("candidate_move", day, "a")).context["form"]["source"].value()
    assert "from ART1 to GYM1" in text(admin_client.get(url("candidate_move", day, "a", target="gym1", source=source)))
    other = candidate(day, "a").placements.get(committee__code="GYM2").committee_id
    refused = text(admin_client.get(url("candidate_move", day, "a", target="GYM1", source=other)))
    assert "This move cannot be made" in refused
    assert "period" in refused.partition("cannot be made")[2]


def test_a_persons_timetable_is_in_time_order_with_its_free_periods(day, admin_client):
    assert "1ART11st 2GYM22nd" in text(admin_client.get(url("candidate", day, "a")))
    assert "1GYM11st 2Nothing" in text(admin_client.get(url("candidate", day, "b")))


def test_a_waiting_team_is_marked_and_added_as_one(admin, admin_client):
    roster = "id,name,team,choices\na,Ann,,X\nb,Bo,Red,X\nc,Cy,Red,X"
    pins = "id,committee,rule\na,X,pin"
    round = allocate(csv_round(admin, roster, "id,max_size\nX,2", pins=pins, together="team"), admin)
    page = text(admin_client.get(url("committee_waiting", round, "X")))
    assert (page.count("Team of 2"), "too few for their team of 2" in page) == (2, True)

    resubmit(admin_client, url("committee_edit", round, "X"), max_size=3)
    assert "Add Bo" in text(admin_client.get(url("committee_waiting", round, "X")))
    admin_client.post(url("candidate_move", round, "b", source="", target="X"), WHY)
    assert members(round) == {"X": ["a", "b", "c"]}


@pytest.mark.parametrize(("name", "has", "lacks"), [("projects", "lists", "timetable"), ("day", "timetable", "lists")])
def test_only_the_lists_that_a_round_has_are_offered_and_never_to_a_viewer(
    request, admin_client, viewer_client, name, has, lacks
):
    round = request.getfixturevalue(name)
    drain(current_review(round=round))
    for page in "publish", "review":
        own, public = (client.get(url(page, round)).content.decode() for client in (admin_client, viewer_client))
        assert (f"/{has}.csv" in own, f"/{lacks}.csv" in own, f"/{has}.csv" in public) == (True, False, False)
    assert b"Ann" in admin_client.get(reverse("review_download", args=[round.pk, f"{has}.csv"])).content


def test_a_suggestion_raises_a_supervisors_cap_without_naming_them_to_a_viewer(admin, admin_client, viewer_client):
    committees = "id,min_size,supervisor\nX,2,Dr Hidden\nY,2,Dr Hidden"
    round = csv_round(admin, "id,choices\na,X\nb,X\nc,Y\nd,Y", committees, caps=CAPS + "supervisor,*,3,")
    review = drain(current_review(round=allocate(round, admin)))
    assert "What would let it form" in text(admin_client.get(url("committee", round, "Y")))
    assert "Hidden" not in text(viewer_client.get(url("committee", round, "Y")))

    admin_client.post(url("committee_suggestion", round, "Y"), {"shown": review.pk})
    assert members(drain(round)) == {"X": ["a", "b"], "Y": ["c", "d"]}
    assert "Dr Hidden takes at most 4." in text(admin_client.get(url("quotas", round)))


def test_a_swap_is_recommended_only_if_it_keeps_the_caps_too(projects, admin_client):
    page = admin_client.get(url("candidate_move", projects, "d", target="X"))
    assert [keeps_rules for *_, keeps_rules in page.context["partners"]] == [True, True]
    admin_client.post(
        url("rule_edit", projects, kind="max_members", attribute="supervisor", value="Dr Other"), {"count": 1}
    )
    page = admin_client.get(url("candidate_move", projects, "d", target="X"))
    assert [keeps_rules for *_, keeps_rules in page.context["partners"]] == [False, False]
    assert "would keep the rules" not in text(page)


def test_whoever_lacks_a_period_is_pointed_out_before_publishing(day, admin_client):
    assert "1 student has a seat, but fewer than they may take." in text(admin_client.get(url("publish", day)))
    assert [one.code for one in admin_client.get(url("roster", day, show="short")).context["page"]] == ["b"]


def test_a_project_that_one_student_would_form_is_offered_to_them(admin, admin_client):
    committees = "id,min_size,max_size\nX,1,1\nSECOND,1,1\nSPARE,,1\nLARGE,2,2"
    round = allocate(csv_round(admin, "id,choices\na,X;SECOND;LARGE", committees, algorithm="greedy"), admin)
    offered = admin_client.get(url("candidate_move", round, "a")).context
    assert [[row.code for row in offered[name]] for name in ("chosen", "with_room")] == [["SECOND"], ["SPARE"]]
    assert "Move here: SECOND" in text(admin_client.get(url("candidate", round, "a")))

    preview = text(admin_client.get(url("candidate_move", round, "a", target="SPARE")))
    assert ("No longer formed" in preview, "Too few" in preview, "Make the move" in preview) == (True, False, True)


def test_a_cap_that_no_repair_can_meet_is_named_as_the_way_out(admin, admin_client):
    committees = "id,max_size,supervisor\nX,1,Dr Kim\nY,1,Dr Kim\nZ,1,Dr Kim"
    round = allocate(csv_round(admin, "id,choices\na,X\nb,Y", committees, caps=CAPS + "supervisor,*,2,"), admin)
    set_bound(round=round, actor=admin, attribute="supervisor", value=None, bound="max_members", to=1)
    page = text(settled(admin_client, url("committee", round, "X")))
    assert "No repair keeps every course formed" in page
    assert ("Raise the cap, under Rules." in page, "Move in a student" in page) == (True, False)


def test_a_reason_that_a_raised_cap_has_outdated_is_not_passed_off_as_todays(admin, admin_client):
    committees = "id,supervisor\nX,Dr Kim\nY,Dr Kim"
    round = allocate(csv_round(admin, "id,choices\na,X\nb,Y", committees, caps=CAPS + "supervisor,*,1,"), admin)
    set_bound(round=round, actor=admin, attribute="supervisor", value=None, bound="max_members", to=2)
    assert "A reason here dates from when the course was decided." in text(admin_client.get(url("board", round)))
    assert "The reason given at the time:" in text(admin_client.get(url("candidate", round, "b")))
    assert "which is the cap" not in text(settled(admin_client, url("committee", round, "Y")))
