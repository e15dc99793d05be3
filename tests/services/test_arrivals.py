from datetime import timedelta

import pytest
from django.utils import timezone

from allocation.engine import generate
from allocation.engine.model import Algorithm
from allocation.engine.solve import solve
from allocation.files.inputs import CommitteeRow, PinRow
from allocation.models import Job, Transfer
from allocation.queries import current_allocation
from allocation.services.additions import add_late_committee
from allocation.services.arrivals import (
    close_round,
    open_committee,
    open_committees,
    open_due_committees,
    reopen_round,
    schedule_committee,
)
from allocation.services.editing import save_pin, update_committee
from allocation.services.errors import Refused
from allocation.store.loading import load, load_allocation
from allocation.worker import round_cache
from allocation.worker.dispatch import work
from tests.support.rounds import allocate, committee, csv_round, drain, generated_round, members


@pytest.fixture
def round(admin):
    roster = "id,choices\np1,A;B\np2,A;C\np3,D\np4,D\np5,D"
    return csv_round(admin, roster, "id,min_size,max_size\nA,1,1\nB,1,1\nC,2,2\nD,1,3", problem="diverse")


def opened(round, code, admin):
    return drain(open_committee(committee=committee(round, code), actor=admin))


def test_a_committee_waits_until_a_worker_decides(round, admin):
    job = open_committee(committee=committee(round, "D"), actor=admin)
    assert (committee(round, "D").state, members(round)) == ("waiting", {})

    drain(job)
    assert (job.status, job.result["formed"], job.result["size"]) == ("succeeded", True, 1)
    assert (committee(round, "D").state, committee(round, "D").size) == ("formed", 1)


def test_opening_a_waiting_or_formed_committee_changes_nothing(round, admin):
    first = open_committee(committee=committee(round, "D"), actor=admin)
    assert open_committee(committee=committee(round, "D"), actor=admin) == first
    drain()
    assert open_committee(committee=committee(round, "D"), actor=admin) == first
    assert Job.objects.count() == 1


def test_an_arrival_records_who_joined_and_who_was_moved(admin):
    round = csv_round(admin, "id,choices\np1,A;B\np2,C;D;A", "id,min_size,max_size\nA,1,1\nB,1,1\nC,5,5\nD,5,5")
    opened(round, "A", admin)
    job = opened(round, "B", admin)

    assert members(round) == {"A": ["p2"], "B": ["p1"]}
    assert job.result["moved"] == 1
    transfers = Transfer.objects.filter(event=job.result["event"]).values_list("candidate", "source", "target")
    assert list(transfers) == [("p1", "A", "B"), ("p2", "", "A")]


def test_one_that_cannot_form_says_why_and_can_be_opened_again_after_a_change(round, admin):
    job = opened(round, "C", admin)
    assert (job.status, job.result["formed"]) == ("succeeded", False)
    assert "2" in job.result["reason"]
    assert (committee(round, "C").state, committee(round, "C").reason) == ("not_formed", job.result["reason"])

    update_committee(committee=committee(round, "C"), actor=admin, row=CommitteeRow("C", "", 1, 2))
    assert opened(round, "C", admin).result["formed"]
    assert (members(round), committee(round, "C").reason) == ({"C": ["p2"]}, "")


def test_arrivals_are_decided_in_the_order_accepted_whichever_message_comes_first(admin):
    round = csv_round(admin, "id,choices\np1,A;B", "id\nA\nB")
    open_committee(committee=committee(round, "B"), actor=admin)
    second = open_committee(committee=committee(round, "A"), actor=admin)
    work(second.pk)
    assert members(round) == {"B": ["p1"]}


def test_closing_fills_after_the_arrivals_before_it_and_refuses_later_ones(round, admin):
    open_committee(committee=committee(round, "D"), actor=admin)
    closing = close_round(round=round, actor=admin)
    with pytest.raises(Refused, match="closed"):
        open_committee(committee=committee(round, "A"), actor=admin)

    drain(round)
    assert (round.state, members(round)) == ("closed", {"D": ["p3", "p4", "p5"]})
    assert close_round(round=round, actor=admin) == closing

    reopen_round(round=round, actor=admin)
    assert opened(round, "A", admin).result["formed"]


@pytest.mark.parametrize("algorithm", ["greedy", "low-degree", "augmenting"])
@pytest.mark.parametrize(
    "problem", [generate.electives(150, 10, 4), generate.experts(90, 16, 8)], ids=["shares", "counts"]
)
def test_a_live_round_ends_as_one_run_of_its_algorithm_does(admin, problem, algorithm):
    expected = solve(problem, Algorithm(algorithm), seed=7).allocation
    assert expected
    at_once, singly = (generated_round(admin, problem, algorithm=algorithm) for _ in range(2))
    allocate(at_once, admin)
    for row in singly.committees.all():
        round_cache._kept.clear()  # as when each arrival goes to another worker
        drain(open_committee(committee=row, actor=admin))
    drain(close_round(round=singly, actor=admin))
    assert load_allocation(at_once) == load_allocation(singly) == expected


def test_the_round_is_read_once_for_any_number_of_arrivals(round, admin, monkeypatch):
    reads = []
    monkeypatch.setattr(current_allocation, "load", lambda *args: reads.append(1) or load(*args))
    for code in "ABCD":
        opened(round, code, admin)
    assert len(reads) == 1


def test_an_edit_during_a_decision_is_not_overrun(round, admin, monkeypatch):
    take = round_cache.take

    def edit_once_read(stale):
        monkeypatch.setattr(round_cache, "take", take)
        taken = take(stale)
        save_pin(round=round, actor=admin, row=PinRow("p1", "B", "bar"))
        return taken

    monkeypatch.setattr(round_cache, "take", edit_once_read)
    job = opened(round, "B", admin)
    assert (job.status, job.result["formed"], members(round)) == ("succeeded", False, {})


def test_a_selection_opens_in_the_rounds_order(round, admin):
    jobs = open_committees(round=round, actor=admin, committees=[committee(round, "D"), committee(round, "A")])
    assert [(job.sequence, job.committee.code) for job in jobs] == [(1, "A"), (2, "D")]


def test_a_scheduled_committee_opens_once_when_its_time_has_come(round, admin):
    now = timezone.now()
    schedule_committee(committee=committee(round, "D"), opens_at=now - timedelta(seconds=1), actor=admin)
    schedule_committee(committee=committee(round, "A"), opens_at=now + timedelta(hours=1), actor=admin)
    open_due_committees()
    open_due_committees()
    drain()
    assert (list(members(round)), Job.objects.count()) == (["D"], 1)


@pytest.mark.parametrize("roster", ["id,choices\np1,A\np2,A\np3,", "id\np1\np2\np3"], ids=["choices", "open to all"])
@pytest.mark.parametrize(("applicants", "expected"), [(None, ["p1", "p2", "p3"]), (["P3", "p2"], ["p2", "p3"])])
def test_a_committee_added_late_is_open_to_all_or_to_its_applicants(admin, roster, applicants, expected):
    round = csv_round(admin, roster, "id,min_size\nA,5")
    late = add_late_committee(round=round, row=CommitteeRow("NEW"), applicants=applicants, actor=admin)
    assert late.applicants == len(expected)
    assert members(allocate(round, admin)) == {"NEW": expected}


def test_an_unknown_applicant_is_named_and_nothing_is_added(round, admin):
    with pytest.raises(Refused, match="p9"):
        add_late_committee(round=round, row=CommitteeRow("NEW"), applicants=["p1", "p9"], actor=admin)
    assert round.committees.count() == 4
