"""The teams that were kept together, and how their members fared beside everyone else."""

from allocation.reports.blocks import Block, Section, Stat, Stats
from allocation.reports.phrases import words_of
from allocation.reports.sections.outcomes import Row, choosers, outcome_figure
from allocation.reports.stored import Report


def section(report: Report) -> Section | None:
    teams, words = report.get("teams"), words_of(report)
    if not teams or not teams["teams"]:
        return None
    stats = [
        Stat("Teams", teams["teams"], f"with {words.count_candidates(teams['members']['people'])}"),
        Stat("Placed together", teams["placed"]),
        Stat("Not placed", teams["teams"] - teams["placed"] - teams["split"]),
        Stat("Split", teams["split"]),
    ]
    if teams["following"]:
        stats.append(Stat("Follow their team", teams["following"], "made no choice, so have no rank"))
    blocks: list[Block] = [Stats(stats)]
    rows = [Row("In a team", teams["members"]), Row("On their own", teams["others"])]
    if all(choosers(row.outcome) for row in rows):
        blocks.append(outcome_figure(report, "Placement and ranks, in a team and alone", "Who", rows))
    return Section("teams", "Teams", blocks)
