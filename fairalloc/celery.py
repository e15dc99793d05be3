"""The Celery app. A job's row is the truth and a message carries only its id, so no result is kept here."""

import os
from typing import Any

from celery import Celery, signals
from celery.loaders.app import AppLoader
from django.conf import settings
from kombu import Exchange, Queue
from kombu.transport import TRANSPORT_ALIASES

from fairalloc import broker_tls

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fairalloc.settings")

QUICK = "quick"  # arrivals
LONG = "long"  # runs and imports
QUEUES = (QUICK, LONG)

CONNECT_SECONDS = 2

TRANSPORT_ALIASES["sqla"] = "fairalloc.broker:Transport"


def queue_name(queue: str) -> str:
    """The queue's name on the broker, which other installations may share."""
    return f"{settings.QUEUE_PREFIX}.{queue}"


def _queue(alias: str) -> Queue:
    name = queue_name(alias)
    return Queue(name, Exchange(name), routing_key=name, alias=alias)


def _transport_options(url: str) -> dict[str, Any]:
    # A web request never waits for a broker that is down or hung: the sweeper sends the job later.
    options: dict[str, Any] = {"max_retries": 0}
    if url.startswith("redis"):
        options |= {
            "global_keyprefix": f"{settings.QUEUE_PREFIX}:",
            "socket_connect_timeout": CONNECT_SECONDS,
            "socket_timeout": CONNECT_SECONDS,
            "socket_keepalive": True,
        }
    elif "amqp" in url.partition("://")[0]:
        options |= {"read_timeout": CONNECT_SECONDS, "write_timeout": CONNECT_SECONDS}
    return options


@signals.setup_logging.connect
def _keep_our_logging(**kwargs: Any) -> None:
    """Having a receiver is how Celery is told to leave LOGGING alone."""


class Loader(AppLoader):
    def import_from_cwd(self, module: str, imp: Any = None, package: str | None = None) -> Any:
        return self.import_module(module, package)


# Celery's own loader and its Django fixup both put the working directory first on sys.path, where a stray `numpy.py`
# would be run in place of the real one.
app = Celery("fairalloc", loader=Loader, fixups=[], include=["allocation.tasks"])
_url, _tls = broker_tls.split(settings.CELERY_BROKER_URL)
app.conf.update(
    broker_url=_url,
    # The environment variable overrides that one, TLS parameters and all, but not these two.
    broker_read_url=_url,
    broker_write_url=_url,
    broker_use_ssl=_tls,
    broker_transport_options=_transport_options(settings.CELERY_BROKER_URL),
    broker_connection_timeout=CONNECT_SECONDS,
    # Workers, unlike senders, try for ever.
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_channel_error_retry=True,
    task_queues=[_queue(queue) for queue in QUEUES],
    task_default_queue=queue_name(LONG),
    task_ignore_result=True,
    # One immediate retry replaces a pooled connection that went stale.
    task_publish_retry_policy={"max_retries": 1, "interval_start": 0, "interval_step": 0, "interval_max": 0},
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    worker_enable_prefetch_count_reduction=False,
    # Celery warns until this is on. It cancels only tasks that acknowledge late, and ours does not.
    worker_cancel_long_running_tasks_on_connection_loss=True,
)
