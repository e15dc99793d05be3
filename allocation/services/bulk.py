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


def leave_no_trace() -> None:
    """Call it after deleting personal data: SQLite's write-ahead log keeps old pages until it is emptied."""

    def empty_log() -> None:
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")

    if connection.vendor == "sqlite":
        transaction.on_commit(empty_log, robust=True)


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
