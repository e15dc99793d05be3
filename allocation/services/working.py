"""What a worker does with a message."""

import logging
from collections.abc import Callable
from contextlib import suppress

from django.db import InterfaceError, OperationalError

from allocation.models import Job
from allocation.services.decisions import decide_arrivals, fill_seats
from allocation.services.errors import Refused
from allocation.services.going_back import go_back
from allocation.services.importing import apply_import, preview_import
from allocation.services.jobs import in_line
from allocation.services.leases import Lease, LeaseLost, claim
from allocation.services.repairs import find_repair
from allocation.services.solving import perform_run

logger = logging.getLogger(__name__)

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
    """End the job, unless the database is away: the lease then runs out, and the sweeper hands the job on."""
    job = lease.job
    # Refused here means that the round is gone, and its job with it.
    with suppress(LeaseLost, Refused), lease.kept():
        try:
            HANDLERS[job.kind](lease)
        except Refused as refusal:
            lease.fail(str(refusal))
        except (LeaseLost, OperationalError, InterfaceError):
            raise
        except Exception as error:
            logger.exception("Job %s failed.", job.pk)
            lease.fail(f"An unexpected fault ({type(error).__name__}) stopped this, and nothing was saved.")
