"""The web server."""

import errno
import signal
import socket
import sys
from typing import Any

import waitress
from django.conf import settings
from django.core.management import CommandError
from django.core.wsgi import get_wsgi_application

THREADS = 8


def bind(host: str, port: int) -> socket.socket:
    """Take the address, or say why not. The supervisor keeps the socket, so requests wait out a restart."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.socket(family)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((host, port))
    except OverflowError as error:
        raise CommandError(f"{port} is not a port. Choose one from 1 to 65535.") from error
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise CommandError(
                f"Port {port} is already in use. Stop what is using it, or choose another: "
                f"`fairalloc serve --port {port + 1}` or `make run PORT={port + 1}`."
            ) from error
        raise CommandError(f"Cannot listen on {host}, port {port}: {error.strerror}.") from error
    return listener


def run(descriptor: int) -> None:
    """Serve on a bound socket until SIGTERM."""
    # On SystemExit, waitress lets the requests under way finish.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit())
    waitress.serve(
        get_wsgi_application(),
        sockets=[socket.socket(fileno=descriptor)],
        threads=THREADS,
        connection_limit=200,
        asyncore_use_poll=True,
        ident="fairalloc",
        # Well above our own limit, so that a file that is merely too large gets our explanation.
        max_request_body_size=2 * settings.MAX_REQUEST_BYTES,
        **_proxy_options(),
    )


def _proxy_options() -> dict[str, Any]:
    if not settings.TRUSTED_PROXY:
        return {}
    return {"trusted_proxy": settings.TRUSTED_PROXY, "trusted_proxy_headers": {"x-forwarded-for", "x-forwarded-proto"}}
