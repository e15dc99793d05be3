"""Changing some fields of a row while others may be changing it too.

The editing services take a whole row. So read the row, put your changes in and save it, all inside one `merging`.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import models

from allocation.models import Round
from allocation.services.locking import locked, reread


@contextmanager
def merging(round: Round, *rows: models.Model) -> Iterator[None]:
    """Nobody else changes the round in here, and the `rows`, which were read earlier, are as they stand now."""
    with locked(round):
        for row in rows:
            reread(row)
        yield
