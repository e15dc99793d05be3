from allocation.services.publishing import publish_round
from allocation.services.withdrawals import cancel_committee, withdraw_candidate
from tests.support.counts import assert_counts_agree
from tests.support.rounds import allocate, candidate, committee, csv_round, drain

ROSTER = """
    id,area,places,choices
    two,Law;Art,2,A;B
    anywhere,Law,1,*
    barred,Art,1,A;B
    only-c,Law,1,C
    also-only-c,Art,1,C
    only-d,Law,1,D
    quiet,Art,1,
    pinned,Law,1,
    leaves,,1,B
    """
COMMITTEES = "id,min_size,max_size\nA,1,4\nB,1,4\nC,1,2\nD,5,5"
PINS = "id,committee,rule\nbarred,A,bar\npinned,B,pin\nanywhere,C,bar"


def test_the_report_the_roster_the_downloads_and_the_api_agree_on_every_count(admin, admin_client):
    round = allocate(csv_round(admin, ROSTER, COMMITTEES, "attribute,value,max\narea,*,3", PINS), admin)
    assert assert_counts_agree(admin_client, round) == {"placed": 7, "unplaced": 1, "no-choices": 1}

    publish_round(round=round, actor=admin)
    cancel_committee(committee=committee(round, "C"), actor=admin)
    withdraw_candidate(candidate=candidate(round, "leaves"), actor=admin)

    assert assert_counts_agree(admin_client, drain(round)) == {"placed": 4, "unplaced": 3, "no-choices": 1}
