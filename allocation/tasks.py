"""Celery's side of the work: one task, and the sweeper that runs beside it in every worker."""

import os
import socket
import threading
from typing import Any

from celery import signals
from django.db import connection

from allocation.store.job_queue import TASK
from allocation.worker import dispatch, sweeper
from fairalloc.celery import app

_stop = threading.Event()


@app.task(name=TASK)
def work(job_id: int) -> None:
    try:
        dispatch.work(job_id)
    finally:
        connection.close()


@signals.worker_ready.connect
def start_sweeper(**_: Any) -> None:
    name = f"{socket.gethostname()}:{os.getpid()}"
    queues = [queue.alias for queue in app.amqp.queues.consume_from.values()]
    threading.Thread(target=sweeper.keep_sweeping, args=[name, queues, _stop], name="sweeper", daemon=True).start()


@signals.worker_shutting_down.connect
def stop_sweeper(**_: Any) -> None:
    _stop.set()
