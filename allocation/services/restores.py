"""Asking to take a round back to a version. `worker.restores` does it."""

from accounts.models import User
from allocation.models import Job, Version
from allocation.services.errors import Refused
from allocation.store.job_queue import enqueue
from allocation.store.locking import locked
from allocation.store.versions import GONE

CHANGED = "The round has changed since that preview. Check what going back would change now."


def restore_version(*, version: Version, actor: User, seen_revision: int | None = None) -> Job:
    """Queue the going back. With `seen_revision`, it happens only if the round is still as the user saw it then."""
    with locked(version.round) as round:
        if not round.versions.filter(pk=version.pk).exists():
            raise Refused(GONE)
        payload = {"version": version.pk, "revision": seen_revision}
        under_way = round.jobs.filter(kind=Job.Kind.RESTORE, status__in=Job.UNFINISHED).first()
        if under_way and under_way.payload == payload:
            return under_way
        if under_way:
            raise Refused("The round is already going back to a version. Wait for that to end, or cancel it.")
        if seen_revision not in (None, round.revision):
            raise Refused(CHANGED)
        return enqueue(round, Job.Kind.RESTORE, actor, payload=payload)
