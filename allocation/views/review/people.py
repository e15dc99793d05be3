"""The people behind a number in a report, each with the reason for what they received."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from django import forms
from django.core.paginator import Paginator
from django.db.models import Min, Q, QuerySet
from django.db.models.functions import Coalesce
from django.http import Http404, HttpRequest, HttpResponse

from allocation.files.inputs import fold
from allocation.models import Round, Run, RunPlacement
from allocation.models.runs import SEPARATOR, RunPlacementQuerySet
from allocation.queries.run_results import report_of
from allocation.reports.attributes import caption
from allocation.reports.reasons.people import split_line
from allocation.reports.sections.outcomes import BANDS, choosers
from allocation.reports.stored import OutcomeFigures, Report
from allocation.store.applicants import people_near
from allocation.views.access import admin_display
from allocation.views.review.source import find_run, is_ready, page_url, render_review

PER_PAGE = 50
OUTCOMES = {
    "": "Any outcome",
    "chose": "Made a choice",
    "placed": "Placed",
    **{band.key: band.label for band in BANDS},
    "left-over": "Has a place that was not chosen",
    "no-choice": "Made no choice",
}


class Filters(forms.Form):
    """The hidden fields come from a link in the report. An attribute with no value means those who have none."""

    q = forms.CharField(label="Name or id", required=False, widget=forms.SearchInput)
    outcome = forms.ChoiceField(choices=list(OUTCOMES.items()), required=False)
    committee = forms.CharField(required=False, widget=forms.HiddenInput)
    applied = forms.CharField(required=False, widget=forms.HiddenInput)
    attribute = forms.CharField(required=False, widget=forms.HiddenInput)
    value = forms.CharField(required=False, widget=forms.HiddenInput)


class ListedPerson(NamedTuple):
    """`row` is any of their rows, and `pk` their id in the roster if they are still on it."""

    row: RunPlacement
    places: list[tuple[str, str, int | None]]
    pk: int | None
    reasons: list[tuple[str, str]]


@admin_display
def people(request: HttpRequest, round: Round, pk: int | None = None) -> HttpResponse:
    run, form = find_run(round, pk), Filters(request.GET)
    if not is_ready(run):
        return render_review(request, run, "people.html", {})
    if "id" in request.GET:
        return _person(request, run, request.GET["id"])
    form.is_valid()
    filters = defaultdict(str, form.cleaned_data)
    paginator = Paginator(_matching(run, filters), PER_PAGE)
    if not run.erased and (known := _reported(report_of(run), filters)) is not None:
        paginator.count = known
    page = paginator.get_page(request.GET.get("page"))
    names = committee_names(run)
    context = {
        "form": form,
        "page": page,
        "people": _describe(run, list(page), names),
        "narrowed": list(_narrowed(filters, names)),
        "committee_url": page_url(run, "committee"),
    }
    return render_review(request, run, "people.html", context)


def _person(request: HttpRequest, run: Run, code: str) -> HttpResponse:
    """What this run gave one person, and why. Their id comes in the query, since an id may hold any character."""
    found = [] if "\0" in code else _describe(run, [code], committee_names(run))
    if not found:
        raise Http404
    context = {"person": found[0], "people_url": page_url(run, "people"), "committee_url": page_url(run, "committee")}
    return render_review(request, run, "person.html", context)


def committee_names(run: Run) -> dict[str, str]:
    return {committee["id"]: committee["name"] for committee in report_of(run)["committees"]}


def _reported(report: Report, filters: dict[str, str]) -> int | None:
    """How many match, where the report has that figure: counting them again would read the whole run."""
    if filters["q"] or filters["committee"] or filters["applied"]:
        return None
    figures: OutcomeFigures | None = report["everyone"]
    if filters["attribute"] or filters["value"]:
        wanted = filters["attribute"], filters["value"] or None
        figures = next((group for group in report["groups"] if (group["attribute"], group["value"]) == wanted), None)
    if figures is None:
        return None
    totals = {"": figures["people"], "chose": choosers(figures), "placed": figures["placed"]}
    totals |= {"no-choice": figures["no_choice"]} | {band.key: band.size(figures) for band in BANDS}
    return totals.get(filters["outcome"])


def _applicants(run: Run, rows: RunPlacementQuerySet, committee: str) -> RunPlacementQuerySet:
    """While the round's own choices and pins are the run's, their indexes spare reading the whole run."""
    round, rows = run.round, rows.applied_to(committee)
    if run.inputs_revision != round.inputs_revision:
        return rows
    here = list(round.committees.filter(folded=fold(committee)).only("pk", "round"))
    members = run.placements.filter(committee=committee).values("candidate")
    return rows.filter(candidate__in=people_near(round, here, members, key="code"))


def _matching(run: Run, filters: dict[str, str]) -> QuerySet[RunPlacement, Any]:
    """The ids of the people who match, each once however many places they have."""
    rows = run.placements.all()
    if filters["committee"]:
        rows = rows.filter(committee=filters["committee"])
    if filters["applied"]:
        rows = _applicants(run, rows, filters["applied"])
    if filters["value"]:
        rows = rows.in_group(filters["attribute"], filters["value"])
    elif filters["attribute"]:
        rows = rows.exclude(groups__contains=f"{SEPARATOR}{filters['attribute']}=")
    for word in filters["q"].split()[:5]:
        rows = rows.filter(Q(name__icontains=word) | Q(candidate__icontains=word))

    outcome = filters["outcome"]
    if outcome == "left-over":
        rows = rows.filter(unchosen=True)
    elif outcome:
        rows = rows.filter(choices="") if outcome == "no-choice" else rows.exclude(choices="")
    ranks = next((band.ranks for band in BANDS if band.key == outcome), None)
    if outcome == "unplaced":
        rows = rows.filter(committee="")
    elif outcome == "placed" or ranks:
        rows = rows.exclude(committee="")
    if ranks:
        best = rows.values("candidate").annotate(best=Coalesce(Min("rank"), 0)).filter(best__gte=ranks.start)
        best = best.filter(best__lt=ranks.stop) if ranks.stop else best
        return best.order_by("candidate").values_list("candidate", flat=True)
    return rows.order_by("candidate").values_list("candidate", flat=True).distinct()


def _describe(run: Run, codes: Collection[str], names: dict[str, str]) -> list[ListedPerson]:
    on_roster = dict(run.round.candidates.filter(folded__in=map(fold, codes)).order_by().values_list("folded", "pk"))
    found: dict[str, ListedPerson] = {}
    for row in run.placements.filter(candidate__in=codes).order_by("candidate", "rank"):
        if row.candidate not in found:
            found[row.candidate] = ListedPerson(row, [], on_roster.get(fold(row.candidate)), split_line(row.reason))
        person = found[row.candidate]
        if row.committee:
            person.places.append((row.committee, names.get(row.committee, row.committee), row.rank))
    return list(found.values())


def _narrowed(filters: dict[str, str], names: dict[str, str]) -> Iterator[str]:
    if filters["committee"]:
        yield f"Members of {names.get(filters['committee'], filters['committee'])}"
    if filters["applied"]:
        yield f"Applicants for {names.get(filters['applied'], filters['applied'])}"
    if filters["attribute"]:
        yield f"{caption(filters['attribute'])} {filters['value'] or '(no value)'}"
