"""What `allocate` says about its result: summary.json, the lines that it prints, and its warnings."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from allocation.engine.check import Checker
from allocation.engine.model import Algorithm, Committee, Ending, Group, Objective, Problem, Result
from allocation.reports.advice import Demand, advise
from allocation.reports.claims import conditions_of, conditions_text, ending_text, relaxations_text
from allocation.reports.rules import describe, listing
from allocation.reports.words import COMMITTEES as WORDS

MOST_LINES = 10


def summarise(problem: Problem, result: Result, algorithm: Algorithm, seed: int) -> dict[str, Any]:
    allocation = result.allocation
    relaxed = problem.slack or problem.waive_absent_groups
    return {
        "unhonoured_pins": [
            {"id": pin.candidate, "committee": pin.committee}
            for pin in sorted(problem.pins)
            if pin.candidate not in allocation.get(pin.committee, ())
        ],
        "problem": problem.objective,
        "algorithm": algorithm,
        "seed": seed,
        "formed": result.score.formed,
        "placed": result.score.placed,
        "rank_sum": result.score.rank_sum,
        "bound": result.bound,
        "optimal": result.optimal,
        "finished": result.finished,
        "ended": result.ended,
        "seconds": round(result.seconds, 3),
        "slack": problem.slack,
        "waive_absent_groups": problem.waive_absent_groups,
        "outside_quotas": [
            {"committee": breach.committee, "text": describe(breach, WORDS, {})}
            for breach in (Checker(problem).breaches(allocation) if relaxed else ())
        ],
        "suggestions": [],
    }


def sentences(problem: Problem, result: Result, summary: dict[str, Any]) -> Iterator[str]:
    """Pins that are not honoured first, then the answer, then what slack or the waiver was used for."""
    pins = [
        f"Pin not honoured: {pin['committee']} did not form, so {pin['id']} is not in it."
        for pin in summary["unhonoured_pins"]
    ]
    yield from _cut(pins, "summary.json")
    score, diverse = result.score, problem.objective is Objective.DIVERSE
    yield (
        f"Formed {score.formed:,} of {WORDS.count_committees(len(problem.committees))} and filled "
        f"{score.placed:,} of {sum(candidate.places for candidate in problem.candidates):,} places."
    )
    more = f"more than {result.bound:,}" if not result.optimal else "more" if result.bound else "any"
    conditions = conditions_of(problem)
    yield f"No allocation can {'form' if diverse else 'fill'} {more} {conditions_text(conditions, WORDS)}."
    if result.ended and result.ended is not Ending.COMPLETED:
        yield ending_text(result.ended, "--time-limit")

    relaxations = relaxations_text(problem.slack, problem.waive_absent_groups)
    if outside := {breach["committee"] for breach in summary["outside_quotas"]}:
        yield f"Outside their written quotas, with {relaxations}: {WORDS.count_committees(len(outside))}."
        yield from _cut([f"  {breach['text']}" for breach in summary["outside_quotas"]], "summary.json")
    elif relaxations and conditions.quotas and result.allocation:
        yield f"Every quota holds as written in every formed {WORDS.committee}, even with {relaxations}."


def quota_warnings(problem: Problem, result: Result) -> list[str]:
    """Quotas that cannot be met, and shares that the slack makes void. Committees with one fault share a line."""
    doubtful = [
        committee
        for committee in problem.committees
        if committee.quotas and (problem.slack or committee.id not in result.allocation)
    ]
    if not doubtful:
        return []
    overlapping = {
        attribute
        for groups in {candidate.groups for candidate in problem.candidates}
        for attribute, count in Counter(group.attribute for group in groups).items()
        if count > 1
    }
    advice = advise(
        doubtful,
        _demand(problem, doubtful),
        overlapping=overlapping,
        words=WORDS,
        slack=problem.slack,
        waive_absent_groups=problem.waive_absent_groups,
    )
    alike: dict[tuple[bool, str], list[str]] = defaultdict(list)
    for one in advice:
        alike[one.never_forms, one.text].append(one.committee)
    void = [f"{_each(ids)}: {text}" for (never, text), ids in alike.items() if not never]
    unmet = [f"{_each(ids)} is unable to form. {text}" for (never, text), ids in alike.items() if never]
    return _cut(void) + _cut(unmet, "outcomes.csv")


def _demand(problem: Problem, committees: list[Committee]) -> dict[str, Demand]:
    """Bars are left out of it: they could only lower the demand, so each warning stays true."""
    open_to_all: Counter[tuple[Group, ...]] = Counter()
    profiles: dict[str, Counter[tuple[Group, ...]]] = {committee.id: Counter() for committee in committees}
    candidates = {candidate.id: candidate for candidate in problem.candidates}
    for candidate in problem.candidates:
        if candidate.choices is None:
            open_to_all[candidate.groups] += 1
        for committee in profiles.keys() & (candidate.choices or ()):
            profiles[committee][candidate.groups] += 1
    for pin in problem.pins:
        if pin.committee in profiles and candidates[pin.candidate].rank(pin.committee) is None:
            profiles[pin.committee][candidates[pin.candidate].groups] += 1
    demand = {}
    for committee, own in profiles.items():
        applicants = own + open_to_all
        by_group: Counter[Group] = Counter()
        for groups, count in applicants.items():
            by_group.update(dict.fromkeys(groups, count))
        demand[committee] = Demand(applicants.total(), by_group)
    return demand


def _each(committees: list[str]) -> str:
    return f"Each of {listing(committees)}" if len(committees) > 1 else committees[0]


def _cut(lines: list[str], file: str = "") -> list[str]:
    if len(lines) <= MOST_LINES:
        return lines
    return [*lines[:MOST_LINES], f"... and {len(lines) - MOST_LINES:,} more{f' in {file}' if file else ''}."]
