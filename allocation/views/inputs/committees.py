"""The list of committees with the demand for each, and editing one."""

from django.contrib import messages
from django.db.models import Count, Max, Q, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from accounts.access import current_user
from allocation.models import Committee, Round
from allocation.queries import quota_supply
from allocation.services import editing
from allocation.views.access import admin_page, refusals_on, round_display
from allocation.views.concurrent_edits import edited_row, saving
from allocation.views.inputs.committee_filter import CommitteePageFilter, SupplyFilter
from allocation.views.inputs.forms import CommitteeForm
from allocation.views.inputs.warnings import warning_summary, warnings_by_committee
from allocation.views.layout import confirm, done, paginate, render_step, return_url, submitted

SHOWN_VALUES = 50


@round_display
def index(request: HttpRequest, round: Round) -> HttpResponse:
    filters, warnings = CommitteePageFilter(request.GET, round), warnings_by_committee(round)
    page = paginate(request, filters.committees(warnings, current_user(request)).defer("supply"))
    running = round.committees.exclude(state=Committee.State.CANCELLED)
    context = {
        "filters": filters,
        "page": page,
        "rows": [(committee, warnings.get(committee.code, [])) for committee in page],
        "totals": running.aggregate(
            seats=Sum("max_size", default=0),
            unlimited=Count("pk", filter=Q(max_size=None)),
            busiest=Max("applicants"),
        ),
        **warning_summary(round, current_user(request)),
    }
    return render_step(request, round, "committees", "committees/index.html", context)


@round_display
def supply(request: HttpRequest, round: Round) -> HttpResponse:
    """Applicants by committee and group, against what the quotas need."""
    filters = SupplyFilter(request.GET, round)
    page = paginate(request, filters.committees(warnings_by_committee(round), current_user(request)))
    groups = round.groups.filter(attribute=filters.attribute, size__gt=0)
    shown = sorted(groups.order_by("-size", "value")[:SHOWN_VALUES], key=lambda group: group.value.casefold())
    cells = quota_supply.supply_by_group(round, list(page), shown)
    context = {
        "filters": filters,
        "page": page,
        "groups": shown,
        "roster_url": reverse("roster", args=[round.pk]),
        "hidden_groups": groups.count() - len(shown),
        "rows": list(zip(page, cells, strict=True)),
    }
    return render_step(request, round, "committees", "committees/supply.html", context)


@admin_page
def edit(request: HttpRequest, round: Round, pk: int | None = None) -> HttpResponse:
    """Edit a committee, or add one."""
    back = return_url(request, reverse("committees", args=[round.pk]))
    with saving(request, round):
        committee = None if pk is None else edited_row(request, round.committees.all(), pk, {"id": "code"})
        form = CommitteeForm(submitted(request), round, editing.row_of(committee) if committee else None)
        form.gone = pk is not None and committee is None
        if form.is_valid():
            with refusals_on(form):
                if committee is None:
                    added = editing.add_committee(round=round, actor=current_user(request), row=form.row())
                    return done(request, f"Added {added}.", back)
                editing.update_committee(committee=committee, actor=current_user(request), row=form.row())
                response = form.done(request, f"Saved {committee}.", back)
                if committee.flag:
                    messages.warning(request, f"Its members now break a rule. {committee.flag}")
                return response
    context = {"form": form, "committee": committee, "back": back}
    return render_step(request, round, "committees", "committees/edit.html", context)


@admin_page
def remove(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    committee, words = get_object_or_404(round.committees, pk=pk), round.words
    if request.method == "POST":
        editing.remove_committee(committee=committee, actor=current_user(request))
        return done(request, f"Removed {committee}.", "committees", round.pk)
    choosers = committee.choices.count()
    return confirm(
        request,
        round,
        f"Remove {committee}?",
        f"Its own quotas and pins go too, and it leaves the choices of {words.count_candidates(choosers)}."
        + (f" Its {words.count_candidates(committee.size)} will have no seat in it." if committee.size else ""),
        "Earlier runs keep their results. Whoever chose nothing else then counts as having made no choice, and leaves "
        "every rate. If it will not run, cancel it instead.",
        action="Remove",
        back=reverse("committee_edit", args=[round.pk, pk]),
    )
