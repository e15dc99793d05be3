"""How a round is changed safely, and read whole."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from django.core.exceptions import ObjectDoesNotExist
from django.db import models, transaction

from allocation.models import Round
from allocation.store.errors import Refused

T = TypeVar("T")

_changing = ContextVar("changing", default=False)


@contextmanager
def locked(round: Round, *rows: models.Model) -> Iterator[Round]:
    """One transaction in which nobody else changes the round. Refreshes `round`, and `rows` that were read earlier.

    PostgreSQL locks the round's row. SQLite ignores that, but its transactions are IMMEDIATE, which locks everything:
    so never solve in here.

    The editing services take a whole row. So to change some of its fields, put them in and save it inside this block.
    """
    with transaction.atomic():
        _refresh(round, lock=True)
        for row in rows:
            reread(row)
        outside = _changing.set(True)
        try:
            yield round
        finally:
            _changing.reset(outside)


def is_changing() -> bool:
    """Whether the caller is inside `locked`."""
    return _changing.get()


def reread(row: models.Model) -> None:
    """Refresh a row that was read before the lock was taken, leaving its `round` the object that the lock refreshed."""
    fields = [field.attname for field in row._meta.concrete_fields if not field.is_relation]
    try:
        row.refresh_from_db(fields=fields)
    except ObjectDoesNotExist:
        raise Refused(f"{row} has been removed meanwhile.") from None


def read_whole(round: Round, read: Callable[[], T]) -> T:
    """Call `read` until the round has not changed meanwhile. Takes no lock, and leaves `round` at that revision."""
    _refresh(round, lock=False)
    while True:
        revision = round.revision
        try:
            found = read()
        except KeyError:
            # Rows read before a change can lack what rows read after it refer to.
            if _refresh(round, lock=False) == revision:
                raise
        else:
            if _refresh(round, lock=False) == revision:
                return found


def _refresh(round: Round, *, lock: bool) -> int:
    rounds = Round.objects.select_for_update(no_key=True) if lock else Round.objects.all()
    try:
        round.refresh_from_db(from_queryset=rounds)
    except Round.DoesNotExist:
        raise Refused("This round has been deleted.") from None
    return round.revision
