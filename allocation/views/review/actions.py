"""What an administrator can do from a report."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_http_methods

from accounts.access import current_user
from allocation.engine.model import Aim
from allocation.models import Job, Round, Run
from allocation.queries.candidate_outcomes import anything_decided
from allocation.reports.aims import AIM_NAMES
from allocation.services import adoption, runs, suggestions
from allocation.services.errors import Refused
from allocation.views.access import admin_action, admin_page
from allocation.views.draw import seed_warning
from allocation.views.layout import confirm, done, return_url
from allocation.views.review.source import find_run, label_of, page_url


@admin_action
def try_suggestion(request: HttpRequest, round: Round, pk: int | None = None) -> HttpResponse:
    run, committee = _shown(request, round, pk), request.POST.get("committee", "")
    return redirect(page_url(suggestions.try_suggestion(run=run, committee=committee, actor=current_user(request))))


@admin_action
def apply_suggestion(request: HttpRequest, round: Round, pk: int | None = None) -> HttpResponse:
    run, committee = _shown(request, round, pk), request.POST.get("committee", "")
    job = suggestions.apply_suggestion(run=run, committee=committee, actor=current_user(request))
    changed = f"The suggestion for {committee} is applied"
    if job.kind == Job.Kind.RUN:
        return done(request, f"{changed}. This new run forms it; adopt it to keep that.", page_url(job.run))
    return done(request, f"{changed}, and it has been opened again.", "review", round.pk)


@admin_page
@require_http_methods(["GET", "HEAD", "POST"])
def adopt(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    """Asks first, if there is an allocation to lose."""
    run = find_run(round, pk)
    aim, other_aim = AIM_NAMES[Aim(run.prefer)], run.prefer != round.prefer
    if request.method == "POST":
        adoption.adopt_run(run=run, actor=current_user(request))
        now = f" The round’s aim is now “{aim}”." * other_aim
        return done(request, f"{run} is now the current allocation.{now}", "review", round.pk)
    consequences = ["It becomes the current allocation, which you can change by hand and then publish."]
    if anything_decided(round):
        consequences = [
            "It replaces the current allocation, with any moves made by hand.",
            f"Published {round.words.committees} keep their members.",
        ]
    if other_aim:
        consequences.append(f"The round’s aim changes from “{AIM_NAMES[Aim(round.prefer)]}” to “{aim}”.")
    if warning := seed_warning(round, run.seed):
        consequences.append(warning)
    question, back = f"Adopt {label_of(run)}?", return_url(request, page_url(run))
    return confirm(
        request, round, question, *consequences, action="Adopt this run", back=back, danger=anything_decided(round)
    )


@admin_page
@require_http_methods(["GET", "HEAD", "POST"])
def delete(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    run = find_run(round, pk)
    if request.method == "POST":
        runs.delete_run(run=run, actor=current_user(request))
        return done(request, f"{run} is deleted.", "review", round.pk)
    loss = "Its report and its lists are deleted for good. The current allocation does not change."
    return confirm(request, round, f"Delete {label_of(run)}?", loss, action="Delete this run", back=page_url(run))


def _shown(request: HttpRequest, round: Round, pk: int | None) -> Run:
    """The run whose suggestion the user read. A newer review could suggest something else for the same committee."""
    run = find_run(round, pk)
    if pk is None and request.POST.get("shown") != str(run.pk):
        raise Refused("The round has changed since that report was drawn. Choose from the suggestions in the new one.")
    return run
