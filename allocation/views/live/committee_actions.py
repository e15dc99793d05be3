"""What an administrator can do to one committee."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from accounts.access import current_user
from allocation.models import Committee, Job, Round
from allocation.services import arrivals, publishing, repairs, suggestions, withdrawals
from allocation.services.errors import Refused
from allocation.services.runs import current_review
from allocation.views.access import admin_action, admin_page, refusals_on
from allocation.views.concurrent_edits import saving
from allocation.views.layout import confirm, done, render_step, return_url, submitted
from allocation.views.live.forms import PublishForm, ReasonForm, ScheduleForm


@admin_action
def open_now(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    committee = get_object_or_404(round.committees, pk=pk)
    arrivals.open_committee(committee=committee, actor=current_user(request))
    return redirect(_page(committee))


@admin_page
def schedule(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    with saving(request, round):
        committee = get_object_or_404(round.committees, pk=pk)
        form, back = ScheduleForm(submitted(request), committee), return_url(request, _page(committee))
        if form.is_valid():
            with refusals_on(form):
                if form.edits():
                    arrivals.schedule_committee(committee=committee, actor=current_user(request), **form.edits())
                outcome = "opens by itself at that time" if committee.opens_at else "opens when you open it"
                return form.done(request, f"{committee} {outcome}.", back)
    context = {"committee": committee, "form": form, "back": back}
    return render_step(request, round, "allocate", "live/schedule.html", context)


@admin_action
def apply_suggestion(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    committee, review = get_object_or_404(round.committees, pk=pk), current_review(round=round)
    if request.POST.get("shown") != str(review.pk):
        raise Refused("The round has changed since that suggestion was made. Read the new one first.")
    suggestions.apply_suggestion(run=review, committee=committee.code, actor=current_user(request))
    return redirect(_page(committee))


@admin_action
def apply_repair(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    committee = get_object_or_404(round.committees, pk=pk)
    job = round.jobs.filter(committee=committee, kind=Job.Kind.REPAIR).first()
    if job is None or request.POST.get("shown") != str(job.pk):
        raise Refused("The round has changed since that repair was proposed. Read the new one first.")
    repairs.apply_repair(job=job, actor=current_user(request))
    return done(request, f"Repaired {committee}. It meets its rules again.", _page(committee))


@admin_page
def publish(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    committee, words = get_object_or_404(round.committees, pk=pk), round.words
    form = PublishForm(submitted(request), seats_to_fill=publishing.has_seats_to_fill(round, committee))
    if form.is_valid():
        with refusals_on(form):
            if not publishing.publish_committee(committee=committee, actor=current_user(request), **form.cleaned_data):
                return done(request, f"Published {committee}.", _page(committee))
    return confirm(
        request,
        round,
        f"Publish {committee}?",
        f"It has {words.count_candidates(committee.size)}. No run, opening or move changes its members until you "
        "reopen it. Nobody is sent a message.",
        action="Publish",
        back=_page(committee),
        form=form,
        danger=False,
    )


@admin_page
def unpublish(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    committee = get_object_or_404(round.committees, pk=pk)
    back = return_url(request, _page(committee))
    if request.method == "POST":
        publishing.unpublish_committee(committee=committee, actor=current_user(request))
        return done(request, f"{committee} is open to changes. Publish it again when you have made them.", back)
    return confirm(
        request,
        round,
        f"Reopen {committee} for changes?",
        "Its members keep their seats for now. Until you publish it again, you or an algorithm may move them.",
        action="Reopen for changes",
        back=back,
    )


@admin_page
def cancel(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    committee, words = get_object_or_404(round.committees, pk=pk), round.words
    form = ReasonForm(submitted(request))
    if form.is_valid():
        withdrawals.cancel_committee(committee=committee, actor=current_user(request), **form.cleaned_data)
        return done(request, f"Cancelled {committee}.", _page(committee))
    consequences = ["It leaves the round and its reports. You can restore it later, as planned and with no members."]
    if committee.size:
        seats = f"{'published ' if committee.published else ''}seats of {words.count_candidates(committee.size)}"
        consequences.insert(0, f"This takes away the {seats}. They are not placed elsewhere until you allocate again.")
    question, action = f"Cancel {committee}?", f"Cancel the {words.committee}"
    return confirm(request, round, question, *consequences, action=action, back=_page(committee), form=form)


@admin_action
def restore(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    committee = get_object_or_404(round.committees, pk=pk)
    withdrawals.restore_committee(committee=committee, actor=current_user(request))
    return done(request, f"Restored {committee}.", _page(committee))


def _page(committee: Committee) -> str:
    return reverse("committee", args=[committee.round_id, committee.pk])
