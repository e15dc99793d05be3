"""Runs side by side, and who moves between two of them."""

from collections.abc import Sequence
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts.access import current_user
from allocation.models import Job, Round, Run
from allocation.queries.run_results import movement
from allocation.queries.visibility import Visibility, visibility_for
from allocation.reports.blocks import Link
from allocation.reports.sections.comparison import MOST_RUNS, ComparedRun, comparison_sections
from allocation.reports.withholding import with_notice
from allocation.services import runs
from allocation.services.adoption import why_not_adoptable
from allocation.services.errors import Refused
from allocation.store.changes import SeatMove
from allocation.views.access import admin_action, round_display
from allocation.views.layout import paginate, render_step
from allocation.views.review.people import committee_names
from allocation.views.review.source import CURRENT, compare_url, draw, find_run, is_ready, label_of, page_url

MOVES_PER_PAGE = 25


@admin_action
def compare_algorithms(request: HttpRequest, round: Round) -> HttpResponse:
    return redirect(compare_url(runs.compare_algorithms(round=round, actor=current_user(request))))


@round_display
def compare(request: HttpRequest, round: Round) -> HttpResponse:
    chosen = _chosen(request, round)
    if waiting := [run for run in chosen if not is_ready(run)]:
        # The page reloads when the job that it shows ends, so it shows one that is sure to.
        shown = next((run for run in waiting if run.job.status in Job.UNFINISHED), waiting[0])
        context: dict[str, Any] = {"job": shown.job, "progress": [(label_of(run, chosen), run.job) for run in chosen]}
    else:
        visibility = Visibility(
            frozenset().union(*(visibility_for(current_user(request), run).withheld for run in chosen))
        )
        entries = [
            ComparedRun(Link(label_of(run, chosen), "run", {"url": page_url(run)}), visibility.report(run))
            for run in chosen
        ]
        context = {"body": draw(request, chosen[0], with_notice(comparison_sections(entries), visibility.withheld))}
        if current_user(request).is_admin:
            context["adoptable"] = [
                (label_of(run, chosen), run)
                for run in chosen
                if run.pk != round.adopted_run_id and not why_not_adoptable(run)
            ]
        if len(chosen) == 2:
            context |= _moves(request, *chosen)
        else:
            last = chosen[-1]
            context["pairs"] = [
                (label_of(run, chosen), label_of(last, chosen), compare_url([run, last])) for run in chosen[:-1]
            ]
    context |= {"reports": [(label_of(run, chosen), page_url(run)) for run in chosen], "next_step": None}
    return render_step(request, round, "review", "report/compare.html", context)


def _chosen(request: HttpRequest, round: Round) -> list[Run]:
    keys = list(dict.fromkeys(request.GET.getlist("run")))
    if not 2 <= len(keys) <= MOST_RUNS:
        raise Refused(f"Choose from 2 to {MOST_RUNS} different runs to compare.")
    if not all(key == CURRENT or (key.isdecimal() and len(key) < 19) for key in keys):
        raise Http404
    return [find_run(round, None if key == CURRENT else int(key)) for key in keys]


def _moves(request: HttpRequest, before: Run, after: Run) -> dict[str, Any]:
    """Totals for everyone, and a page of the people for administrators."""
    found = movement(before, after)
    context: dict[str, Any] = found._asdict() | {
        "before": label_of(before, [after]),
        "after": label_of(after, [before]),
        "moves": [],
    }
    if current_user(request).is_admin:
        page = paginate(request, found.moves, MOVES_PER_PAGE)
        moves = list(page)
        sides = _seats(before, moves, "source"), _seats(after, moves, "target")
        context |= {"page": page, "moves": list(zip(moves, *sides, strict=True))}
    return context


def _seats(run: Run, moves: Sequence[SeatMove], end: str) -> list[dict[str, Any]]:
    """The person's name, and the name and rank of the committee at one end of each move."""
    rows = list(run.placements.filter(candidate__in=[move.candidate for move in moves]))
    people = {row.candidate: row.name for row in rows}
    ranks = {(row.candidate, row.committee): row.rank for row in rows}
    names = committee_names(run)
    return [
        {
            "person": people.get(move.candidate, ""),
            "committee": names.get(getattr(move, end), ""),
            "rank": ranks.get((move.candidate, getattr(move, end))),
        }
        for move in moves
    ]
