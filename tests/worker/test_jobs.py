from datetime import timedelta

import pytest
from django.utils import timezone

from allocation.models import Job, RunPlacement
from allocation.queries.workers import worker_alive
from allocation.services.arrivals import close_round, open_committee, open_committees
from allocation.services.errors import Refused
from allocation.services.jobs import cancel_job, retry_job, stop_job
from allocation.services.rounds import delete_round
from allocation.services.runs import start_run
from allocation.worker import dispatch, sweeper
from allocation.worker.leases import claim
from fairalloc.logs import PrivateFormatter
from tests.support.rounds import committee, csv_round, drain, members

LONG_AGO = timezone.now() - timedelta(hours=1)


@pytest.fixture
def round(admin):
    return csv_round(admin, "id,choices\np1,A\np2,B\np3,C", "id\nA\nB\nC")


@pytest.fixture
def run(round, admin):
    return start_run(round=round, actor=admin, algorithm="greedy")


def lose(job):
    """A worker takes the job and goes silent, and the sweeper notices."""
    lease = claim(job.pk, job.sequence)
    Job.objects.filter(pk=job.pk).update(lease_until=LONG_AGO)
    sweeper.sweep()
    job.refresh_from_db()
    return lease


def test_only_one_worker_gets_a_job(run):
    assert claim(run.job.pk)
    assert claim(run.job.pk) is None


def test_a_message_delivered_twice_changes_nothing(round, run, admin):
    arrival = open_committee(committee=committee(round, "A"), actor=admin)
    drain(round)
    before = round.revision, round.events.count(), RunPlacement.objects.count()
    dispatch.work(arrival.pk)
    dispatch.work(run.job.pk)
    round.refresh_from_db()
    assert (round.revision, round.events.count(), RunPlacement.objects.count()) == before


def test_a_stale_attempt_saves_nothing_and_does_not_end_the_job(round, admin):
    job = open_committee(committee=committee(round, "A"), actor=admin)
    stale = lose(job)
    current = claim(job.pk, job.sequence)

    dispatch.perform(stale)
    stale.fail("Too late.")
    job.refresh_from_db()
    assert (job.status, members(round)) == ("running", {})

    dispatch.perform(current)
    assert members(round) == {"A": ["p1"]}


def test_a_job_that_keeps_losing_its_worker_fails_with_a_reason_and_can_be_retried(round, admin):
    job = open_committee(committee=committee(round, "A"), actor=admin)
    for _ in range(sweeper.MAX_LOSSES):
        assert job.status == "queued"
        lose(job)
    assert (job.status, job.error, committee(round, "A").state) == ("failed", sweeper.GAVE_UP, "planned")

    retry_job(job=job)
    assert committee(round, "A").state == "waiting"
    assert drain(job).result["formed"]


def test_the_sweeper_sends_again_only_what_could_start(round, run, admin):
    first, *behind = open_committees(round=round, actor=admin)
    Job.objects.update(sent_at=LONG_AGO)
    sweeper.sweep()
    assert set(Job.objects.filter(sent_at__gt=LONG_AGO)) == {run.job, first}
    assert behind


def test_a_cancelled_run_keeps_nothing(run):
    lease = claim(run.job.pk)
    cancel_job(job=run.job)
    dispatch.perform(lease)
    run.refresh_from_db()
    assert (run.job.status, run.placed, RunPlacement.objects.count()) == ("cancelled", None, 0)
    with pytest.raises(Refused, match="already ended"):
        cancel_job(job=run.job)


def test_a_stopped_run_keeps_its_answer(round, admin):
    run = start_run(round=round, actor=admin)
    stop_job(job=run.job)
    drain(run)
    assert (run.job.status, run.placements.count()) == ("succeeded", 3)


def test_cancelling_an_arrival_or_a_closing_lets_go_of_what_waited(round, admin):
    first, second, _ = open_committees(round=round, actor=admin)
    closing = close_round(round=round, actor=admin)
    cancel_job(job=second)
    cancel_job(job=closing)
    drain(round, first)
    assert (round.state, list(members(round)), committee(round, "B").state) == ("open", ["A", "C"], "planned")


def test_a_fault_fails_the_job_and_logs_no_person(run, monkeypatch, caplog):
    person = "p1"

    def faulty(lease):
        raise KeyError(person)

    monkeypatch.setitem(dispatch.HANDLERS, "run", faulty)
    monkeypatch.setattr(dispatch.logger, "handlers", [caplog.handler])
    caplog.handler.setFormatter(PrivateFormatter())
    job = drain(run.job)
    assert (job.status, "KeyError" in job.error, "KeyError" in caplog.text) == ("failed", True, True)
    assert person not in job.error + caplog.text


def test_deleting_a_round_under_a_worker_is_harmless(round, run):
    lease = claim(run.job.pk)
    delete_round(round=round)
    dispatch.perform(lease)
    assert not Job.objects.exists()


def test_a_worker_counts_as_alive_on_its_own_queue_while_it_beats(db, settings):
    assert not worker_alive("quick")
    sweeper.beat("one", ["quick"])
    assert (worker_alive("quick"), worker_alive("long")) == (True, False)
    settings.JOB_LEASE_SECONDS = 0
    assert not worker_alive("quick")
