"""Why a committee did not form, in words that name no person."""

from collections.abc import Mapping
from typing import NamedTuple

from allocation.engine.counting import Shortage
from allocation.engine.explain.unformed import Cause, Diagnosis
from allocation.engine.model import Algorithm, Committee, Objective
from allocation.reports.reasons.obstacles import NO_SEATS, groups_text, obstacles_text, overpinned_text
from allocation.reports.rules import counted, listing
from allocation.reports.words import Words


class Reason(NamedTuple):
    """`proven` is False where the text says what is known but not whether the committee could form."""

    kind: Cause
    text: str
    proven: bool


class Setting(NamedTuple):
    """What the wording depends on, beyond the diagnosis."""

    objective: Objective
    algorithm: Algorithm
    words: Words
    names: Mapping[str, str]
    awaiting_repair: frozenset[str]

    def name(self, committee: str) -> str:
        return self.names.get(committee) or committee


def committee_reason(diagnosis: Diagnosis, committee: Committee, setting: Setting, *, pins: int, bars: int) -> Reason:
    """`pins` and `bars` count the people pinned to the committee, and those who chose it but are barred."""
    words = setting.words
    rivals = listing([setting.name(rival) for rival in diagnosis.rivals])
    locked = "published" if setting.awaiting_repair.isdisjoint(diagnosis.rivals) else "locked"
    match diagnosis.cause:
        case Cause.NOT_OPENED:
            text = "It has not opened yet."
        case Cause.PIN:
            text = _pin(diagnosis, rivals, words)
        case Cause.NO_SEATS:
            text = NO_SEATS
        case Cause.TOO_FEW:
            text = f"Too few applied. {obstacles_text(diagnosis.obstacles, words, 'applied')}"
        case Cause.CONFLICT:
            text = _conflict(diagnosis, committee, words, pins)
            text += f" That leaves out applicants whose places are pinned or {locked} in {rivals}." if rivals else ""
        case Cause.HELD:
            holder = f"Pins or {locked} places in {rivals} hold" if rivals else "There are no places left for"
            text = f"{holder} {words.candidates} it needs. {obstacles_text(diagnosis.obstacles, words, 'could join')}"
        case Cause.CONTESTED:
            text = _contested(diagnosis, rivals, setting)
        case Cause.POSSIBLE:
            text = _possible(diagnosis, setting)
        case Cause.UNDECIDED:
            text = _undecided(diagnosis, rivals, words)
    if diagnosis.cause in (Cause.TOO_FEW, Cause.CONFLICT) and diagnosis.obstacles:
        text += f" That counts {words.count_candidates(pins)} pinned to it." if pins else ""
        text += f" That leaves out {words.count_candidates(bars)} barred from it." if bars else ""
    return Reason(diagnosis.cause, text, diagnosis.cause is not Cause.UNDECIDED)


def _pin(diagnosis: Diagnosis, rivals: str, words: Words) -> str:
    if diagnosis.overpinned is None:
        return f"It cannot form without a {words.candidate} who is pinned to it, and whose place is held by {rivals}."
    return f"Its pins cannot be honoured: {overpinned_text(diagnosis.overpinned, words)}."


def _conflict(diagnosis: Diagnosis, committee: Committee, words: Words, pins: int) -> str:
    if diagnosis.obstacles:
        return obstacles_text(diagnosis.obstacles, words, "applied")
    if committee.max_size is None:
        size = f"{committee.min_size:,} or more"
    elif committee.max_size == committee.min_size:
        size = f"{committee.min_size:,}"
    else:
        size = f"{committee.min_size:,} to {committee.max_size:,}"
    including = f" that includes the {pins:,} pinned to it" if pins else ""
    quotas = "quota" if len(diagnosis.quotas) == 1 else "quotas"
    text = f"Its quotas cannot be met. No choice of {size} of its applicants{including} meets the {quotas} for "
    return text + groups_text(diagnosis.quotas) + (" together." if len(diagnosis.quotas) > 1 else ".")


def _contested(diagnosis: Diagnosis, rivals: str, setting: Setting) -> str:
    words = setting.words
    if not setting.algorithm.moves_people:
        text = f"The {words.candidates} it needs are placed in {rivals}, and {setting.algorithm} moves nobody."
        return f"{text} {obstacles_text(diagnosis.obstacles, words, 'had a free place')}".rstrip()
    text = f"The {words.candidates} it needs are required by {rivals}."
    those = f"that {words.committee} stays" if len(diagnosis.rivals) == 1 else f"those {words.committees} all stay"
    match diagnosis.obstacles:
        case [Shortage(group, need, have)]:
            most = f"at most {have:,}" if have else "none"
            return f"{text} It needs {counted(need, group, words)}, and can get {most} while {those} formed."
    return f"{text} No way of moving {words.candidates} lets it form while {those} formed."


def _possible(diagnosis: Diagnosis, setting: Setting) -> str:
    words = setting.words
    if diagnosis.moves:
        text = f"It could form now by moving {words.candidates}, with every formed {words.committee} staying formed."
    else:
        text = f"It could form now from {words.candidates} who have a free place."
    if setting.algorithm.online:
        return f"{text} An online run decides each {words.committee} only when it opens, and can miss a way."
    if setting.objective is Objective.PROPORTIONAL and diagnosis.moves:
        return (
            f"{text} The aim is to place the most {words.candidates}, and the run found no better allocation with it."
        )
    return f"{text} The run ended without finding this."


def _undecided(diagnosis: Diagnosis, rivals: str, words: Words) -> str:
    if not diagnosis.obstacles:
        return (
            f"Enough {words.candidates} with a free place applied to meet its quotas one by one. "
            "Whether they can meet all its rules together is not proven."
        )
    return (
        f"The {words.candidates} it needs are placed in {rivals}. "
        f"{obstacles_text(diagnosis.obstacles, words, 'had a free place')} "
        f"Whether moving {words.candidates} could let it form is not proven."
    )
