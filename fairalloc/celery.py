"""The Celery app. A job's row is the truth and a message carries only its id, so no result is kept here."""

import os

from celery import Celery
from django.conf import settings
from kombu import Exchange, Queue

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fairalloc.settings")

QUICK = "quick"  # arrivals
LONG = "long"  # runs and imports


def queue_name(queue: str) -> str:
    """The queue's name on the broker, which other installations may share."""
    return f"{settings.QUEUE_PREFIX}.{queue}"


def _queue(alias: str) -> Queue:
    name = queue_name(alias)
    return Queue(name, Exchange(name), routing_key=name, alias=alias)


app = Celery("fairalloc")
app.conf.update(
    broker_url=settings.CELERY_BROKER_URL,
    task_queues=[_queue(QUICK), _queue(LONG)],
    task_default_queue=queue_name(LONG),
    task_ignore_result=True,
    task_publish_retry=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
)
app.autodiscover_tasks()
