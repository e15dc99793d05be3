"""What a run may claim: why it ended, what it proved, and what its bound is about. For report and command."""

from typing import NamedTuple

from allocation.engine.model import Aim, Algorithm, Ending, Objective, Problem, Proof
from allocation.reports.aims import AIM_NAMES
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
    caps: bool = False
    teams: bool = False
    apart: bool = False
    place_everyone: bool = False
    priority: bool = False
    """Whether there are several classes. A bound ignores them, but a search does not."""
    prefer: Aim = Aim.AVERAGE
    """A bound ignores this too."""


def ending_text(
    ended: Ending, time_limit: str = "time limit", given: Conditions | None = None, proof: Proof | None = None
) -> str:
    """Why the run ended and, if that was early, what to do about it. `time_limit` is what the reader calls that."""
    if ended is Ending.PROVED and given:
        return _proved_text(given)
    if not ended.early:
        return ENDINGS[ended]
    if proof and not proof.unproven:
        again = f"A higher {time_limit}" if ended is Ending.TIME_LIMIT else "Running it again"
        effect = "cannot do better for the aim, but may change who gets what"
        return f"{ENDINGS[ended]} Only ties were left to settle. {again} {effect}."
    if ended is Ending.TIME_LIMIT:
        return f"{ENDINGS[ended]} A higher {time_limit} may improve the result."
    return f"{ENDINGS[ended]} Its answer until then was checked and kept. Running it again may improve the result."


def _proved_text(given: Conditions) -> str:
    what = "no allocation of chosen places" if given.place_everyone else "no allocation"
    how = ", taking the classes of priority in order" * given.priority
    after = " The seats left over were given out afterwards, and the proof does not cover them." * given.place_everyone
    aim = f"With the aim “{AIM_NAMES[given.prefer]}”"
    return f"{aim}, the search ran to its end, and proved that {what} under the same rules is better{how}.{after}"


def proof_text(proof: Proof, given: Conditions, words: Words) -> str:
    """Which goals of the aim are proven to be at their best, and which are not."""
    idle = {"pins_honoured": not given.pins, "by_places": not given.several_places}
    proven, unproven = (
        [_goal_text(goal, given.prefer, words) for goal in goals if not idle.get(goal)] for goals in proof[:2]
    )
    if proof.done and proof.unproven[:1] in (("by_priority",), ("draw",)):
        steps = "turns" if proof.unproven[0] == "draw" else "classes of priority"
        first = f"the first {proof.done:,}" if proof.done > 1 else "the first"
        proven.append(_goal_text(proof.unproven[0], given.prefer, words, f"{first} of the {proof.total:,} {steps}"))
        unproven[0] = f"the same for the other {proof.total - proof.done:,}"
    sentences = []
    if proven:
        among = ", before the seats left over were given out" * given.place_everyone
        sentences.append(f"Proven under this round's rules{among}: {'; then '.join(proven)}.")
    if unproven:
        sentences.append(f"Not proven: {'; then '.join(unproven)}.")
    return " ".join(sentences)


def proof_label(proof: Proof | None) -> str:
    """For a badge or a cell. Honouring pins is a goal even of a round that has none, so it alone is not worth one."""
    if proof and not proof.unproven:
        return "Proven"
    return "Partly proven" if proof and (proof.done or set(proof.proven) - {"pins_honoured"}) else "Not proven"


def _goal_text(goal: str, aim: Aim, words: Words, whom: str = "") -> str:
    if goal == "by_rank" and aim is Aim.WORST_OFF:
        return "the fewest places at the worst rank, at the next worst, and so on"
    return {
        "pins_honoured": "the most pins honoured",
        "formed": f"the most {words.committees} formed",
        "placed": "the most places filled",
        "rank_sum": "the lowest sum of ranks",
        "by_places": f"the fewest {words.candidates} with no place, with only one, and so on",
        "by_rank": "the most first choices, second choices, and so on",
        "by_priority": f"the best result for {whom or 'each class of priority'}, taking nothing from an earlier one",
        "draw": f"the best place at {whom or 'every turn'}, taking nothing from an earlier turn",
    }[goal]


def before_places(given: Conditions) -> str:
    """What comes before the number of places filled, if anything."""
    return listing(["priority"] * given.priority + ["the order of tickets"] * (given.prefer is Aim.LOTTERY))


def gap_text(given: Conditions, objective: Objective, algorithm: Algorithm) -> str:
    """Why more time need not bring the first objective up to its bound, where the aim or a rule is a reason."""
    sentences = []
    if (ignored := before_places(given)) and objective is Objective.PROPORTIONAL and not algorithm.online:
        sentences.append(
            f"The limit ignores {ignored}, so more time may not reach it: those served earlier keep their "
            "better choices, even where giving them up would place more of the others."
        )
    if given.place_everyone:
        sentences.append("Placing everyone is a last step that moves nobody, so it can stop short of the limit.")
    return " ".join(sentences)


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
        caps=bool(problem.caps),
        teams=bool(problem.together),
        apart=bool(problem.apart),
        place_everyone=problem.place_everyone,
        priority=bool(problem.priority) and len({problem.priority.get(one.id) for one in problem.candidates}) > 1,
        prefer=problem.prefer,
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
    rules += ["caps"] * given.caps + ["teams"] * given.teams + ["separations"] * given.apart
    clauses = [f"under these {listing(rules, most=len(rules))}"]
    if given.place_everyone and not given.open_to_all:
        clauses.append(f"even with {words.candidates} in {words.committees} that they did not choose")
    elif not given.open_to_all:
        who, pinned = "they or their team" if given.teams else "they", " or are pinned to" if given.pins else ""
        clauses.append(f"with {words.candidates} in {words.committees} that {who} chose{pinned}")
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
