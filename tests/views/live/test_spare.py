"""A committee that nobody needed is spare, and no failure."""

import pytest

from allocation.queries.spare import spare_in
from allocation.reports.spare import spare_committees
from allocation.services.withdrawals import withdraw_candidate
from allocation.store.loading import load
from tests.support.rounds import allocate, candidate, csv_round
from tests.views.live.support import text, url

COMMITTEES = "id,min_size,max_size\nFULL,1,1\nSECOND,3,3\nLONELY,3,3\nNOBODY,3,3"
ROSTER = "id,places,choices\na,1,FULL;SECOND\nb,1,LONELY"


@pytest.mark.parametrize(
    ("roster", "pins", "problem", "spare"),
    [
        (ROSTER, "", "proportional", {"SECOND", "NOBODY"}),
        (ROSTER, "", "diverse", set()),
        (ROSTER.replace("a,1", "a,2"), "", "proportional", {"NOBODY"}),
        (ROSTER, "b,LONELY,bar", "proportional", {"SECOND", "LONELY", "NOBODY"}),
        (ROSTER, "b,NOBODY,pin", "proportional", {"SECOND"}),
        ("id\na\nb", "", "proportional", set()),
        ("id\na\nb", "b,FULL,bar\nb,NOBODY,bar\na,LONELY,bar", "proportional", {"NOBODY"}),
    ],
)
def test_the_pages_and_the_report_agree_on_what_is_spare(admin, roster, pins, problem, spare):
    round = csv_round(admin, roster, COMMITTEES, pins=pins and f"id,committee,rule\n{pins}", problem=problem)
    loaded = load(allocate(round, admin))
    assert set(round.committees.filter(pk__in=spare_in(round)).values_list("code", flat=True)) == spare
    assert spare_committees(loaded.problem, loaded.allocation) == spare


def test_spare_projects_are_set_apart_from_those_that_somebody_misses(admin, admin_client):
    round = allocate(csv_round(admin, ROSTER, COMMITTEES, vocabulary="projects"), admin)

    def listed(show):
        return [row.code for row in admin_client.get(url("board", round, show=show)).context["page"]]

    assert (listed("spare"), listed("not_formed")) == (["SECOND", "NOBODY"], ["LONELY"])
    assert "1 of 4 projects formed. 2 are spare." in text(admin_client.get(url("board", round)))
    assert "Spare Nobody applied." in text(admin_client.get(url("committees", round)))
    assert "It is spare. Everyone who applied is placed" in text(admin_client.get(url("committee", round, "SECOND")))
    assert "Not formed1 Spare2" in text(admin_client.get(url("publish", round)))

    withdraw_candidate(candidate=candidate(round, "b"), actor=admin)
    assert "1 formed, 3 spare" in text(admin_client.get(url("publish", round)))
