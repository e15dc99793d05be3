"""One Celery worker on one queue."""

import os
import socket
import warnings

from celery.exceptions import SecurityWarning

from fairalloc.celery import LONG, QUICK, app, queue_name

# Threads and not forks: a killed worker leaves no process behind, and the solver releases the GIL.
# The long queue has several so that an import need not wait for a run.
THREADS = {QUICK: 2, LONG: 3}


def run(queue: str) -> None:
    """Consume the queue until SIGTERM, reconnecting to the broker for as long as it takes."""
    # The supervisor gives this warning once, and without advice about a flag that we do not have.
    warnings.filterwarnings("ignore", ".*superuser privileges", SecurityWarning)
    app.Worker(
        hostname=f"{queue}-{os.getpid()}@{socket.gethostname()}",
        queues=[queue_name(queue)],
        pool_cls="threads",
        concurrency=THREADS[queue],
        # Workers know of each other through the database, so they need none of Celery's own chatter.
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
        quiet=True,
    ).start()
