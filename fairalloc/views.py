"""The health check and the error pages."""

import sys
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import DisallowedHost, RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.db import Error, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views.decorators.http import require_safe

from allocation.store.outages import Outage, disk_is_full, outage_behind

# For each outage: the title, the cause, and the seconds after which to try again.
OUTAGES = {
    Outage.BUSY: (
        "Try again in a moment",
        "A large change, such as an import, is being saved, and this one could not be saved meanwhile.",
        5,
    ),
    Outage.FULL: (
        "The server's disk is full",
        "There was no room for this. Try again once whoever runs this server has freed some space.",
        60,
    ),
    Outage.AWAY: (
        "The database does not answer",
        "Try again in a moment. If this was a change, look first whether it was saved.",
        5,
    ),
}


@login_not_required
@require_safe
def healthz(request: HttpRequest) -> HttpResponse:
    """200 when the database answers and the disk has room, else 503."""
    if disk_is_full():
        return JsonResponse({"status": "the disk is full"}, status=503)
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1 FROM django_migrations LIMIT 1")
    except Error:
        return JsonResponse({"status": "the database does not answer"}, status=503)
    return JsonResponse({"status": "ok"})


def disk(request: HttpRequest) -> dict[str, Any]:
    """For every template. It looks only if the template asks."""
    return {"disk_is_full": disk_is_full}


def unavailable(request: HttpRequest, error: BaseException | None) -> HttpResponse | None:
    """503, if an outage caused the error."""
    outage = outage_behind(error)
    if outage is None:
        return None
    title, advice, seconds = OUTAGES[outage]
    if "HX-Request" in request.headers:
        # app.js shows it above the page, which stays as it is.
        response = HttpResponse(f"{title}. {advice}", "text/plain; charset=utf-8", 503)
    else:
        response = _error(request, 503, outage, title, advice)
    response["Retry-After"] = seconds
    return response


def bad_request(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    # Django takes a session that it could not save for one that has ended.
    if response := unavailable(request, exception):
        return response
    if isinstance(exception, RequestDataTooBig | TooManyFieldsSent | TooManyFilesSent):
        return too_large(request, "Send less at a time, or upload the text as a file.")
    if isinstance(exception, DisallowedHost):
        advice = "This server does not answer to that name. Its operator can set FAIRALLOC_URL to this address."
        return _error(request, 400, "bad_request", "Unknown address", advice)
    return _error(request, 400, "bad_request", "That request could not be read", "Go back, reload and try again.")


def too_large(request: HttpRequest, advice: str) -> HttpResponse:
    return _error(request, 413, "too_large", "That is too large", f"Nothing was saved. {advice}")


def forbidden(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    advice = "Viewers see rounds, reports and totals. To see people or make changes, ask an administrator."
    return _error(request, 403, "permission_denied", "Only administrators can do that", advice)


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    advice = "Nothing was saved. Go back, reload the page and send it again. This site needs cookies."
    return _error(request, 403, "csrf_failed", "That form has expired", advice)


def not_found(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    advice = "It may have been deleted, or the address may be mistyped."
    return _error(request, 404, "not_found", "There is nothing here", advice)


def server_error(request: HttpRequest) -> HttpResponse:
    # An error in middleware comes straight here.
    if response := unavailable(request, sys.exception()):
        return response
    advice = "Try again. If it keeps happening, tell whoever runs this server: its log says where it failed."
    return _error(request, 500, "server_error", "Something went wrong on our side", advice)


def _error(request: HttpRequest, status: int, code: str, title: str, advice: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"code": code, "detail": f"{title}. {advice}"}, status=status)
    # Showing who is signed in takes the database, which may be what failed, and a request that got far enough.
    with_user = status in (403, 404) and hasattr(request, "user")
    context = {"status": status, "title": title, "advice": advice, "posted": request.method == "POST"}
    return HttpResponse(render_to_string("error.html", context, request if with_user else None), status=status)
