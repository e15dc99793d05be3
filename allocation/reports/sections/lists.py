"""Who could gain: outcomes by the length of a list, and whether short lists did better."""

from typing import Literal, NamedTuple

from allocation.engine.model import Aim, Algorithm, Objective
from allocation.reports.aims import AIM_NAMES, honesty_text
from allocation.reports.blocks import Block, Link, Notice, Section, Text
from allocation.reports.phrases import ALGORITHMS, aim_of, algorithms_of, conditions_in, percent, proof_in, words_of
from allocation.reports.sections.outcomes import Row, outcome_figure
from allocation.reports.stored import Contrast, CutFigures, LengthFigures, Report

BEYOND_LUCK = 3.0
"""In standard deviations. Luck passes it in about one comparison in 700, and a report makes at most 14."""
WORTH_TELLING = 0.05
"""A smaller gap between two rates can be beyond luck in a large round, and still tempt nobody."""

Measure = Literal["first", "chosen"]
GOT: dict[Measure, str] = {"first": "a first choice", "chosen": "one of their choices"}


class Gain(NamedTuple):
    cut: CutFigures
    measure: Measure


def gain_in(report: Report) -> Gain | None:
    """The clearest way in which short lists did better, if there is one."""
    if "lists" not in report or _rewards_honesty(report):
        return None
    measures: list[Measure] = ["first", "chosen"] if report["ranked"] else ["chosen"]
    gains = [Gain(cut, measure) for cut in report["lists"]["cuts"] for measure in measures if _lead(cut[measure]) > 0]
    return max(gains, key=lambda gain: gain.cut[gain.measure]["z"], default=None)


def alert(report: Report) -> list[Notice]:
    """For the summary. A gain that was paid for with a higher risk of nothing is left to the section."""
    gain = gain_in(report)
    if not gain or _lead(gain.cut["chosen"]) < 0:
        return []
    return [Notice("warn", _gain_text(report, gain), Link("See who could gain", "section", {"id": "lists"}))]


def section(report: Report) -> Section | None:
    lists, words = report.get("lists"), words_of(report)
    if not lists or not lists["bands"] or not report["totals"]["placed"]:
        return None
    given = conditions_in(report)
    rows = [Row(_label(band), band) for band in lists["bands"]]
    figure = outcome_figure(report, "Placement and ranks by length of list", "Listed", rows)
    note = (
        f"The chart does not match {words.candidates} by first choice, so it also shows the effect of popularity."
        + " Those who are pinned or in a team are left out." * bool(given.pins or given.teams)
    )
    return Section("lists", "Who could gain", [*_verdict(report), figure, Text(note, "muted")])


def _verdict(report: Report) -> list[Block]:
    words, cuts = words_of(report), report["lists"]["cuts"]
    if _rewards_honesty(report):
        text = "Under this aim and these rules, nobody could have gained by shortening or reordering their list."
        return [Notice("good", text)]
    if not cuts:
        text = f"Too few {words.candidates} share a first choice to tell whether short lists did better."
        return [Notice("info", text)]
    gain = gain_in(report)
    if not gain:
        text = (
            f"Among {_peers(report)}, short lists did not do clearly better than long ones. "
            "That does not prove that nobody could have gained by one."
        )
        return [Notice("info", text)]
    cut, text = gain.cut, _gain_text(report, gain)
    risky = _lead(cut["chosen"]) < 0
    if gain.measure == "first":
        short, long = _rates(cut["chosen"])
        text += f" {'But it was a gamble: they' if risky else 'They'} got {GOT['chosen']} {short} of the time, "
        text += f"against {long}."
    if conditions_in(report).several_places:
        text += " A short list may cost further places, though: the table gives the places each."
    basis = (
        f"That compares {cut['short']:,} short lists with {cut['long']:,} longer ones, and luck is an unlikely cause. "
        f"It does not show that anybody cut a list on purpose. {_cause(report)}"
    )
    return [Notice("info" if risky else "warn", text), Text(basis.strip()), Text(_remedy(report))]


def _gain_text(report: Report, gain: Gain) -> str:
    short, long = _rates(gain.cut[gain.measure])
    listed = "only one" if gain.cut["longest"] == 1 else f"at most {gain.cut['longest']:,}"
    return (
        f"Short lists did better. Among {_peers(report)}, those who listed {listed} got {GOT[gain.measure]} "
        f"{short} of the time, against {long} for those who listed more."
    )


def _cause(report: Report) -> str:
    lottery = aim_of(report) is Aim.LOTTERY
    by_design = {Algorithm.LOW_DEGREE} if lottery else {Algorithm.LOW_DEGREE, Algorithm.AUGMENTING}
    if used := [algorithm for algorithm in algorithms_of(report) if algorithm in by_design]:
        return f"The algorithm {ALGORITHMS[used[0]]} favours short lists by design."
    if algorithms_of(report) == [Algorithm.BEST] and not lottery:
        return "To fill the most places, this aim tends to send elsewhere those who offer an alternative."
    return ""


def _remedy(report: Report) -> str:
    text = "Next time, ask everyone for a minimum number of choices, which blunts the gain."
    if aim_of(report) is not Aim.LOTTERY:
        text += f" Or choose the aim “{AIM_NAMES[Aim.LOTTERY]}”, which may fill fewer places."
    return f"{text} {honesty_text(words_of(report))}"


def _rewards_honesty(report: Report) -> bool:
    """Whether the draw was proven to its end, under rules that nobody's leaving can break."""
    given, proof = conditions_in(report), proof_in(report)
    only_maximums = all(row["min_size"] == 1 for row in report["committees"]) and all(
        not quota["min"] and not quota["min_share"][0] and quota["max_share"] == [1, 1] for quota in report["quotas"]
    )
    return (
        given.prefer is Aim.LOTTERY
        and report["problem"] == Objective.PROPORTIONAL
        and bool(proof and not proof.unproven)
        and only_maximums
        and not given.kept
        and not (given.several_places or given.caps or given.teams or given.apart or given.place_everyone)
    )


def _lead(contrast: Contrast) -> int:
    """1 if short lists are clearly ahead, -1 if they are clearly behind, and otherwise 0."""
    gap, z = contrast["short"] - contrast["long"], contrast["z"]
    return (gap >= WORTH_TELLING and z >= BEYOND_LUCK) - (gap <= -WORTH_TELLING and z <= -BEYOND_LUCK)


def _peers(report: Report) -> str:
    return f"{words_of(report).candidates} with the same first choice"


def _rates(contrast: Contrast) -> tuple[str, str]:
    return percent(round(1000 * contrast["short"]), 1000), percent(round(1000 * contrast["long"]), 1000)


def _label(band: LengthFigures) -> str:
    lengths = " to ".join(f"{length:,}" for length in dict.fromkeys([band["shortest"], band["longest"]]))
    return f"{lengths} {'choice' if band['longest'] == 1 else 'choices'}"
