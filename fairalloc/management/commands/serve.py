import os
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, call_command
from django.db import connections
from django.urls import reverse

from accounts import services
from allocation.demo.rounds import add_demo
from fairalloc.celery import QUEUES
from fairalloc.server import database, locks, supervisor, web

LOOPBACK = ("127.0.0.1", "localhost", "::1")
EVERY_ADDRESS = ("0.0.0.0", "::")


class Command(BaseCommand):
    help = "Migrate, then run the web server and the workers until Ctrl-C."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
        parser.add_argument("--port", default=8000, type=int, help="the port to listen on (default: %(default)s)")
        parser.add_argument("--demo", action="store_true", help="add synthetic rounds with results, once")

    def handle(self, *args: Any, host: str, port: int, demo: bool, **options: Any) -> None:
        with web.bind(host, port) as listener:
            self._prepare_data(demo)
            if host not in LOOPBACK and not settings.PUBLIC_URL:
                # For the web process: we cannot know by which names other machines call this one.
                os.environ.setdefault("FAIRALLOC_ALLOWED_HOSTS", "*")
                self.stderr.write("Other machines can connect, without encryption. See docs/deployment.md for TLS.")
            self._announce(settings.PUBLIC_URL or _local_url(host, listener.getsockname()[1]))
            connections.close_all()

            server = supervisor.Child("web server", ["web", str(listener.fileno())], [listener.fileno()])
            # Listening now means that the link just printed works at once: its request waits for the server.
            listener.listen()
            supervisor.supervise([server, *supervisor.workers(QUEUES)])

    def _prepare_data(self, demo: bool) -> None:
        self.stdout.write("Starting. The first time, this takes a few seconds.")
        self.stdout.flush()
        with locks.hold(locks.IN_USE, shared=True):
            database.migrate()
            call_command("clearsessions")
            if demo:
                add_demo(services.first_organisation())

    def _announce(self, url: str) -> None:
        self.stdout.write(f"\nfairalloc keeps its files in {settings.DATA_DIR}. Ctrl-C stops it.\n\n")
        if secret := services.invite_first_administrator():
            self.stdout.write("Open this one-time link to create the first administrator:\n\n")
            self.stdout.write(f"    {url}{reverse('accounts:join', args=[secret])}\n\n")
            self.stdout.write(f"After that, sign in at {url}/\n\n")
        else:
            self.stdout.write(f"Sign in at {url}/\n\n")
        self.stdout.flush()


def _local_url(host: str, port: int) -> str:
    name = "localhost" if host in EVERY_ADDRESS else host
    return f"http://[{name}]:{port}" if ":" in name else f"http://{name}:{port}"
