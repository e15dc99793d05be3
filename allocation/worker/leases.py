"""A worker's hold on a job: only the attempt that still holds it may save anything."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import DatabaseError, connection
from django.db.models import QuerySet
from django.utils import timezone

from allocation.models import Job
from allocation.store import retries
from allocation.store.job_queue import end, lease_length, send
from allocation.store.locking import locked

logger = logging.getLogger(__name__)

TICK_SECONDS = 0.5


class LeaseLost(Exception):
    """The job was cancelled, deleted or given to another attempt."""


class Outdated(Exception):
    """The round changed while the work was being done outside its lock. The job starts over."""


class Lease:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.attempt = job.attempt
        self._progress = (0.0, "")
        self._stop_requested = job.stop_requested
        self.lost = False

    def report(self, fraction: float, note: str = "") -> None:
        """Say how far the work is. Cheap: the next tick writes it."""
        self._progress = (round(min(max(fraction, 0), 1), 2), note[:200])

    def should_stop(self) -> bool:
        """Whether to finish early. Cheap: the last tick read it."""
        return self.lost or self._stop_requested

    @contextmanager
    def succeeding(self) -> Iterator[dict[str, Any]]:
        """The one transaction that saves the work and ends the job. Fill the dictionary with the job's result.

        The round is locked and refreshed. Raises LeaseLost, before anything is saved, for a stale attempt.
        """
        result: dict[str, Any] = {}
        with locked(self.job.round):
            if not self._row().update(status=Job.Status.SUCCEEDED):
                raise LeaseLost
            yield result
            Job.objects.filter(pk=self.job.pk).update(
                result=result, progress=1, note="", finished_at=timezone.now(), lease_until=None
            )

    def fail(self, error: str, result: dict[str, Any] | None = None) -> None:
        with locked(self.job.round):
            if self._row().exists():
                end(self.job, Job.Status.FAILED, error, result, attempt=self.attempt)

    def hand_back(self) -> None:
        """Queue the job again, without counting this attempt against it."""
        queued = {"status": Job.Status.QUEUED, "lease_until": None, "progress": 0, "note": ""}
        if self._row().update(**queued, sent_at=timezone.now()):
            send(self.job)

    @contextmanager
    def kept(self) -> Iterator[None]:
        """Renew the lease, write progress and watch for a cancel, on a thread, for as long as the block takes."""
        done = threading.Event()
        thread = threading.Thread(target=self._keep, args=[done], name=f"lease-{self.job.pk}", daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def _row(self) -> QuerySet[Job]:
        return Job.objects.filter(pk=self.job.pk, status=Job.Status.RUNNING, attempt=self.attempt)

    @retries.of_a_worker()
    def _keep(self, done: threading.Event) -> None:
        written, renewed = self._progress, time.monotonic()
        while not self.lost and not done.wait(TICK_SECONDS):
            try:
                stop = self._row().values_list("stop_requested", flat=True).first()
                self.lost, self._stop_requested = stop is None, bool(stop)
                if self._progress != written or time.monotonic() - renewed > lease_length().total_seconds() / 6:
                    # Taken before the write: if that has to wait, what it writes is stale and is renewed next tick.
                    latest, began = self._progress, time.monotonic()
                    progress, note = latest
                    self._row().update(progress=progress, note=note, lease_until=timezone.now() + lease_length())
                    written, renewed = latest, began
            except DatabaseError as error:
                logger.warning("Job %s could not renew its lease (%s).", self.job.pk, error)
                connection.close()
        connection.close()


def claim(job_id: int, sequence: int | None = None) -> Lease | None:
    """Take a queued job, if it still has that turn. Of any number of workers that try, one gets it."""
    queued = Job.objects.filter(pk=job_id, sequence=sequence, status=Job.Status.QUEUED)
    job = queued.select_related("round", "actor").first()
    if job is None:
        return None
    waiting = queued.filter(attempt=job.attempt)
    job.status, job.attempt = Job.Status.RUNNING, job.attempt + 1
    taken = waiting.update(status=job.status, attempt=job.attempt, lease_until=timezone.now() + lease_length())
    return Lease(job) if taken else None
