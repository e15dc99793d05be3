"""Teams, caps and clashes on the pages of a round that has seats."""

import pytest

from tests.support.rounds import allocate, candidate, csv_round, members
from tests.views.live.support import text, url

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


def test_a_move_gives_up_the_seat_that_clashes_and_keeping_it_is_refused(day, admin_client):
    assert "Ann moves from ART1 to GYM1." in text(admin_client.get(url("candidate_move", day, "a", target="GYM1")))
    other = candidate(day, "a").placements.get(committee__code="GYM2").committee_id
    refused = text(admin_client.get(url("candidate_move", day, "a", target="GYM1", source=other)))
    assert "This move cannot be made" in refused
    assert "period" in refused.partition("cannot be made")[2]
