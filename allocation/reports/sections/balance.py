"""Balance across committees: the heat map, and which quotas bind."""

from collections.abc import Sequence

from allocation.reports import charts
from allocation.reports.attributes import mention
from allocation.reports.blocks import (
    GROUPS_PER_PAGE,
    Block,
    Cell,
    Chart,
    Figure,
    Key,
    Numeric,
    Section,
    Switch,
    TableBlock,
    Text,
    pages,
)
from allocation.reports.phrases import (
    committee_label,
    committee_link,
    group_label,
    people,
    percent,
    quota_text,
    value_label,
    words_of,
)
from allocation.reports.seats import GroupSeats, Standing, seats
from allocation.reports.sections.committee import group_figures, numbered_groups
from allocation.reports.sections.committees import by_size
from allocation.reports.stored import CommitteeFigures, Pressure, Report

MARKS = {
    Standing.AT_MIN: ("▼", charts.AT_MIN),
    Standing.AT_MAX: ("▲", charts.AT_MAX),
    Standing.BELOW: ("✕", charts.OUTSIDE),
    Standing.ABOVE: ("✕", charts.OUTSIDE),
}
AT_MIN_KEY = Key("at-min", "▼ At its minimum")
AT_MAX_KEY = Key("at-max", "▲ At its maximum")
OUTSIDE_KEY = Key("outside", "✕ Outside its quota")


def section(report: Report, listed: Sequence[CommitteeFigures]) -> Section | None:
    formed = sorted(by_size([row for row in listed if row["size"]]), key=lambda row: not row["breaches"])
    attributes = list(numbered_groups(report).items())
    if not formed or not attributes:
        return None
    if len(formed) == 1:
        return Section(
            "balance", "Balance", [Text(committee_label(formed[0]), "muted"), group_figures(report, formed[0])]
        )

    def heat_maps(a: int) -> list[Block]:
        attribute, groups = attributes[a]

        def of_groups(columns: Sequence[int]) -> Block:
            label = words_of(report).committees.capitalize()
            return pages("balance", label, formed, lambda rows: _heat_map(report, attribute, rows, columns))

        return [pages("balance-groups", "Groups", groups, of_groups, GROUPS_PER_PAGE)]

    intro = f"How many members each formed {words_of(report).committee} has from each group."
    blocks: list[Block] = [
        Text(intro, "muted"),
        Switch("balance-by", "Attribute", [name for name, _ in attributes], heat_maps),
    ]
    return Section("balance", "Balance", [*blocks, *_binding(report)])


def _heat_map(report: Report, attribute: str, committees: Sequence[CommitteeFigures], groups: Sequence[int]) -> Figure:
    grid = [(committee, list(seats(committee, report["quotas"], groups))) for committee in committees]
    quotas = {quota_text(cell.quota) if cell.quota else "" for _, row in grid for cell in row}
    title = f"Members by {mention(attribute)}" + (
        f" (quota for each: {min(quotas)})" if len(quotas) == 1 and min(quotas) else ""
    )
    largest = max(cell.members / committee["size"] for committee, row in grid for cell in row) or 1

    def shade(cell: GroupSeats, size: int) -> float:
        return MARKS[cell.standing][1] if cell.standing in MARKS else round(cell.members / size / largest, 2)

    def table_cell(cell: GroupSeats, committee: CommitteeFigures) -> Cell:
        link = people(cell.members, report["groups"][cell.group], committee=committee["id"])
        return _marked(cell) if isinstance(link, int) else link._replace(text=_marked(cell))

    columns = [value_label(report["groups"][group]) for group in groups]
    shades = [[shade(cell, committee["size"]) for cell in row] for committee, row in grid]
    plot = charts.heat_map(
        [committee_label(committee) for committee in committees],
        columns,
        shades,
        [["" if _marked(cell) == "0" else _marked(cell) for cell in row] for _, row in grid],
        [[_tip(report, committee, cell) for cell in row] for committee, row in grid],
    )
    marked = [(charts.AT_MIN, AT_MIN_KEY), (charts.AT_MAX, AT_MAX_KEY), (charts.OUTSIDE, OUTSIDE_KEY)]
    used = {value for row in shades for value in row}
    keys = [Key("ramp", "Smaller to larger share"), *(key for value, key in marked if value in used)]
    table = TableBlock(
        title,
        [words_of(report).committee.capitalize(), Numeric("Members"), *map(Numeric, columns)],
        [[committee_link(c), c["size"], *(table_cell(cell, c) for cell in row)] for c, row in grid],
    )
    links = list(map(committee_link, committees))
    return Figure(title, Chart([plot], keys, links), table)


def _marked(cell: GroupSeats) -> str:
    return f"{cell.members}{MARKS[cell.standing][0] if cell.standing in MARKS else ''}"


def _tip(report: Report, committee: CommitteeFigures, cell: GroupSeats) -> list[str]:
    size = committee["size"]
    return [
        committee_label(committee),
        group_label(report["groups"][cell.group]),
        f"{cell.members:,} of {size:,} ({percent(cell.members, size)}); {cell.applicants:,} applied",
        f"{cell.standing}: {quota_text(cell.quota)}" if cell.quota else cell.standing,
    ]


def _binding(report: Report) -> list[Block]:
    if not report["pressure"]:
        return []
    binding = sorted((row for row in report["pressure"] if _bound_in(row)), key=_bound_in, reverse=True)
    heading = Text("Which quotas bind", "heading")
    if not binding:
        return [
            heading,
            Text("None: no group is at its minimum, and no maximum is reached with applicants left out.", "muted"),
        ]
    intro = "A minimum binds where a group has just enough members; a maximum, where it is reached and more applied."
    return [
        heading,
        Text(intro, "muted"),
        pages("binding", "Groups", binding, lambda page: _pressure(report, page), 15),
    ]


def _bound_in(row: Pressure) -> int:
    return row["at_min"] + row["at_max"] + row["outside"]


def _pressure(report: Report, pressure: Sequence[Pressure]) -> Figure:
    words = words_of(report)
    title = f"Formed {words.committees} in which each quota binds"
    labels = [group_label(report["groups"][row["group"]]) for row in pressure]
    counts = {
        AT_MIN_KEY: [row["at_min"] for row in pressure],
        AT_MAX_KEY: [row["at_max"] for row in pressure],
        OUTSIDE_KEY: [row["outside"] for row in pressure],
    }
    keys = [key for key, values in counts.items() if any(values)]
    series = [
        charts.Series(key.swatch, counts[key], [f"{n:,}{key.label[0]}" if n else "" for n in counts[key]])
        for key in keys
    ]
    tips = [[label, *(f"{key.label}: {counts[key][r]:,}" for key in keys)] for r, label in enumerate(labels)]
    totals = charts.notes(
        list(map(_bound_in, pressure)), [f"{_bound_in(r):,} of {r['committees']:,}" for r in pressure]
    )
    plot = charts.rows(
        labels, [*charts.stacked(series), totals], tips, room_for_notes=True, title=words.committees.capitalize()
    )
    table = TableBlock(
        title,
        ["Group", *map(Numeric, ["With this quota", "At its minimum", "At its maximum", "Outside"])],
        [
            [label, row["committees"], row["at_min"], row["at_max"], row["outside"]]
            for label, row in zip(labels, pressure, strict=True)
        ],
    )
    return Figure(title, Chart([plot], keys), table)
