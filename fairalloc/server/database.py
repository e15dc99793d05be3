"""Bring the database up to date, safely, whichever command gets there first."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.executor import MigrationExecutor

from allocation.store.outages import Outage, outage_behind
from fairalloc.server import backups, locks

logger = logging.getLogger(__name__)

# Any number will do, as long as every copy of the product uses the same one.
_ADVISORY_LOCK = 0xFA12A110C


def is_current(database: BaseDatabaseWrapper = connection) -> bool:
    """Whether every migration has been applied. Refuses a database that is not UTF-8, or is of a later version."""
    try:
        _require_utf8(database)
        executor = MigrationExecutor(database)
    except DatabaseError as error:
        if outage_behind(error) in (Outage.BUSY, Outage.FULL):
            raise  # The data is sound, and the command says what is in its way.
        hint = "Restore a backup" if database.vendor == "sqlite" else "Check DATABASE_URL, and that PostgreSQL is up"
        raise CommandError(f"Cannot use the database: {str(error).strip()}\n{hint}.") from error
    loader = executor.loader
    if loader.applied_migrations.keys() - loader.disk_migrations.keys():
        raise CommandError("This data was written by a later version of fairalloc. Install that version to use it.")
    return not executor.migration_plan(loader.graph.leaf_nodes())


def _require_utf8(database: BaseDatabaseWrapper) -> None:
    if database.vendor != "postgresql":
        return
    with database.cursor() as cursor:
        cursor.execute("SHOW server_encoding")
        (encoding,) = cursor.fetchone()
    if encoding != "UTF8":
        raise CommandError(
            f"The database at DATABASE_URL is encoded as {encoding}, and only UTF-8 handles every name. Make one with "
            "`createdb --encoding UTF8 --locale C.UTF-8 --template template0 NAME`. "
            "pg_dump and pg_restore can move any data into it."
        )


def migrate() -> None:
    """Apply pending migrations, one process at a time. Embedded data is backed up first."""
    with locks.hold(locks.MIGRATING):
        if is_current():
            return
        if connection.vendor == "sqlite" and connection.introspection.table_names():
            logger.info("Backed up the data to %s before migrating.", backups.create(label="before-migration"))
        with _excluding_other_machines():
            call_command("migrate", interactive=False, verbosity=0, skip_checks=True)


@contextmanager
def _excluding_other_machines() -> Iterator[None]:
    if connection.vendor != "postgresql":
        yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_ADVISORY_LOCK])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [_ADVISORY_LOCK])
