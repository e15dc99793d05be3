"""Copy the embedded database. It holds everything, uploads included, so one file is a whole backup."""

import os
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from django.conf import settings
from django.core.management import CommandError
from django.utils import timezone

from fairalloc.environment import SQLITE_BUSY_SECONDS


def live_path() -> Path:
    return Path(str(settings.DATABASES["default"]["NAME"]))


def new_path(label: str) -> Path:
    """An unused name in the data folder's `backups`."""
    folder = settings.DATA_DIR / "backups"
    folder.mkdir(exist_ok=True)
    return folder / f"{label}-{timezone.now():%Y%m%d-%H%M%S-%f}.sqlite3"


def create(target: Path | None = None, *, label: str = "backup") -> Path:
    """Write the data as it stood at one moment, holding up no writer. The file appears whole or not at all."""
    target = target or new_path(label)
    if target.exists():
        raise CommandError(f"{target} exists. Name a new file.")
    try:
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".backup-") as folder:
            draft = Path(folder) / target.name
            draft.touch(mode=0o600)
            copy(live_path(), draft)
            with closing(sqlite3.connect(draft)) as database:
                # In WAL mode, merely reading the backup would need a writable folder.
                database.execute("PRAGMA journal_mode=DELETE")
            os.replace(draft, target)
    except (OSError, sqlite3.Error) as error:
        raise CommandError(f"Cannot write a backup to {target}: {getattr(error, 'strerror', error)}.") from error
    return target


def copy(source: Path, target: Path) -> None:
    """Replace the target's contents with the source's, in one transaction on each."""
    with (
        closing(sqlite3.connect(f"{source.resolve().as_uri()}?mode=ro", uri=True, timeout=SQLITE_BUSY_SECONDS)) as old,
        closing(sqlite3.connect(target, timeout=SQLITE_BUSY_SECONDS)) as new,
    ):
        old.backup(new)
