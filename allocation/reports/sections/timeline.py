"""A live round, arrival by arrival."""

from collections.abc import Sequence

from allocation.reports import charts
from allocation.reports.blocks import Cell, Chart, Figure, Numeric, Section, TableBlock, Text, pages
from allocation.reports.phrases import committee_label, committee_link, count, words_of
from allocation.reports.stored import Report


def section(report: Report) -> Section | None:
    steps, words = report["timeline"], words_of(report)
    if not steps:
        return None
    title, formed = "Formed and placed over the openings", f"{words.committees.capitalize()} formed"
    by_id = {committee["id"]: committee for committee in report["committees"]}

    def table(positions: Sequence[int]) -> TableBlock:
        rows: list[list[Cell]] = []
        for position in positions:
            step = steps[position]
            opened = committee_link(by_id[step["committee"]]) if step["committee"] in by_id else step["committee"]
            rows.append([position + 1, opened, step["formed"], step["placed"]])
        return TableBlock(
            title, ["Opening", words.committee.capitalize(), Numeric(formed), Numeric("Places filled")], rows
        )

    tips = [
        [
            committee_label(by_id[step["committee"]]) if step["committee"] in by_id else step["committee"],
            f"{step['formed']:,} formed, {count(step['placed'], 'place')} filled",
        ]
        for step in steps
    ]
    plots = [
        charts.steps([step["formed"] for step in steps], tips, title=formed, across="Openings"),
        charts.steps([step["placed"] for step in steps], tips, title="Places filled", across="Openings"),
    ]
    intro = f"The totals just after each {words.committee} opened."
    if (placed := report["totals"]["placed"]) != steps[-1]["placed"]:
        since = "Filling the remaining seats and any later changes" if report["filled"] else "Later changes"
        intro += f" {since} brought the places filled to {placed:,}."
    figure = Figure(title, Chart(plots), pages("timeline", "Openings", range(len(steps)), table))
    return Section("timeline", "Openings", [Text(intro, "muted"), figure])
