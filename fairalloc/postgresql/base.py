"""Django's PostgreSQL backend, for connections that sit idle while a job computes.

A server, a pooler or a firewall may close such a connection. Django looks for that once in a request, and a job is not
a request. So this looks before any statement that starts afresh, when there is reason to doubt the connection.
"""

import logging
import selectors
import time

from django.db import OperationalError
from django.db.backends.postgresql import base

logger = logging.getLogger(__name__)

TRUSTED_SECONDS = 1.0
"""How long after its last use a connection is taken to be alive. Each check costs a round trip."""
RECONNECT_SECONDS = 1.0


class DatabaseWrapper(base.DatabaseWrapper):
    waits_to_connect = False
    """Whether to wait for a server that is down. `allocation.store.retries` sets it for a worker."""
    _used_at = 0.0

    def close_if_health_check_failed(self) -> None:
        # Inside a transaction, a new connection would carry on without the first half.
        if self.connection is not None and self.connection.autocommit and self._in_doubt():
            self.health_check_done = False
        super().close_if_health_check_failed()
        self._used_at = time.monotonic()

    def _in_doubt(self) -> bool:
        if self.connection.closed or time.monotonic() - self._used_at > TRUSTED_SECONDS:
            return True
        # Unasked, a server says hardly anything but goodbye.
        with selectors.PollSelector() as selector:
            selector.register(self.connection, selectors.EVENT_READ)
            return bool(selector.select(0))

    def ensure_connection(self) -> None:
        warned = False
        while True:
            try:
                return super().ensure_connection()
            except OperationalError as error:
                if not self.waits_to_connect:
                    raise
                if not warned:
                    logger.warning("Work waits for the database (%s).", error)
                    warned = True
                time.sleep(RECONNECT_SECONDS)
