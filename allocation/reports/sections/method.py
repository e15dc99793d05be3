"""How the allocation was decided: what somebody needs in order to repeat it."""

from fractions import Fraction

from allocation.engine.model import Algorithm, Objective
from allocation.reports.blocks import Block, Cell, Facts, Notice, Section
from allocation.reports.claims import ENDINGS, relaxations_text
from allocation.reports.phrases import ALGORITHMS, count, ending_of, pins_honoured, words_of
from allocation.reports.stored import CommitteeFigures, MethodFigures, Report
from allocation.reports.words import Words

METHODS = {
    Algorithm.GREEDY: "each {committee} in turn takes free {candidates} in lottery order, and nobody is moved",
    Algorithm.LOW_DEGREE: "each {committee} in turn takes the free {candidates} with the fewest choices",
    Algorithm.AUGMENTING: "{committees} are decided in turn, and {candidates} may be moved to let one more form",
    Algorithm.BEST: "the whole round is searched at once, within a time limit",
}


def section(report: Report) -> Section:
    words, methods = words_of(report), report.get("methods", [])
    aim = f"Fill as many places as possible, then give {words.candidates} their best choices"
    if report["problem"] == Objective.DIVERSE:
        aim = f"Form as many {words.committees} as possible, then fill the most places, then give the best choices"
    if report["pins"]:
        aim = f"Honour as many pins as possible. {aim}"
    algorithms = dict.fromkeys(map(Algorithm, [one["algorithm"] for one in methods] or [report["algorithm"]]))
    seed, now = ("", " now") if methods else (f" with seed {report['seed']}", "")
    facts: list[tuple[str, Cell]] = [
        *(("Seats given out by", method_text(one, words)) for one in methods),
        (f"Aim{now}", aim),
        *(("Algorithm", f"{ALGORITHMS[one]}: {METHODS[one].format(**words._asdict())}") for one in algorithms),
        ("Ties", f"By a lottery{seed}; the order of the roster favours nobody"),
        (f"Relaxations{now}", "; ".join(relaxations(report)) or "None: no slack, and no quota waived"),
    ]
    if ended := ending_of(report):
        facts.append(("How it ended", ENDINGS[ended] + " The same seed may not give the same result." * ended.early))
    if report["pins"]:
        facts.append(("Pins", f"{pins_honoured(report):,} of {count(report['pins'], 'pin')} honoured"))
    blocks: list[Block] = [Facts(facts)]
    if voided := _voided(report):
        where = words.count_committees(voided)
        blocks.append(Notice("warn", f"Slack {report['slack']} is so wide that a share limits nothing in {where}."))
    return Section("method", "Method", blocks)


def method_text(method: MethodFigures, words: Words) -> str:
    text = f"{ALGORITHMS[Algorithm(method['algorithm'])]} with seed {method['seed']}"
    if method["problem"] is None:
        return text
    aim = f"form the most {words.committees}" if method["problem"] == Objective.DIVERSE else "fill the most places"
    relaxed = relaxations_text(method["slack"] or 0, bool(method["waive_absent_groups"]))
    return f"{text}, to {aim}, with {relaxed or 'no relaxation'}"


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
