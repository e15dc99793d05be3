"""Writing and deleting rows, where the two databases need more than the ORM gives."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, TypeVar

from django.db import connection, models, transaction

T = TypeVar("T")

MANY_ROWS = 20_000


def batches(items: Iterable[T], size: int = 10_000) -> Iterator[list[T]]:
    """Lists short enough for `__in`: a stock SQLite allows 32,766 variables in a query."""
    iterator = iter(items)
    while batch := list(islice(iterator, size)):
        yield batch


def empty_write_ahead_log(patience: float = 1.0) -> bool:
    """Call it after committing a deletion of personal data: SQLite keeps old pages on disk until its log is emptied.

    That needs every older reader to have finished, and nobody can write while it waits. So it gives up after
    `patience` seconds and returns False, and the sweeper keeps trying.
    """
    if connection.vendor != "sqlite":
        return True
    if connection.in_atomic_block:
        transaction.on_commit(empty_write_ahead_log, robust=True)
        return True
    with connection.cursor() as cursor:
        (usual,) = cursor.execute("PRAGMA busy_timeout").fetchone()
        cursor.execute(f"PRAGMA busy_timeout = {int(patience * 1000)}")
        try:
            busy, _, _ = cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {usual}")
    return not busy


def insert_rows(model: type[models.Model], fields: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Insert plain values. `bulk_create` would build a model for each of up to ten million rows, under the lock.

    No defaults are applied, and `rows` must make no query while it is read.
    """
    quote = connection.ops.quote_name
    columns = {field.name: str(field.column) for field in model._meta.concrete_fields}
    table = quote(model._meta.db_table)
    target = f"{table} ({', '.join(quote(columns[field]) for field in fields)})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
            if cursor.rowcount >= MANY_ROWS:
                # Until autovacuum comes round, queries would be planned for the table as it was.
                cursor.execute(f"ANALYZE (SKIP_LOCKED) {table}")
        else:
            for batch in batches(rows):
                cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(fields))})", batch)
