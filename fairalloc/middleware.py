"""What holds for every request, whichever view answers it."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress

from django.conf import settings
from django.db import OperationalError
from django.http import HttpRequest, HttpResponse

from accounts.authentication import note_use
from accounts.models import ApiToken
from allocation.files import limits
from allocation.store import retries
from fairalloc import logs, views

Handler = Callable[[HttpRequest], HttpResponse]

logger = logging.getLogger("fairalloc.requests")

CONTENT_SECURITY_POLICY = "; ".join(
    [
        "default-src 'self'",
        "script-src 'self'",
        # Plotly styles its charts inline, and draws them to an image for download.
        "style-src 'self' 'unsafe-inline'",
        "img-src 'self' data: blob:",
        "object-src 'none'",
        "base-uri 'none'",
        "form-action 'self'",
        "frame-ancestors 'none'",
    ]
)


def log_requests(get_response: Handler) -> Handler:
    """Log writes and failures. Pages poll, so logging every read would bury them."""

    def middleware(request: HttpRequest) -> HttpResponse:
        started = time.monotonic()
        response = get_response(request)
        if request.method not in ("GET", "HEAD") or response.status_code >= 400:
            elapsed = 1000 * (time.monotonic() - started)
            logger.info("%s %s %d %d ms", request.method, logs.route(request), response.status_code, elapsed)
        return response

    return middleware


def protective_headers(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", CONTENT_SECURITY_POLICY)
        # A roster must not stay in the cache of a shared computer after its reader has signed out.
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    return middleware


def refuse_unusable_requests(get_response: Handler) -> Handler:
    """Turn away, unread, a body that is too large, and an address that PostgreSQL could not be asked about."""

    def middleware(request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH", "")
        if length.isdecimal() and int(length) > settings.MAX_REQUEST_BYTES:
            return views.too_large(request, f"Each file may be up to {limits.FILE_BYTES // 2**20} MB.")
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            return views.bad_request(request)
        return get_response(request)

    return middleware


def note_token_use(get_response: Handler) -> Handler:
    """Only if that needs no waiting, so that a script can read while a large import is saved or the disk is full."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if isinstance(token := getattr(request, "auth", None), ApiToken):
            with suppress(OperationalError), retries.of_a_passer_by():
                note_use(token)
        return response

    return middleware


class WaitOrRefuse:
    """A write waits a little for the database. If that is not enough, the answer says why, and when to try again."""

    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        with retries.of_a_request():
            return self.get_response(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return views.unavailable(request, error)
