"""How long a write waits out an outage: a worker's for as long as it takes, and a request's for some seconds.

Each of these is a block that applies to the statements of its own thread. Only a statement that takes a lock is tried
again, which is safe because it has done nothing yet.
"""

import logging
import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import Any

from django.conf import settings
from django.db import OperationalError, connection

from allocation.store.outages import Outage, disk_is_full, one_try, outage_behind

logger = logging.getLogger(__name__)

Statement = Callable[[], Any]

LONG_WAITERS = 4
"""How many requests may wait behind a long write. The web server's other threads are kept for reading."""
STALLED_AFTER = 0.2
"""Of a request's wait. If no request has got through for so long, they are behind a long write, not each other."""
ROOM_POLL_SECONDS = 0.5

_WRITES = re.compile(r"\s*(BEGIN|INSERT|UPDATE|DELETE)\b")
_LOCKS_ROWS = re.compile(r" FOR (NO KEY )?UPDATE\b")


@contextmanager
def of_a_worker() -> Iterator[None]:
    """Wait for the lock, for room on the disk and for the server. Giving up would throw finished work away."""
    before = getattr(connection, "waits_to_connect", False)
    connection.waits_to_connect = True  # type: ignore[attr-defined]
    try:
        with _running_locks_by(_without_limit):
            yield
    finally:
        connection.waits_to_connect = before  # type: ignore[attr-defined]


def of_a_request() -> AbstractContextManager[None]:
    """Wait for the lock for up to WRITE_WAIT_SECONDS, and less if too many are waiting."""
    return _running_locks_by(_line.wait_for)


def of_a_passer_by() -> AbstractContextManager[None]:
    """For a write that can be left to next time."""
    return _running_locks_by(_once)


def _running_locks_by(run: Callable[[Statement], Any]) -> AbstractContextManager[None]:
    def wrapper(execute: Callable[..., Any], sql: str, params: Any, many: bool, context: Any) -> Any:
        statement = partial(execute, sql, params, many, context)
        return run(statement) if not many and _takes_a_lock(sql) else statement()

    return connection.execute_wrapper(wrapper)


def _takes_a_lock(sql: str) -> bool:
    if connection.vendor == "sqlite":
        # A transaction has the lock from its BEGIN on.
        return not connection.in_atomic_block and bool(_WRITES.match(sql))
    return connection.in_atomic_block and bool(_LOCKS_ROWS.search(sql))


def _once(statement: Statement) -> Any:
    with one_try():
        return statement()


def _while_busy(statement: Statement, may_wait: Callable[[], bool]) -> Any:
    while True:
        try:
            return _once(statement)
        except OperationalError as error:
            if outage_behind(error) is not Outage.BUSY or not may_wait():
                raise


def _without_limit(statement: Statement) -> Any:
    if connection.vendor != "sqlite":
        return statement()
    if disk_is_full():
        logger.warning("The disk is full. Work waits until there is room.")
        while disk_is_full():
            time.sleep(ROOM_POLL_SECONDS)
    return _while_busy(statement, lambda: True)


class _Line:
    """The requests of this process that want a lock, in the order they came."""

    def __init__(self) -> None:
        self._guard = threading.Lock()
        self._since: dict[int, float] = {}
        self._moved_at = 0.0

    def wait_for(self, statement: Statement) -> Any:
        thread = threading.get_ident()
        with self._guard:
            self._since[thread] = time.monotonic()
        try:
            result = _while_busy(statement, partial(self._may_wait, thread))
            self._moved_at = time.monotonic()
            return result
        finally:
            with self._guard:
                del self._since[thread]

    def _may_wait(self, thread: int) -> bool:
        now, limit = time.monotonic(), settings.WRITE_WAIT_SECONDS
        with self._guard:
            waited = now - self._since[thread]
            stalled = now - max(self._moved_at, min(self._since.values())) > STALLED_AFTER * limit
            near_the_front = thread in list(self._since)[:LONG_WAITERS]
        return waited < limit and (near_the_front or not stalled)


_line = _Line()
