"""How the allocation was decided: what somebody needs in order to repeat it."""

from fractions import Fraction

from allocation.engine.model import Algorithm, Objective
from allocation.reports.blocks import Block, Cell, Facts, Notice, Section
from allocation.reports.claims import ENDINGS
from allocation.reports.phrases import ALGORITHMS, count, ending_of, pins_honoured, words_of
from allocation.reports.stored import CommitteeFigures, Report

METHODS = {
    Algorithm.GREEDY: "each {committee} in turn takes free {candidates} in lottery order, and nobody is moved",
    Algorithm.LOW_DEGREE: "each {committee} in turn takes the free {candidates} with the fewest choices",
    Algorithm.AUGMENTING: "{committees} are decided in turn, and {candidates} may be moved to let one more form",
    Algorithm.BEST: "the whole round is searched at once, within a time limit",
}


def section(report: Report) -> Section:
    words, algorithm = words_of(report), Algorithm(report["algorithm"])
    aim = f"Fill as many places as possible, then give {words.candidates} their best choices"
    if report["problem"] == Objective.DIVERSE:
        aim = f"Form as many {words.committees} as possible, then fill the most places, then give the best choices"
    if report["pins"]:
        aim = f"Honour as many pins as possible. {aim}"
    facts: list[tuple[str, Cell]] = [
        ("Aim", aim),
        ("Algorithm", f"{ALGORITHMS[algorithm]}: {METHODS[algorithm].format(**words._asdict())}"),
        ("Ties", f"By a lottery with seed {report['seed']}; the order of the roster favours nobody"),
        ("Relaxations", "; ".join(relaxations(report)) or "None: no slack, and no quota waived"),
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


def relaxations(report: Report) -> list[str]:
    slack = [f"Slack {report['slack']} on shares"] if report["slack"] else []
    return slack + ["Quotas waived for groups with no applicant"] * report["waive_absent_groups"]


def _voided(report: Report) -> int:
    """In how many committees the slack stretches some share bound to 0 or to 1."""
    if not report["slack"]:
        return 0
    margins = [
        min(
            (margin for margin in (Fraction(*quota["min_share"]), 1 - Fraction(*quota["max_share"])) if margin),
            default=None,
        )
        for quota in report["quotas"]
    ]

    def voids(committee: CommitteeFigures) -> bool:
        give = Fraction(report["slack"], committee["min_size"])
        return any((margin := margins[q]) is not None and margin <= give for q in committee["quotas"])

    return sum(map(voids, report["committees"]))
