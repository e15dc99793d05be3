"""Going back to before a change: the preview, and waiting for it to be done."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from accounts.access import current_user
from allocation.models import Job, Round
from allocation.queries import history
from allocation.queries.restore_preview import preview_restore
from allocation.services.errors import Refused
from allocation.services.restores import CHANGED, restore_version
from allocation.views.access import admin_display, admin_page
from allocation.views.layout import done, render_step
from allocation.views.live.activity import describe_events, in_words


@admin_page
def restore(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    version = get_object_or_404(round.versions.select_related("event"), pk=pk)
    if request.method == "POST":
        seen = request.POST.get("shown", "")
        if not (seen.isdecimal() and len(seen) < 19):
            raise Refused(CHANGED)
        job = restore_version(version=version, actor=current_user(request), seen_revision=int(seen))
        return redirect("version_progress", round.pk, job.pk)

    preview, words = preview_restore(version), round.words
    candidates, committees = words.candidates.capitalize(), words.committees.capitalize()
    labels = {
        "candidates": f"{candidates} on the roster",
        "withdrawn": "Of those, withdrawn",
        "committees": f"{committees} on the list",
        "formed": "Of those, formed",
        "published": "Of those, published",
        "cancelled": f"{committees} cancelled",
        "seats": "Seats filled",
    }
    figures = [(label, *(f"{count:,}" for count in preview["counts"][key])) for key, label in labels.items()]
    settings = [in_words(round, history.FieldChange(field, *values)) for field, values in preview["settings"].items()]
    tables = [{"label": label, **preview["changes"][table]} for table, label in round.table_labels.items()]
    context = {
        "entry": describe_events(round, [version.event])[0],
        "preview": preview,
        "figures": figures + settings,
        "changes": [table for table in tables if table["rows"]],
    }
    return render_step(request, round, "", "live/version.html", context)


@admin_display
def progress(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    job = get_object_or_404(round.jobs, kind=Job.Kind.RESTORE, pk=pk)
    if job.status != Job.Status.SUCCEEDED:
        return render_step(request, round, "", "live/version_progress.html", {"job": job})
    message = "The round has gone back. To undo that, go back to before the newest change here."
    return done(request, message, "activity", round.pk)
