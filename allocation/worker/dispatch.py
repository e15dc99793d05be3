"""What a worker does with a message."""

import logging
from collections.abc import Callable
from contextlib import suppress

from django.db import InterfaceError, OperationalError

from allocation.models import Job
from allocation.services.repairs import find_repair
from allocation.store import retries
from allocation.store.bulk import empty_write_ahead_log
from allocation.store.errors import Refused
from allocation.store.job_queue import in_line
from allocation.store.outages import Outage, disk_is_full, outage_behind
from allocation.worker.arrivals import decide_arrivals, fill_seats
from allocation.worker.imports import apply_import, preview_import
from allocation.worker.leases import Lease, LeaseLost, Outdated, claim
from allocation.worker.restores import go_back
from allocation.worker.runs import perform_run

logger = logging.getLogger(__name__)

DID_NOT_FIT = "There was not enough room on the server’s disk, so nothing was saved. Try again once there is more."

HANDLERS: dict[str, Callable[[Lease], None]] = {
    Job.Kind.PREVIEW: preview_import,
    Job.Kind.IMPORT: apply_import,
    Job.Kind.RUN: perform_run,
    Job.Kind.REPAIR: find_repair,
    Job.Kind.ARRIVAL: decide_arrivals,
    Job.Kind.FILL: fill_seats,
    Job.Kind.CLOSE: fill_seats,
    Job.Kind.RESTORE: go_back,
}


@retries.of_a_worker()
def work(job_id: int) -> None:
    """Do the job unless someone has. Safe to call any number of times, from any number of workers.

    Messages come in no order, so one for a sequenced job only says that its round has work. The worker takes the
    first job in line until none is left; if another worker holds that job, that worker will come to the rest.
    """
    job = Job.objects.select_related("round").filter(pk=job_id).first()
    if job is None:
        return
    if job.sequence is None:
        if lease := claim(job_id):
            perform(lease)
        return
    while (first := in_line(job.round).values_list("pk", "sequence").first()) and (lease := claim(*first)):
        perform(lease)


def perform(lease: Lease) -> None:
    """End the job, unless the database fails half way: the lease then runs out, and the sweeper hands the job on."""
    job = lease.job
    # Refused here means that the round is gone, and its job with it.
    with suppress(LeaseLost, Refused), lease.kept():
        try:
            if job.queue == Job.Queue.LONG:
                # If a large save fills the disk, SQLite can give the room back only when its log holds nothing else.
                empty_write_ahead_log(patience=0.1)
            _until_saved(lease)
        except Refused as refusal:
            lease.fail(str(refusal))
        except LeaseLost:
            raise
        except Exception as error:
            if outage_behind(error) is Outage.FULL:
                _out_of_room(lease)
            elif isinstance(error, OperationalError | InterfaceError):
                raise
            else:
                logger.exception("Job %s failed.", job.pk)
                lease.fail(f"An unexpected fault ({type(error).__name__}) stopped this, and nothing was saved.")


def _until_saved(lease: Lease) -> None:
    while not lease.lost:
        with suppress(Outdated):
            return HANDLERS[lease.job.kind](lease)
    raise LeaseLost


def _out_of_room(lease: Lease) -> None:
    logger.warning("Job %s found no room on the disk.", lease.job.pk)
    if disk_is_full(now=True):
        lease.hand_back()
    else:
        # It is larger than the room that there is, and each new attempt would fill the disk again.
        lease.fail(DID_NOT_FIT)
