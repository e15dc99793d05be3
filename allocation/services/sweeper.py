"""The upkeep that every worker does beside its jobs, so that an accepted job always ends."""

import logging
import threading
import time
from collections.abc import Collection
from datetime import timedelta

from django.db import connection
from django.db.models import Exists, F, OuterRef
from django.utils import timezone

from allocation.models import Job, Worker
from allocation.services.arrivals import open_due_committees
from allocation.services.bulk import empty_write_ahead_log
from allocation.services.imports import discard_stale_imports
from allocation.services.jobs import end, lease_length, send
from allocation.services.locking import locked

logger = logging.getLogger(__name__)

SWEEP_SECONDS = 1.0
MAX_LOSSES = 3
GAVE_UP = f"A worker stopped while doing this, {MAX_LOSSES} times. It may have run out of memory. Nothing was saved."


def keep_sweeping(name: str, queues: Collection[str], stop: threading.Event) -> None:
    """Sweep and give signs of life until `stop` is set."""
    next_beat = 0.0
    while not stop.is_set():
        try:
            if time.monotonic() >= next_beat:
                beat(name, queues)
                discard_stale_imports()
                empty_write_ahead_log(patience=0)
                next_beat = time.monotonic() + lease_length().total_seconds() / 6
            sweep()
        except Exception:
            logger.exception("A sweep failed. The next one tries again.")
            connection.close()
        stop.wait(SWEEP_SECONDS)
    Worker.objects.filter(name=name, queue__in=queues).delete()
    connection.close()


def beat(name: str, queues: Collection[str]) -> None:
    now = timezone.now()
    for queue in queues:
        Worker.objects.update_or_create(name=name, queue=queue, defaults={"seen_at": now})
    Worker.objects.filter(seen_at__lt=now - timedelta(days=1)).delete()


def sweep() -> None:
    """Only reads, unless something is due."""
    _take_back_expired()
    _send_again()
    open_due_committees()


def _take_back_expired() -> None:
    now = timezone.now()
    expired = Job.objects.filter(status=Job.Status.RUNNING, lease_until__lt=now)
    for job in expired.select_related("round"):
        if job.losses + 1 >= MAX_LOSSES:
            with locked(job.round):
                end(job, Job.Status.FAILED, GAVE_UP, attempt=job.attempt, lease_until__lt=now)
        elif expired.filter(pk=job.pk, attempt=job.attempt).update(
            status=Job.Status.QUEUED, losses=F("losses") + 1, lease_until=None, sent_at=now, progress=0, note=""
        ):
            send(job)


def _send_again() -> None:
    """A lost message looks just like one that waits for a busy worker, and a second copy does no harm."""
    now = timezone.now()
    ahead = Job.objects.filter(round=OuterRef("round"), status__in=Job.UNFINISHED, sequence__lt=OuterRef("sequence"))
    unanswered = Job.objects.filter(status=Job.Status.QUEUED, sent_at__lt=now - lease_length() / 2)
    for job in unanswered.exclude(Exists(ahead)):
        if unanswered.filter(pk=job.pk).update(sent_at=now):
            send(job)
