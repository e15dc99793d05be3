"""Locks between the processes that share a data folder. The system frees them when a process dies."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings

IN_USE = "in-use"  # shared by every supervisor while its children run
RESTORING = "restoring"  # held by a restore, which asks the supervisors to stand aside
MIGRATING = "migrating"
BROKER = "broker"


@contextmanager
def hold(name: str, *, shared: bool = False, wait: bool = True) -> Iterator[None]:
    """Hold the lock for the block. Without `wait`, raises BlockingIOError if that would mean waiting."""
    folder = settings.DATA_DIR / "locks"
    folder.mkdir(exist_ok=True)
    with (folder / name).open("a") as file:
        fcntl.flock(file, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | (0 if wait else fcntl.LOCK_NB))
        yield


def is_held(name: str) -> bool:
    """Whether someone holds the lock exclusively."""
    try:
        with hold(name, shared=True, wait=False):
            return False
    except BlockingIOError:
        return True
