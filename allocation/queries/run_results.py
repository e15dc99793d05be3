"""Reading finished runs. They never change, so what is slow to read is kept in memory for the next page."""

from collections.abc import Hashable
from functools import lru_cache
from typing import NamedTuple, cast

from django.db.models import QuerySet

from allocation.engine.model import Allocation
from allocation.models import Job, Round, Run
from allocation.reports.stored import Report
from allocation.reports.withholding import report_without
from allocation.store.changes import SeatMove, moves_between
from allocation.store.errors import Refused
from allocation.store.loading import as_allocation


class Movement(NamedTuple):
    """From one run to another: the moves, how many people make them, and the seats changed, gained and lost."""

    moves: list[SeatMove]
    movers: int
    changed: int
    gained: int
    lost: int


def runs_of(round: Round) -> QuerySet[Run]:
    return round.runs.exclude(kind=Run.Kind.REVIEW).select_related("job").defer("reasons", "suggestions")


def aims_side_by_side(round: Round) -> list[Run]:
    """The latest runs of every aim that were started together, in the order of the aims. Some may have been deleted."""
    latest = round.runs.exclude(comparison=None).values("comparison")[:1]
    return list(runs_of(round).filter(comparison=latest).order_by("number"))


def report_of(run: Run, without: frozenset[str] | None = None) -> Report:
    """Shared between requests, so change nothing in it. To show it to someone, ask their `Visibility` for it."""
    require_result(run)
    version = run.created_at, run.erasures
    report = _report(run.pk, version) if without is None else _report_without(run.pk, version, without)
    # A report of the first release does not say that its run was cut short, but its job does.
    if "ended" not in report and run.ended and run.ended.early:
        return {**report, "ended": run.ended.value}
    return report


def movement(before: Run, after: Run) -> Movement:
    require_result(before)
    require_result(after)
    # Someone may have been erased from the runs since they were loaded.
    versions = Run.objects.filter(pk__in=[before.pk, after.pk]).values_list("pk", "created_at", "erased")
    return _movement(before.pk, after.pk, frozenset(versions))


# A restore from a backup can give an id to another run, which `version` tells apart.
@lru_cache(maxsize=4)
def _report(pk: int, version: Hashable) -> Report:
    return cast(Report, Run.objects.values_list("report", flat=True).get(pk=pk))


@lru_cache(maxsize=4)
def _report_without(pk: int, version: Hashable, attributes: frozenset[str]) -> Report:
    return report_without(_report(pk, version), attributes)


@lru_cache(maxsize=2)
def _movement(before: int, after: int, version: Hashable) -> Movement:
    moves = moves_between(run_allocation(Run(pk=before)), run_allocation(Run(pk=after)))
    gained, lost = sum(not move.source for move in moves), sum(not move.target for move in moves)
    return Movement(moves, len({move.candidate for move in moves}), len(moves) - gained - lost, gained, lost)


def run_allocation(run: Run) -> Allocation:
    return as_allocation(run.placements.exclude(committee=""), ("committee", "candidate"))


def require_result(run: Run) -> None:
    if run.job.status != Job.Status.SUCCEEDED:
        raise Refused(f"This run has no result: its status is {run.job.status}.")
