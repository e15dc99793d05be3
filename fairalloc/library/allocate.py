"""From tables and keywords to the files of a result."""

import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from allocation.engine import lottery
from allocation.files import exports
from allocation.files.findings import Issue, Reading, Source
from allocation.files.inputs import Inputs, value_key
from allocation.files.options import ReadOptions, require_plain
from allocation.files.reading import read_inputs
from allocation.files.values import quote
from allocation.files.write.spreadsheets import to_csv
from allocation.pipeline import solve_inputs
from allocation.reports.solved import Solved
from allocation.reports.words import VOCABULARIES
from allocation.run_settings import RunSettings
from fairalloc.library import ambiguities, output_folder, run_summary, side_by_side
from fairalloc.library.hints import hints
from fairalloc.library.results import Allocated, InputError
from fairalloc.library.tables import TableLike, source_of

OUTPUTS = ("assignments.csv", "outcomes.csv", "summary.json")
ON_REQUEST = {"report.html": "report", "draw.zip": "draw", "aims.csv": "compare_aims"}
"""Each with the keyword that asks for it."""

# Explaining comes on top of the time limit, so without a report it is kept to a small part of it.
_REASONS_SHARE = 0.1
_LEAST_REPORT_SECONDS = 5.0


def allocate(
    roster: TableLike,
    committees: TableLike,
    quotas: TableLike | None = None,
    problem: str = RunSettings.problem,
    *,
    pins: TableLike | None = None,
    caps: TableLike | None = None,
    algorithm: str = RunSettings.algorithm,
    prefer: str = RunSettings.prefer,
    seed: int | None = None,
    seed_from: str | None = None,
    seed_source: str | None = None,
    time_limit: float = RunSettings.time_limit,
    slack: int = RunSettings.slack,
    waive_absent_groups: bool = False,
    together: str | None = None,
    apart: str | None = None,
    priority: str | None = None,
    highest_first: bool = False,
    place_everyone: bool = False,
    vocabulary: str = "committees",
    no_fill: bool = False,
    report: bool = False,
    draw: bool = False,
    compare_aims: bool = False,
    out: str | os.PathLike[str] | None = None,
    on_progress: Callable[[float, str], None] | None = None,
    **answers: str | Iterable[str] | Mapping[str, str | int] | None,
) -> Allocated:
    """Allocate a roster to committees. Each table is a path, a list of dicts or a data frame.

    The keywords are the flags of `fairalloc allocate`. `answers` are those that settle an ambiguous table, such as
    `duplicates="last"` or `column={"Notes": "ignore"}`. `on_progress` is given a fraction and a note, from any thread.
    Without `seed` or `seed_from` the seed is 0.
    Bad input raises InputError before any work is done. Nothing is printed, and nothing is written without `out`.
    """
    if unknown := answers.keys() - ambiguities.QUESTIONS.keys() - ambiguities.PAIRED.keys():
        raise TypeError(f"allocate() got an unexpected keyword argument {min(unknown)!r}")
    given: dict[str, Any] = {"problem": problem, "algorithm": algorithm, "prefer": prefer, "time_limit": time_limit}
    given |= {} if seed is None else {"seed": seed}
    given |= {"slack": slack, "waive_absent_groups": waive_absent_groups}
    given |= {"highest_first": highest_first, "place_everyone": place_everyone}
    columns = {"together": together, "apart": apart, "priority": priority}
    given |= {rule: column for rule, column in columns.items() if column is not None}
    switches = {"no_fill": no_fill, "report": report, "draw": draw, "compare_aims": compare_aims}
    errors = [
        Issue(f"{name} must be True or False, not {value!r}.")
        for name, value in switches.items()
        if not isinstance(value, bool)
    ]
    if vocabulary not in list(VOCABULARIES):
        errors.append(Issue(f"vocabulary must be one of {', '.join(VOCABULARIES)}, not {vocabulary!r}."))
    settings, options = RunSettings(), ReadOptions()
    for name, value in (given | answers).items():
        try:
            if name in given:
                settings = replace(settings, **{name: given[name]})
            elif value is not None:
                options = ambiguities.settle(options, name, value)
        except ValueError as error:
            errors.append(Issue(str(error)))

    errors += map(Issue, _contradictions(settings))
    if faults := list(_seed_faults(seed, seed_from, seed_source)):
        errors += map(Issue, faults)
    elif seed_from:
        settings = replace(settings, seed=lottery.seed_from(seed_from))

    optional = {"quotas": quotas, "pins": pins, "caps": caps}
    optional = {name: table for name, table in optional.items() if not _is_absent(table)}
    tables = {"roster": roster, "committees": committees, **optional}
    paths = [os.path.abspath(t) for t in tables.values() if isinstance(t, str | os.PathLike) and os.path.exists(t)]
    reading = _read(tables, options, settings)
    errors += reading.errors
    if isinstance(out, str | os.PathLike):
        asked = (name for name, switch in ON_REQUEST.items() if switches[switch] is True)
        names = *OUTPUTS, *asked, *exports.extra_files(reading.inputs or Inputs())
        errors += map(Issue, output_folder.obstacles(Path(out), names, keep=paths))
    elif out is not None:
        errors.append(Issue(f"out must be the path of a folder, not {out!r}."))
    if errors or reading.inputs is None:
        raise InputError(errors, reading.warnings)

    spelt = {value_key(attribute): attribute for attribute in reading.inputs.attributes}
    named: dict[str, Any] = {rule: spelt[value_key(column)] for rule, column in columns.items() if column}
    settings = replace(settings, fill=not (no_fill and settings.algorithm.online), **named)
    solved = solve_inputs(reading.inputs, settings, VOCABULARIES[vocabulary], on_progress=on_progress)
    aims = side_by_side.rows(reading.inputs, solved, on_progress) if compare_aims else []
    if on_progress:
        on_progress(1.0, "Working out the reasons")
    summary = run_summary.summarise(solved, seed_from, seed_source)
    warnings = run_summary.rule_warnings(reading.inputs, solved) + run_summary.quota_warnings(solved)
    if no_fill and settings.fill:
        warnings.insert(0, "Skipping the fill step changes nothing for best, which has none.")
    text = "\n".join(run_summary.sentences(solved, summary))
    files = _files(reading.inputs, solved, summary, report=report)
    if aims:
        text = "\n".join([text, "Every aim, with the same rules and seed:", *side_by_side.lines(aims)])
        files["aims.csv"] = to_csv(aims)
    if draw:
        files["draw.zip"] = _draw(reading.inputs, solved, seed_from or "", seed_source or "")
    result = Allocated(text, (*reading.warnings, *map(Issue, warnings)), files, paths, hints(reading.inputs, settings))
    if out is not None:
        result.write(out)
    return result


def _contradictions(settings: RunSettings) -> Iterator[str]:
    if settings.together and value_key(settings.together) == value_key(settings.apart):
        yield f"{quote(settings.together)} cannot keep people both together and apart. Choose one of the two."
    if settings.highest_first and not settings.priority:
        yield "Serving the highest first needs a column of priorities. Name one, or leave it out."


def _seed_faults(seed: object, value: object, source: object) -> Iterator[str]:
    for name, text in ("seed_from", value), ("seed_source", source):
        if text is None:
            continue
        if not isinstance(text, str) or not text.strip():
            yield f"{name} must be text that is not blank, not {text!r}."
            continue
        try:
            require_plain(text, name)
        except ValueError as error:
            yield str(error)
    if value is not None and seed is not None:
        yield "The seed is given twice, as a number and as a public value. Leave one out."
    if source is not None and value is None:
        yield "A source of the seed needs the value that it published. Give that too, or leave the source out."


def _draw(inputs: Inputs, solved: Solved, value: str, source: str) -> bytes:
    from allocation.files.write.draw import draw_zip

    about = [f"Its source, in the words of whoever ran the allocation: {source}"] * bool(source)
    about += ["Check the value against its source, and that this was announced before it was known."] * bool(value)
    result = solved.result
    return draw_zip(inputs, solved.settings, result.allocation, ended=result.ended, seed_value=value, about_seed=about)


def _is_absent(table: TableLike | None) -> bool:
    """An empty list or frame may have no header, which in a file would be an error."""
    return table is None or (isinstance(table, list | tuple) and not table) or getattr(table, "shape", ()) == (0, 0)


def _read(tables: Mapping[str, Any], options: ReadOptions, settings: RunSettings) -> Reading:
    """A table that cannot be opened goes in as an empty file, so that the others are still checked."""
    sources, unopened = {}, {}
    for name, table in tables.items():
        sources[name] = Source(name, b"")
        try:
            sources[name] = source_of(name, table)
        except OSError as error:
            unopened[name] = Issue(
                f"{error.strerror}. Check the path of the {name}.", name, str(error.filename or name)
            )
        except ValueError as error:
            unopened[name] = Issue(str(error), name, name)
    reading = read_inputs(sources, options, attributes=(settings.together, settings.apart), priority=settings.priority)
    others = (issue for issue in reading.errors if issue.table not in unopened)
    return replace(reading, errors=(*unopened.values(), *others))


def _files(inputs: Inputs, solved: Solved, summary: dict[str, Any], *, report: bool) -> dict[str, bytes]:
    allocation, time_limit, page = solved.result.allocation, solved.settings.time_limit, {}
    if report:
        from allocation.files.naming import naming_attributes
        from allocation.reports import offline
        from allocation.reports.analysis import analyse

        analysis = analyse(solved, max(time_limit, _LEAST_REPORT_SECONDS))
        explainer, reasons = analysis.explainer, analysis.reasons
        summary = {**summary, "suggestions": analysis.report["suggestions"]}
        page["report.html"] = offline.render(analysis.report, naming=naming_attributes(inputs)).encode()
    else:
        explainer = solved.explainer()
        reasons = explainer.committees(time_limit * _REASONS_SHARE)
    texts = {committee: reason.text for committee, reason in reasons.items()}
    return {
        "assignments.csv": exports.assignments_csv(inputs, allocation, explainer.person_text),
        "outcomes.csv": exports.outcomes_csv(inputs, allocation, texts),
        "summary.json": f"{json.dumps(summary, indent=2)}\n".encode(),
        **{name: write(inputs, allocation) for name, write in exports.extra_files(inputs).items()},
        **page,
    }
