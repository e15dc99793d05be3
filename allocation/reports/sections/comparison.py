"""Several runs of one round side by side."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

from allocation.engine.model import Aim, Objective
from allocation.reports import charts
from allocation.reports.attributes import mention
from allocation.reports.blocks import (
    GROUPS_PER_PAGE,
    Block,
    Cell,
    Chart,
    Figure,
    Key,
    Link,
    Notice,
    Numeric,
    Section,
    Switch,
    TableBlock,
    Text,
    pages,
)
from allocation.reports.claims import ENDINGS, proof_label
from allocation.reports.phrases import (
    ALGORITHMS,
    NOTHING,
    aims_of,
    algorithms_of,
    be,
    committee_label,
    conditions_in,
    count,
    ending_of,
    how_many,
    mean_rank,
    methods_of,
    percent,
    pins_honoured,
    proof_in,
    quota_text,
    value_label,
    with_nothing,
    words_of,
    worst_rank,
)
from allocation.reports.rules import listing
from allocation.reports.sections.aim import aims_text
from allocation.reports.sections.method import relaxations
from allocation.reports.sections.outcomes import (
    SMALL_GROUP,
    TOO_SMALL,
    among_judged,
    by_attribute,
    choosers,
    parity,
    places_each,
    rate,
    ratio_text,
)
from allocation.reports.sections.price import totals_figure
from allocation.reports.sections.priority import band_labels
from allocation.reports.stored import GroupFigures, Report

STYLES = (("other", "square", 11), ("limit", "diamond-open", 12), ("ink", "line-ns", 16), ("main", "circle", 7))
"""A colour, shape and size for each run. The shape is both a Plotly symbol and a class in report.css."""
MOST_RUNS = len(STYLES)


class ComparedRun(NamedTuple):
    link: Link
    report: Report

    @property
    def label(self) -> str:
        return str(self.link.text)


class Yardstick(NamedTuple):
    """One goal's value in each run, where the larger is the better, and the words for a lead of so many."""

    values: Sequence[int]
    margin: Callable[[int], str]


def comparison_sections(entries: Sequence[ComparedRun]) -> list[Section]:
    """For two to MOST_RUNS runs. Their inputs may differ, so committees are matched by id and groups by name."""
    report = entries[0].report
    totals = [entry.report["totals"] for entry in entries]
    figure = totals_figure(report, "Totals", [entry.label for entry in entries], totals, [e.link for e in entries])
    blocks: list[Block] = [Text(_verdict(entries), "lead"), *_caveats(entries), figure, _overview(entries)]
    sections = [Section("summary", "Summary", blocks), _classes(entries), _rates(entries), _sizes(entries)]
    return [section for section in sections if section]


def _verdict(entries: Sequence[ComparedRun]) -> str:
    """Which run is best, by the first goal that tells it from the next best, as far as they have the same goals."""
    reports, aims = [entry.report for entry in entries], {aim for entry in entries for aim in aims_of(entry.report)}
    judged = len(aims) == 1 and Aim.LOTTERY not in aims
    goals = [*_first_goals(reports), *(_seat_goals(reports) if judged else ())]
    keys = [tuple(goal.values[e] for goal in goals) for e in range(len(entries))]
    top, by_totals = max(keys), any(conditions_in(report).priority for report in reports)
    leaders = [entry.label for entry, key in zip(entries, keys, strict=True) if key == top]
    if len(leaders) == len(entries):
        if judged:
            return f"These allocations are equally good on every {'total' if by_totals else 'objective'}."
        if len(aims) > 1:
            return "These allocations have different aims, so which is fairest is yours to say."
        return "A strict lottery goes by the order of tickets, so no total says which of these is better."
    second = max(key for key in keys if key < top)
    margin = next(goal.margin(a - b) for goal, a, b in zip(goals, top, second, strict=True) if a != b)
    ahead = "ahead of the next best" if len(entries) - len(leaders) > 1 else "ahead"
    return f"{listing(leaders)} {be(len(leaders))} {ahead}{' on the totals' * by_totals}: {margin}."


def _first_goals(reports: Sequence[Report]) -> Iterator[Yardstick]:
    """Those that come before any aim."""
    words = words_of(reports[0])
    yield Yardstick(list(map(pins_honoured, reports)), lambda by: f"{count(by, 'more pin')} honoured")
    if reports[0]["problem"] == Objective.DIVERSE:
        formed = [report["totals"]["formed"] for report in reports]
        yield Yardstick(formed, lambda by: f"{count(by, f'more {words.committee}', f'more {words.committees}')} formed")


def _seat_goals(reports: Sequence[Report]) -> Iterator[Yardstick]:
    """A place that was not chosen adds no rank, so it must not pass for a good one."""
    totals, aim, level = [report["totals"] for report in reports], aims_of(reports[0])[0], "as many places filled"
    yield Yardstick([row["placed"] for row in totals], lambda by: f"{count(by, 'more place')} filled")
    yield Yardstick(
        [-row.get("unchosen", 0) for row in totals],
        lambda by: f"{level}, and {by:,} fewer that {'was' if by == 1 else 'were'} not chosen",
    )
    if aim is Aim.AVERAGE:
        # Those who follow a team add no rank either, so the lower sum need not be the better mean.
        ranks = "a lower sum of ranks" if "teams" in reports[0] else "better ranks"
        yield Yardstick([-row["rank_sum"] for row in totals], lambda _: f"{level}, with {ranks}")
        return

    def counted(numbers: Sequence[int], sign: int, what: str) -> Yardstick:
        way = "more" if sign > 0 else "fewer"
        return Yardstick([sign * number for number in numbers], lambda by: f"{level}, with {by:,} {way} {what}")

    by_rank = list(enumerate(zip_longest(*(row["ranks"] for row in totals), fillvalue=0)))[1:]
    if aim is Aim.FIRST_CHOICES:
        yield from (counted(places, 1, f"at rank {rank}") for rank, places in by_rank)
        return
    for held, people in enumerate(zip_longest(*(report.get("by_places", ()) for report in reports), fillvalue=0)):
        yield counted(people, -1, f"of those who chose holding {f'only {held:,}' if held else 'none'}")
    yield from (counted(places, -1, f"at rank {rank}") for rank, places in reversed(by_rank))


def _caveats(entries: Sequence[ComparedRun]) -> Iterator[Notice]:
    if len({entry.report["problem"] for entry in entries}) > 1:
        committees = words_of(entries[0].report).committees
        text = (
            f"Only some of these allocations put forming {committees} first. All are judged as {entries[0].label} is."
        )
        yield Notice("warn", text)
    if len({tuple(relaxations(entry.report)) for entry in entries}) > 1:
        yield Notice("warn", "These allocations relax the quotas differently, so they do not meet the same rules.")
    if len({_inputs(entry.report) for entry in entries}) > 1:
        yield Notice("warn", "These allocations were made from different people, choices or rules.")
    if any(conditions_in(entry.report).priority for entry in entries):
        yield Notice("info", "Priority comes before the totals, so the better allocation may have the lower ones.")
    if len({entry.report["kept"] for entry in entries}) > 1:
        committees = words_of(entries[0].report).committees
        yield Notice("info", f"Their limits cannot be compared: they leave different {committees} alone.")
    for entry in entries:
        if (ended := ending_of(entry.report)) and ended.early:
            yield Notice("info", f"{entry.label}: {ENDINGS[ended]}")
    if unfinished := [entry.label for entry in entries if not entry.report["filled"]]:
        yield Notice("info", f"The remaining seats have not been given out yet in: {listing(unfinished)}.")


def _inputs(report: Report) -> tuple[object, ...]:
    """What a report shows of its inputs. Where two differ in this, their inputs differ; the reverse need not hold."""
    quotas = [
        (report["groups"][quota["group"]]["attribute"], report["groups"][quota["group"]]["value"], quota_text(quota))
        for quota in report["quotas"]
    ]
    committees = frozenset(
        (row["id"], row["min_size"], row["max_size"], frozenset(quotas[q] for q in row["quotas"]))
        for row in report["committees"]
    )
    caps = Counter(
        (cap["attribute"], cap["max_members"], cap["max_formed"], cap["max_each"]) for cap in report.get("caps", ())
    )
    teams, priority = report.get("teams"), report.get("priority")
    rules = (
        frozenset(caps.items()),
        teams and (teams["teams"], teams["members"]["people"]),
        tuple(report.get("apart", {}).items()),
        priority and (priority["attribute"], priority["highest_first"], priority["classes"]),
        report.get("place_everyone"),
    )
    return report["everyone"]["people"], report["everyone"]["no_choice"], report["pins"], committees, rules


def _each(names: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(names))


def _overview(entries: Sequence[ComparedRun]) -> TableBlock:
    reports, words = [entry.report for entry in entries], words_of(entries[0].report)
    rows: list[list[Cell]] = [
        ["Aim", *map(aims_text, reports)],
        ["Algorithm", *(_each(ALGORITHMS[one] for one in algorithms_of(report)) for report in reports)],
        ["Best for its aim", *(proof_label(proof_in(r)) if "proof" in r else NOTHING for r in reports)],
        ["Lottery seed", *(_each(str(one["seed"]) for one in used) for used in map(methods_of, reports))],
        ["Relaxations", *("; ".join(relaxations(report)) or "None" for report in reports)],
        [
            f"{words.committees.capitalize()} outside their quotas or sizes",
            *(sum(committee["breaches"] > 0 for committee in report["committees"]) for report in reports),
        ],
        [f"{words.candidates.capitalize()} who chose and are not placed", *map(with_nothing, reports)],
        ["First-choice places", *(sum(report["totals"]["ranks"][1:2]) for report in reports)],
        ["Mean rank of all places", *(mean_rank(report["totals"]["ranks"]) for report in reports)],
        ["Worst rank", *(worst_rank(report) or NOTHING for report in reports)],
    ]
    if any("unchosen" in report["totals"] for report in reports):
        rows.append(["Places that were not chosen", *(report["totals"].get("unchosen", 0) for report in reports)])
    if any(teams := [report.get("teams") for report in reports]):
        rows.append(["Teams placed together", *(f"{t['placed']:,} of {t['teams']:,}" if t else NOTHING for t in teams)])
    if any(broken := [sum("broken" in row for row in report["committees"]) for report in reports]):
        rows.append([f"{words.committees.capitalize()} that break a cap, a team or a separation", *broken])
    if any(report["pins"] for report in reports):
        rows.insert(0, ["Pins honoured", *(f"{pins_honoured(r):,} of {r['pins']:,}" for r in reports)])
    return TableBlock("Settings and outcomes", ["", *(entry.label for entry in entries)], rows)


def _classes(entries: Sequence[ComparedRun]) -> Section | None:
    """Only where all the runs have the same bands of priority."""
    found = [priority for entry in entries if (priority := entry.report.get("priority"))]
    labels = {tuple(band_labels(priority)) for priority in found}
    if len(found) < len(entries) or len(labels) > 1 or len(found[0]["bands"]) < 2:
        return None
    rows: list[list[Cell]] = [
        [label, *(f"{places_each(band)} places each, mean rank {mean_rank(band['ranks'])}" for band in bands)]
        for label, *bands in zip(labels.pop(), *(priority["bands"] for priority in found), strict=True)
    ]
    table = TableBlock("Outcomes by priority", ["Class", *(entry.label for entry in entries)], rows)
    return Section("priority", "Priority", [Text("Of those who chose, in the order of serving.", "muted"), table])


def _rates(entries: Sequence[ComparedRun]) -> Section | None:
    groups = [by_attribute(entry.report) for entry in entries]
    attributes = list(dict.fromkeys(attribute for found in groups for attribute in found))
    if not attributes:
        return None

    def build(a: int) -> list[Block]:
        columns = [{value_label(group): group for group in found.get(attributes[a], ())} for found in groups]
        values = list(dict.fromkeys(value for column in columns for value in column))
        ratios = [parity(list(column.values())) for column in columns]
        told = [f"{ratio_text(p.ratio)} in {e.label}" for e, p in zip(entries, ratios, strict=True) if p]
        shown = [group for column in columns for group in column.values()]
        clause = f"the lowest placement rate over the highest is {listing(told)}."
        notes = [Text(among_judged(shown, clause))] if told else []
        if any(choosers(group) < SMALL_GROUP for group in shown):
            notes.append(Text(TOO_SMALL, "muted"))
        title = f"Placement rate by {mention(attributes[a])}"
        figure = partial(_rates_figure, entries, title, columns)
        return [*notes, pages("rates", "Groups", values, figure, GROUPS_PER_PAGE)]

    return Section("rates", "Outcomes by group", [Switch("rates-by", "Attribute", attributes, build)])


def _rates_figure(
    entries: Sequence[ComparedRun], title: str, columns: Sequence[dict[str, GroupFigures]], values: Sequence[str]
) -> Figure:
    grid = [[column.get(value) for column in columns] for value in values]
    labels = [
        value + " *" * any(choosers(group) < SMALL_GROUP for group in row if group)
        for value, row in zip(values, grid, strict=True)
    ]
    numbers = [[round(float(rate(group)), 4) if group and choosers(group) else None for group in row] for row in grid]
    texts = [[percent(group["placed"], choosers(group)) if group else NOTHING for group in row] for row in grid]
    return _dots(entries, title, "Group", labels, numbers, texts, shares=True)


def _sizes(entries: Sequence[ComparedRun]) -> Section:
    words = words_of(entries[0].report)
    columns = [{committee["id"]: committee["size"] for committee in entry.report["committees"]} for entry in entries]
    labels = {c["id"]: committee_label(c) for entry in entries for c in entry.report["committees"]}
    sizes = {key: [column.get(key, 0) for column in columns] for key in labels}
    differing = [key for key, row in sizes.items() if min(row) < max(row)]
    differing.sort(key=lambda key: (min(sizes[key]) > 0, min(sizes[key]) - max(sizes[key])))
    title = f"{words.committees.capitalize()} that differ"
    if not differing:
        return Section("sizes", title, [Text(f"None: every {words.committee} has the same size in each.", "muted")])

    def figure(keys: Sequence[str]) -> Figure:
        grid = [sizes[key] for key in keys]
        texts = [[f"{size:,}" if size else "not formed" for size in row] for row in grid]
        return _dots(
            entries, "Size in each run", words.committee.capitalize(), [labels[key] for key in keys], grid, texts
        )

    partly = sum(min(sizes[key]) == 0 for key in differing)
    intro = f"The size differs for {words.count_committees(len(differing))}."
    if partly:
        intro += f" Of those, {how_many(partly, len(differing))} formed in only some of the runs."
    return Section(
        "sizes", title, [Text(intro, "muted"), pages("sizes", words.committees.capitalize(), differing, figure)]
    )


def _dots(
    entries: Sequence[ComparedRun],
    title: str,
    heading: str,
    labels: Sequence[str],
    numbers: Sequence[Sequence[float | None]],
    texts: Sequence[Sequence[str]],
    *,
    shares: bool = False,
) -> Figure:
    """A row per label with a mark for each run, joined by a line."""
    styles = [*STYLES[: len(entries) - 1], STYLES[-1]]
    known = [[number for number in row if number is not None] or [0] for row in numbers]
    traces = [
        charts.bars(charts.Series("band", [max(r) - min(r) for r in known]), width=0.12, start=list(map(min, known)))
    ]
    traces += [
        charts.marks(charts.Series(colour, [row[e] for row in numbers]), symbol, size)
        for e, (colour, symbol, size) in enumerate(styles)
    ]
    tips = [
        [label, *(f"{entry.label}: {text}" for entry, text in zip(entries, row, strict=True))]
        for label, row in zip(labels, texts, strict=True)
    ]
    keys = [Key(f"{colour} {symbol}", entry.label) for entry, (colour, symbol, _) in zip(entries, styles, strict=True)]
    rows = [[label, *row] for label, row in zip(labels, texts, strict=True)]
    table = TableBlock(title, [heading, *(Numeric(entry.label) for entry in entries)], rows)
    plot = charts.rows(labels, traces, tips, title="Share of those who chose" if shares else "Members", shares=shares)
    return Figure(title, Chart([plot], keys), table)
