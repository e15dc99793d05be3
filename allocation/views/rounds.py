"""The list of rounds, and making, changing and deleting one."""

from copy import copy

from django.db.models import Count, Exists, OuterRef, Q, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from accounts.access import current_user, require_admin
from allocation.engine.model import Aim, Objective
from allocation.models import Committee, Job, Round, Run
from allocation.queries.public_seed import standing_source
from allocation.services import rounds
from allocation.views.access import admin_page, round_display
from allocation.views.concurrent_edits import saving
from allocation.views.layout import confirm, done, paginate, render_step, submitted
from allocation.views.round_forms import DeleteRoundForm, RoundForm
from allocation.views.steps import stage_of, steps_of

PRESELECTED = {"prefer": Aim.WORST_OFF.value}
"""Only on the page. A post that names no aim gets the same one as through the API."""


@require_safe
def index(request: HttpRequest) -> HttpResponse:
    listed = current_user(request).organisation.rounds.annotate(
        listed=Count("committees", filter=~Q(committees__state=Committee.State.CANCELLED)),
        formed=Count("committees", filter=Q(committees__state=Committee.State.FORMED)),
        placed=Sum("committees__size", default=0),
        flagged=Count("committees", filter=Q(committees__flag__gt="")),
        has_run=Exists(Run.objects.filter(round=OuterRef("pk"), kind=Run.Kind.SOLVE, job__status=Job.Status.SUCCEEDED)),
    )
    return render(request, "rounds/index.html", {"page": paginate(request, listed.order_by("-id"), 24)})


def create(request: HttpRequest) -> HttpResponse:
    user = require_admin(request)
    # An unsaved round has drawn its seed already, so the form can show it.
    form = RoundForm(submitted(request), instance=Round(problem=Objective.DIVERSE.value), initial=PRESELECTED)
    if form.is_valid():
        round = rounds.create_round(organisation=user.organisation, actor=user, **form.cleaned_data)
        return redirect("import_upload", round.pk)
    return render(request, "rounds/create.html", {"form": form})


@round_display
def resume(request: HttpRequest, round: Round) -> HttpResponse:
    """Go to the step that the round has reached. Once there is a result, that is its review."""
    admin = current_user(request).is_admin
    roster, committees, allocate, review, _ = steps_of(stage_of(round), admin=admin)
    todo = (step for step in (roster, committees, allocate) if not step.done and (admin or step is not allocate))
    return redirect(next(todo, review).url)


@admin_page
def settings(request: HttpRequest, round: Round) -> HttpResponse:
    with saving(request, round):
        # A ModelForm writes into its instance, even when it is invalid.
        form = RoundForm(submitted(request), instance=copy(round))
        if standing_source(round):
            form.fix_seed()
        if form.is_valid():
            rounds.update_round(round=round, actor=current_user(request), **form.edits())
            return form.done(request, "Saved the settings.", "round", round.pk)
    return render_step(request, round, "", "rounds/settings.html", {"form": form})


@admin_page
def delete(request: HttpRequest, round: Round) -> HttpResponse:
    form = DeleteRoundForm(submitted(request), round)
    if form.is_valid():
        rounds.delete_round(round=round)
        return done(request, f"Deleted {round.name}.", "rounds")
    return confirm(
        request,
        round,
        f"Delete {round.name}?",
        f"Its {round.words.count_candidates(round.candidate_count)}, its {round.words.committees}, every result and "
        "the activity log are deleted for good. This cannot be undone.",
        action="Delete the round",
        back=reverse("round_settings", args=[round.pk]),
        form=form,
    )
