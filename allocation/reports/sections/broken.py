"""Committees that break a cap, split a team or hold people who are kept apart."""

from collections.abc import Sequence

from allocation.engine.violations import Rule
from allocation.reports.attributes import mention
from allocation.reports.blocks import Cell, Section, TableBlock, Text, pages
from allocation.reports.phrases import be, committee_link, words_of
from allocation.reports.sections.breaches import PER_PAGE
from allocation.reports.stored import CommitteeFigures, Report
from allocation.reports.words import Words

SENTENCES = {
    Rule.MAX_MEMBERS: "The {committees} with its {attribute} fill {found:,} of at most {limit:,} places.",
    Rule.MAX_FORMED: "Of the {committees} with its {attribute}, {found:,} {be} formed, and the cap is {limit:,}.",
    Rule.MAX_EACH: "{found:,} of its members {be} in more {committees} with its {attribute} than the cap of {limit:,}.",
    Rule.TOGETHER: "{found:,} of its members {be} there without all of their team.",
    Rule.APART: "{found:,} of its members {be} there with someone from whom they are to be kept apart.",
}


def section(report: Report, listed: Sequence[CommitteeFigures]) -> Section | None:
    words, title = words_of(report), "Broken rules"
    rows: list[list[Cell]] = [[committee_link(row), text(row, words)] for row in listed if "broken" in row]
    if not rows:
        return None
    intro = f"No run breaks these rules: something changed after these {words.committees} were formed."
    columns = [words.committee.capitalize(), "What is wrong"]
    table = pages(
        "broken", words.committees.capitalize(), rows, lambda page: TableBlock(title, columns, page, True), PER_PAGE
    )
    return Section("broken", title, [Text(intro, "muted"), table])


def text(committee: CommitteeFigures, words: Words) -> str:
    return " ".join(
        SENTENCES[Rule(one["rule"])].format(
            committees=words.committees,
            attribute=mention(one["attribute"]),
            found=one["found"],
            limit=one["limit"],
            be=be(one["found"]),
        )
        for one in committee.get("broken", ())
    )
