"""Which committees were formed: size against minimum, capacity and demand."""

from collections.abc import Sequence

from allocation.reports import charts
from allocation.reports.blocks import (
    Block,
    Cell,
    Chart,
    Figure,
    Key,
    Notice,
    Numeric,
    Search,
    Section,
    TableBlock,
    Text,
    pages,
)
from allocation.reports.phrases import be, committee_label, committee_link, how_many, people, status_of, words_of
from allocation.reports.stored import CommitteeFigures, Report
from allocation.reports.words import Words


def by_size(committees: Sequence[CommitteeFigures]) -> list[CommitteeFigures]:
    """The largest first; the unformed last, by demand."""
    return sorted(committees, key=lambda committee: (-committee["size"], -committee["applicants"]))


def capacity(committee: CommitteeFigures) -> int | str:
    return "no limit" if committee["max_size"] is None else committee["max_size"]


def section(report: Report, listed: Sequence[CommitteeFigures], search: str) -> Section:
    words = words_of(report)
    title = words.committees.capitalize()
    formed = [committee for committee in report["committees"] if committee["size"]]
    full = sum(committee["size"] == committee["max_size"] for committee in formed)
    blocks: list[Block] = []
    if len(report["committees"]) > 1:
        filled = f", {how_many(full, len(formed))} of them full" if formed else ""
        spare = sum(committee.get("spare", False) for committee in report["committees"])
        rest = f" Of the others, {spare:,} {be(spare)} spare." * bool(spare)
        blocks.append(Text(f"{len(formed):,} of {len(report['committees']):,} formed{filled}.{rest}", "muted"))
        blocks.append(Search(f"Find {words.a_committee}", search))
    if search:
        blocks.append(Notice("info", f"The lists are narrowed to {words.count_committees(len(listed))}."))
    if listed:
        blocks.append(pages("sizes", title, by_size(listed), lambda page: _figure(page, words, report["ranked"])))
    return Section("committees", title, blocks)


def _figure(committees: Sequence[CommitteeFigures], words: Words, ranked: bool) -> Figure:
    title = "Size against minimum, capacity and demand"
    # Seats that no applicant could take would only squeeze every other bar.
    scale = max(max(committee["applicants"], committee["min_size"], committee["size"]) for committee in committees)
    room = [min(committee["max_size"] or 0, scale) for committee in committees]
    sizes = [committee["size"] for committee in committees]
    minimums = [committee["min_size"] for committee in committees]
    demand = [committee["applicants"] for committee in committees]
    plot = charts.rows(
        [committee_label(committee) for committee in committees],
        [
            charts.bars(charts.Series("room", room)),
            charts.bars(charts.Series("main", sizes)),
            charts.marks(charts.Series("limit", minimums), "line-ns", 13),
            charts.notes(list(map(max, room, sizes, minimums)), list(map(_fill, committees))),
        ],
        [_tip(committee, ranked) for committee in committees],
        title="Members",
        room_for_notes=True,
        beside=("Applicants", charts.bars(charts.Series("other", demand, [f"{number:,}" for number in demand]))),
    )
    keys = [
        Key("main", "Members"),
        Key("limit line-ns", "Minimum"),
        Key("room", "Empty seats"),
        Key("other beside", "Applicants"),
    ]
    headings = map(Numeric, ["Members", "Minimum", "Capacity", "Applicants", *["First choice of"] * ranked])
    rows: list[list[Cell]] = [
        [
            committee_link(committee),
            status_of(committee),
            people(committee["size"], committee=committee["id"]),
            committee["min_size"],
            capacity(committee),
            people(committee["applicants"], applied=committee["id"]),
            *[committee["first_choices"]] * ranked,
        ]
        for committee in committees
    ]
    table = TableBlock(title, [words.committee.capitalize(), "Status", *headings], rows)
    return Figure(title, Chart([plot], keys, list(map(committee_link, committees))), table)


def _fill(committee: CommitteeFigures) -> str:
    if not committee["size"]:
        return status_of(committee).text.lower()
    return f"{committee['size']:,}" + ("" if committee["max_size"] is None else f" of {committee['max_size']:,}")


def _tip(committee: CommitteeFigures, ranked: bool) -> list[str]:
    return [
        committee_label(committee),
        f"Members: {_fill(committee)}",
        f"Minimum: {committee['min_size']:,}",
        f"Applicants: {committee['applicants']:,}",
        *[f"First choice of: {committee['first_choices']:,}"] * ranked,
    ]
