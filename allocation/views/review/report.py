"""The fairness report of a run or of the current allocation."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.text import slugify
from markupsafe import Markup

from accounts.access import current_user, require_admin
from allocation.files.inputs import fold
from allocation.models import Job, Round, Run
from allocation.queries import downloads
from allocation.queries.candidate_outcomes import anything_decided
from allocation.queries.checkable_draw import caveats
from allocation.queries.run_results import report_of, runs_of
from allocation.queries.visibility import visibility_for
from allocation.reports.phrases import committee_label, holds_several
from allocation.reports.sections import committee as committee_sections
from allocation.reports.sections import report_sections
from allocation.reports.withholding import with_notice
from allocation.responses import attachment
from allocation.services.adoption import why_not_adoptable
from allocation.store.job_queue import in_line
from allocation.views.access import round_display
from allocation.views.draw import seed_warning
from allocation.views.layout import render_step
from allocation.views.review.source import draw, find_run, is_ready, key_of, label_of, page_url, render_review

DOWNLOADS = {
    "report.html": "This report, as one file that names nobody",
    "results.xlsx": "Workbook with every list (Excel)",
    "assignments.csv": "Who is placed where (CSV)",
    "timetable.csv": "Each person’s timetable (CSV)",
    "lists.csv": "A list for each supervisor, room or the like (CSV)",
    "outcomes.csv": "What was formed, and why not (CSV)",
    "canvas.csv": "Group set for Canvas (CSV)",
    "canvas.zip": "Group sets for Canvas, one for each place (ZIP)",
    "draw.zip": "A draw that others can check (ZIP)",
}
RECENT_RUNS = 12


@round_display
def report(request: HttpRequest, round: Round, pk: int | None = None) -> HttpResponse:
    has_current = anything_decided(round)
    finished = runs_of(round).filter(job__status=Job.Status.SUCCEEDED)[:RECENT_RUNS]
    if pk is None and (deciding := in_line(round).last()):
        return render_step(request, round, "review", "report/nothing.html", {"job": deciding})
    if pk is None and not has_current:
        latest = finished.first() or runs_of(round).first()
        if latest and latest.comparison:
            return redirect("compare_aims", round.pk)
        return redirect(page_url(latest)) if latest else render_step(request, round, "review", "report/nothing.html")

    run = find_run(round, pk)
    others = [(key_of(other), label_of(other, [run]), other) for other in finished if other != run]
    context = {"key": key_of(run), "others": others, "offer_current": has_current and pk is not None}
    if not is_ready(run):
        return render_review(request, run, "report.html", context)

    admin, search = current_user(request).is_admin, request.GET.get("q", "").strip()
    context |= {
        "body": _whole_report(request, run, search),
        "people_url": page_url(run, "people"),
        "print_url": page_url(run, "print"),
        "downloads": _downloads(run, admin),
    }
    if pk is not None:
        context |= {"obstacle": why_not_adoptable(run), "base_key": run.base and key_of(run.base), "next_step": None}
        context["seed_warning"] = seed_warning(round, run.seed)
    return render_review(request, run, "report.html", context)


def _downloads(run: Run, admin: bool) -> list[tuple[str, str, list[str]]]:
    """Each with its address, and with why it may not give the same result again."""
    # A Canvas group set holds a person once, so several seats need several files.
    unsuitable = {"canvas.csv" if holds_several(report_of(run)) else "canvas.zip"}
    unsuitable |= downloads.EXTRA_FILES.keys() - downloads.extra_files(run)
    return [
        (text, page_url(run, "download", name), caveats(run) if name == "draw.zip" else [])
        for name, text in DOWNLOADS.items()
        if (admin or name in downloads.NAMES_NOBODY) and name not in unsuitable
    ]


@round_display
def print_view(request: HttpRequest, round: Round, pk: int | None = None) -> HttpResponse:
    run = find_run(round, pk)
    body = _whole_report(request, run, printing=True) if is_ready(run) else ""
    return render_review(request, run, "print.html", {"body": body})


@round_display
def committee(request: HttpRequest, round: Round, pk: int | None = None) -> HttpResponse:
    """One committee's balance. Its id comes in the query, since an id may hold any character."""
    run, code = find_run(round, pk), fold(request.GET.get("id", ""))
    if not is_ready(run):
        return render_review(request, run, "committee.html", {"name": round.words.committee.capitalize()})
    visibility = visibility_for(current_user(request), run)
    shown = visibility.report(run)
    figures = next((row for row in shown["committees"] if fold(row["id"]) == code), None)
    if figures is None:
        raise Http404
    context = {
        "name": committee_label(figures),
        "body": draw(request, run, with_notice([committee_sections.section(shown, figures)], visibility.withheld)),
        "live": round.committees.filter(folded=code).only("pk", "round").first() if pk is None else None,
    }
    return render_review(request, run, "committee.html", context)


@round_display
def download(request: HttpRequest, round: Round, filename: str, pk: int | None = None) -> HttpResponse:
    source: Round | Run = round if pk is None else find_run(round, pk)
    if filename not in DOWNLOADS:
        raise Http404
    if filename not in downloads.NAMES_NOBODY:
        require_admin(request)
    if filename in downloads.REPORT_FILE:
        source = find_run(round, pk)
        if not is_ready(source):
            return redirect(page_url(source))
    parts = [slugify(round.name)[:60], "" if pk is None else slugify(str(source)), filename]
    file = downloads.download(source, filename, visibility_for(current_user(request), source))
    return attachment(file, "-".join(filter(None, parts)))


def _whole_report(request: HttpRequest, run: Run, search: str = "", *, printing: bool = False) -> Markup:
    visibility = visibility_for(current_user(request), run)
    sections = with_notice(report_sections(visibility.report(run), search), visibility.withheld)
    return draw(request, run, sections, printing=printing)
