"""The price of the quotas: the same round without them."""

from collections.abc import Sequence

from allocation.engine.model import Objective
from allocation.reports import charts
from allocation.reports.blocks import Block, Cell, Chart, Figure, Link, Numeric, Section, TableBlock, Text
from allocation.reports.claims import before_places, kept_text
from allocation.reports.phrases import (
    conditions_in,
    count,
    first_objective,
    how_many,
    mean_rank,
    pins_honoured,
    words_of,
)
from allocation.reports.stored import Price, Report, Totals

HEDGES = {(True, True): "", (True, False): "at least ", (False, True): "at most ", (False, False): "about "}
"""By whether the answer is proven with the quotas, and without them."""


def section(report: Report) -> Section | None:
    if not report["quotas"]:
        return None
    free, title = report["without_quotas"], "Price of the quotas"
    if free is None:
        return Section(
            "price", title, [Text("The round could not be solved again without quotas in the time allowed.")]
        )
    blocks: list[Block] = [
        Text(_verdict(report, free)),
        totals_figure(report, "With and without quotas", ["With quotas", "Without"], [report["totals"], free]),
    ]
    return Section("price", title, blocks)


def _verdict(report: Report, free: Price) -> str:
    words, totals = words_of(report), report["totals"]
    diverse = report["problem"] == Objective.DIVERSE
    noun, nouns, verb = (words.committee, words.committees, "forms") if diverse else ("place", "places", "fills")
    value, free_value = first_objective(report, totals), first_objective(report, free)
    most = max(0, free["bound"] - value)
    solver = "the same algorithm" if free.get("finished", True) else "a search that was cut short"
    without = f"without them, {solver} {verb} {free_value:,}"
    if free_value > value:
        hedge = HEDGES[value == totals["bound"], free_value == free["bound"]]
        sentences = [
            f"The quotas cost {hedge}{count(free_value - value, noun, nouns)}: {without} instead of {value:,}."
        ]
    else:
        sentences = [f"The quotas {'seem to cost' if most else 'cost'} no {nouns}: {without}."]
    if "unchosen" in free:
        numbers = f"{totals.get('unchosen', 0):,} with the quotas, and {free['unchosen']:,} without"
        sentences.append(f"Both count the places that were not chosen: {numbers}.")
    first = before_places(conditions_in(report))
    if first and not diverse and (value < totals["bound"] or free_value < free["bound"]):
        sentences.append(f"Both put {first} before the total, which can account for some of any difference.")
    if report["kept"]:
        sentences.append(f"Both leave alone {kept_text(conditions_in(report), words)}.")
    if (pins := free.get("pins_honoured", 0) - pins_honoured(report)) > 0:
        sentences.append(f"That allocation honours {count(pins, 'more pin')}.")
    if free["breaking"]:
        which = f"{how_many(free['breaking'], free['formed'])} of the {words.count_committees(free['formed'])}"
        which = which if free["formed"] > 1 else f"the {words.committee}"
        sentences.append(f"In that allocation, {which} would break a quota as written.")
    if most > max(0, free_value - value):
        sentences.append(f"It is proven that they cost at most {count(most, noun, nouns)}, with every other rule kept.")
    return " ".join(sentences)


def totals_figure(
    report: Report, title: str, labels: Sequence[str], totals: Sequence[Totals], links: Sequence[Link] = ()
) -> Figure:
    """Several allocations of a round side by side, one small plot for each objective."""
    measures = {
        f"{words_of(report).committees.capitalize()} formed": [row["formed"] for row in totals],
        "Places filled": [row["placed"] for row in totals],
    }
    if report["ranked"]:
        measures["First-choice places"] = [sum(row["ranks"][1:2]) for row in totals]
    plots = [
        charts.rows(
            labels,
            [charts.bars(charts.Series("main", values, [f"{value:,}" for value in values]))],
            [[label, f"{measure}: {value:,}"] for label, value in zip(labels, values, strict=True)],
            title=measure,
        )
        for measure, values in measures.items()
    ]
    bounded = "formed" if report["problem"] == Objective.DIVERSE else "places"
    rows: list[list[Cell]] = [
        [(links or labels)[r], *(values[r] for values in measures.values()), mean_rank(row["ranks"]), row["bound"]]
        for r, row in enumerate(totals)
    ]
    columns = ["Allocation", *map(Numeric, [*measures, "Mean rank of all places", f"Most {bounded} under its rules"])]
    return Figure(title, Chart(plots, links=links), TableBlock(title, columns, rows))
