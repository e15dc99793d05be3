"""One committee: each group's share against its allowed band, its applicants and the roster."""

from collections.abc import Sequence

from allocation.reports import charts
from allocation.reports.attributes import with_value
from allocation.reports.blocks import (
    GROUPS_PER_PAGE,
    Badge,
    Block,
    Cell,
    Chart,
    Figure,
    Key,
    Notice,
    Numeric,
    Section,
    Stat,
    Stats,
    Switch,
    TableBlock,
    Text,
    Tone,
    pages,
)
from allocation.reports.phrases import (
    NOTHING,
    be,
    committee_label,
    count,
    group_label,
    people,
    percent,
    quota_text,
    status_of,
    value_label,
    words_of,
)
from allocation.reports.rules import listing
from allocation.reports.seats import GroupSeats, Standing, quota_seats, seats
from allocation.reports.sections import breaches, broken, gaps
from allocation.reports.sections.committees import capacity
from allocation.reports.stored import CommitteeFigures, Report

MOST_TO_LOOK_UP = 500
"""Each committee adds several kilobytes to the offline file, which should stay small enough to mail."""


def numbered_groups(report: Report) -> dict[str, list[int]]:
    """The positions of each attribute's groups."""
    attributes: dict[str, list[int]] = {}
    for number, group in enumerate(report["groups"]):
        if group["value"] is not None:
            attributes.setdefault(group["attribute"], []).append(number)
    return attributes


def section(report: Report, committee: CommitteeFigures) -> Section:
    return Section("committee", "Summary", _blocks(report, committee, every_attribute=True))


def lookup(report: Report) -> Section:
    """Every committee behind one menu, for a file that has no other pages to link to."""
    committees = sorted(report["committees"], key=lambda committee: not committee["size"])
    noun, title = words_of(report).committee, f"Look up {words_of(report).a_committee}"
    if len(committees) > MOST_TO_LOOK_UP:
        note = f"With more than {MOST_TO_LOOK_UP} of them, each {noun}'s own chart is on the site but not in this file."
        return Section("lookup", title, [Text(note, "muted")])
    switch = Switch(
        "committee",
        noun.capitalize(),
        [committee_label(committee) for committee in committees],
        lambda c: _blocks(report, committees[c], every_attribute=False),
    )
    return Section("lookup", title, [switch])


def _blocks(report: Report, committee: CommitteeFigures, *, every_attribute: bool) -> list[Block]:
    blocks: list[Block] = []
    if pins := committee["unhonoured_pins"]:
        blocks.append(Notice("bad", f"{count(pins, 'pin')} here {be(pins)} not honoured."))
    applicants = people(committee["applicants"], applied=committee["id"])
    stats = [
        Stat("Members", people(committee["size"], committee=committee["id"]), status_of(committee)),
        Stat("Minimum", committee["min_size"]),
        Stat("Capacity", capacity(committee)),
        Stat("Applicants", applicants, f"first choice of {committee['first_choices']:,}" if report["ranked"] else ""),
    ]
    blocks.append(Stats(stats))
    if unchosen := committee.get("unchosen"):
        blocks.append(Text(f"{unchosen:,} of its members did not choose it, and got a seat that was left over."))
    if held_back := committee.get("held_back"):
        blocks.append(
            Text(f"{held_back:,} of its applicants chose it without the rest of their team, or with one who is barred.")
        )
    if committee["status"] == "unformed":
        tone: Tone = "info" if committee.get("spare") else "warn"
        blocks += [Notice(tone, gaps.reason(committee)), *gaps.suggestions(report, [committee])]
    if "broken" in committee:
        blocks.append(Notice("bad", broken.text(committee, words_of(report))))
    if committee["breaches"]:
        blocks += [Text("Outside the quotas", "heading"), breaches.table(report, committee)]
    elif committee["size"] and committee["quotas"]:
        blocks.append(_binding(report, committee))
    if numbered_groups(report):
        blocks.append(group_figures(report, committee, every_attribute=every_attribute))
    return blocks


def _binding(report: Report, committee: CommitteeFigures) -> Notice:
    cells = list(quota_seats(committee, report["quotas"]))
    sentences = ["Every quota holds."]
    for standing, bound in ((Standing.AT_MIN, "minimum"), (Standing.AT_MAX, "maximum")):
        if groups := [report["groups"][cell.group] for cell in cells if cell.standing is standing]:
            names = [with_value(group["attribute"], value_label(group)) for group in groups]
            sentences.append(f"The {bound} binds for {listing(names)}.")
    return Notice("good", " ".join(sentences if len(sentences) > 1 else [*sentences, "None of them binds."]))


def group_figures(report: Report, committee: CommitteeFigures, *, every_attribute: bool = True) -> Switch:
    """The groups that have a quota here, and after them those of each attribute."""
    views = list(numbered_groups(report).items())
    if committee["quotas"]:
        views.insert(0, ("All with a quota", sorted(report["quotas"][q]["group"] for q in committee["quotas"])))
    # An unformed committee is measured against its smallest size.
    measured: CommitteeFigures = {**committee, "size": committee["size"] or committee["min_size"]}
    draw = _shares if committee["size"] else _needs

    def build(view: int) -> list[Block]:
        cells = list(seats(measured, report["quotas"], views[view][1]))
        return [pages("groups", "Groups", cells, lambda page: draw(report, committee, page), GROUPS_PER_PAGE)]

    return Switch("groups-by", "Groups", [label for label, _ in (views if every_attribute else views[:1])], build)


def _shares(report: Report, committee: CommitteeFigures, cells: Sequence[GroupSeats]) -> Figure:
    bounded = any(cell.quota for cell in cells)
    title = "Each group's share" + f" against its allowed band{_as_written(report)}" * bounded
    size, applied, roster = committee["size"], committee["applicants"], report["everyone"]["people"]
    groups = [report["groups"][cell.group] for cell in cells]
    floors = [min(cell.least, size) / size for cell in cells]
    # A band of one count has no width, so it is drawn as a sliver.
    widths = [max((cell.most - cell.least) / size, 0.004) if cell.quota else 0 for cell in cells]
    rows: list[list[Cell]] = [
        [
            group_label(group),
            people(cell.members, group, committee=committee["id"]),
            percent(cell.members, size),
            quota_text(cell.quota) if cell.quota else NOTHING,
            _allowed(cell),
            _standing(cell.standing),
            people(cell.applicants, group, applied=committee["id"]),
            percent(cell.applicants, applied),
            percent(group["people"], roster),
        ]
        for cell, group in zip(cells, groups, strict=True)
    ]
    tips = [
        [
            group_label(group),
            f"Members: {cell.members:,} ({percent(cell.members, size)})",
            f"{cell.standing}: {_allowed(cell)}" if cell.quota else cell.standing,
            f"Applicants: {cell.applicants:,} ({percent(cell.applicants, applied)})",
            f"Roster: {percent(group['people'], roster)}",
        ]
        for cell, group in zip(cells, groups, strict=True)
    ]
    traces = [
        charts.bars(charts.Series("band", _rounded(widths)), width=0.7, start=_rounded(floors)),
        charts.marks(charts.Series("ink", _rounded([g["people"] / roster for g in groups])), "line-ns", 13),
        charts.marks(charts.Series("limit", _rounded([c.applicants / (applied or 1) for c in cells])), "diamond-open"),
        charts.marks(charts.Series("main", _rounded([c.members / size for c in cells])), "circle", 9),
    ]
    plot = charts.rows([group_label(group) for group in groups], traces, tips, title="Share", shares=True)
    keys = [
        Key("main circle", "Members"),
        *[Key("band", "Allowed")] * bounded,
        Key("limit diamond-open", "Applicants"),
        Key("ink line-ns", "Roster"),
    ]
    columns = ["Group", Numeric("Members"), Numeric("Share"), "Quota", Numeric(f"Allowed of {size:,}"), "Standing"]
    columns += map(Numeric, ["Applicants", "Share of applicants", "Share of roster"])
    return Figure(title, Chart([plot], keys), TableBlock(title, columns, rows))


def _needs(report: Report, committee: CommitteeFigures, cells: Sequence[GroupSeats]) -> Figure:
    title = "Applicants against each group's minimum" + _as_written(report)
    groups = [report["groups"][cell.group] for cell in cells]
    labels = [group_label(group) for group in groups]
    supply = [f"{c.applicants:,}" + f", needs {c.least:,}" * (c.applicants < c.least) for c in cells]
    traces = [
        charts.bars(charts.Series("other", [cell.applicants for cell in cells])),
        charts.marks(charts.Series("limit", [cell.least or None for cell in cells]), "line-ns", 16),
        charts.notes([max(cell.applicants, cell.least) for cell in cells], supply),
    ]
    tips = [
        [label, f"Applied: {c.applicants:,}", f"Needed: {c.least:,}"] for label, c in zip(labels, cells, strict=True)
    ]
    rows: list[list[Cell]] = [
        [
            group_label(group),
            quota_text(cell.quota) if cell.quota else NOTHING,
            people(cell.applicants, group, applied=committee["id"]),
            cell.least,
            Badge(f"{cell.least - cell.applicants:,} too few", "bad") if cell.applicants < cell.least else NOTHING,
        ]
        for cell, group in zip(cells, groups, strict=True)
    ]
    chart = Chart(
        [charts.rows(labels, traces, tips, title="Applicants", room_for_notes=True)],
        [Key("other", "Applicants"), Key("limit line-ns", "Needed")],
    )
    needed = Numeric(f"Needed at size {committee['min_size']:,}")
    return Figure(title, chart, TableBlock(title, ["Group", "Quota", Numeric("Applicants"), needed, "Shortfall"], rows))


def _as_written(report: Report) -> str:
    return ", before any slack or waiver" if report["slack"] or report["waive_absent_groups"] else ""


def _allowed(cell: GroupSeats) -> str:
    if not cell.quota:
        return NOTHING
    if cell.least > cell.most:
        return "no count fits"
    return f"{cell.least:,}" if cell.least == cell.most else f"{cell.least:,} to {cell.most:,}"


def _standing(standing: Standing) -> Cell:
    if standing in (Standing.WITHIN, Standing.NO_QUOTA):
        return standing.value
    return Badge(standing.value, "bad" if standing.outside else "info")


def _rounded(shares: Sequence[float]) -> list[float]:
    return [round(share, 4) for share in shares]
