import time
from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand
from django.db import connections

from fairalloc.celery import QUEUES
from fairalloc.server import database, locks, supervisor


class Command(BaseCommand):
    help = "Run one more Celery worker for each queue until Ctrl-C."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--queue", choices=QUEUES, help="only this one: quick (arrivals) or long (runs, imports)")

    def handle(self, *args: Any, queue: str | None, **options: Any) -> None:
        if not _is_migrated():
            self.stderr.write("Waiting for `fairalloc serve` to migrate the database.")
            while not _is_migrated():
                time.sleep(1)
        connections.close_all()
        supervisor.supervise(supervisor.workers([queue] if queue else QUEUES))


def _is_migrated() -> bool:
    # SQLite refuses, without waiting, one of two processes that create a database at the same moment.
    with locks.hold(locks.MIGRATING):
        return database.is_current()
