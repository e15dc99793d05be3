"""One committee in the current allocation. Viewers get its totals, and no person."""

from collections.abc import Callable
from typing import Any

from django.db.models import prefetch_related_objects
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from accounts.access import current_user
from allocation.engine.model import Group
from allocation.files.cases import quota_row
from allocation.models import Committee, Job, Round
from allocation.queries import committee_members, history
from allocation.queries.board import failed_jobs
from allocation.queries.cap_loads import loads_of
from allocation.queries.import_previews import as_text
from allocation.queries.quota_supply import warnings_of
from allocation.queries.visibility import Visibility, visibility_for
from allocation.reports.advice import Advice
from allocation.services import repairs
from allocation.services.publishing import has_seats_to_fill
from allocation.services.quotas import describe_bounds
from allocation.services.runs import current_review
from allocation.store.job_queue import in_line
from allocation.store.locking import reread
from allocation.store.ties import load_ties
from allocation.views.access import admin_display, round_display
from allocation.views.layout import paginate, render_step
from allocation.views.live.activity import describe_transfers

PEOPLE_PER_PAGE = 40
QUOTAS_SHOWN = 60
TRANSFERS_SHOWN = 5

People = Callable[[HttpRequest, Committee], dict[str, Any]]


@round_display
def overview(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    return _render(request, round, pk, _members)


@admin_display
def waiting_list(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    return _render(request, round, pk, _waiting)


def _render(request: HttpRequest, round: Round, pk: int, people: People) -> HttpResponse:
    committee = get_object_or_404(round.committees, pk=pk)
    job, arrival = _job(committee), history.last_arrival(committee)
    visibility = visibility_for(current_user(request), round)
    context = {
        "visibility": visibility,
        "committee": committee,
        "seats_to_fill": has_seats_to_fill(round, committee),
        "job": job,
        "arrival": arrival,
        "warnings": _warnings(committee),
        **_quotas(committee, visibility),
        **_suggestion(committee),
    }
    if current_user(request).is_admin:
        context |= people(request, committee) | _repair(request, committee) | _caps(committee)
        if arrival:
            context["transfers"] = describe_transfers(round, history.transfers_of(arrival)[:TRANSFERS_SHOWN])
    return render_step(request, round, "allocate", "live/committee.html", context)


def _job(committee: Committee) -> Job | None:
    """The arrival or fill that is under way, or that failed."""
    round = committee.round
    job = in_line(round).filter(committee=committee).first() or failed_jobs(round).filter(committee=committee).first()
    if job is None and committee.state == Committee.State.WAITING:
        # It was decided a moment ago, and with no job to watch the page would never reload.
        reread(committee)
    return job


def _warnings(committee: Committee) -> list[Advice]:
    """Once it has opened, what came of that says more."""
    if committee.state != Committee.State.PLANNED:
        return []
    return [advice for advice in warnings_of(committee.round) if advice.committee == committee.code]


def _quotas(committee: Committee, visibility: Visibility) -> dict[str, Any]:
    """Those in trouble come first, and those that nobody applied under last."""
    standings = [one for one in committee_members.quota_standings(committee) if visibility.shows(one.quota)]
    standings.sort(key=lambda one: (not (one.broken if committee.size else one.short), not one.applicants))
    own = {Group(*group): pk for pk, *group in committee.quotas.values_list("pk", "attribute", "value")}
    rows = [_table_row(committee, one, own.get(one.quota.group)) for one in standings[:QUOTAS_SHOWN]]
    return {"quotas": rows, "more_quotas": len(standings) - len(rows)}


def _table_row(committee: Committee, one: committee_members.QuotaStanding, own_pk: int | None) -> tuple[Any, str, str]:
    """The standing, its bounds in words, and where to edit them: a general quota is overridden, not changed."""
    row = quota_row(committee.code, one.quota)
    back = {"next": reverse("committee", args=[committee.round_id, committee.pk])}
    if own_pk:
        edit_url = reverse("quota_edit", args=[committee.round_id, own_pk], query=back)
    else:
        edit_url = reverse("quota_add", args=[committee.round_id], query=as_text(row) | back)
    return one, describe_bounds(row), edit_url


def _caps(committee: Committee) -> dict[str, Any]:
    loads = loads_of(committee)
    return {
        "loads": loads,
        "at_a_cap": any(load.after >= load.most for load in loads),
        "over_a_cap": any(load.after > load.most for load in loads),
    }


def _suggestion(committee: Committee) -> dict[str, Any]:
    """The report on the current allocation has the suggestion, and a reason that it had longer to prove."""
    if committee.state != Committee.State.NOT_FORMED or not committee.round.candidate_count:
        return {}
    review = current_review(round=committee.round)
    return {
        "review": review,
        "reason": review.reasons.get(committee.code),
        "suggestion": next((one for one in review.suggestions if one["committee"] == committee.code), None),
    }


def _repair(request: HttpRequest, committee: Committee) -> dict[str, Any]:
    """A search that failed or was cancelled waits for its retry button, or each reload would start another."""
    if not committee.flag:
        return {}
    job = committee.jobs.filter(kind=Job.Kind.REPAIR).first()
    if job is None or job.status not in (Job.Status.FAILED, Job.Status.CANCELLED):
        job = repairs.propose_repair(committee=committee, actor=current_user(request))
    others_published = committee.round.committees.filter(published=True).exclude(pk=committee.pk).exists()
    moves = repairs.proposed_moves(job)
    unseated = {move.candidate for move in moves if not move.target}
    return {"repair": job, "repair_moves": moves, "unseated": len(unseated), "others_published": others_published}


def _members(request: HttpRequest, committee: Committee) -> dict[str, Any]:
    members = committee_members.members_of(committee).prefetch_related("candidate__groups")
    page = paginate(request, members, PEOPLE_PER_PAGE)
    team_sizes = {code: len(team) for team in load_ties(committee.round).together for code in team}
    return {"tab": "members", "page": page, "members": [(seat, team_sizes.get(seat.candidate.code)) for seat in page]}


def _waiting(request: HttpRequest, committee: Committee) -> dict[str, Any]:
    page = paginate(request, committee_members.waiting_for(committee), PEOPLE_PER_PAGE)
    names = history.look_up(committee.round, [one.candidate for one in page], [one.leaves or "" for one in page])
    prefetch_related_objects(list(names.candidates.values()), "groups")
    rows = [(one, names.candidate(one.candidate), names.committee(one.leaves or "")) for one in page]
    return {"tab": "waiting", "page": page, "waiting": rows}
