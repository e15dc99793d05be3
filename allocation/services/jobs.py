"""Cancelling, stopping and retrying work."""

from functools import partial

from django.db import transaction
from django.utils import timezone

from allocation.models import Committee, Job, Round
from allocation.services.errors import Refused
from allocation.store.job_queue import end, last_sequence, send
from allocation.store.locking import locked

# isort: split
# Released under this module's name, and now at home in lower layers.
from allocation.queries.workers import BEHIND_A_WRITE, NO_ROOM, NO_WORKER, why_work_waits, worker_alive  # noqa: F401
from allocation.store.job_queue import TASK, enqueue, enqueue_all, in_line, lease_length, logger  # noqa: F401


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
    with locked(job.round) as round:
        job.refresh_from_db()
        if job.status not in (Job.Status.FAILED, Job.Status.CANCELLED):
            raise Refused("Only work that failed or was cancelled can be tried again.")
        if job.sequence is not None:
            _reserve(round, job)
            job.sequence = last_sequence(round) + 1
        job.status, job.error, job.result, job.note = Job.Status.QUEUED, "", {}, ""
        job.progress, job.losses, job.stop_requested = 0, 0, False
        job.sent_at, job.finished_at = timezone.now(), None
        job.save()
        transaction.on_commit(partial(send, job))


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
