from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand
from django.db import connection

from fairalloc.server import restoring


class Command(BaseCommand):
    help = (
        "Replace the embedded data with a backup, keeping a copy of what it replaces. Safe while serving. "
        "With DATABASE_URL set, load the backup into that empty PostgreSQL database."
    )
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a file written by `fairalloc backup`")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        if connection.vendor == "postgresql":
            restoring.into_postgresql(file)
        elif kept := restoring.over_embedded(file):
            self.stdout.write(f"The data that was replaced is in {kept}.")
        self.stdout.write(f"Restored {file}.")
