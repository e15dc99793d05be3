from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import connection

from fairalloc.server import backups


class Command(BaseCommand):
    help = "Copy the embedded data to one file and print its path. Safe while serving."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", nargs="?", type=Path, help="a new file (default: in the data folder's backups)")

    def handle(self, *args: Any, file: Path | None, **options: Any) -> None:
        if connection.vendor != "sqlite":
            raise CommandError("This copies the embedded data. Back up PostgreSQL with pg_dump.")
        if not backups.live_path().exists():
            raise CommandError(f"There is no data at {backups.live_path()}. Check FAIRALLOC_DATA_DIR.")
        self.stdout.write(str(backups.create(file)))
