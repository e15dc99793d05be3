"""The aim: what it reached, what is proven, and what it can have cost."""

from collections.abc import Callable, Iterator, Sequence

from allocation.engine.model import Algorithm, Ending, Objective
from allocation.reports import charts
from allocation.reports.aims import AIM_NAMES, aim_text
from allocation.reports.blocks import (
    Block,
    Cell,
    Chart,
    Figure,
    Notice,
    Numeric,
    Section,
    Stat,
    Stats,
    TableBlock,
    Text,
)
from allocation.reports.claims import before_places, ending_text, proof_text
from allocation.reports.phrases import (
    aim_of,
    aims_of,
    algorithms_of,
    conditions_in,
    count,
    ending_of,
    first_objective,
    percent,
    proof_in,
    with_nothing,
    words_of,
    worst_rank,
)
from allocation.reports.rules import listing
from allocation.reports.sections.outcomes import choosers
from allocation.reports.stored import Report

MOST_ROWS = 10
"""A longer chart has its last rows joined."""


def section(report: Report) -> Section:
    blocks: list[Block] = [Text(_purpose(report)), _proven(report), Text(_cost(report))]
    if report["ranked"] and len(aims_of(report)) == 1:
        costs = aim_text(aim_of(report), words_of(report)).costs
        blocks.append(Text(f"In general, with this aim, {costs[0].lower()}{costs[1:]}", "muted"))
    if report["totals"]["placed"]:
        blocks += [Stats(list(_stats(report))), *_figures(report)]
    return Section("aim", f"Aim: {aims_text(report)}", blocks)


def aims_text(report: Report) -> str:
    return listing([AIM_NAMES[aim] for aim in aims_of(report)])


def _purpose(report: Report) -> str:
    words, given = words_of(report), conditions_in(report)
    if len(aims_of(report)) > 1:
        return "The seats were given out under several aims, so none of them holds throughout."
    before = ["honouring pins"] * bool(given.pins)
    before += [f"forming the most {words.committees}"] * (report["problem"] == Objective.DIVERSE)
    text = aim_text(aim_of(report), words).does
    if before:
        text += f" It comes after {listing(before)}."
    return text + " It is pursued for each class of priority in turn." * given.priority


def _proven(report: Report) -> Notice:
    words, proof = words_of(report), proof_in(report)
    if proof and (text := proof_text(proof, conditions_in(report), words)):
        return Notice("info" if proof.unproven else "good", text)
    if all(algorithm.online for algorithm in algorithms_of(report)):
        how = f"Deciding {words.committees} in turn follows the aim only as far as it can"
        return Notice("info", f"{how}. Nothing is proven beyond the limit in the summary.")
    if ending_of(report) is Ending.PROVED:
        return Notice("good", ending_text(Ending.PROVED, given=conditions_in(report)))
    return Notice("info", "No proof is kept with this report. That of a new run with Best says what was proven.")


def _cost(report: Report) -> str:
    """Against the bound, which covers the allocations of every aim and priority."""
    words, given, bound = words_of(report), conditions_in(report), report["totals"]["bound"]
    diverse, gap = report["problem"] == Objective.DIVERSE, bound - first_objective(report, report["totals"])
    noun, nouns, verb = (words.committee, words.committees, "form") if diverse else ("place", "places", "fill")
    what = "The aim and the priority" if given.priority else "The aim"
    one_search = algorithms_of(report) == [Algorithm.BEST] and len(aims_of(report)) == 1 and not given.place_everyone
    if gap <= 0:
        text = f"{what} cost no {nouns}: no other could {verb} more under these rules."
    elif one_search and (diverse or not before_places(given)):
        text = f"The gap of {count(gap, noun, nouns)} to the limit is no cost of the aim, as {nouns} come first."
    else:
        text = (
            f"{what} cost at most {count(gap, noun, nouns)}: no other could {verb} more than {bound:,} under these "
            "rules. That is a limit, which may be out of reach."
        )
    if diverse and before_places(given):
        text += " The limit does not say whether more places could be filled."
    return text


def _stats(report: Report) -> Iterator[Stat]:
    totals, everyone, held = report["totals"], report["everyone"], report.get("by_places")
    if report["ranked"] and (worst := worst_rank(report)):
        first, chosen = totals["ranks"][1], sum(totals["ranks"][1:])
        yield Stat("First-choice places", first, f"{percent(first, chosen)} of the {chosen:,} that were chosen")
        yield Stat("Worst rank", worst, f"in {count(totals['ranks'][worst], 'place')}")
    counted, nothing = sum(held) if held else choosers(everyone), with_nothing(report)
    plain = (counted, nothing) == (choosers(everyone), choosers(everyone) - everyone["placed"])
    who = "who chose" if plain else "with a place, a pin, a team that chose or a choice open to them"
    yield Stat("Got nothing", nothing, f"of the {counted:,} {who}")
    if held and conditions_in(report).several_places:
        fewest, most = next(places for places, people in enumerate(held) if people), len(held) - 1
        yield Stat("Places each", f"{fewest:,} to {most:,}" if fewest < most else most)


def _figures(report: Report) -> Iterator[Figure]:
    """With one place each, the summary's chart has already shown the first few ranks."""
    several, people = conditions_in(report).several_places, words_of(report).candidates.capitalize()
    if report["ranked"] and worst_rank(report) > (1 if several else 4):
        yield _bars("Places by rank", "Rank", "Places", report["totals"]["ranks"], 1, "Rank {}".format)
    if several and (held := report.get("by_places")):
        yield _bars(
            "How evenly places are shared", "Places held", people, held, 0, lambda n: f"{n} place" + "s" * (n != "1")
        )


def _bars(title: str, heading: str, unit: str, counts: Sequence[int], start: int, name: Callable[[str], str]) -> Figure:
    end = min(len(counts), start + MOST_ROWS) - 1
    labels, values = [f"{n:,}" for n in range(start, end + 1)], [*counts[start:end], sum(counts[end:])]
    if end < len(counts) - 1:
        labels[-1] += f" to {len(counts) - 1:,}"
    labels = [name(label) for label in labels]
    rows: list[list[Cell]] = [[label, n, percent(n, sum(values))] for label, n in zip(labels, values, strict=True)]
    plot = charts.rows(
        labels,
        [charts.bars(charts.Series("main", values, [f"{value:,}" for value in values]))],
        [[str(label), f"{unit}: {value:,} ({share})"] for label, value, share in rows],
        title=unit,
    )
    return Figure(title, Chart([plot]), TableBlock(title, [heading, Numeric(unit), Numeric("Share")], rows))
