"""Whether the workers are getting on with their queues."""

from django.utils import timezone

from allocation.models import Worker
from allocation.store.job_queue import lease_length
from allocation.store.outages import database_is_busy, disk_is_full

NO_ROOM = "The server’s disk is full. The work carries on once whoever runs this server frees some space."
BEHIND_A_WRITE = "A large change, such as an import, is being saved. Other work waits for it, and then carries on."
NO_WORKER = "No worker is running. The work carries on when one starts, as with `fairalloc worker`."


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
