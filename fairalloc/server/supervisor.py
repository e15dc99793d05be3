"""Keep child processes running until told to stop, and leave none behind."""

import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from types import FrameType

from fairalloc import locations
from fairalloc.server import locks

logger = logging.getLogger(__name__)

POLL_SECONDS = 0.2
# A job that needs longer than this is cut off, and taken up again when its lease runs out.
GRACE_SECONDS = 3
LONGEST_PAUSE_SECONDS = 15
STEADY_SECONDS = 30


@dataclass
class Child:
    """One process of `fairalloc.server.child`, across its restarts."""

    name: str
    arguments: Sequence[str]
    descriptors: Sequence[int] = ()
    process: subprocess.Popen[bytes] | None = None
    started_at: float = 0.0
    start_after: float = 0.0
    pause: float = 0.0

    def keep_running(self) -> None:
        now = time.monotonic()
        if self.process is None:
            if now >= self.start_after:
                self._start()
        elif (status := self.process.poll()) is not None:
            self.kill()
            if now - self.started_at > STEADY_SECONDS:
                self.pause = 0
            logger.error("The %s ended with status %d. Starting it again in %d s.", self.name, status, self.pause)
            self.start_after = now + self.pause
            self.pause = min(max(1, 2 * self.pause), LONGEST_PAUSE_SECONDS)

    def _start(self) -> None:
        self.started_at = time.monotonic()
        self.process = subprocess.Popen(
            # -P keeps a folder named like one of our packages, in the working directory, from being imported.
            [sys.executable, "-P", "-m", "fairalloc.server.child", *self.arguments],
            env=_child_environment(),
            pass_fds=self.descriptors,
            # The child ends when this pipe closes, which it does however we die.
            stdin=subprocess.PIPE,
            # Ctrl-C reaches only us, and a child's own children can be ended with it.
            start_new_session=True,
        )

    def kill(self) -> None:
        """End the process and anything that it started."""
        if self.process is None:
            return
        with self.process, suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process = None


def _child_environment() -> dict[str, str]:
    if locations.INSTALLED:
        return dict(os.environ)
    search_path = filter(None, [str(locations.PACKAGE.parent), os.environ.get("PYTHONPATH")])
    return {**os.environ, "PYTHONPATH": os.pathsep.join(search_path)}


def workers(queues: Sequence[str]) -> list[Child]:
    """A process for each queue, so that a long run holds up no arrival."""
    return [Child(f"{queue} worker", ["worker", queue]) for queue in queues]


def supervise(children: Sequence[Child]) -> None:
    """Run the children, restarting any that ends, until Ctrl-C or SIGTERM. They are stopped during a restore."""
    if os.geteuid() == 0:
        logger.warning("Running as root. On a server, run fairalloc as an ordinary user.")
    received: list[int] = []

    def note(number: int, frame: FrameType | None) -> None:
        received.append(number)

    signal.signal(signal.SIGINT, note)
    signal.signal(signal.SIGTERM, note)

    while not received:
        with locks.hold(locks.IN_USE, shared=True):
            try:
                while not received and not locks.is_held(locks.RESTORING):
                    for child in children:
                        child.keep_running()
                    time.sleep(POLL_SECONDS)
                logger.info("Stopping." if received else "Pausing for a restore.")
            finally:
                _stop(children)
        while not received and locks.is_held(locks.RESTORING):
            time.sleep(POLL_SECONDS)


def _stop(children: Sequence[Child]) -> None:
    running = [child.process for child in children if child.process]
    for process in running:
        process.terminate()
    deadline = time.monotonic() + GRACE_SECONDS
    for process in running:
        with suppress(subprocess.TimeoutExpired):
            process.wait(max(0, deadline - time.monotonic()))
    for child in children:
        child.kill()
