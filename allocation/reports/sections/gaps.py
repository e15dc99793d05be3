"""The committees that are not formed: why, and what would help."""

from collections import Counter
from collections.abc import Sequence

from allocation.engine.explain.unformed import Cause
from allocation.engine.model import Algorithm
from allocation.reports.blocks import Actions, Block, Cell, Numeric, Section, Stat, Stats, TableBlock, Text, pages
from allocation.reports.phrases import be, committee_link, people, words_of
from allocation.reports.stored import CommitteeFigures, Report

PER_PAGE = 10
"""These rows are sentences, so fewer of them make a page."""

CAUSES = {
    Cause.PIN: "Its pins cannot be honoured",
    Cause.NO_SEATS: "Its capacity is 0",
    Cause.TOO_FEW: "Too few applied, in all or from a group",
    Cause.CONFLICT: "No choice of its applicants meets its quotas",
    Cause.HELD: "Its applicants are pinned or locked elsewhere",
    Cause.CONTESTED: "Its applicants are needed elsewhere",
    Cause.CAP: "A cap leaves no room for it",
    Cause.TIES: "Teams, separations or clashes rule it out",
    Cause.SPARE: "Nobody needed it",
    Cause.POSSIBLE: "It could form as it is",
    Cause.UNDECIDED: "Not settled in the time allowed",
}


def section(report: Report, listed: Sequence[CommitteeFigures]) -> Section | None:
    missing = [committee for committee in listed if committee["status"] == "unformed" and "spare" not in committee]
    if not missing:
        return None
    words = words_of(report)
    missing.sort(key=lambda committee: (-committee["unhonoured_pins"], -committee["applicants"]))
    causes = Counter(map(_cause, missing))
    proof = "Each reason is proven" + (", except where it says otherwise." if causes[Cause.UNDECIDED] else ".")
    beside = ", apart from those that are spare" * any("spare" in committee for committee in listed)
    blocks: list[Block] = [
        Text(f"{words.count_committees(len(missing))} {be(len(missing))} not formed{beside}. {proof}", "muted")
    ]
    if len(causes) > 1:
        blocks.append(Stats([Stat(CAUSES[cause], number) for cause, number in causes.most_common()]))
    blocks.append(
        pages("reasons", words.committees.capitalize(), missing, lambda page: _reasons(report, page), PER_PAGE)
    )
    return Section("unformed", "Not formed", [*blocks, *suggestions(report, missing)])


def spare_section(report: Report, listed: Sequence[CommitteeFigures]) -> Section | None:
    spare = sorted(
        (row for row in listed if "spare" in row), key=lambda row: (-row["first_choices"], -row["applicants"])
    )
    if not spare:
        return None
    words, ranked = words_of(report), report["ranked"]
    them = "it" if len(spare) == 1 else "them"
    intro = (
        f"{words.count_committees(len(spare))} {be(len(spare))} spare: "
        f"no {words.candidate} who applied for {them} is short of a place."
    )
    columns = [words.committee.capitalize(), *map(Numeric, ["Applicants", *["First choice of"] * ranked])]
    rows: list[list[Cell]] = [
        [committee_link(row), people(row["applicants"], applied=row["id"]), *[row["first_choices"]] * ranked]
        for row in spare
    ]
    table = pages(
        "spare", words.committees.capitalize(), rows, lambda page: TableBlock("Spare", columns, page), PER_PAGE
    )
    return Section("spare", "Spare", [Text(intro, "muted"), table])


def suggestions(report: Report, committees: Sequence[CommitteeFigures]) -> list[Block]:
    """Those for the given committees, easiest first."""
    words, by_id = words_of(report), {committee["id"]: committee for committee in committees}
    rows: list[list[Cell]] = [
        [
            committee_link(by_id[suggestion["committee"]]),
            suggestion["text"],
            suggestion["seats"],
            Actions(suggestion["committee"]),
        ]
        for suggestion in report["suggestions"]
        if suggestion["committee"] in by_id
    ]
    if not rows:
        return []
    columns = [words.committee.capitalize(), "Change", Numeric("Change in seats"), ""]
    bounds = "its own bounds or its caps" if "caps" in report else "its own bounds"
    intro = f"The smallest change to {bounds} that lets {words.a_committee} form while the others stay formed"
    if not Algorithm(report["algorithm"]).moves_people:
        intro += " and nobody is moved"
    elif any(committee["status"] == "locked" for committee in report["committees"]):
        intro += " and nobody leaves one that is published or needs repair"
    intro += "."
    if len(rows) > 1:
        intro += " The easiest come first. Take one at a time: two may need the same people."
    return [
        Text("What would help", "heading"),
        Text(intro, "muted"),
        pages(
            "suggestions",
            "Suggestions",
            rows,
            lambda page: TableBlock("Suggestions", columns, page, prose=True),
            PER_PAGE // 2,
        ),
    ]


def reason(committee: CommitteeFigures) -> str:
    return committee["reason"] or "No reason was worked out within the time limit."


def _cause(committee: CommitteeFigures) -> Cause:
    cause = Cause(committee["cause"] or Cause.UNDECIDED)
    # Older reports count a capacity of 0 among the conflicts.
    return Cause.NO_SEATS if cause is Cause.CONFLICT and committee["max_size"] == 0 else cause


def _reasons(report: Report, committees: Sequence[CommitteeFigures]) -> TableBlock:
    rows: list[list[Cell]] = [
        [
            committee_link(committee),
            reason(committee),
            people(committee["applicants"], applied=committee["id"]),
        ]
        for committee in committees
    ]
    columns = [words_of(report).committee.capitalize(), "Reason", Numeric("Applicants")]
    return TableBlock("Reasons", columns, rows, prose=True)
