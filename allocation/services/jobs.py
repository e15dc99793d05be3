"""Queueing, cancelling and retrying work."""

import logging
from collections.abc import Sequence
from datetime import timedelta
from functools import partial
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Max, QuerySet
from django.utils import timezone

from accounts.models import User
from allocation.models import Committee, Job, Round, Worker
from allocation.services.errors import Refused
from allocation.services.locking import locked
from allocation.services.outages import database_is_busy, disk_is_full
from fairalloc.celery import app

logger = logging.getLogger(__name__)

TASK = "allocation.work"

NO_ROOM = "The server’s disk is full. The work carries on once whoever runs this server frees some space."
BEHIND_A_WRITE = "A large change, such as an import, is being saved. Other work waits for it, and then carries on."
NO_WORKER = "No worker is running. The work carries on when one starts, as with `fairalloc worker`."


def lease_length() -> timedelta:
    """How long a worker may stay silent before it counts as dead."""
    return timedelta(seconds=settings.JOB_LEASE_SECONDS)


def enqueue(
    round: Round,
    kind: Job.Kind,
    actor: User | None,
    *,
    committee: Committee | None = None,
    payload: dict[str, Any] | None = None,
) -> Job:
    """Accept a job. Call it while the round is `locked`; the message goes out on commit."""
    return enqueue_all(round, [Job(round=round, kind=kind, actor=actor, committee=committee, payload=payload or {})])[0]


def enqueue_all(round: Round, jobs: Sequence[Job]) -> list[Job]:
    """Accept one job, or any number of sequenced ones: one message is enough for those, as a worker drains them."""
    last = _last_sequence(round)
    for turn, job in enumerate(jobs, last + 1):
        job.sent_at = timezone.now()
        job.sequence = turn if job.kind in Job.SEQUENCED else None
    created = Job.objects.bulk_create(jobs, batch_size=500)
    if created:
        transaction.on_commit(partial(send, created[0]))
    return created


def send(job: Job) -> None:
    """Tell the workers. A failure loses nothing, as the sweeper sends again."""
    try:
        app.send_task(TASK, args=[job.pk], queue=job.queue)
    except Exception as error:
        logger.warning("Job %s waits for the broker (%s).", job.pk, error)


def cancel_job(*, job: Job) -> None:
    """End the job now and keep nothing of it. A worker that is on it notices within a second or two."""
    with locked(job.round):
        if not end(job, Job.Status.CANCELLED):
            raise Refused("This has already ended, so it cannot be cancelled.")


def stop_job(*, job: Job) -> None:
    """Ask a run to finish early and keep its answer so far."""
    if job.kind != Job.Kind.RUN:
        raise Refused("Only a run can be stopped early.")
    if not Job.objects.filter(pk=job.pk, status__in=Job.UNFINISHED).update(stop_requested=True):
        raise Refused("This run has already ended.")
    job.stop_requested = True


def retry_job(*, job: Job) -> None:
    """Queue a failed or cancelled job again. One that changes the allocation goes to the back of the line."""
    round = job.round
    with locked(round):
        job.refresh_from_db()
        if job.status not in (Job.Status.FAILED, Job.Status.CANCELLED):
            raise Refused("Only work that failed or was cancelled can be tried again.")
        if job.sequence is not None:
            _reserve(round, job)
            job.sequence = _last_sequence(round) + 1
        job.status, job.error, job.result, job.note = Job.Status.QUEUED, "", {}, ""
        job.progress, job.losses, job.stop_requested = 0, 0, False
        job.sent_at, job.finished_at = timezone.now(), None
        job.save()
        transaction.on_commit(partial(send, job))


def end(job: Job, status: Job.Status, error: str = "", result: dict[str, Any] | None = None, **only_if: Any) -> bool:
    """End an unfinished job without its work, and let go of what waited for it. Call it while the round is `locked`."""
    ended = Job.objects.filter(pk=job.pk, status__in=Job.UNFINISHED, **only_if).update(
        status=status, error=error, result=result or {}, finished_at=timezone.now(), lease_until=None
    )
    if ended and job.kind == Job.Kind.ARRIVAL:
        Committee.objects.filter(jobs=job, state=Committee.State.WAITING).update(state=Committee.State.PLANNED)
    if ended and job.kind == Job.Kind.CLOSE:
        Round.objects.filter(pk=job.round_id, state=Round.State.CLOSING).update(state=Round.State.OPEN)
    job.refresh_from_db()
    return bool(ended)


def in_line(round: Round) -> QuerySet[Job]:
    """The round's unfinished arrivals, fills and closing, in the order accepted."""
    return round.jobs.filter(sequence__isnull=False, status__in=Job.UNFINISHED).order_by("sequence")


def worker_alive(queue: str) -> bool:
    """False only if no worker has given a sign of life although it could have."""
    return why_work_waits(queue) != NO_WORKER


def why_work_waits(queue: str) -> str:
    """What holds up every job on the queue, in words. Blank if nothing is known to."""
    if disk_is_full():
        return NO_ROOM
    if Worker.objects.filter(queue=queue, seen_at__gte=timezone.now() - lease_length()).exists():
        return ""
    return BEHIND_A_WRITE if database_is_busy() else NO_WORKER


def _last_sequence(round: Round) -> int:
    return round.jobs.aggregate(last=Max("sequence"))["last"] or 0


def _reserve(round: Round, job: Job) -> None:
    """Undo what `end` let go of."""
    if round.state != Round.State.OPEN and job.kind != Job.Kind.FILL and not job.payload.get("suggested"):
        raise Refused("The round is closed. Reopen it first.")
    if job.kind == Job.Kind.CLOSE:
        round.state = Round.State.CLOSING
        round.save(update_fields=["state"])
    if job.kind == Job.Kind.ARRIVAL:
        committee = Committee.objects.filter(jobs=job, state__in=Committee.OPENABLE)
        if not committee.update(state=Committee.State.WAITING):
            raise Refused(f"This {round.words.committee} has been opened or cancelled since.")
