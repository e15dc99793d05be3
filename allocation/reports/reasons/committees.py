"""Why a committee did not form, in words that name no person."""

from collections.abc import Mapping
from typing import NamedTuple

from allocation.engine.counting import Shortage
from allocation.engine.explain.unformed import Cause, Diagnosis
from allocation.engine.model import Aim, Algorithm, Committee, Objective
from allocation.engine.violations import Rule
from allocation.reports.reasons.obstacles import NO_SEATS, groups_text, obstacles_text, overpinned_text
from allocation.reports.reasons.ties import keeping_text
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
    priority: str = ""
    aim: Aim = Aim.AVERAGE

    def name(self, committee: str) -> str:
        return self.names.get(committee) or committee


class Circumstances(NamedTuple):
    """What a reason says beside its proof."""

    pins: int
    bars: int
    """Those who chose the committee but are barred from it."""
    left_out: int
    """Those who chose it, but whose team may not join it."""
    cap: str
    """A clause about a cap that has no room for it as things stand."""
    spare: bool
    chosen: bool


def committee_reason(diagnosis: Diagnosis, committee: Committee, setting: Setting, around: Circumstances) -> Reason:
    words, (pins, bars, left_out, cap, spare, chosen) = setting.words, around
    rivals = listing([setting.name(rival) for rival in diagnosis.rivals])
    locked = "published" if setting.awaiting_repair.isdisjoint(diagnosis.rivals) else "locked"
    smallest = max(committee.min_size, pins)
    match diagnosis.cause:
        case Cause.NOT_OPENED:
            text = "It has not opened yet."
        case Cause.PIN:
            text = _pin(diagnosis, rivals, words)
        case Cause.NO_SEATS:
            text = NO_SEATS
        case Cause.TOO_FEW:
            text = f"Too few applied. {obstacles_text(diagnosis.obstacles, words, 'applied')}"
        case Cause.CONFLICT | Cause.TIES:
            text = _conflict(diagnosis, committee, words, pins)
            text += f" That leaves out applicants whose places are pinned or {locked} in {rivals}." if rivals else ""
        case Cause.HELD:
            holder = f"Pins or {locked} places in {rivals} hold" if rivals else "There are no places left for"
            text = f"{holder} {words.candidates} it needs. {obstacles_text(diagnosis.obstacles, words, 'could join')}"
        case Cause.CAP:
            needs = (
                f" It needs {words.count_candidates(smallest)}."
                if smallest > 1 and Rule.MAX_MEMBERS in diagnosis.ties
                else ""
            )
            text = f"{cap[0].upper()}{cap[1:]}.{needs}"
        case Cause.CONTESTED:
            text = _contested(diagnosis, rivals, setting)
        case Cause.POSSIBLE:
            text = _possible(diagnosis, setting, cap_used_up=bool(cap))
        case Cause.UNDECIDED:
            text = _undecided(diagnosis, rivals, words)
    if diagnosis.cause in (Cause.TOO_FEW, Cause.CONFLICT) and diagnosis.obstacles:
        text += f" That counts {words.count_candidates(pins)} pinned to it." if pins else ""
        text += f" That leaves out {words.count_candidates(bars)} barred from it." if bars else ""
    if left_out and diagnosis.cause in (Cause.TOO_FEW, Cause.CONFLICT, Cause.TIES):
        text += (
            f" That leaves out {words.count_candidates(left_out)} whose team did not all choose it, or may not join it."
        )
    if cap and diagnosis.cause in (Cause.CONTESTED, Cause.POSSIBLE, Cause.UNDECIDED):
        text = f"As things stand {cap}. {text}"
    if spare and not (chosen or bars or left_out):
        return Reason(Cause.SPARE, "Spare: nobody chose it.", proven=True)
    if spare:
        known = "" if diagnosis.cause is Cause.UNDECIDED else f" {text}"
        return Reason(Cause.SPARE, f"Spare: nobody who chose it lacks a place.{known}", proven=True)
    return Reason(diagnosis.cause, text, diagnosis.cause is not Cause.UNDECIDED)


def _pin(diagnosis: Diagnosis, rivals: str, words: Words) -> str:
    if diagnosis.ties:
        return f"It cannot form without a {words.candidate} who is pinned to it, and not all of their team may join it."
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
    choice = f"No choice of {size} of its applicants{including}"
    meets = f"meets the {quotas} for {groups_text(diagnosis.quotas)}" if diagnosis.quotas else ""
    if diagnosis.ties:
        return f"{choice} {keeping_text(diagnosis.ties)}{f', and also {meets}' if meets else ''}."
    return f"Its quotas cannot be met. {choice} {meets}{' together' if len(diagnosis.quotas) > 1 else ''}."


def _contested(diagnosis: Diagnosis, rivals: str, setting: Setting) -> str:
    words = setting.words
    those = f"that {words.committee} stays" if len(diagnosis.rivals) == 1 else f"those {words.committees} all stay"
    if diagnosis.ties and not diagnosis.obstacles:
        text, keeping = f"It competes with {rivals}", keeping_text(diagnosis.ties)
        if setting.algorithm.moves_people:
            return f"{text}. While {those} formed, no way to form it {keeping}."
        return f"{text}, and {setting.algorithm} moves nobody. No way to form it from the rest {keeping}."
    if not setting.algorithm.moves_people:
        text = f"The {words.candidates} it needs are placed in {rivals}, and {setting.algorithm} moves nobody."
        return f"{text} {_among_the_free(diagnosis, words)}".rstrip()
    text = f"The {words.candidates} it needs are required by {rivals}."
    match diagnosis.obstacles:
        case [Shortage(group, need, have)]:
            most = f"at most {have:,}" if have else "none"
            return f"{text} It needs {counted(need, group, words)}, and can get {most} while {those} formed."
    return f"{text} No way of moving {words.candidates} lets it form while {those} formed."


def _among_the_free(diagnosis: Diagnosis, words: Words) -> str:
    verb = "had a free place and no clash" if Rule.MAX_EACH in diagnosis.ties else "had a free place"
    return obstacles_text(diagnosis.obstacles, words, verb)


def _possible(diagnosis: Diagnosis, setting: Setting, *, cap_used_up: bool) -> str:
    words = setting.words
    if cap_used_up:
        text = f"It could form if other {words.committees} under that cap gave up seats."
    elif diagnosis.moves:
        text = f"It could form now by moving {words.candidates}, with every formed {words.committee} staying formed."
    else:
        text = f"It could form now from {words.candidates} who have a free place."
    if setting.algorithm.online:
        return f"{text} An online run decides each {words.committee} only when it opens, and can miss a way."
    if setting.objective is Objective.PROPORTIONAL and diagnosis.moves:
        aim = (
            f"serve {words.candidates} in order of priority"
            if setting.priority
            else f"place the most {words.candidates}"
        )
        return f"{text} The aim is to {aim}, and the run found no better allocation with it."
    return f"{text} The run ended without finding this."


def _undecided(diagnosis: Diagnosis, rivals: str, words: Words) -> str:
    if diagnosis.ties and not diagnosis.obstacles:
        return f"Whether there is a way to form it that {keeping_text(diagnosis.ties)} is not proven."
    if not diagnosis.obstacles:
        return (
            f"Enough {words.candidates} with a free place applied to meet its quotas one by one. "
            "Whether they can meet all its rules together is not proven."
        )
    return (
        f"The {words.candidates} it needs are placed in {rivals}. "
        f"{_among_the_free(diagnosis, words)} "
        f"Whether moving {words.candidates} could let it form is not proven."
    )
