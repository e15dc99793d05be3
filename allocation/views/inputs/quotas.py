"""The quotas, with what they ask of each committee's applicants, and editing them."""

from django.db.models import Exists, F, OuterRef
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from accounts.access import current_user
from allocation.models import Round
from allocation.queries.lookups import find_attribute
from allocation.queries.quota_supply import bounded_attributes
from allocation.queries.visibility import visibility_for
from allocation.reports.attributes import mention
from allocation.services import quotas
from allocation.views.access import admin_page, refusals_on, round_page
from allocation.views.concurrent_edits import edited_row, saving
from allocation.views.inputs.committee_filter import QuotaPageFilter
from allocation.views.inputs.forms import EveryGroupForm, MirrorForm, QuotaForm
from allocation.views.inputs.warnings import warning_summary
from allocation.views.layout import confirm, done, paginate, render_step, return_url, submitted


@round_page
def index(request: HttpRequest, round: Round) -> HttpResponse:
    """The page, and its two forms that each make a whole set."""
    every = EveryGroupForm(request.POST if "every" in request.POST else None, round)
    mirror = MirrorForm(request.POST if "mirror" in request.POST else None, round)
    for form, make in (every, quotas.require_every_group), (mirror, quotas.mirror_roster):
        if form.is_valid():
            with refusals_on(form):
                make(round=round, actor=current_user(request), **form.cleaned_data)
                message = f"Set the quotas on {mention(form.cleaned_data['attribute'])}."
                return done(request, message, _back(request, round))
    group = round.groups.filter(attribute=OuterRef("attribute"), value=OuterRef("value"), size__gt=0)
    filters = QuotaPageFilter(request.GET, round)
    rows = (
        filters.quotas(visibility_for(current_user(request), round))
        .annotate(anyone=Exists(group))
        .select_related("committee")
        .defer("committee__supply")
    )
    rows = rows.order_by(F("committee__position").asc(nulls_first=True), "attribute", "value")
    page = paginate(request, rows, 25)
    context = {
        "filters": filters,
        "every": every,
        "mirror": mirror,
        "page": page,
        "rows": [(quota, quotas.describe_bounds(quotas.row_of(quota))) for quota in page],
        "bounded": bounded_attributes(round),
        **warning_summary(round),
    }
    return render_step(request, round, "committees", "committees/quotas.html", context)


@admin_page
def edit(request: HttpRequest, round: Round, pk: int | None = None) -> HttpResponse:
    """Edit a quota, or add one. A link can fill in the committee, attribute and value of a new one."""
    subject = {"committee": "committee__code", "attribute": "attribute", "value": "value"}
    with saving(request, round):
        quota = None if pk is None else edited_row(request, round.quotas.all(), pk, subject)
        form = QuotaForm(submitted(request), round, quotas.row_of(quota) if quota else None, request.GET.dict())
        form.gone = pk is not None and quota is None
        if form.is_valid():
            with refusals_on(form):
                quotas.save_quota(round=round, actor=current_user(request), row=form.row(), quota=quota)
                return form.done(request, "Saved the quota.", _back(request, round))
    context = {"form": form, "quota": quota, "back": _back(request, round)}
    return render_step(request, round, "committees", "committees/quota_edit.html", context)


@admin_page
def remove(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    quota = get_object_or_404(round.quotas, pk=pk)
    if request.method == "POST":
        quotas.remove_quota(quota=quota, actor=current_user(request))
        return done(request, "Removed the quota.", _back(request, round))
    row = quotas.row_of(quota)
    return confirm(
        request,
        round,
        "Remove this quota?",
        f"It holds {quotas.describe_subject(round, row, quota.committee)} to: {quotas.describe_bounds(row)}.",
        "Any more general quota on the same group then applies. Nobody is moved.",
        action="Remove",
        back=_back(request, round),
    )


@admin_page
def clear(request: HttpRequest, round: Round) -> HttpResponse:
    attribute = find_attribute(round, request.GET.get("attribute", ""))
    if request.method == "POST":
        quotas.clear_quotas(round=round, actor=current_user(request), attribute=attribute)
        return done(request, f"Removed the quotas on {mention(attribute)}.", _back(request, round))
    return confirm(
        request,
        round,
        f"Remove every quota on {mention(attribute)}?",
        f"That is {round.quotas.filter(attribute=attribute).count():,} in all, those of single "
        f"{round.words.committees} included. Nobody is moved.",
        action="Remove them",
        back=_back(request, round),
    )


def _back(request: HttpRequest, round: Round) -> str:
    return return_url(request, reverse("quotas", args=[round.pk]))
