"""Rendering a page inside a round's frame."""

from collections.abc import Mapping
from typing import Any

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme

from accounts.access import current_user
from allocation.models import Round
from allocation.queries.visibility import visibility_for
from allocation.views.steps import next_step, stage_of, steps_of


def render_step(
    request: HttpRequest, round: Round, step: str, template: str, context: Mapping[str, Any] | None = None
) -> HttpResponse:
    """Render a page that extends rounds/layout.html. `step` is the one to mark as current, or "" for none.

    The context is screened by the user's visibility of the round, unless it brings a `visibility` of its own.
    """
    user, stage, context = current_user(request), stage_of(round), dict(context or {})
    admin, visibility = user.is_admin, context.get("visibility") or visibility_for(user, round)
    frame = {
        "round": round,
        "words": round.words,
        "visibility": visibility,
        "step": step,
        "stage": stage,
        "tally": stage.tally,
        "steps": steps_of(stage, admin=admin),
        "next_step": next_step(stage, step) if admin and step else None,
    }
    return render(request, template, {**frame, **visibility.screen(context)})


def confirm(
    request: HttpRequest,
    round: Round,
    question: str,
    *consequences: str,
    action: str,
    back: str,
    form: BaseForm | None = None,
    danger: bool = True,
) -> HttpResponse:
    """The page that asks before a weighty step, and posts to its own address."""
    context = {"question": question, "consequences": consequences, "action": action, "back": back, "form": form}
    return render_step(request, round, "", "confirm.html", context | {"harmless": not danger})


def done(request: HttpRequest, message: str, to: str, *args: int) -> HttpResponse:
    """Go on to an address or a named route, which then says what has been done."""
    messages.success(request, message)
    return redirect(to, *args)


def paginate(request: HttpRequest, rows: Any, per_page: int = 50) -> Page:
    """The page of a queryset or list that `?page=` asks for, or the nearest one."""
    return Paginator(rows, per_page).get_page(request.GET.get("page"))


def return_url(request: HttpRequest, fallback: str) -> str:
    """Where a form leads back to: the page that `?next=` names, if it is one of ours."""
    url = request.GET.get("next", "")
    return url if url.startswith("/") and url_has_allowed_host_and_scheme(url, None) else fallback


def submitted(request: HttpRequest) -> Any:
    """A form's data. `request.POST or None` would take an empty post for no post, and show no error."""
    return request.POST if request.method == "POST" else None
