"""Where the allocation falls short: committees outside their written bounds, and committees not formed."""

from collections.abc import Iterator, Sequence

from allocation.reports.blocks import Actions, Badge, Block, Cell, Numeric, Section, Table, Text, pages
from allocation.reports.phrases import be, committee_link, group_label, people, quota_text, words_of
from allocation.reports.standing import Standing, quota_seats
from allocation.reports.stored import CommitteeFigures, Report

PER_PAGE = 10
"""These rows are sentences, so fewer of them make a page."""
CHANGED = "A change after it was formed"


def breaches(report: Report, listed: Sequence[CommitteeFigures]) -> Section | None:
    outside = sorted((row for row in listed if row["breaches"]), key=lambda row: -row["breaches"])
    if not outside:
        return None
    words = words_of(report)
    intro = f"These {words.committees} are formed although they miss a bound as written."
    table = pages("breaches", words.committees.capitalize(), outside, lambda page: breach_table(report, page), PER_PAGE)
    return Section("breaches", "Outside the quotas", [Text(intro, "muted"), table])


def breach_table(report: Report, committees: Sequence[CommitteeFigures]) -> Table:
    columns = [
        words_of(report).committee.capitalize(),
        "Group",
        "As written",
        Numeric("Has"),
        "Outside by",
        "Because of",
    ]
    rows = [[committee_link(committee), *row] for committee in committees for row in _breaches(report, committee)]
    return Table("Bounds that are not met as written", columns, rows)


def _breaches(report: Report, committee: CommitteeFigures) -> Iterator[list[Cell]]:
    size, least, most = committee["size"], committee["min_size"], committee["max_size"]
    if size < least:
        yield ["Everyone", f"at least {least:,}", size, f"{least - size:,} too few", CHANGED]
    if most is not None and size > most:
        yield ["Everyone", f"at most {most:,}", size, f"{size - most:,} too many", CHANGED]
    for seats in quota_seats(committee, report["quotas"]):
        if not seats.quota or not seats.standing.outside:
            continue
        below = seats.standing is Standing.BELOW
        by = f"{seats.least - seats.members:,} too few" if below else f"{seats.members - seats.most:,} too many"
        if report["waive_absent_groups"] and not seats.applicants:
            cause = "The waiver: nobody in the group may join"
        elif committee["status"] == "locked":
            cause = f"Slack {report['slack']}, or a later change" if report["slack"] else CHANGED
        else:
            cause = f"Slack {report['slack']}"
        yield [
            group_label(report["groups"][seats.group]),
            quota_text(seats.quota),
            f"{seats.members:,} of {size:,}",
            by,
            cause,
        ]


def unformed(report: Report, listed: Sequence[CommitteeFigures]) -> Section | None:
    missing = [committee for committee in listed if committee["status"] == "unformed"]
    if not missing:
        return None
    words = words_of(report)
    missing.sort(key=lambda committee: (-committee["unhonoured_pins"], -committee["applicants"]))
    blocks: list[Block] = [
        Text(f"{words.count_committees(len(missing))} {be(len(missing))} not formed.", "muted"),
        *suggestions(report, missing),
        Text("Why not", "heading"),
        pages("reasons", words.committees.capitalize(), missing, lambda page: _reasons(report, page), PER_PAGE),
    ]
    return Section("unformed", "Not formed", blocks)


def suggestions(report: Report, committees: Sequence[CommitteeFigures]) -> list[Block]:
    """Those for the given committees, easiest first."""
    words, by_id = words_of(report), {committee["id"]: committee for committee in committees}
    rows: list[list[Cell]] = [
        [
            committee_link(by_id[suggestion["committee"]]),
            suggestion["text"],
            suggestion["seats"],
            Actions(suggestion["committee"]),
        ]
        for suggestion in report["suggestions"]
        if suggestion["committee"] in by_id
    ]
    if not rows:
        return []
    columns = [words.committee.capitalize(), "Change", Numeric("Seats changed"), ""]
    intro = f"Each change lets its {words.committee} form while the formed ones stay formed."
    if len(rows) > 1:
        intro += " The easiest comes first. Each holds on its own: two may need the same people."
    return [
        Text("What would help", "heading"),
        Text(intro, "muted"),
        pages(
            "suggestions",
            "Suggestions",
            rows,
            lambda page: Table("Suggestions", columns, page, prose=True),
            PER_PAGE // 2,
        ),
    ]


def reason(committee: CommitteeFigures) -> str:
    return committee["reason"] or "No reason was worked out within the time limit."


def _reasons(report: Report, committees: Sequence[CommitteeFigures]) -> Table:
    rows: list[list[Cell]] = [
        [
            committee_link(committee),
            reason(committee),
            people(committee["applicants"], applied=committee["id"]),
            Badge("Proven", "good") if committee["proven"] else Badge("Not proven", "warn"),
        ]
        for committee in committees
    ]
    columns = [words_of(report).committee.capitalize(), "Reason", Numeric("Applicants"), "Certainty"]
    return Table("Reasons", columns, rows, prose=True)
