"""A run for each aim, side by side."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from django.contrib.humanize.templatetags.humanize import ordinal
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts.access import current_user
from allocation.engine.model import Aim, Objective
from allocation.models import Job, Round, Run
from allocation.queries.run_results import aims_side_by_side, report_of
from allocation.reports.aims import AIM_NAMES, AimText, aim_text, honesty_text
from allocation.reports.claims import ending_text, proof_text
from allocation.reports.phrases import NOTHING, conditions_in, count, mean_rank
from allocation.reports.rules import listing
from allocation.services.adoption import why_not_adoptable
from allocation.services.runs import compare_aims
from allocation.views.access import refusals_on, round_page
from allocation.views.draw import seed_warning
from allocation.views.layout import render_step, submitted
from allocation.views.live.forms import TimeLimitForm
from allocation.views.review.source import compare_url, is_ready


class Measure(NamedTuple):
    """One figure of one run. The higher its `merit`, the better. `people` is the outcome that lists those behind it."""

    text: str
    merit: tuple[float, ...]
    detail: str = ""
    people: str = ""


class AimRow(NamedTuple):
    """A cell for each run, with whether it is the best. A run without a result has None."""

    label: str
    cells: list[tuple[Run, Measure | None, bool]]


class AimColumn(NamedTuple):
    run: Run
    aim: AimText
    proven: str
    adoptable: bool


@round_page
def side_by_side(request: HttpRequest, round: Round) -> HttpResponse:
    form = TimeLimitForm(submitted(request))
    if form.is_valid():
        with refusals_on(form):
            compare_aims(round=round, actor=current_user(request), **form.options())
            return redirect("compare_aims", round.pk)
    runs = sorted(aims_side_by_side(round), key=lambda run: list(AIM_NAMES).index(Aim(run.prefer)))
    ready = [run for run in runs if is_ready(run)]
    under_way = [run for run in runs if run.job.status in Job.UNFINISHED]
    rows = list(_rows(round, runs, judged=not under_way))
    context = {
        "form": form,
        "columns": [_column(run) for run in runs],
        "rows": rows,
        "ready": ready,
        # The page reloads when this one ends, and the workers take them in order of their ids.
        "next_to_end": min(under_way, key=lambda run: run.pk, default=None),
        "verdict": _verdict(ready, rows) if len(ready) > 1 else "",
        "details_url": compare_url(ready) if len(ready) > 1 else "",
        "seed_warning": seed_warning(round, runs[0].seed) if runs else "",
        "honesty": honesty_text(round.words),
        "next_step": None,
    }
    return render_step(request, round, "review", "report/aims.html", context)


def _column(run: Run) -> AimColumn:
    words, proven = run.round.words, []
    if is_ready(run):
        given = conditions_in(report_of(run))
        if run.proven:
            proven.append(proof_text(run.proven, given, words))
        if run.ended and run.ended.early:
            proven.append(ending_text(run.ended, given=given, proof=run.proven))
    adoptable = run.pk != run.round.adopted_run_id and not why_not_adoptable(run)
    return AimColumn(run, aim_text(Aim(run.prefer), words), " ".join(proven), adoptable)


def _rows(round: Round, runs: Sequence[Run], *, judged: bool) -> Iterator[AimRow]:
    """Where all are equal, none is the best."""
    for label, measure in _measures(round, runs).items():
        found = [measure(run) if is_ready(run) else None for run in runs]
        merits = {one.merit for one in found if one}
        best = max(merits) if judged and len(merits) > 1 else None
        yield AimRow(label, [(run, one, bool(one and one.merit == best)) for run, one in zip(runs, found, strict=True)])


def _measures(round: Round, runs: Sequence[Run]) -> dict[str, Callable[[Run], Measure]]:
    words = round.words
    measures: dict[str, Callable[[Run], Measure]] = {}
    if any(run.problem == Objective.DIVERSE for run in runs):
        measures[f"{words.committees.capitalize()} formed"] = lambda run: _more(run.formed)
    measures["Places filled"] = lambda run: _more(run.placed)
    if any(run.unchosen for run in runs):
        measures["Places that were not chosen"] = lambda run: _fewer(run.unchosen, "left-over")
    return measures | {
        "First choices": lambda run: _more(run.first_choices),
        "Mean rank": _mean_rank,
        "Worst rank": _worst_rank,
        f"{words.candidates.capitalize()} with nothing": lambda run: _fewer(run.with_nothing, "unplaced"),
    }


def _more(number: int | None) -> Measure:
    return Measure(f"{number or 0:,}", (number or 0,))


def _fewer(number: int | None, people: str) -> Measure:
    return Measure(f"{number or 0:,}", (-(number or 0),), people=people if number else "")


NO_RANKS = Measure(NOTHING, (float("-inf"),))


def _mean_rank(run: Run) -> Measure:
    """Judged as it is shown, so that of two figures that read the same neither is marked."""
    text = mean_rank([0, *(run.by_rank or ())])
    return Measure(text, (-float(text),)) if run.by_rank else NO_RANKS


def _worst_rank(run: Run) -> Measure:
    if not run.by_rank:
        return NO_RANKS
    rank, places = len(run.by_rank), run.by_rank[-1]
    return Measure(str(ordinal(rank)), (-rank, -places if rank > 1 else 0), count(places, "place"))


def _verdict(ready: Sequence[Run], rows: Sequence[AimRow]) -> str:
    marked = [best for row in rows if (best := {run for run, _, is_best in row.cells if is_best})]
    if not marked:
        return "These aims give the same figures in this round, though they may place different people."
    leaders = [f"“{AIM_NAMES[Aim(run.prefer)]}”" for run in ready if all(run in best for best in marked)]
    if not leaders:
        return "No aim is best on every row. Choose the one whose cost you can defend."
    return f"In this round, no other aim beats {listing(leaders)} on any row."
