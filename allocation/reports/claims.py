"""What a run may claim: why it ended, and which allocations its bound is about. For the report and the command."""

from typing import NamedTuple

from allocation.engine.model import Ending, Problem
from allocation.reports.rules import listing
from allocation.reports.words import Words

ENDINGS = {
    Ending.PROVED: "The search ran to its end, and proved that no allocation under the same rules is better.",
    Ending.COMPLETED: "The algorithm ran to its end.",
    Ending.TIME_LIMIT: "The time limit ended the search.",
    Ending.STOPPED: "The run was stopped on request, before its end.",
    Ending.CRASHED: "The solver crashed before the search was over.",
    Ending.KILLED: "The solver was killed before the search was over, as can happen when memory runs out.",
    Ending.UNRECORDED: "The search ended early, at its time limit or by a fault of the solver: which was not recorded.",
}


def ending_text(ended: Ending, time_limit: str = "time limit") -> str:
    """Why the run ended and, if that was early, what to do about it. `time_limit` is what the reader calls that."""
    if not ended.early:
        return ENDINGS[ended]
    if ended is Ending.TIME_LIMIT:
        return f"{ENDINGS[ended]} A higher {time_limit} may improve the result."
    return f"{ENDINGS[ended]} Its answer until then was checked and kept. Running it again may improve the result."


class Conditions(NamedTuple):
    """The rules that a bound takes as given. Under other rules, more may be possible."""

    quotas: bool
    slack: int
    waive_absent_groups: bool
    open_to_all: bool
    several_places: bool
    pins: int
    bars: int
    kept: int = 0
    """Committees that are taken as they are."""
    kept_for_repair: int | None = 0
    """Those of them that are kept because they need repair; the others are published. None if that is not known."""


def conditions_of(problem: Problem) -> Conditions:
    """With every locked committee taken for a published one."""
    return Conditions(
        quotas=any(committee.quotas for committee in problem.committees),
        slack=problem.slack,
        waive_absent_groups=problem.waive_absent_groups,
        open_to_all=all(candidate.choices is None for candidate in problem.candidates),
        several_places=any(candidate.places > 1 for candidate in problem.candidates),
        pins=len(problem.pins),
        bars=len(problem.bars),
        kept=len(problem.locked),
    )


def conditions_text(given: Conditions, words: Words) -> str:
    """What follows "No allocation can place more". It names only the rules that the round has."""
    rules = ["sizes"]
    if given.several_places:
        rules.append(f"places per {words.candidate}")
    if given.bars:
        rules.append("bars")
    if given.quotas:
        relaxed = relaxations_text(given.slack, given.waive_absent_groups)
        rules.append(f"quotas (with {relaxed})" if relaxed else "quotas")
    clauses = [f"under these {listing(rules)}"]
    if not given.open_to_all:
        pinned = " or are pinned to" if given.pins else ""
        clauses.append(f"with {words.candidates} in {words.committees} that they chose{pinned}")
    held = ["honouring as many pins"] if given.pins else []
    if given.kept:
        held.append(f"leaving alone {kept_text(given, words)}")
    if held:
        clauses.append(f"while {listing(held)}")
    return ", ".join(clauses)


def relaxations_text(slack: int, waive_absent_groups: bool) -> str:
    return listing([f"a slack of {slack}"] * bool(slack) + ["absent groups waived"] * waive_absent_groups)


def kept_text(given: Conditions, words: Words) -> str:
    be, need = ("is", "needs") if given.kept == 1 else ("are", "need")
    if given.kept_for_repair == given.kept:
        why = f"{need} repair"
    elif given.kept_for_repair == 0:
        why = f"{be} published"
    else:
        why = f"{be} published or {need} repair"
    return f"the {words.count_committees(given.kept)} that {why}"
