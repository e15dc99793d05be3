"""What the supervisor starts: `web DESCRIPTOR` or `worker QUEUE`. It ends when its standard input closes."""

import gc
import os
import signal
import sys
import threading

# A large round is millions of small objects, which Python's default of 700 would go through again and again.
OBJECTS_BETWEEN_COLLECTIONS = 50_000


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os.killpg(os.getpid(), signal.SIGKILL)


def main(kind: str, argument: str) -> None:
    # Before the slow imports, so that a parent killed during them leaves nothing behind either.
    threading.Thread(target=_end_with_parent, name="lifeline", daemon=True).start()
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fairalloc.settings")
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)

    import django

    django.setup()
    if kind == "web":
        from fairalloc.server import web

        web.run(int(argument))
    else:
        from fairalloc.server import worker

        worker.run(argument)


if __name__ == "__main__":
    main(*sys.argv[1:])
