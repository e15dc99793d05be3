"""The sections of a report, each built from the stored figures alone."""

from allocation.reports.blocks import Section
from allocation.reports.sections import (
    aim,
    balance,
    breaches,
    broken,
    committees,
    gaps,
    lists,
    loads,
    method,
    outcomes,
    price,
    priority,
    summary,
    teams,
    timeline,
)
from allocation.reports.stored import Report


def report_sections(report: Report, search: str = "") -> list[Section]:
    """The answer first, then the evidence. `search` narrows the lists of committees by name or id, but no total."""
    wanted = search.casefold()
    listed = [row for row in report["committees"] if wanted in row["name"].casefold() or wanted in row["id"].casefold()]
    sections = [
        summary.section(report),
        broken.section(report, listed),
        breaches.section(report, listed),
        aim.section(report),
        committees.section(report, listed, search),
        gaps.section(report, listed),
        loads.section(report),
        teams.section(report),
        priority.section(report),
        gaps.spare_section(report, listed),
        balance.section(report, listed),
        outcomes.section(report),
        lists.section(report),
        price.section(report),
        timeline.section(report),
        method.section(report),
    ]
    return [section for section in sections if section]
