"""Publishing the round, and what to take away from it."""

from django.db.models import Prefetch
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from accounts.access import current_user
from allocation.models import Candidate, Choice, Job, Round
from allocation.queries.board import failed_jobs, tally
from allocation.queries.checkable_draw import caveats
from allocation.queries.downloads import extra_files
from allocation.queries.public_seed import seed_origin
from allocation.queries.run_results import runs_of
from allocation.queries.short_of_seats import short_of_seats
from allocation.reports.rules import listing
from allocation.services import publishing
from allocation.store.job_queue import in_line
from allocation.store.loading import load_caps
from allocation.views.access import admin_page, refusals_on, round_display
from allocation.views.draw import seed_warning
from allocation.views.layout import confirm, done, paginate, render_step, return_url, submitted
from allocation.views.live.forms import PublishForm

CHOICES_SHOWN = 3
FLAGS_SHOWN = 10
UNPLACED_PER_PAGE = 20


@round_display
def overview(request: HttpRequest, round: Round) -> HttpResponse:
    unplaced = round.candidates.filter(outcome=Candidate.Outcome.UNPLACED)
    choices = Choice.objects.select_related("committee").defer("committee__supply").order_by("rank", "pk")
    first_choices = Prefetch("choices", choices[:CHOICES_SHOWN], to_attr="first_choices")
    page = paginate(request, unplaced.prefetch_related("groups", first_choices), UNPLACED_PER_PAGE)
    without_choices = round.candidates.filter(outcome=Candidate.Outcome.NO_CHOICES).count()
    pooled = {cap.group.attribute for cap in load_caps(round) if (cap.max_members, cap.max_formed) != (None, None)}
    context = {
        "placed": round.candidate_count - page.paginator.count - without_choices,
        "unplaced": page.paginator.count,
        "without_choices": without_choices,
        "extra_files": extra_files(round),
        "listed_by": listing(sorted(pooled)),
        "short": short_of_seats(round.candidates.all()).count(),
        "flagged": round.committees.exclude(flag="")[:FLAGS_SHOWN],
        "job": in_line(round).last() or failed_jobs(round).filter(kind=Job.Kind.CLOSE).first(),
        "latest_run": runs_of(round).filter(job__status=Job.Status.SUCCEEDED).first(),
        "origin": seed_origin(round),
        "caveats": caveats(round) if current_user(request).is_admin else [],
        "page": page if current_user(request).is_admin else None,
    }
    return render_step(request, round, "publish", "live/publish.html", context)


@admin_page
def publish(request: HttpRequest, round: Round) -> HttpResponse:
    form = PublishForm(submitted(request), seats_to_fill=not round.filled)
    back = reverse("publish", args=[round.pk])
    if form.is_valid():
        with refusals_on(form):
            publishing.publish_round(round=round, actor=current_user(request), **form.cleaned_data)
            return redirect(back)
    counts, words = tally(round), round.words
    consequences = [
        f"This locks the members of {words.count_committees(counts.unpublished)}: no run, opening or move changes "
        "them until you reopen them.",
        "Nobody is sent a message. You download the lists and pass them on.",
    ]
    if counts.planned:
        consequences.append(f"The round closes, which leaves {words.count_committees(counts.planned)} unopened.")
    if warning := seed_warning(round, *(method.seed for method in round.current_methods)):
        consequences.append(warning)
    return confirm(
        request, round, "Publish the round?", *consequences, action="Publish", back=back, form=form, danger=False
    )


@admin_page
def unpublish(request: HttpRequest, round: Round) -> HttpResponse:
    back = return_url(request, reverse("publish", args=[round.pk]))
    if request.method == "POST":
        publishing.unpublish_round(round=round, actor=current_user(request))
        return done(request, "The round is open to changes. Publish it again when you have made them.", back)
    return confirm(
        request,
        round,
        f"Reopen every {round.words.committee} for changes?",
        "Everyone keeps their seat for now. Until you publish again, you or an algorithm may move them, "
        "so lists that you have passed on can go out of date.",
        f"To change only one {round.words.committee}, reopen it from its own page.",
        action="Reopen for changes",
        back=back,
    )
