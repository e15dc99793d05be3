"""Allocating the whole round at once, and the runs so far."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts.access import current_user
from allocation.engine.model import Aim
from allocation.models import Round
from allocation.queries.public_seed import standing_source
from allocation.queries.rule_offers import offers_of
from allocation.queries.run_results import aims_side_by_side, runs_of
from allocation.reports.aims import aim_text
from allocation.services.runs import start_run
from allocation.views.access import refusals_on, round_page
from allocation.views.inputs.warnings import warning_summary
from allocation.views.layout import paginate, render_step, submitted
from allocation.views.live.forms import RunForm
from allocation.views.review.source import label_of

RUNS_PER_PAGE = 10


@round_page
def allocate(request: HttpRequest, round: Round) -> HttpResponse:
    form = RunForm(submitted(request), round)
    if form.is_valid():
        with refusals_on(form):
            run = start_run(round=round, actor=current_user(request), **form.options())
            return redirect("run", round.pk, run.pk)
    page = paginate(request, runs_of(round), RUNS_PER_PAGE)
    context = {"form": form, "page": page, "runs": [(label_of(run), run) for run in page]}
    context["aim"], context["compared"] = aim_text(Aim(round.prefer), round.words), aims_side_by_side(round)
    context["any_lottery"] = any(run.prefer == Aim.LOTTERY for run in page)
    context["source"] = standing_source(round)
    context["offers"] = offers_of(round) if current_user(request).is_admin else []
    context |= warning_summary(round, current_user(request))
    return render_step(request, round, "allocate", "live/allocate.html", context)
