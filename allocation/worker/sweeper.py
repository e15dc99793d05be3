"""The upkeep that every worker does beside its jobs, so that an accepted job always ends."""

import logging
import threading
import time
from collections.abc import Collection
from datetime import timedelta

from django.db import connection, transaction
from django.db.models import Exists, F, OuterRef
from django.utils import timezone

from allocation.models import Job, Worker
from allocation.services.arrivals import open_due_committees
from allocation.services.imports import discard_stale_imports
from allocation.store import retries
from allocation.store.bulk import empty_write_ahead_log
from allocation.store.job_queue import end, lease_length, send
from allocation.store.locking import locked

logger = logging.getLogger(__name__)

SWEEP_SECONDS = 1.0
MAX_LOSSES = 3
GAVE_UP = (
    f"This was begun {MAX_LOSSES} times, and each time it broke off before anything was saved. "
    "The server’s log may say why."
)


class Watch:
    """Whether a lease that ran out means a silent worker. It does not if nobody could write meanwhile.

    The sweeper judges by its own signs of life, which wait for the same lock, disk and server as a renewal does.
    """

    def __init__(self) -> None:
        self._last_beat = self._steady_since = time.monotonic()

    def note_beat(self) -> None:
        if self._interrupted():
            self._steady_since = time.monotonic()
        self._last_beat = time.monotonic()

    def workers_could_renew(self) -> bool:
        return not self._interrupted() and time.monotonic() - self._steady_since > lease_length().total_seconds() / 2

    def _interrupted(self) -> bool:
        return time.monotonic() - self._last_beat > 2 * _beat_seconds()


def _beat_seconds() -> float:
    return lease_length().total_seconds() / 6


@retries.of_a_worker()
def keep_sweeping(name: str, queues: Collection[str], stop: threading.Event) -> None:
    """Sweep and give signs of life until `stop` is set."""
    watch, next_beat = Watch(), 0.0
    while not stop.is_set():
        try:
            if time.monotonic() >= next_beat:
                next_beat = time.monotonic() + _beat_seconds()
                beat(name, queues)
                watch.note_beat()
                discard_stale_imports()
                empty_write_ahead_log(patience=0)
            sweep(take_back=watch.workers_could_renew())
        except Exception:
            logger.exception("A sweep failed. The next one tries again.")
            connection.close()
        stop.wait(min(SWEEP_SECONDS, _beat_seconds()))
    Worker.objects.filter(name=name, queue__in=queues).delete()
    connection.close()


def beat(name: str, queues: Collection[str]) -> None:
    for queue in queues:
        # The clock is read once the transaction has the lock, which may take long.
        with transaction.atomic():
            Worker.objects.update_or_create(name=name, queue=queue, defaults={"seen_at": timezone.now()})
    Worker.objects.filter(seen_at__lt=timezone.now() - timedelta(days=1)).delete()


def sweep(*, take_back: bool = True) -> None:
    """Only reads, unless something is due."""
    if take_back:
        _take_back_expired()
    _send_again()
    open_due_committees()


def _take_back_expired() -> None:
    now = timezone.now()
    expired = Job.objects.filter(status=Job.Status.RUNNING, lease_until__lt=now)
    for job in expired.select_related("round"):
        if _is_being_saved(job):
            continue
        if job.losses + 1 >= MAX_LOSSES:
            with locked(job.round):
                end(job, Job.Status.FAILED, GAVE_UP, attempt=job.attempt, lease_until__lt=now)
        elif expired.filter(pk=job.pk, attempt=job.attempt).update(
            status=Job.Status.QUEUED, losses=F("losses") + 1, lease_until=None, sent_at=now, progress=0, note=""
        ):
            send(job)


def _is_being_saved(job: Job) -> bool:
    """On PostgreSQL, a long save holds the job's row and so cannot renew it. Waiting for it would stall the sweeper."""
    with transaction.atomic():
        return not Job.objects.filter(pk=job.pk).select_for_update(no_key=True, skip_locked=True).exists()


def _send_again() -> None:
    """A lost message looks just like one that waits for a busy worker, and a second copy does no harm."""
    now = timezone.now()
    ahead = Job.objects.filter(round=OuterRef("round"), status__in=Job.UNFINISHED, sequence__lt=OuterRef("sequence"))
    unanswered = Job.objects.filter(status=Job.Status.QUEUED, sent_at__lt=now - lease_length() / 2)
    for job in unanswered.exclude(Exists(ahead)):
        if unanswered.filter(pk=job.pk).update(sent_at=now):
            send(job)
