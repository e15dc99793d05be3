"""Each supervisor's load, or that of any other value of the committees, against its cap."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

from allocation.reports import charts
from allocation.reports.attributes import every, mention
from allocation.reports.blocks import (
    Badge,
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
from allocation.reports.phrases import NOTHING, be, committee_label, words_of
from allocation.reports.rules import listing
from allocation.reports.stored import CapFigures, Report


class Measure(NamedTuple):
    load: Literal["members", "formed"]
    cap: Literal["max_members", "max_formed"]


class Load(NamedTuple):
    used: int
    most: int
    of: CapFigures

    @property
    def text(self) -> str:
        return f"{self.used:,} of {self.most:,}"

    @property
    def standing(self) -> Cell:
        if self.used > self.most:
            return Badge(f"{self.used - self.most:,} over the cap", "bad")
        return Badge("At the cap", "info") if self.used == self.most else f"Room for {self.most - self.used:,}"


MEASURES = Measure("members", "max_members"), Measure("formed", "max_formed")


def section(report: Report) -> Section | None:
    words = words_of(report)
    units = {"members": "Places filled", "formed": f"{words.committees.capitalize()} formed"}
    loads: dict[tuple[str, str], list[Load]] = {}
    for measure in MEASURES:
        for cap in report.get("caps", ()):
            if (most := cap[measure.cap]) is not None:
                loads.setdefault((units[measure.load], cap["attribute"]), []).append(Load(cap[measure.load], most, cap))
    if not loads:
        return None
    views = list(loads)
    options = [f"{unit} by {mention(attribute)}" for unit, attribute in views]
    switch = Switch("loads-by", "Cap", options, lambda v: _blocks(report, *views[v], loads[views[v]]))
    return Section("loads", "Loads", [switch])


def _blocks(report: Report, unit: str, attribute: str, loads: Sequence[Load]) -> list[Block]:
    """The fullest first. A copy without the values has a row for each load, in place of one for each value."""
    loads = sorted(loads, key=lambda load: (load.most - load.used, -load.used))
    over, full = sum(load.used > load.most for load in loads), sum(load.used == load.most for load in loads)
    standings = [f"{n:,} {be(n)} {where} the cap" for n, where in ((over, "over"), (full, "at")) if n]
    if room := len(loads) - over - full:
        standings.append(f"{room:,} {'has' if room == 1 else 'have'} room")
    intro = f"Counting {every(attribute)} with a cap, {listing(standings)}."
    if loads[0].of["value"] is not None:
        return [Text(intro), pages("loads", "Rows", loads, lambda page: _named(report, unit, attribute, page))]
    alike = Counter((load.used, load.most) for load in loads)
    rows = [(Load(*numbers, loads[0].of), number) for numbers, number in alike.items()]
    return [
        Text(f"{intro} Names are left out of this copy."),
        pages("loads", "Rows", rows, lambda page: _unnamed(unit, attribute, page)),
    ]


def _named(report: Report, unit: str, attribute: str, loads: Sequence[Load]) -> Figure:
    title = f"{unit} against the cap, by {mention(attribute)}"
    labels = [load.of["value"] or "" for load in loads]
    used, most = [load.used for load in loads], [load.most for load in loads]
    traces = [
        charts.bars(charts.Series("room", most)),
        charts.bars(charts.Series("main", used)),
        charts.marks(charts.Series("limit", most), "line-ns", 13),
        charts.notes(list(map(max, used, most)), [load.text for load in loads]),
    ]
    tips = [[label, f"{unit}: {load.text}"] for label, load in zip(labels, loads, strict=True)]
    plot = charts.rows(labels, traces, tips, title=unit, room_for_notes=True)
    rows: list[list[Cell]] = []
    for label, load in zip(labels, loads, strict=True):
        own = (report["committees"][c] for c in load.of["committees"])
        formed = listing([committee_label(committee) for committee in own if committee["size"]])
        rows.append([label, load.used, load.most, load.standing, formed or NOTHING])
    columns = [attribute, Numeric(unit), Numeric("Cap"), "Standing", "In"]
    keys = [Key("main", unit), Key("room", "Room left"), Key("limit line-ns", "Cap")]
    return Figure(title, Chart([plot], keys), TableBlock(title, columns, rows))


def _unnamed(unit: str, attribute: str, alike: Sequence[tuple[Load, int]]) -> Figure:
    title = f"{unit} per {mention(attribute)}: how many have each load"
    labels = [f"{load.text} {unit.lower()}" for load, _ in alike]
    numbers = [number for _, number in alike]
    bars = charts.bars(charts.Series("main", numbers, [f"{number:,}" for number in numbers]))
    tips = [[label, f"How many: {number:,}"] for label, number in zip(labels, numbers, strict=True)]
    rows: list[list[Cell]] = [[load.text, load.standing, number] for load, number in alike]
    table = TableBlock(title, [f"{unit}, of the cap", "Standing", Numeric("How many")], rows)
    return Figure(title, Chart([charts.rows(labels, [bars], tips, title="How many")]), table)
