"""Put a backup back: over the embedded data, or into an empty PostgreSQL database."""

import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.core.management import CommandError, call_command
from django.core.management.color import no_style
from django.db import connection, connections, models, transaction
from django.db.backends.sqlite3.base import DatabaseWrapper

from accounts.models import User
from allocation.store.bulk import insert_rows
from fairalloc import environment
from fairalloc.server import backups, database, locks

ALIAS = "backup"
OUR_APPS = ("accounts", "allocation")


def over_embedded(backup: Path) -> Path | None:
    """Replace the embedded data, and return where the data that it replaced was kept.

    A running `serve` or `worker` stops its processes meanwhile, so that no job begun on the old data writes to the new.
    """
    with _working_copy(backup) as working, locks.hold(locks.RESTORING), locks.hold(locks.IN_USE):
        kept = _keep_current_data()
        backups.copy(working, backups.live_path())
    return kept


def into_postgresql(backup: Path) -> None:
    """Copy every row, with its id, in one transaction. Refuses a database that is already in use."""
    ours = [model for name in OUR_APPS for model in apps.get_app_config(name).get_models(include_auto_created=True)]
    with _working_copy(backup):
        database.migrate()
        with transaction.atomic(), connection.cursor() as cursor:
            if User.objects.exists():
                raise CommandError("The database at DATABASE_URL already has users. Restore into an empty one.")
            # A `serve` that nobody has signed in to leaves an organisation that waits for its first administrator.
            for statement in connection.ops.sql_flush(no_style(), [model._meta.db_table for model in ours]):
                cursor.execute(statement)
            for model in ours:
                _copy_rows(model)
            for statement in connection.ops.sequence_reset_sql(no_style(), ours):
                cursor.execute(statement)


def _copy_rows(model: type[models.Model]) -> None:
    # COPY and not bulk_create, which would stamp every `auto_now` field with the time of the move.
    fields = [field for field in model._meta.concrete_fields if not field.generated]
    rows = model._base_manager.using(ALIAS).order_by().values_list(*(field.attname for field in fields))
    cells = (zip(fields, row, strict=True) for row in rows.iterator(chunk_size=200))
    prepared = ([field.get_db_prep_save(value, connection) for field, value in row] for row in cells)
    insert_rows(model, [field.name for field in fields], prepared)


@contextmanager
def _working_copy(backup: Path) -> Iterator[Path]:
    """A checked copy of the backup, migrated to this version and open as the database `ALIAS`."""
    if not backup.is_file():
        raise CommandError(f"There is no file {backup}.")
    with tempfile.TemporaryDirectory(dir=settings.DATA_DIR, prefix=".restore-") as folder:
        path = Path(folder) / "working.sqlite3"
        _copy_and_check(backup, path)
        config = connections.configure_settings({"default": environment.sqlite(path)})["default"]
        connections.settings[ALIAS] = config
        connections[ALIAS] = working = DatabaseWrapper(config, ALIAS)
        try:
            if not database.is_current(working):
                call_command("migrate", database=ALIAS, interactive=False, verbosity=0, skip_checks=True)
            yield path
        finally:
            working.close()
            del connections[ALIAS], connections.settings[ALIAS]


def _copy_and_check(backup: Path, path: Path) -> None:
    try:
        backups.copy(backup, path)
        with closing(sqlite3.connect(path)) as copy:
            (verdict,) = copy.execute("PRAGMA integrity_check(1)").fetchone()
            copy.execute("SELECT 1 FROM accounts_organisation")
    except sqlite3.Error as error:
        verdict = str(error)
    if verdict != "ok":
        raise CommandError(f"{backup} is not a whole fairalloc backup ({verdict}). Nothing was changed.")


def _keep_current_data() -> Path | None:
    live = backups.live_path()
    if not live.exists():
        return None
    try:
        with closing(sqlite3.connect(live)) as current:
            current.execute("SELECT 1 FROM sqlite_master")
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode not in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            raise CommandError(f"Cannot read {live}: {error}. Nothing was changed.") from error
        # Too damaged for SQLite to copy or to write over, which may be the reason for the restore.
        kept = backups.new_path("damaged")
        for suffix in ("", "-wal", "-shm"):
            if (part := Path(f"{live}{suffix}")).exists():
                part.rename(f"{kept}{suffix}")
        return kept
    return backups.create(label="before-restore")
