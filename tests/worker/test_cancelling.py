"""Cancelling an arrival or a fill that a worker is in the middle of. Work is counted in seats tried, never timed."""

import pytest

from allocation.engine.seating import Seating
from allocation.services.arrivals import close_round, open_committee, open_committees
from allocation.services.jobs import cancel_job, retry_job
from allocation.worker import arrivals
from allocation.worker.dispatch import work
from allocation.worker.leases import Lease
from tests.support.rounds import committee, csv_round, drain, members, undone

PATHS = 40


@pytest.fixture
def round(admin):
    """Each member of BIG has to be freed along a path of their own, and the fill seats everyone in WIDE."""
    roster = ["id,choices", "last,LAST"]
    for n in range(PATHS):
        roster += [f"p{n},S{n};BIG", f"q{n},NEVER;S{n}", f"w{n},WIDE"]
    small = [f"S{n},1,1" for n in range(PATHS)]
    committees = ["id,min_size,max_size", *small, "WIDE,1,", f"BIG,{PATHS},", "LAST,1,1", "NEVER,99,"]
    round = csv_round(admin, "\n".join(roster), "\n".join(committees))
    drain(*open_committees(round=round, actor=admin, committees=list(round.committees.all()[: PATHS + 1])))
    return round


def work_and_cancel(job, monkeypatch):
    """Cancel the job at its third seat, as its lease then finds, and return how many seats it went on to try."""
    leases, seats = [], []
    make_lease, seat = Lease.__init__, Seating.seat

    def note_lease(lease, *args):
        make_lease(lease, *args)
        leases.append(lease)

    def note_seat(seating, *pair):
        seat(seating, *pair)
        if len(leases) == 1:
            seats.append(pair)
            if len(seats) == 3:
                cancel_job(job=job)
                leases[0].lost = True

    with monkeypatch.context() as patch:
        patch.setattr(Lease, "__init__", note_lease)
        patch.setattr(Seating, "seat", note_seat)
        work(job.pk)
    return len(seats) - 3


def test_a_cancelled_arrival_stops_saves_nothing_and_lets_the_line_go_on(round, admin, monkeypatch):
    before = members(round)
    big, _ = (open_committee(committee=committee(round, code), actor=admin) for code in ("BIG", "LAST"))

    assert work_and_cancel(big, monkeypatch) < PATHS / 4
    assert (big.status, committee(round, "BIG").state) == ("cancelled", "planned")
    assert members(round) == before | {"LAST": ["last"]}

    retry_job(job=big)
    assert drain(big).result["moved"] == PATHS


def test_a_cancelled_closing_stops_and_saves_nothing(round, admin, monkeypatch):
    before, closing = members(round), close_round(round=round, actor=admin)

    assert work_and_cancel(closing, monkeypatch) < PATHS / 4
    assert (closing.status, drain(round).state, members(round)) == ("cancelled", "open", before)

    retry_job(job=closing)
    assert drain(closing).result["added"] == PATHS - 1


def test_a_slow_arrival_leaves_its_batch_for_a_lease_of_its_own_and_is_decided_alike(round, admin, monkeypatch):
    last, big = (open_committee(committee=committee(round, code), actor=admin) for code in ("LAST", "BIG"))
    with undone():
        drain()
        together = members(round)

    monkeypatch.setattr(arrivals, "OVERRUN_SECONDS", -3600)
    drain(last, big)

    assert (last.attempt, big.attempt) == (1, 1)
    assert members(round) == together
