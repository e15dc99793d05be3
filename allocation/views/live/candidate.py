"""One person: what came of their choices, and withdrawing or erasing them."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from accounts.access import current_user
from allocation.models import Candidate, Choice, Committee, Pin, Round, Transfer
from allocation.queries import candidate_outcomes, history
from allocation.queries.timetables import timetable
from allocation.reports.rules import listing
from allocation.services import withdrawals
from allocation.services.erasure import erase_candidate
from allocation.store.ties import kept_from, team_of
from allocation.views.access import admin_action, admin_display, admin_page, refusals_on
from allocation.views.layout import confirm, done, paginate, render_step, submitted
from allocation.views.live.activity import describe_transfers
from allocation.views.live.forms import EraseForm, ReasonForm

CHOICES_PER_PAGE = 20
PINS_SHOWN = 20
EVENTS_SHOWN = 8

ERASURE = (
    "Their name, attributes, choices and seats go from the round, from every earlier run and version, and from the "
    "activity log. This cannot be undone.",
    "So do the reasons typed about them or their swaps, and any reason or other person's answer that gives their id, "
    "address, login or part of their name, with any quota on that answer. One that only hints at them stays. In doubt "
    "a text is erased, so one about somebody with a similar name may go too.",
    "Reports keep their totals. Unfinished runs and imports are cancelled. Downloads and backups are not touched.",
)
STILL_ON_DISK = (
    "Something else, such as a backup, is reading the database. Their old rows stay in its files until that has "
    "finished, and a worker then clears them."
)


@admin_display
def overview(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    candidate = get_object_or_404(round.candidates, pk=pk)
    page = paginate(request, candidate_outcomes.committees_of(candidate), CHOICES_PER_PAGE)
    groups = list(candidate.groups.order_by("value"))
    events = list(history.events_of(round, candidate=candidate.code)[:EVENTS_SHOWN])
    moves = describe_transfers(round, Transfer.objects.filter(candidate=candidate.code, event__in=events))
    seats, team = candidate_outcomes.seats_of(candidate), team_of(candidate)
    context = {
        "candidate": candidate,
        "attributes": [(name, [group for group in groups if group.attribute == name]) for name in round.attributes],
        "seats": seats,
        "team": team,
        "timetable": timetable(round, seats) if seats else None,
        "kept_from": kept_from(candidate) if round.apart else [],
        **_unchosen(candidate, seats, team),
        "decided": candidate_outcomes.anything_decided(round),
        "proposed": candidate_outcomes.proposed_for(candidate),
        "page": page,
        "outcomes": candidate_outcomes.outcomes_of(candidate, list(page)),
        "pins": candidate.pins.select_related("committee").order_by("-rule", "-pk")[:PINS_SHOWN],
        "history": [(event, [move for move in moves if move.event_id == event.pk]) for event in events],
    }
    return render_step(request, round, "roster", "live/candidate.html", context)


def _unchosen(candidate: Candidate, seats: list[Committee], team: list[Candidate]) -> dict[str, set[int]]:
    """Of the seats that they did not choose, those that a pin explains and those that their team does."""
    unranked = [] if candidate.open_to_all else [seat for seat in seats if not seat.rank]  # type: ignore[attr-defined]
    pins = Pin.objects.filter(committee__in=unranked, rule=Pin.Rule.PIN)
    followed = set(pins.filter(candidate__in=team).values_list("committee", flat=True))
    if unranked and team and not candidate.choices.exists():
        chosen = Choice.objects.filter(committee__in=unranked, candidate__in=team).values_list("committee", flat=True)
        followed.update([seat.pk for seat in unranked] if any(mate.open_to_all for mate in team) else chosen)
    return {"pinned": set(pins.filter(candidate=candidate).values_list("committee", flat=True)), "followed": followed}


@admin_page
def withdraw(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    candidate = get_object_or_404(round.candidates, pk=pk)
    form, seats = ReasonForm(submitted(request)), candidate_outcomes.seats_of(candidate)
    if form.is_valid():
        withdrawals.withdraw_candidate(candidate=candidate, actor=current_user(request), **form.cleaned_data)
        messages.success(request, f"{candidate} has withdrawn.")
        flagged = round.committees.filter(pk__in=[seat.pk for seat in seats]).exclude(flag="").first()
        if flagged:
            return redirect("committee", round.pk, flagged.pk)
        return redirect("committee_waiting", round.pk, seats[0].pk) if seats else redirect(_page(candidate))
    consequences = ["They then count in no rate. You can restore them later, without a seat."]
    if seats:
        consequences.insert(
            0,
            f"They give up their seat in {listing([str(seat) for seat in seats])}, published or not. "
            f"Any {round.words.committee} that then breaks a rule is flagged, and a repair is proposed.",
        )
        if team_of(candidate):
            consequences.insert(1, "The rest of their team keep their seats.")
    question = f"Withdraw {candidate}?"
    return confirm(request, round, question, *consequences, action="Withdraw", back=_page(candidate), form=form)


@admin_action
def restore(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    candidate = get_object_or_404(round.candidates, pk=pk)
    withdrawals.restore_candidate(candidate=candidate, actor=current_user(request))
    return done(request, f"{candidate} is back in the round.", _page(candidate))


@admin_page
def erase(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    candidate = get_object_or_404(round.candidates, pk=pk)
    if request.method == "POST":
        return _erase(request, round, candidate.code)
    question = f"Erase {candidate} for good?"
    return confirm(request, round, question, *ERASURE, action="Erase for good", back=_page(candidate))


@admin_page
def erase_by_id(request: HttpRequest, round: Round) -> HttpResponse:
    """Also reaches someone who has left the roster, but is still in earlier runs or in the activity log."""
    form = EraseForm(submitted(request))
    if form.is_valid():
        with refusals_on(form):
            return _erase(request, round, form.cleaned_data["code"])
    question, back = f"Erase a {round.words.candidate} for good?", reverse("activity", args=[round.pk])
    note = "This also works for someone who is no longer on the roster, or is only in files that wait to be imported."
    return confirm(request, round, question, *ERASURE, note, action="Erase for good", back=back, form=form)


def _erase(request: HttpRequest, round: Round, code: str) -> HttpResponse:
    off_the_disk = erase_candidate(round=round, code=code, actor=current_user(request))
    messages.success(request, f"Erased the {round.words.candidate}.")
    if not off_the_disk:
        messages.warning(request, STILL_ON_DISK)
    if flagged := round.committees.exclude(flag="").first():
        return redirect("committee", round.pk, flagged.pk)
    return redirect("roster", round.pk)


def _page(candidate: Candidate) -> str:
    return reverse("candidate", args=[candidate.round_id, candidate.pk])
