"""Real processes of the product, on free ports and a data folder of their own."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import httpx
import psutil
import redis

from tests.support.services import free_port, missing, private_queues, throwaway_postgresql, wait_until

ROOT = Path(__file__).resolve().parents[2]
CHILD = [sys.executable, "-m", "fairalloc.server.child"]
SETTINGS = ("DJANGO_", "FAIRALLOC_", "CELERY_", "DATABASE_URL", "EMAIL_")


class Process:
    """A process in a group of its own, with its output in a file."""

    def __init__(self, command, log_path, **options):
        self.log_path = log_path
        with log_path.open("w") as log:
            self.popen = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=log, stderr=log, start_new_session=True, **options
            )

    @property
    def log(self):
        return self.log_path.read_text()

    def children(self):
        return psutil.Process(self.popen.pid).children(recursive=True)

    def wait_for(self, pattern):
        """The first match of the pattern in the output."""

        def found():
            ended = self.popen.poll() is not None
            match = re.search(pattern, self.log)
            assert match or not ended, f"It ended without printing {pattern!r}:\n{self.log}"
            return match

        return wait_until(found, repr(pattern))

    def stop(self, number=signal.SIGTERM):
        """Send the signal, and return the exit status."""
        self.popen.send_signal(number)
        return self.popen.wait(60)

    def kill(self):
        """As `kill -9` of the process and its group."""
        with self.popen, suppress(ProcessLookupError):
            if self.popen.poll() is None:
                os.killpg(self.popen.pid, signal.SIGKILL)


class Site(ExitStack):
    """One installation. Leaving it ends its processes and deletes its database and queues.

    `database` is "sqlite", "postgresql" or a URL. `broker` is "embedded", "redis", "rabbitmq" or a URL.
    Other keywords become environment variables.
    """

    def __init__(self, folder, database="sqlite", broker="embedded", **variables):
        super().__init__()
        self.folder, self.data_dir = folder, folder / "data"
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.command = [sys.executable, "-m", "fairalloc"]
        self.processes = []
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(SETTINGS)}
        self.env |= {"FAIRALLOC_DATA_DIR": str(self.data_dir), "PYTHONPATH": str(ROOT), **variables}
        with ExitStack() as resources:
            if database == "postgresql":
                self.env["DATABASE_URL"] = resources.enter_context(throwaway_postgresql())
            elif database != "sqlite":
                self.env["DATABASE_URL"] = database
            if broker in ("redis", "rabbitmq"):
                self.env |= resources.enter_context(private_queues(broker))
            elif broker != "embedded":
                self.env["CELERY_BROKER_URL"] = broker
            self.push(resources.pop_all())

    def run(self, *arguments, check=True, input=""):
        """Run a `fairalloc` command to its end."""
        command = [*self.command, *map(str, arguments)]
        done = subprocess.run(
            command, env=self.env, cwd=self.folder, input=input, capture_output=True, text=True, timeout=180
        )
        assert not check or done.returncode == 0, done.stderr
        return done

    def start(self, *arguments):
        """Start a `fairalloc` command."""
        return self._start([*self.command, *map(str, arguments)])

    def serve(self, *arguments):
        """Start `fairalloc serve`, and wait until it answers."""
        process = self.start("serve", "--port", self.port, *arguments)
        process.wait_for("[Ss]ign in at")
        return self._answering(process)

    def web(self):
        """Start only the web server. The database must be migrated, which `add_user` does."""
        with socket.create_server(("127.0.0.1", self.port)) as listener:
            process = self._start([*CHILD, "web", str(listener.fileno())], pass_fds=[listener.fileno()])
        return self._answering(process)

    def worker(self, queue):
        """Start one Celery worker, with no supervisor to restart it."""
        return self._start([*CHILD, "worker", queue])

    def add_user(self, name="registrar", organisation="Example University", role="admin"):
        """An HTTP client that holds the API token of a new user."""
        token = self.run("adduser", name, "--organisation", organisation, "--role", role, "--token").stdout.split()[-1]
        return self.client(headers={"Authorization": f"Token {token}"})

    def client(self, **options):
        return self.enter_context(httpx.Client(base_url=self.url, timeout=90, trust_env=False, **options))

    def _answering(self, process):
        assert self.client().get("/healthz").status_code == 200, process.log
        return process

    def _start(self, command, **options):
        log_path = self.folder / f"process-{len(self.processes)}.log"
        process = Process(command, log_path, env=self.env, cwd=self.folder, **options)
        self.processes.append(process)
        # pytest shows this when the test fails.
        self.callback(lambda: print(f"--- {' '.join(command)}\n{process.log}"))
        self.callback(process.kill)
        return process


class OwnRedis:
    """A Redis server that the test starts, and so may take away. It keeps nothing across a restart."""

    def __init__(self, folder):
        self.program = shutil.which("redis-server") or missing("redis-server is not installed")
        self.folder, self.port = folder, free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.start()

    def start(self):
        command = [self.program, "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self.process = Process(command, self.folder / "redis.log", cwd=self.folder)
        self.process.wait_for("Ready to accept connections")

    def stop(self):
        self.process.kill()

    def client(self):
        return redis.Redis.from_url(self.url)


def is_gone(process):
    """Whether a psutil process has ended, even if nobody has collected its status."""
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
