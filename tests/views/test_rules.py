"""The page of a round's rules, and the attributes of committees that caps go by."""

from fractions import Fraction

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from allocation.files.inputs import CapRow, QuotaRow
from allocation.services.arrivals import close_round, reopen_round
from allocation.services.caps import save_cap, set_bound
from allocation.services.errors import Refused
from allocation.store.loading import load_inputs
from tests.support.rounds import allocate, committee, csv_round, drain, members
from tests.views.live.support import text, url
from tests.views.test_inputs import resubmit

ROSTER = """
    id,name,major,band,year,choices
    a,Ann Secret,Law,Red,1,X
    b,Bo Secret,Law,Red,2,Y
    c,Cy Secret,Maths,,2,X;Z
    d,Di Secret,Maths,,,Y
    """
COMMITTEES = """
    id,min_size,max_size,supervisor,period
    X,1,3,Dr <b>Hidden</b>,1
    Y,1,3,Dr <b>Hidden</b>,2
    Z,1,3,Dr Other,2
    """
HIDDEN = "Dr <b>Hidden</b>"


@pytest.fixture
def round(admin):
    return csv_round(admin, ROSTER, COMMITTEES)


def add(client, round, kind, **blanks):
    data = {kind: ""} | {f"{kind}-{name}": value for name, value in blanks.items()}
    return text(client.post(url("quotas", round), data, follow=True))


@pytest.mark.parametrize(
    ("kind", "blanks", "sentence"),
    [
        ("max_members", {"attribute": "supervisor", "count": 4}, "Each supervisor takes at most 4 students."),
        ("max_members", {"attribute": "supervisor", "count": 0}, "Each supervisor takes at most 0 students."),
        ("max_each", {"attribute": "period"}, "Nobody takes two courses with the same period."),
        ("max_formed", {"attribute": "period", "count": 1}, "At most 1 course with the same period runs."),
        ("together", {"attribute": "band"}, "Students with the same band stay together."),
        ("apart", {"attribute": "band"}, "Students with the same band are kept apart."),
        (
            "priority",
            {"attribute": "year", "order": "highest"},
            "Students with the highest number under year are served first.",
        ),
        ("place_everyone", {}, "Give leftover seats to anyone who still needs one."),
    ],
)
def test_a_filled_sentence_is_in_force_until_it_is_removed(round, admin_client, viewer_client, kind, blanks, sentence):
    assert sentence in add(admin_client, round, kind, **blanks)
    assert sentence in text(viewer_client.get(url("quotas", round)))

    removal = url("rule_remove", round, kind=kind, attribute=blanks.get("attribute", ""))
    assert sentence in text(admin_client.get(removal))
    assert "No rules yet" in text(admin_client.post(removal, follow=True))
    assert not round.caps.exists()


def test_a_share_or_a_count_bounds_every_group_or_those_of_one_committee(round, admin_client):
    page = add(admin_client, round, "most", attribute="major", count="40%")
    assert "At most 40% of any one major in every course." in page
    add(admin_client, round, "every", attribute="major", count="1", scope="x")
    assert set(load_inputs(round).quotas) == {
        QuotaRow(None, "major", None, max_share=Fraction(2, 5)),
        QuotaRow("X", "major", None, min=1, max_share=Fraction(2, 5)),
    }


@pytest.mark.parametrize(
    ("kind", "blanks", "error"),
    [
        ("max_members", {"attribute": "", "count": 4}, "Column: Choose one."),
        ("max_members", {"attribute": "room", "count": 4}, "The round no longer has “room”."),
        ("max_members", {"attribute": "period", "count": "-1"}, "Number:"),
        ("most", {"attribute": "major", "count": "140%"}, "Number:"),
        ("most", {"attribute": "major", "count": "2", "scope": "Geology"}, "Geology"),
        ("priority", {"attribute": "major", "order": "lowest"}, "number"),
    ],
)
def test_a_bad_blank_is_named_and_nothing_is_saved(round, admin_client, kind, blanks, error):
    page = add(admin_client, round, kind, **blanks)
    assert "Nothing was saved" in page
    assert error in page
    assert "No rules yet" in text(admin_client.get(url("quotas", round)))


def test_an_exception_keeps_the_other_bounds_and_a_viewer_is_not_told_whose(round, admin_client, viewer_client):
    add(admin_client, round, "max_members", attribute="supervisor", count=4)
    add(admin_client, round, "max_formed", attribute="supervisor", count=2)
    rule = {"kind": "max_members", "attribute": "supervisor"}
    page = admin_client.post(url("rule_edit", round, **rule, exception=""), {"value": HIDDEN, "count": 1}, follow=True)

    assert f"{HIDDEN} takes at most 1." in text(page)
    assert set(load_inputs(round).caps) == {CapRow("supervisor", None, 4, 2), CapRow("supervisor", HIDDEN, 1, 2)}
    for search in "", "hidden":
        shown = text(viewer_client.get(url("quotas", round, q=search)))
        assert ("with 1 exception" in shown, "Hidden" in shown) == (True, False)

    admin_client.post(url("rule_remove", round, **rule))
    assert load_inputs(round).caps == (CapRow("supervisor", None, None, 2),)


def test_a_rule_that_the_seats_break_leads_to_their_repair(round, admin, admin_client):
    allocate(round, admin)
    assert "whose members now break a rule" in add(admin_client, round, "max_members", attribute="supervisor", count=1)


def test_what_can_never_work_is_told_before_a_run_and_to_a_viewer_without_names(round, admin_client, viewer_client):
    add(admin_client, round, "together", attribute="band")
    for name in "quotas", "committees", "allocate", "board":
        assert "The team of Ann Secret and Bo Secret has no choice in common" in text(
            admin_client.get(url(name, round))
        )
        shown = text(viewer_client.get(url(name, round)))
        assert ("A team of 2 has no choice in common" in shown, "Secret" in shown) == (True, False)
    page = text(admin_client.get(url("allocate", round)))
    assert page.index("no choice in common") < page.index("Allocate now")

    resubmit(admin_client, url("candidate_edit", round, "b"), choices="X")
    assert "no choice in common" not in text(admin_client.get(url("allocate", round)))


def test_a_committees_attributes_are_edited_added_and_cleared(round, admin_client):
    address = url("committee_edit", round, "Z")
    resubmit(admin_client, address, attribute0=f"{HIDDEN.lower()}; Dr New", attribute1="")
    resubmit(admin_client, address, new_attribute="Room", new_value="Lab")
    assert committee(round, "Z").groups == (("supervisor", HIDDEN), ("supervisor", "Dr New"), ("Room", "Lab"))
    assert "Name the column" in text(resubmit(admin_client, address, new_value="Hall"))


def test_only_administrators_see_a_committees_attributes(round, admin_client, viewer_client):
    for address in url("committees", round), url("committee", round, "X"), url("board", round):
        assert f"Supervisor: {HIDDEN}" in text(admin_client.get(address))
        assert "Hidden" not in text(viewer_client.get(address))
    for name in "committees", "board":
        found = [client.get(url(name, round, q="hidden")).context["page"] for client in (admin_client, viewer_client)]
        assert [[row.code for row in page] for page in found] == [["X", "Y"], []]


def offers(client, round):
    return {
        (form.kind.name, form.fixed["attribute"]): form for form in client.get(url("quotas", round)).context["offers"]
    }


def accept(client, round, form):
    data = {field.html_name: field.value() or "lowest" for field in form} | {form.prefix: ""}
    return text(client.post(url("quotas", round), data, follow=True))


def test_a_rule_is_offered_for_a_column_and_binds_only_once_it_is_accepted(admin, admin_client, viewer_client):
    roster = "id,name,Team,GPA,choices\na,Ann,Red,3.1,X\nb,Bo,Red,2.5,X"
    round = csv_round(admin, roster, COMMITTEES)
    offered = offers(admin_client, round)
    assert list(offered) == [("max_members", "supervisor"), ("together", "Team"), ("priority", "GPA")]
    assert "See the suggested rules" in text(admin_client.get(url("allocate", round)))
    assert "No rules yet" in text(viewer_client.get(url("quotas", round)))

    pages = [accept(admin_client, round, form) for form in offered.values()]
    assert "Each supervisor takes at most 4 students." in pages[0]
    assert "That makes 1 team, with 2 students in all." in pages[1]
    assert "with the highest number under GPA are served first." in pages[2]
    assert not offers(admin_client, round)
    assert "can no longer be added here" in accept(admin_client, round, offered["together", "Team"])


def test_loads_in_a_column_become_a_cap_for_each_supervisor(admin, admin_client, viewer_client):
    committees = "id,max_size,Supervisor,Supervisor load\nX,3,Dr Hidden,2\nY,3,Dr Hidden,\nZ,3,Dr Other,5"
    round = csv_round(admin, ROSTER, committees)
    page = accept(admin_client, round, offers(admin_client, round)["max_members", "Supervisor"])
    assert "Dr Hidden takes at most 2." in page
    assert set(load_inputs(round).caps) == {CapRow("Supervisor", "Dr Hidden", 2), CapRow("Supervisor", "Dr Other", 5)}
    assert "Hidden" not in text(viewer_client.get(url("quotas", round))) + text(
        admin_client.get(url("activity", round))
    )


def test_a_wish_that_is_not_mutual_is_shown_to_administrators_only(admin, admin_client, viewer_client):
    roster = "id,name,partner,choices\na,Ann Secret,b,X\nb,Bo Secret,a,X\nc,Cy Secret,d,X\nd,Di Secret,,X"
    round = csv_round(admin, roster, COMMITTEES, together="partner")
    page = text(admin_client.get(url("quotas", round)))
    assert "Students who name each other under partner stay together." in page
    assert "who did not name them back" in page
    assert "Secret" not in text(viewer_client.get(url("quotas", round)))


def test_placing_everyone_after_the_close_says_what_to_do_next(admin, admin_client):
    round = allocate(csv_round(admin, "id,choices\na,A\nsilent,", "id\nA"), admin)
    advice = "It changes no seat until you allocate again, or reopen and close the round."
    assert advice in add(admin_client, round, "place_everyone")
    assert members(round) == {"A": ["a"]}

    reopen_round(round=round, actor=admin)
    drain(close_round(round=round, actor=admin))
    assert members(round) == {"A": ["a", "silent"]}

    removal = url("rule_remove", round, kind="place_everyone")
    assert "the course will need a repair" in text(admin_client.get(removal))
    admin_client.post(removal)
    assert committee(round, "A").flag


def test_a_limit_is_called_an_exception_only_where_there_is_a_general_rule(round, admin, admin_client):
    cap = {"attribute": "supervisor", "value": "Dr Other"}
    set_bound(round=round, actor=admin, bound="max_members", to=2, **cap)

    def pages():
        routes = "rule_edit", "rule_remove"
        return " ".join(text(admin_client.get(url(route, round, kind="max_members", **cap))) for route in routes)

    assert ("except" in pages(), "There is no general rule to take its place." in pages()) == (False, True)
    add(admin_client, round, "max_members", attribute="supervisor", count=4)
    assert "Each supervisor takes at most 4 students, except:" in pages()
    assert "The general rule then applies." in pages()


@pytest.mark.parametrize("name", ["committees", "allocate", "publish", "candidate", "committee_waiting"])
def test_the_pages_of_a_round_without_caps_do_not_keep_asking_for_them(round, admin, admin_client, name):
    address = url(name, allocate(round, admin), {"candidate": "a", "committee_waiting": "X"}.get(name))
    admin_client.get(address)
    with CaptureQueriesContext(connection) as queries:
        assert admin_client.get(address).status_code == 200
    assert [query["sql"] for query in queries if '"allocation_cap"' in query["sql"]] == []


def test_a_cap_that_binds_nothing_is_refused_or_marked(round, admin, admin_client):
    with pytest.raises(Refused, match="needs one of max_members"):
        save_cap(round=round, actor=admin, row=CapRow("supervisor", None))
    for name in "Dr Other", "Dr Otter":
        save_cap(round=round, actor=admin, row=CapRow("supervisor", name, max_members=1))
    page = text(admin_client.get(url("quotas", round)))
    assert (page.count("Fits no course"), "Dr Otter takes at most 1. Fits no course" in page) == (1, True)
