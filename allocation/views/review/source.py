"""Which allocation a Review page is about, and where its links lead.

Each page exists twice: under `review/` for the current allocation, and under `runs/<pk>/` for a run.
"""

from collections.abc import Sequence
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from markupsafe import Markup

from accounts.access import current_user
from allocation.engine.model import Aim, Algorithm
from allocation.models import Job, Round, Run
from allocation.queries.run_results import runs_of
from allocation.queries.visibility import visibility_for
from allocation.reports import markup
from allocation.reports.aims import AIM_NAMES
from allocation.reports.blocks import Link, Section
from allocation.reports.phrases import ALGORITHMS
from allocation.services.runs import current_review
from allocation.views.layout import render_step

CURRENT = "current"
"""Stands for the current allocation where a query lists runs. Its review's own id does not last."""


def find_run(round: Round, pk: int | None) -> Run:
    """The run, or with no `pk` the review of the current allocation, which may have only just been queued."""
    return current_review(round=round) if pk is None else get_object_or_404(runs_of(round), pk=pk)


def is_ready(run: Run) -> bool:
    return run.job.status == Job.Status.SUCCEEDED


def key_of(run: Run) -> str:
    return CURRENT if run.kind == Run.Kind.REVIEW else str(run.pk)


def label_of(run: Run, beside: Sequence[Run] = ()) -> str:
    """It names the run's algorithm, or its aim where that is what tells it from the runs `beside` it, or both."""
    if run.kind == Run.Kind.REVIEW:
        return str(run)
    other_aims = any(other.prefer != run.prefer for other in beside)
    traits = [AIM_NAMES[Aim(run.prefer)]] if other_aims else []
    if run.kind == Run.Kind.TRIAL:
        traits.insert(0, "what-if")
    elif not other_aims or any(other.algorithm != run.algorithm for other in beside):
        traits.insert(0, ALGORITHMS[Algorithm(run.algorithm)])
    return f"{run} ({', '.join(traits)})"


def compare_url(runs: Sequence[Run]) -> str:
    return reverse("compare", args=[runs[0].round_id], query={"run": [key_of(run) for run in runs]})


def page_url(run: Run, page: str = "", *args: str) -> str:
    """The address of the run's report, or of the page with that name under it."""
    if run.kind == Run.Kind.REVIEW:
        return reverse(f"review_{page}" if page else "review", args=[run.round_id, *args])
    return reverse(f"run_{page}" if page else "run", args=[run.round_id, run.pk, *args])


def draw(request: HttpRequest, run: Run, sections: Sequence[Section], *, printing: bool = False) -> Markup:
    """Only administrators get the buttons, and the links that lead to people."""
    admin = current_user(request).is_admin
    pages = {page: page_url(run, page) for page in (["committee", "people"] if admin else ["committee"])}

    def url(link: Link) -> str | None:
        if link.page == "run":
            return str(link.query["url"])
        return f"{pages[link.page]}?{urlencode(link.query)}" if link.page in pages else None

    buttons = [("Try it", page_url(run, "try")), ("Apply", page_url(run, "apply"))] if admin and not printing else []
    query = [(name, value) for name in request.GET for value in request.GET.getlist(name)]
    return markup.render(sections, markup.Medium("print" if printing else "page", query, url, buttons))


def render_review(request: HttpRequest, run: Run, template: str, context: dict[str, Any]) -> HttpResponse:
    shared = {"run": run, "label": label_of(run), "report_url": page_url(run), "ready": is_ready(run)}
    shared["visibility"] = visibility_for(current_user(request), run)
    return render_step(request, run.round, "review", f"report/{template}", shared | context)
