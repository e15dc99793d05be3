"""The board: opening committees one at a time, and closing the round."""

from hashlib import sha256
from typing import Any

from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.vary import vary_on_headers
from django_htmx.http import trigger_client_event

from accounts.access import current_user
from allocation.models import Committee, Job, Round
from allocation.queries.board import SUBSETS, Tally, failed_jobs, tally
from allocation.queries.public_seed import standing_source
from allocation.queries.spare import spare_in
from allocation.queries.workers import worker_alive
from allocation.services import arrivals
from allocation.services.additions import add_late_committee
from allocation.services.errors import Refused
from allocation.services.publishing import has_seats_to_fill
from allocation.services.runs import start_run
from allocation.store.job_queue import in_line
from allocation.views.access import (
    admin_action,
    admin_page,
    go_back,
    refusals_on,
    round_display,
)
from allocation.views.inputs.committee_filter import matching
from allocation.views.inputs.warnings import warning_summary
from allocation.views.layout import confirm, paginate, render_step, submitted
from allocation.views.live.forms import LateCommitteeForm, OpenForm
from allocation.views.review.source import CURRENT

FAILURES_SHOWN = 5
TABS = dict(Committee.State.choices) | {
    "spare": "Spare",
    "scheduled": "Timed",
    "flagged": "To repair",
    "published": "Published",
}


@round_display
@vary_on_headers("HX-Request")
def board(request: HttpRequest, round: Round) -> HttpResponse:
    """The page, or for its own polling the part that changes: nothing at all while that is as it was `seen`."""
    status = _status(round)
    version = sha256(repr([round.revision, round.state, *status.values()]).encode()).hexdigest()[:16]
    polling = "HX-Request" in request.headers
    if polling and request.headers.get("X-Seen") == version:
        return HttpResponse(status=204)
    spare = spare_in(round)
    page = paginate(request, _shown(request, round, spare))
    context = status | {
        "version": version,
        "source": standing_source(round),
        "can_open": current_user(request).is_admin and round.state == Round.State.OPEN,
        "tabs": _tabs(request, status["tally"], len(spare)),
        "page": page,
        "rows": [(committee, has_seats_to_fill(round, committee)) for committee in page],
    }
    if not polling and not status["tally"].decided:
        context |= warning_summary(round, current_user(request))
    return render_step(request, round, "allocate", f"live/{'board_update' if polling else 'board'}.html", context)


@admin_action
def open_committees(request: HttpRequest, round: Round) -> HttpResponse:
    form, committees = OpenForm(request.POST, round), round.words.committees
    if not form.is_valid():
        raise Refused(f"One of those {committees} is no longer in the round. Choose again.")
    chosen = form.committees()
    if chosen == []:
        raise Refused(f"Tick the {committees} to open first.")
    arrivals.open_committees(round=round, actor=current_user(request), committees=chosen)
    if "HX-Request" in request.headers:
        return trigger_client_event(HttpResponse(status=204), "board-changed")
    return go_back(request, reverse("board", args=[round.pk]))


@admin_page
def add_committee(request: HttpRequest, round: Round) -> HttpResponse:
    form = LateCommitteeForm(submitted(request), round)
    if form.is_valid():
        with refusals_on(form):
            committee = add_late_committee(
                round=round, row=form.row(), applicants=form.cleaned_data["applicants"], actor=current_user(request)
            )
            messages.success(request, f"Added {committee}. Check its quotas, then open it.")
            return redirect("committee", round.pk, committee.pk)
    return render_step(request, round, "allocate", "live/add_committee.html", {"form": form})


@admin_action
def what_if(request: HttpRequest, round: Round) -> HttpResponse:
    """Run `best`, and show it beside the current allocation."""
    run = start_run(round=round, actor=current_user(request))
    return redirect(reverse("compare", args=[round.pk], query={"run": [CURRENT, run.pk]}))


@admin_page
def close(request: HttpRequest, round: Round) -> HttpResponse:
    back = reverse("board", args=[round.pk])
    if request.method == "POST":
        arrivals.close_round(round=round, actor=current_user(request))
        return redirect(back)
    words = round.words
    consequences = [f"The remaining seats of the formed {words.committees} are given out, within the rules."]
    if round.place_everyone:
        consequences.append(
            f"Whoever then still needs a seat gets a leftover one, if there is any that the rules allow. "
            f"That may form {words.a_committee} that did not form when it opened."
        )
    if planned := tally(round).planned:
        consequences.append(f"That leaves {words.count_committees(planned)} unopened, and clears any opening times.")
    consequences.append(f"You can reopen it, but a later {words.committee} then finds fewer {words.candidates} free.")
    return confirm(request, round, "Close the round?", *consequences, action="Close the round", back=back, danger=False)


@admin_action
def reopen(request: HttpRequest, round: Round) -> HttpResponse:
    arrivals.reopen_round(round=round, actor=current_user(request))
    messages.success(request, f"The round is open again, so {round.words.committees} can be opened.")
    return go_back(request, reverse("board", args=[round.pk]))


def _status(round: Round) -> dict[str, Any]:
    """Whatever changes a row of the board also changes one of these, or the round's revision."""
    return {
        "tally": tally(round),
        "busy": in_line(round).exists(),
        "closing": in_line(round).filter(kind=Job.Kind.CLOSE).first(),
        "failures": list(failed_jobs(round)[:FAILURES_SHOWN]),
        "no_worker": not worker_alive(Job.Queue.QUICK),
        "last_event": round.events.values_list("pk", flat=True).first(),
    }


def _shown(request: HttpRequest, round: Round, spare: frozenset[int]) -> QuerySet[Committee]:
    subsets = SUBSETS | {"spare": Q(pk__in=spare), "not_formed": SUBSETS["not_formed"] & ~Q(pk__in=spare)}
    committees = round.committees.filter(subsets.get(request.GET.get("show", ""), Q())).defer("supply")
    return committees.filter(matching(round, request.GET.get("q", ""), current_user(request)))


def _tabs(request: HttpRequest, counts: Tally, spare: int) -> list[tuple[str, str, int]]:
    """The four states of an arrival are always there, so that the tabs hold still; the others only when in use."""
    occasional = {"cancelled", "spare", "scheduled", "flagged", "published"} - {request.GET.get("show")}
    numbers = counts._asdict() | {"spare": spare, "not_formed": counts.not_formed - spare}
    tabs = [(name, label, numbers[name]) for name, label in TABS.items()]
    return [("", "All", counts.listed + counts.cancelled), *(t for t in tabs if t[2] or t[0] not in occasional)]
