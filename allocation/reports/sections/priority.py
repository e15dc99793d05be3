"""Outcomes by class of priority."""

from allocation.reports.attributes import column
from allocation.reports.blocks import Block, Section, Text
from allocation.reports.phrases import be, holds_several, percent, words_of
from allocation.reports.rules import listing
from allocation.reports.sections.outcomes import Row, choosers, outcome_figure, places_each
from allocation.reports.stored import PriorityFigures, Report
from allocation.reports.withholding import FEW


def section(report: Report) -> Section | None:
    priority, words = report.get("priority"), words_of(report)
    if not priority or priority["classes"] < 2:
        return None
    if len(priority["bands"]) < 2:
        text = "The classes are not compared: some are so small that this could show how one person fared."
        return Section("priority", "Priority", [Text(text, "muted")])
    notes = [f"{order_text(priority)}."]
    if priority["classes"] > len(priority["bands"]):
        notes.append(
            f"The {priority['classes']:,} classes are shown in {len(priority['bands'])} bands, "
            f"each with at least {FEW} who chose, so that nobody can be picked out."
        )
    if moved := priority["reclassed"]:
        notes.append(f"{words.count_candidates(moved)} {be(moved)} counted with a teammate of later priority.")
    # A number can lead to its people only where its band is exactly one group of the roster.
    groups = {
        (group["value"], group["people"]): group
        for group in report["groups"]
        if group["attribute"] == priority["attribute"] and not moved
    }
    rows = [
        Row(label, band, groups.get((band["values"][0], band["people"])) if len(band["values"]) == 1 else None)
        for label, band in zip(band_labels(priority), priority["bands"], strict=True)
    ]
    figure = outcome_figure(report, "Placement and ranks by priority", "Class", rows)
    blocks: list[Block] = [Text(_verdict(report, rows[0], rows[-1])), Text(" ".join(notes), "muted"), figure]
    return Section("priority", "Priority", blocks)


def _verdict(report: Report, first: Row, last: Row) -> str:
    def fared(row: Row) -> str:
        outcome, chose = row.outcome, choosers(row.outcome)
        text = f"{percent(outcome['placed'], chose)} are placed"
        if holds_several(report):
            text += f", with {places_each(outcome)} places a head"
        return text + f", and {percent(sum(outcome['best_ranks'][1:2]), chose)} have a first choice" * report["ranked"]

    return f"Of those served first ({first.label}), {fared(first)}. Of those served last ({last.label}), {fared(last)}."


def order_text(priority: PriorityFigures) -> str:
    first = "highest" if priority["highest_first"] else "lowest"
    return f"The {first} number in {column(priority['attribute'])} is served first, and a blank last"


def band_labels(priority: PriorityFigures) -> list[str]:
    """By their values, or else by where their people stand in line."""
    labels, ahead = [], 0
    for band in priority["bands"]:
        values = listing([value or "no value" for value in band["values"]], most=len(band["values"]))
        named = f"{priority['attribute']} {values}".strip() if any(band["values"]) else values
        labels.append(named or f"{ahead + 1:,} to {ahead + band['people']:,} in line")
        ahead += band["people"]
    return labels
