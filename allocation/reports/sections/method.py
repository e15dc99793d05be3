"""How the allocation was decided: what somebody needs in order to repeat it."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Literal

from allocation.engine.model import Aim, Algorithm, Objective
from allocation.reports.aims import AIM_NAMES
from allocation.reports.attributes import column, mention
from allocation.reports.blocks import Block, Cell, Facts, Notice, Section
from allocation.reports.claims import ENDINGS, ending_text, relaxations_text
from allocation.reports.phrases import (
    ALGORITHMS,
    aims_of,
    algorithms_of,
    conditions_in,
    count,
    ending_of,
    pins_honoured,
    words_of,
)
from allocation.reports.rules import listing
from allocation.reports.sections.priority import order_text
from allocation.reports.stored import CommitteeFigures, MethodFigures, Report
from allocation.reports.words import Words

METHODS = {
    Algorithm.GREEDY: "each {committee} in turn takes free {candidates} in lottery order, and nobody is moved",
    Algorithm.LOW_DEGREE: "each {committee} in turn takes the free {candidates} with the fewest choices",
    Algorithm.AUGMENTING: "{committees} are decided in turn, and {candidates} may be moved to let one more form",
    Algorithm.BEST: "the whole round is searched at once, within a time limit",
}
QUEUES = {
    Aim.WORST_OFF: "those who hold the fewest places",
    Aim.FIRST_CHOICES: "those who ranked it best, and then those who hold the fewest places",
    Aim.LOTTERY: "those who hold the fewest places",
}
"""Whom an online algorithm takes before it goes by its own order."""
CAPS: dict[Literal["max_members", "max_formed", "max_each"], str] = {
    "max_members": "at most {most} per {attribute}",
    "max_formed": "at most {most} formed per {attribute}",
    "max_each": "at most {most} per {attribute} for each {candidate}",
}


def section(report: Report) -> Section:
    words, methods = words_of(report), report.get("methods", [])
    given, algorithms = conditions_in(report), algorithms_of(report)
    seed, now = ("", " now") if methods else (f" with seed {report['seed']}", "")
    within = ", within each class of priority" * given.priority
    facts: list[tuple[str, Cell]] = [
        *(("Seats given out by", method_text(one, words)) for one in methods),
        ("Aim", _aim(report)),
        *(("Algorithm", _algorithm(report, one)) for one in algorithms),
        *((f"{name}{now}", text) for name, text in _rules_in_force(report, online=any(a.online for a in algorithms))),
        ("Ties", f"{_evenly(report)} a lottery{seed}{within}; the order of the roster favours nobody"),
        (f"Relaxations{now}", "; ".join(relaxations(report)) or "None: no slack, and no quota waived"),
    ]
    if ended := ending_of(report):
        early = (
            f"{ENDINGS[ended]} The same seed may not give the same result, and some ties may not have gone by ticket."
        )
        facts.append(("How it ended", early if ended.early else ending_text(ended, given=given)))
    if report["pins"]:
        facts.append(("Pins", f"{pins_honoured(report):,} of {count(report['pins'], 'pin')} honoured"))
    blocks: list[Block] = [Facts(facts)]
    if voided := _voided(report):
        where = words.count_committees(voided)
        blocks.append(Notice("warn", f"Slack {report['slack']} is so wide that a share limits nothing in {where}."))
    return Section("method", "Method", blocks)


def _aim(report: Report) -> str:
    """Where the settings have changed since, `method_text` says what came before each aim."""
    steps = [listing([f"“{AIM_NAMES[aim]}”" for aim in aims_of(report)])]
    if not report.get("methods"):
        steps[0] += ", for each class of priority in turn" * conditions_in(report).priority
        if report["problem"] == Objective.DIVERSE:
            steps.insert(0, f"form as many {words_of(report).committees} as possible")
    text = ", then ".join(["honour as many pins as possible"] * bool(report["pins"]) + steps)
    return text[0].upper() + text[1:]


def _evenly(report: Report) -> str:
    """Only a search that keeps a proof also evens out its ties, and `worst-off` and `lottery` leave it none to even."""
    evened = "proof" in report and report.get("prefer") in (Aim.AVERAGE, Aim.FIRST_CHOICES)
    return "By sharing places more evenly, then by" if evened and conditions_in(report).several_places else "By"


def _algorithm(report: Report, algorithm: Algorithm) -> str:
    words = words_of(report)
    text = f"{ALGORITHMS[algorithm]}: {METHODS[algorithm].format(**words._asdict())}"
    for aim in aims_of(report):
        if algorithm.online and aim in QUEUES:
            text += f". Under “{AIM_NAMES[aim]}”, {words.a_committee} first takes {QUEUES[aim]}"
    return text


def _rules_in_force(report: Report, *, online: bool) -> Iterator[tuple[str, str]]:
    """A name and a sentence for each rule beyond sizes, quotas and pins. They give attributes, and never values."""
    words = words_of(report)
    if caps := list(_cap_sentences(report, words)):
        yield "Caps", f"Where one is set: {'; '.join(caps)}"
    if teams := report.get("teams"):
        shared = "one lottery ticket" + ", and the latest priority of its members" * ("priority" in report)
        yield (
            "Teams",
            f"Those whom {column(teams['attribute'])} ties hold the same {words.committees}. A team has {shared}",
        )
    if apart := report.get("apart"):
        whom = f"{column(apart['attribute'])} keeps apart. That concerns {words.count_candidates(apart['people'])}"
        yield "Kept apart", f"No {words.committee} may hold two whom {whom}"
    if priority := report.get("priority"):
        caveat = f". Where {words.committees} are decided in turn, that only orders the queue of each" * online
        yield "Priority", order_text(priority) + caveat
    if report.get("place_everyone"):
        whom = f"{words.candidates} with a free place"
        yield "Place everyone", f"At the end the seats left over go to {whom}, chosen or not, and nobody is moved"


def _cap_sentences(report: Report, words: Words) -> Iterator[str]:
    caps = report.get("caps", [])
    for attribute in sorted({cap["attribute"] for cap in caps}):
        for field, sentence in CAPS.items():
            own = {cap[field] for cap in caps if cap["attribute"] == attribute}
            if bounds := sorted(bound for bound in own if bound is not None):
                most = words.count_committees(bounds[-1]) if field == "max_formed" else count(bounds[-1], "place")
                lower = f" (for some as few as {bounds[0]:,})" * (len(bounds) > 1)
                yield sentence.format(candidate=words.candidate, attribute=mention(attribute), most=most) + lower


def method_text(method: MethodFigures, words: Words) -> str:
    text = f"{ALGORITHMS[Algorithm(method['algorithm'])]} with seed {method['seed']}"
    if method["problem"] is None:
        return text
    aim, diverse = Aim(method.get("prefer") or Aim.AVERAGE), method["problem"] == Objective.DIVERSE
    if diverse or aim is not Aim.LOTTERY:
        text += f", to form the most {words.committees}" if diverse else ", to fill the most places"
    if aim is not Aim.AVERAGE:
        text += f", under the aim “{AIM_NAMES[aim]}”"
    relaxed = relaxations_text(method["slack"] or 0, bool(method["waive_absent_groups"]))
    return f"{text}, with {relaxed or 'no relaxation'}"


def relaxations(report: Report) -> list[str]:
    slack = [f"Slack {report['slack']} on shares"] if report["slack"] else []
    return slack + ["Quotas waived for groups with no applicant"] * report["waive_absent_groups"]


def _voided(report: Report) -> int:
    """In how many committees the slack stretches some share bound to 0 or to 1."""
    if not report["slack"]:
        return 0
    margins = [(Fraction(*quota["min_share"]), 1 - Fraction(*quota["max_share"])) for quota in report["quotas"]]

    def voids(committee: CommitteeFigures) -> bool:
        give = Fraction(report["slack"], committee["min_size"])
        return any(0 < margin <= give for q in committee["quotas"] for margin in margins[q])

    return sum(map(voids, report["committees"]))
