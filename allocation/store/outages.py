"""Why nothing can be saved just now: SQLite's one lock is held, the disk is full, or the server is away."""

import errno
import os
import sqlite3
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import StrEnum
from functools import lru_cache
from pathlib import Path

from django.conf import settings
from django.db import Error, InterfaceError, OperationalError, connection

from allocation.store.bulk import empty_write_ahead_log

TRY_MILLISECONDS = 100
"""One try for a lock: longer than an ordinary write holds it, and too short for anyone to notice."""
ROOM_BYTES = 2 * 2**20
"""A disk counts as full when a file of this size cannot be written to it."""

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT)


class Outage(StrEnum):
    """The values are the API's error codes."""

    BUSY = "busy"
    FULL = "disk_full"
    AWAY = "database_away"


def outage_behind(error: BaseException | None) -> Outage | None:
    """The outage that caused this error, if one did. Cleaning up can raise a second error, so all count."""
    while error is not None:
        if isinstance(error, OSError) and error.errno in _NO_ROOM:
            return Outage.FULL
        if isinstance(error, OperationalError | InterfaceError) and (outage := _of_the_driver(error.__cause__)):
            return outage
        error = error.__context__
    return None


def _of_the_driver(error: BaseException | None) -> Outage | None:
    if isinstance(error, sqlite3.Error):
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF  # The low byte is the kind, the rest its detail.
        if code == sqlite3.SQLITE_BUSY:
            return Outage.BUSY
        # SQLite reports a quota, or a helper file that it cannot make, as any other fault of the disk.
        vague = code in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN)
        return Outage.FULL if code == sqlite3.SQLITE_FULL or (vague and not _has_room()) else None
    if not hasattr(error, "sqlstate"):
        return None
    # PostgreSQL's codes. An error has none if the server could not be asked.
    state = getattr(error, "sqlstate", None) or "08"
    if state.startswith(("08", "57P", "53300")):
        return Outage.AWAY
    return {"55P03": Outage.BUSY, "53100": Outage.FULL}.get(state)


def disk_is_full(*, now: bool = False) -> bool:
    """Whether the disk of the embedded data or broker is full. Without `now`, the answer may be a second old."""
    return _is_full() if now else _was_full(int(time.monotonic()))


@lru_cache(maxsize=1)
def _was_full(second: int) -> bool:
    return _is_full()


def _is_full() -> bool:
    if _has_room():
        return False
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        # A write that did not fit stays in SQLite's log, where it may be all that fills the disk.
        with suppress(Error):
            empty_write_ahead_log(patience=TRY_MILLISECONDS / 1000)
    return not _has_room()


def _has_room() -> bool:
    """Found by writing, as the count of free space knows nothing of quotas."""
    folders = {settings.DATA_DIR} if settings.CELERY_BROKER_URL.startswith("sqla") else set()
    if connection.vendor == "sqlite":
        folders.add(Path(connection.settings_dict["NAME"]).parent)
    try:
        for folder in folders:
            with tempfile.TemporaryFile(dir=folder) as file:
                file.write(os.urandom(ROOM_BYTES))  # Zeros would be compressed away on some disks.
    except OSError as error:
        return error.errno not in _NO_ROOM
    return True


def database_is_busy() -> bool:
    """Whether someone has held SQLite's write lock for longer than a moment, as of the last second."""
    return connection.vendor == "sqlite" and not connection.in_atomic_block and _was_busy(int(time.monotonic()))


@lru_cache(maxsize=1)
def _was_busy(second: int) -> bool:
    connection.ensure_connection()
    try:
        # On the driver's own connection, where no `retries` apply.
        with one_try():
            connection.connection.executescript("BEGIN IMMEDIATE; ROLLBACK")
    except OperationalError as error:
        return outage_behind(error) is Outage.BUSY
    return False


@contextmanager
def one_try() -> Iterator[None]:
    """A statement in the block that cannot get its lock soon fails as BUSY, and may be run again.

    The connection must be open: on SQLite outside a transaction, and on PostgreSQL inside one.
    """
    run = connection.connection.execute
    with connection.wrap_database_errors:
        if connection.vendor == "sqlite":
            (usual,) = run("PRAGMA busy_timeout").fetchone()
            run(f"PRAGMA busy_timeout = {TRY_MILLISECONDS}")
            try:
                yield
            finally:
                run(f"PRAGMA busy_timeout = {usual}")
        else:
            run(f"SAVEPOINT one_try; SET LOCAL lock_timeout = {TRY_MILLISECONDS}")
            try:
                yield
            except OperationalError:
                run("ROLLBACK TO one_try; RELEASE one_try")
                raise
            run("SET LOCAL lock_timeout TO DEFAULT; RELEASE one_try")
