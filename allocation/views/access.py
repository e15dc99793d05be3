"""Who may see and do what. Every page of a round comes through here."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

from django.contrib import messages
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from accounts.access import admin_required, current_user, require_admin
from allocation.services.errors import Refused

View = Callable[..., HttpResponse]


def round_page(view: View) -> View:
    """Call `view(request, round, ...)` for a round of the user's organisation. Viewers may only read.

    A service's refusal becomes a message on the page that the user came from.
    """

    @wraps(view)
    def scoped(request: HttpRequest, round_id: int, **kwargs: Any) -> HttpResponse:
        round = get_object_or_404(current_user(request).organisation.rounds, pk=round_id)
        if request.method not in ("GET", "HEAD"):
            require_admin(request)
        try:
            return view(request, round, **kwargs)
        except Refused as refusal:
            messages.error(request, str(refusal))
            return go_back(request, reverse("round", args=[round_id]))

    return scoped


def admin_page(view: View) -> View:
    """A `round_page` that viewers may not even read: it shows people, or exists to change something."""
    return round_page(admin_required(view))


def round_display(view: View) -> View:
    """A `round_page` that only shows something, and takes no post."""
    return round_page(require_safe(view))


def admin_display(view: View) -> View:
    return admin_page(require_safe(view))


def admin_action(view: View) -> View:
    """What a button posts to. It has no page of its own."""
    return admin_page(require_POST(view))


@contextmanager
def refusals_on(form: BaseForm) -> Iterator[None]:
    """Show a service's refusal on the form, so that the user keeps what they typed."""
    try:
        yield
    except Refused as refusal:
        form.add_error(None, str(refusal))


def go_back(request: HttpRequest, fallback: str) -> HttpResponse:
    """Return to the page that the request came from."""
    if "HX-Request" in request.headers:
        return HttpResponseClientRefresh()
    referer = request.headers.get("Referer", "")
    loops = request.method == "GET" and referer == request.build_absolute_uri()
    if loops or not url_has_allowed_host_and_scheme(referer, {request.get_host()}):
        return redirect(fallback)
    return redirect(referer)
