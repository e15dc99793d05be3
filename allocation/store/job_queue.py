"""Accepting and ending jobs. The row is the truth, and a message carries only its id."""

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
from allocation.models import Committee, Job, Round
from fairalloc.celery import app

logger = logging.getLogger(__name__)

TASK = "allocation.work"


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
    last = last_sequence(round)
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


def arrivals_that_stand(round: Round) -> QuerySet[Job]:
    """In the order decided, without those that the round has gone back on, or of a cancelled committee."""
    decided = round.jobs.filter(kind=Job.Kind.ARRIVAL, status=Job.Status.SUCCEEDED, sequence__isnull=False)
    return decided.exclude(undone=True).exclude(committee__state="cancelled").order_by("sequence")


def in_line(round: Round) -> QuerySet[Job]:
    """The round's unfinished arrivals, fills and closing, in the order accepted."""
    return round.jobs.filter(sequence__isnull=False, status__in=Job.UNFINISHED).order_by("sequence")


def last_sequence(round: Round) -> int:
    return round.jobs.aggregate(last=Max("sequence"))["last"] or 0
