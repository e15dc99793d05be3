"""The warnings before a run, on the pages and in the API, as the round changes."""

import pytest
from django.urls import reverse

from allocation.files.inputs import PinRow
from allocation.models import Run
from allocation.services.adoption import adopt_run
from allocation.services.editing import save_pin
from allocation.services.runs import start_run
from allocation.services.withdrawals import withdraw_candidate
from tests.api.conftest import Api
from tests.support.rounds import allocate, candidate, committee, csv_round, drain

ROSTER = """
    id,faculty,year,choices
    law1,Law,1,A
    law2,Law,1,A
    art1,Art,1,B
"""
COMMITTEES = "id,min_size,max_size\nA,1,5\nB,1,5"
QUOTAS = "committee,attribute,value,min,max,max_share\n"
ONE_LAWYER = QUOTAS + "A,faculty,Law,,1,\nA,year,1,,5,"
BROKEN = "Its pins break its quota: they hold seats for 2 students with faculty Law, and it takes at most 1."


def warnings(user, round):
    return [tuple(row.values()) for row in Api(user).rows(f"rounds/{round.pk}/quotas/warnings/")]


def page(client, name, *args):
    return client.get(reverse(name, args=args)).content.decode()


def adopt(round, admin, **options):
    run = drain(start_run(round=round, actor=admin, algorithm="greedy", **options))
    adopt_run(run=Run.objects.get(pk=run.pk), actor=admin)


def test_pins_that_break_a_quota_are_warned_of_until_one_goes(admin, admin_client, viewer):
    round = csv_round(admin, ROSTER, COMMITTEES, ONE_LAWYER, "id,committee,rule\nlaw1,A,pin\nlaw2,A,pin\nart1,A,bar")

    assert warnings(viewer, round) == [("A", "pins", BROKEN, True)]
    for name in "committees", "quotas", "pins", "allocate":
        assert BROKEN in page(admin_client, name, round.pk)
    assert BROKEN in page(admin_client, "committee", round.pk, committee(round, "A").pk)

    withdraw_candidate(candidate=candidate(round, "law2"), actor=admin)
    assert warnings(viewer, round) == []


def test_a_formed_committee_is_warned_of_its_pins_but_not_said_never_to_form(admin, admin_client):
    round = allocate(csv_round(admin, ROSTER, COMMITTEES, ONE_LAWYER), admin)
    for person in "law1", "law2":
        save_pin(round=round, actor=admin, row=PinRow(person, "A", "pin"))

    assert warnings(admin, round) == [("A", "pins", BROKEN, False)]
    assert "annot form as" not in page(admin_client, "allocate", round.pk)
    assert "Share voided" not in page(admin_client, "committees", round.pk)


@pytest.mark.parametrize(
    ("quota", "relaxed", "after"),
    [
        ("A,faculty,Art,1,,", {"waive_absent_groups": True}, []),
        ("A,faculty,Law,,,50%", {"slack": 1}, [("void_share", False)]),
    ],
)
def test_warnings_follow_the_relaxations_of_an_adopted_run(admin, quota, relaxed, after):
    round = csv_round(admin, ROSTER, COMMITTEES, QUOTAS + quota)
    assert [row[3] for row in warnings(admin, round)] == [True]

    adopt(round, admin, **relaxed)
    assert [row[1::2] for row in warnings(admin, round)] == after

    adopt(drain(round), admin, slack=0, waive_absent_groups=False)
    assert [row[3] for row in warnings(admin, round)] == [True]


def test_a_formed_committee_that_has_lost_its_applicants_is_flagged_instead(admin):
    round = allocate(csv_round(admin, ROSTER, "id,min_size\nA,2\nB,1"), admin)
    withdraw_candidate(candidate=candidate(round, "law2"), actor=admin)

    assert committee(round, "A").flag
    assert warnings(admin, round) == []


def test_a_capacity_of_nothing_is_not_blamed_on_quotas(admin, admin_client):
    round = csv_round(admin, ROSTER, "id,max_size\nA,0\nB,1")

    assert warnings(admin, round) == [("A", "no_seats", "It has no seats: its capacity is 0.", True)]
    assert "A capacity of 0 (1)" in page(admin_client, "allocate", round.pk)


def test_someone_who_only_follows_their_team_keeps_no_quota_from_being_waived(admin, admin_client):
    roster = "id,faculty,team,choices\nart1,Art,red,A\nlaw1,Law,red,"
    quotas = QUOTAS + "A,faculty,Law,2,,"
    round = csv_round(admin, roster, COMMITTEES, quotas, together="team", waive_absent_groups=True)
    assert [code for code, *_ in warnings(admin, round)] == ["B"]

    formed = committee(allocate(round, admin), "A")
    shown = page(admin_client, "committee", round.pk, formed.pk)
    assert (formed.size, formed.flag, "Waived" in shown, "Too few" in shown) == (2, "", True, False)
