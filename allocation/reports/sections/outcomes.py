"""Who was placed, and how well, by any attribute."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from allocation.reports import charts
from allocation.reports.attributes import mention
from allocation.reports.blocks import (
    GROUPS_PER_PAGE,
    Block,
    Cell,
    Chart,
    Figure,
    Key,
    Notice,
    Numeric,
    Section,
    Switch,
    TableBlock,
    Text,
    pages,
)
from allocation.reports.phrases import (
    NOTHING,
    conditions_in,
    holds_several,
    mean_rank,
    people,
    percent,
    value_label,
    words_of,
)
from allocation.reports.rules import listing
from allocation.reports.stored import GroupFigures, OutcomeFigures, Report

SMALL_GROUP = 10
"""Below this many choosers, one person moves a group's rate by more than ten points."""
TOO_SMALL = f"A group marked * has fewer than {SMALL_GROUP} who chose: too few to judge."
FOUR_FIFTHS = Fraction(4, 5)
"""The usual rule of thumb for a gap between selection rates that deserves a look."""


class Band(NamedTuple):
    """`key` is both a colour in report.css and an outcome that the list of people can be filtered by."""

    key: str
    label: str
    ranks: slice | None
    """Positions in `best_ranks`; None for those who were not placed."""

    def size(self, outcome: OutcomeFigures) -> int:
        return sum(outcome["best_ranks"][self.ranks]) if self.ranks else choosers(outcome) - outcome["placed"]


BANDS = (
    Band("first", "1st choice", slice(1, 2)),
    Band("second", "2nd choice", slice(2, 3)),
    Band("third", "3rd choice", slice(3, 4)),
    Band("lower", "4th or lower", slice(4, None)),
    Band("unchosen", "Placed, not by choice", slice(0, 1)),
    Band("unplaced", "Not placed", None),
)


class Row(NamedTuple):
    """Some people in a chart of outcomes. Their numbers lead to them if they are a `group` of the roster."""

    label: str
    outcome: OutcomeFigures
    group: GroupFigures | None = None

    def link(self, number: int, outcome: str) -> Cell:
        return people(number, self.group, outcome=outcome) if self.group else number


class Parity(NamedTuple):
    lowest: GroupFigures
    highest: GroupFigures
    ratio: Fraction


def choosers(outcome: OutcomeFigures) -> int:
    return outcome["people"] - outcome["no_choice"]


def rate(outcome: OutcomeFigures) -> Fraction:
    return Fraction(outcome["placed"], choosers(outcome) or 1)


def by_attribute(report: Report) -> dict[str, list[GroupFigures]]:
    """The groups that have people, with the attributes that have quotas first."""
    attributes: dict[str, list[GroupFigures]] = {}
    for group in report["groups"]:
        if group["people"]:
            attributes.setdefault(group["attribute"], []).append(group)
    return attributes


def parity(groups: Sequence[GroupFigures]) -> Parity | None:
    """The lowest placement rate over the highest, if two groups are large enough to judge and anyone is placed."""
    judged = sorted(_judged(groups), key=rate)
    if len(judged) < 2 or not judged[-1]["placed"]:
        return None
    return Parity(judged[0], judged[-1], rate(judged[0]) / rate(judged[-1]))


def ratio_text(ratio: Fraction) -> str:
    """Rounded down, so that a ratio under 0.80 or 1.00 never reads as reaching it."""
    return f"{int(ratio * 100) / 100:.2f}"


def section(report: Report) -> Section | None:
    attributes = list(by_attribute(report).items())
    if not attributes or not choosers(report["everyone"]):
        return None
    words = words_of(report)
    blocks: list[Block] = [
        Text(
            f"Each group's {words.candidates} by their best place, with the share that has any place at the right."
            + " Those who made no choice are counted apart." * bool(report["everyone"]["no_choice"]),
            "muted",
        ),
        Switch(
            "outcomes-by", "Attribute", [name for name, _ in attributes], lambda a: _attribute(report, *attributes[a])
        ),
    ]
    if withheld := report["withheld_attributes"]:
        blocks.append(Text(f"Left out, because the values could identify people: {listing(withheld)}.", "muted"))
    return Section("outcomes", "Outcomes by group", blocks)


def overall_figure(report: Report) -> Figure | None:
    everyone, words = report["everyone"], words_of(report)
    title = f"Each {words.candidate}'s best place" if holds_several(report) else f"What the {words.candidates} received"
    if not choosers(everyone):
        return None
    bands = _bands(report)
    rows = [
        [band.label, people(band.size(everyone), outcome=band.key), percent(band.size(everyone), choosers(everyone))]
        for band in bands
    ]
    plot = charts.strip(_series(bands, [everyone]), [_tip("Everyone who chose", bands, everyone)])
    table = TableBlock(title, ["Best place", Numeric(words.candidates.capitalize()), Numeric("Share")], rows)
    return Figure(title, Chart([plot], _keys(bands)), table)


def _attribute(report: Report, attribute: str, groups: Sequence[GroupFigures]) -> list[Block]:
    ordered = sorted(groups, key=lambda group: (choosers(group) < SMALL_GROUP, -rate(group), -choosers(group)))
    notes = [_spread(groups, "first", "a first choice")] if report["ranked"] else []
    if report["totals"].get("unchosen"):
        notes.append(_spread(groups, "unchosen", "only places that they did not choose"))
    if any(choosers(group) < SMALL_GROUP for group in groups):
        notes.append(TOO_SMALL)
    remarks = [Text(" ".join(notes).strip())] if any(notes) else []
    figures = pages("outcomes", "Groups", ordered, lambda page: _figure(report, attribute, page), GROUPS_PER_PAGE)
    return [_verdict(report, groups), *remarks, figures]


def _verdict(report: Report, groups: Sequence[GroupFigures]) -> Notice:
    found = parity(groups)
    if found is None:
        return Notice("info", "There are no two groups whose placement rates can be compared.")
    lowest, highest = (f"{percent(g['placed'], choosers(g))} ({value_label(g)})" for g in found[:2])
    rates = f"placement rates run from {lowest} to {highest}."
    if found.ratio == 1:
        rates = f"each group is placed at the same rate, {percent(found.lowest['placed'], choosers(found.lowest))}."
    text = f"{among_judged(groups, rates)} The lowest over the highest is {ratio_text(found.ratio)}."
    if silent := report["everyone"]["no_choice"]:
        text += f" No rate counts the {words_of(report).count_candidates(silent)} with no choices on the roster."
    if found.ratio < FOUR_FIFTHS:
        given = conditions_in(report)
        causes = {
            "what groups chose": not given.open_to_all,
            "quotas": given.quotas,
            "pins or bars": given.pins or given.bars,
            "caps": given.caps,
            "teams or separations": given.teams or given.apart,
            "priority": given.priority,
        }
        sources = "".join(f"from {cause}, " for cause, applies in causes.items() if applies)
        text += f" A ratio under 0.80 deserves a look: it can come {sources}{'or ' * bool(sources)}from the lottery."
        return Notice("warn", text)
    if report["totals"].get("unchosen"):
        return Notice("info", f"{text} The rates count places that were not chosen, which can even them out.")
    return Notice("good", text)


def _spread(groups: Sequence[GroupFigures], key: str, what: str) -> str:
    """Equal placement rates can hide unequal shares in one band."""
    size = next(band for band in BANDS if band.key == key).size
    ordered = sorted(_judged(groups), key=lambda group: Fraction(size(group), choosers(group)))
    if not ordered:
        return ""
    lowest, highest = (percent(size(group), choosers(group)) for group in (ordered[0], ordered[-1]))
    if lowest == highest:
        return ""
    least, most = value_label(ordered[0]), value_label(ordered[-1])
    return among_judged(groups, f"the share with {what} runs from {lowest} ({least}) to {highest} ({most}).")


def among_judged(groups: Sequence[GroupFigures], clause: str) -> str:
    """The clause as a sentence, which says so if it leaves out people whom the chart shows."""
    left_out = [group for group in groups if choosers(group) and not _is_judged(group)]
    whom = []
    if any(group["value"] is not None for group in left_out):
        whom.append("the groups marked *")
    if any(group["value"] is None for group in left_out):
        whom.append("those with no value")
    return f"Leaving out {listing(whom)}, {clause}" if whom else clause[0].upper() + clause[1:]


def _judged(groups: Sequence[GroupFigures]) -> list[GroupFigures]:
    return list(filter(_is_judged, groups))


def _is_judged(group: GroupFigures) -> bool:
    return group["value"] is not None and choosers(group) >= SMALL_GROUP


def _figure(report: Report, attribute: str, groups: Sequence[GroupFigures]) -> Figure:
    rows = [Row(value_label(group) + " *" * (choosers(group) < SMALL_GROUP), group, group) for group in groups]
    return outcome_figure(report, f"Placement and ranks by {mention(attribute)}", attribute, rows)


def outcome_figure(report: Report, title: str, heading: str, rows: Sequence[Row]) -> Figure:
    bands, outcomes, several = _bands(report), [row.outcome for row in rows], holds_several(report)
    rates = [percent(outcome["placed"], choosers(outcome)) for outcome in outcomes]
    plot = charts.rows(
        [f"{row.label} ({choosers(row.outcome):,})" for row in rows],
        [*charts.stacked(_series(bands, outcomes)), charts.notes([1] * len(rows), rates)],
        [_tip(row.label, bands, row.outcome) for row in rows],
        title="Share of those who chose",
        shares=True,
    )
    # Without ranks, the first band would only repeat the column of those placed.
    detail = [band for band in bands if report["ranked"] or band.key != BANDS[0].key]
    means: dict[str, Literal["best_ranks", "ranks"]] = {}
    if report["ranked"] and several:
        means = {"Mean rank of best places": "best_ranks", "Mean rank of all places": "ranks"}
    elif report["ranked"]:
        means = {"Mean rank": "ranks"}
    headings = ["Chose", "Placed", "Rate", *(band.label for band in detail), *["Places each"] * several, *means]
    cells: list[list[Cell]] = [
        [
            row.label,
            row.link(choosers(outcome), "chose"),
            row.link(outcome["placed"], "placed"),
            placed,
            *(row.link(band.size(outcome), band.key) for band in detail),
            *[places_each(outcome)] * several,
            *(mean_rank(outcome[ranks]) for ranks in means.values()),
            row.link(outcome["no_choice"], "no-choice"),
        ]
        for row, outcome, placed in zip(rows, outcomes, rates, strict=True)
    ]
    table = TableBlock(title, [heading, *map(Numeric, [*headings, "Made no choice"])], cells)
    return Figure(title, Chart([plot], _keys(bands)), table)


def places_each(outcome: OutcomeFigures) -> str:
    return f"{sum(outcome['ranks']) / choosers(outcome):.2f}" if choosers(outcome) else NOTHING


def _bands(report: Report) -> list[Band]:
    """Those that hold anybody."""
    placed = "Placed by choice" if report["everyone"]["best_ranks"][0] else "Placed"
    first = BANDS[0] if report["ranked"] else BANDS[0]._replace(label=placed)
    return [band for band in (first, *BANDS[1:]) if band.size(report["everyone"])]


def _series(bands: Sequence[Band], outcomes: Sequence[OutcomeFigures]) -> list[charts.Series]:
    return [
        charts.Series(
            band.key,
            [round(band.size(outcome) / (choosers(outcome) or 1), 4) for outcome in outcomes],
            [f"{band.size(outcome):,}" if band.size(outcome) else "" for outcome in outcomes],
            hatched=band.ranks is None,
        )
        for band in bands
    ]


def _keys(bands: Sequence[Band]) -> list[Key]:
    return [Key(band.key, band.label) for band in bands]


def _tip(label: str, bands: Sequence[Band], outcome: OutcomeFigures) -> list[str]:
    sizes = ((band.label, band.size(outcome)) for band in bands)
    return [label, *(f"{name}: {size:,} ({percent(size, choosers(outcome))})" for name, size in sizes)]
