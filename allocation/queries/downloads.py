"""Files to download: a run's allocation, or the round's current one."""

from collections.abc import Callable, Hashable, Mapping
from functools import lru_cache
from typing import NamedTuple

from allocation.engine.model import Aim, Allocation
from allocation.files import exports
from allocation.files.inputs import Inputs
from allocation.files.tables import CAPS, COMMITTEES
from allocation.models import Round, Run, Snapshot
from allocation.queries import current_allocation
from allocation.queries.checkable_draw import checkable_draw
from allocation.queries.public_seed import seed_origin
from allocation.queries.run_results import report_of, require_result, run_allocation
from allocation.queries.visibility import Visibility, public_visibility
from allocation.reports import offline
from allocation.reports.aims import AIM_NAMES
from allocation.reports.sections.method import method_text
from allocation.store.caching import once_per_inputs
from allocation.store.errors import Refused
from allocation.store.rows import load_rows, stored
from allocation.store.snapshots import read_snapshot

CSV = "text/csv; charset=utf-8"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
FILES = {
    "assignments.csv": CSV,
    "outcomes.csv": CSV,
    "results.xlsx": XLSX,
    "canvas.csv": CSV,
    "canvas.zip": "application/zip",
    "draw.zip": "application/zip",
}
EXTRA_FILES = {"timetable.csv": CSV, "lists.csv": CSV}
"""Those that a round has only if its caps give them a meaning."""
REPORT_FILE = {"report.html": "text/html; charset=utf-8"}
NAMES_NOBODY = {"outcomes.csv", "report.html"}
"""The files that a viewer may have."""

_NEEDS = {
    "timetable.csv": "A timetable needs a cap on how many {committees} of one period a {candidate} may take.",
    "lists.csv": "These lists need a cap on the seats or the {committees} of each supervisor, room or the like.",
}

REASON_SECONDS = 2
SummaryRows = list[tuple[str, str | int | float]]


class Download(NamedTuple):
    data: bytes
    content_type: str


class _Result(NamedTuple):
    round: Round
    inputs: Inputs
    allocation: Allocation
    person_reason: Callable[[str], str]
    committee_reasons: Callable[[], Mapping[str, str]]
    facts: SummaryRows


def download(source: Round | Run, filename: str, visibility: Visibility | None = None) -> Download:
    """`filename` is in FILES or EXTRA_FILES, or for a run the REPORT_FILE, which is the same in any `visibility`."""
    if isinstance(source, Run) and filename in REPORT_FILE:
        html = offline.render(report_of(source), source.round.name, naming=public_visibility(source).withheld)
        return Download(html.encode(), REPORT_FILE[filename])
    if filename == "draw.zip":
        return Download(checkable_draw(source), FILES[filename])
    result = _of_run(source) if isinstance(source, Run) else _of_round(source)
    inputs, allocation = result.inputs, result.allocation
    if filename == "assignments.csv":
        data = exports.assignments_csv(inputs, allocation, result.person_reason)
    elif filename == "outcomes.csv":
        shown = {
            code: visibility.text(text) if visibility else text for code, text in result.committee_reasons().items()
        }
        data = exports.outcomes_csv(inputs, allocation, shown)
    elif filename in EXTRA_FILES:
        if not (write := exports.extra_files(inputs).get(filename)):
            raise Refused(_NEEDS[filename].format_map(result.round.words._asdict()))
        data = write(inputs, allocation)
    elif filename == "canvas.csv":
        data = exports.canvas_csv(inputs, allocation)
    elif filename == "canvas.zip":
        data = exports.canvas_zip(inputs, allocation)
    else:
        summary = [("Round", result.round.name), *result.facts, *_rules(source), *_public_seed(source)]
        reasons = result.committee_reasons()
        data = exports.results_workbook(
            inputs, allocation, result.person_reason, reasons, summary=summary, words=result.round.words
        )
    return Download(data, (FILES | EXTRA_FILES)[filename])


def extra_files(source: Round | Run) -> list[str]:
    """Those of the EXTRA_FILES that it has."""
    if isinstance(source, Run):
        # A report that has no caps saves reading the snapshot.
        has_caps = source.snapshot_id and report_of(source).get("caps")
        return _extra_files_of(source.snapshot_id, source.created_at) if has_caps else []
    return once_per_inputs(source, _extra_files_now)


def _extra_files_now(round: Round) -> list[str]:
    tables = {table.name: load_rows(table, stored(round, table)) for table in (COMMITTEES, CAPS)}
    return list(exports.extra_files(Inputs(**tables)))


@lru_cache(maxsize=64)
def _extra_files_of(snapshot: int, version: Hashable) -> list[str]:
    """A restore from a backup can give an id to another snapshot, which `version` tells apart."""
    return list(exports.extra_files(read_snapshot(Snapshot.objects.get(pk=snapshot))))


def _of_run(run: Run) -> _Result:
    require_result(run)
    assert run.snapshot
    reasons = dict(run.placements.order_by().values_list("candidate", "reason"))
    facts: SummaryRows = [("Allocation", str(run)), ("Algorithm", run.algorithm), ("Seed", str(run.seed))]
    facts.append(("Aim", AIM_NAMES[Aim(run.prefer)]))
    inputs = read_snapshot(run.snapshot)
    return _Result(run.round, inputs, run_allocation(run), reasons.__getitem__, lambda: run.reasons, facts)


def _of_round(round: Round) -> _Result:
    loaded, problem = current_allocation.load_current(round)
    explainer = current_allocation.explainer(
        round, problem, loaded.allocation, loaded.names, current_allocation.pending(round)
    )

    def committee_reasons() -> dict[str, str]:
        return {code: reason.text for code, reason in explainer.committees(REASON_SECONDS).items()}

    facts: SummaryRows = [
        ("Algorithm", round.current_algorithm.value),
        ("Seed", str(round.current_seed)),
        ("Aim", "; ".join(dict.fromkeys(AIM_NAMES[Aim(method.prefer)] for method in round.current_methods))),
        *(("Seats given out by", method_text(method, round.words)) for method in round.methods_to_list),
        *((f"{committee} needs a repair", committee.flag) for committee in round.committees.exclude(flag="")),
    ]
    return _Result(round, loaded.inputs, loaded.allocation, explainer.person_text, committee_reasons, facts)


def _public_seed(source: Round | Run) -> SummaryRows:
    origin = seed_origin(source)
    return [("Public source of the seed", " ".join(origin.sentences))] if origin.source or origin.earlier else []


def _rules(source: Round | Run) -> SummaryRows:
    now = " now" if isinstance(source, Round) and source.methods_to_list else ""
    order = "highest" if source.highest_first else "lowest"
    rules = {
        "Kept together by": source.together,
        "Kept apart by": source.apart,
        f"Priority{now}": source.priority and f"{source.priority}, {order} first",
        f"Place everyone{now}": "yes" * source.place_everyone,
    }
    return [
        (f"Slack{now}", source.slack),
        (f"Absent groups waived{now}", "yes" if source.waive_absent_groups else "no"),
        *((label, text) for label, text in rules.items() if text),
    ]
