"""The search in a process of its own, which can be ended at any moment.

HiGHS looks at its time limit only now and then, and on a large program not for many seconds. A process also leaves
the caller's interpreter free for its other threads, and gives all its memory back.
"""

import logging
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from threading import Thread
from typing import IO

from allocation.engine.best.pool import Incumbent, OnIncumbent, Pool
from allocation.engine.budget import Budget
from allocation.engine.model import Ending, ShouldStop

logger = logging.getLogger(__name__)

POLL_SECONDS = 0.02
SIGNALS_FROM_OUTSIDE = (signal.SIGKILL, signal.SIGTERM, signal.SIGINT, signal.SIGHUP)


def search_in_process(
    pool: Pool,
    start: Incumbent,
    report: OnIncumbent,
    should_stop: ShouldStop,
    meanwhile: Callable[[ShouldStop], object],
) -> Ending | None:
    """As `search`, but it returns at once when told to stop. `report` is called from another thread.

    `meanwhile` is work for the caller's own thread, which is told when the search is over.
    It returns how the process died, or None if it ran until it was done or told to stop.
    """
    with subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
        # Ctrl-C is for the caller to act on.
        start_new_session=True,
    ) as child:
        listener = Thread(target=_converse, args=(child.stdin, child.stdout, (pool, start), report), daemon=True)
        try:
            listener.start()
            meanwhile(lambda: should_stop() or not listener.is_alive())
            while listener.is_alive() and not should_stop():
                listener.join(POLL_SECONDS)
            if listener.is_alive() or not child.wait():
                return None
        finally:
            child.kill()
            listener.join()
    logger.warning("The search ended early with status %s. Its best answer so far is kept.", child.returncode)
    return Ending.KILLED if -child.returncode in SIGNALS_FROM_OUTSIDE else Ending.CRASHED


def _converse(requests: IO[bytes], replies: IO[bytes], task: tuple[Pool, Incumbent], report: OnIncumbent) -> None:
    try:
        # A child that is ended leaves a closed pipe, or half a message.
        with suppress(BrokenPipeError, EOFError, pickle.UnpicklingError):
            _send(task, requests)
            while True:
                report(pickle.load(replies))
    finally:
        # Whatever ended the listening, this ends the child, which the caller waits for.
        with suppress(BrokenPipeError):
            requests.close()


def serve() -> None:
    """The child's side."""
    from allocation.engine.best.search import search

    # Anything that HiGHS prints must stay out of the replies.
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    with suppress(BrokenPipeError, EOFError, pickle.UnpicklingError):
        pool, start = pickle.load(sys.stdin.buffer)
        Thread(target=_end_with_parent, daemon=True).start()
        search(pool, start, lambda best: _send(best, replies), Budget())
        os._exit(0)
    os._exit(1)


def _end_with_parent() -> None:
    """However the parent dies, its end of the pipe closes."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()
