"""What `allocate` says about its result: summary.json, the lines that it prints, and its warnings."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from allocation.engine.check import Checker
from allocation.engine.model import Aim, Ending, Objective, Spread, spread
from allocation.files import ties
from allocation.files.inputs import Inputs
from allocation.reports.advice import advise
from allocation.reports.aims import reached_text
from allocation.reports.applicants import Applicants
from allocation.reports.claims import (
    conditions_of,
    conditions_text,
    ending_text,
    gap_text,
    proof_text,
    relaxations_text,
)
from allocation.reports.rules import describe, listing
from allocation.reports.solved import Solved
from allocation.reports.unchosen import unchosen_seats

MOST_LINES = 10


def summarise(solved: Solved, seed_from: str | None, seed_source: str | None) -> dict[str, Any]:
    problem, settings, result = solved.problem, solved.settings, solved.result
    allocation = result.allocation
    relaxed = problem.slack or problem.waive_absent_groups
    return {
        "unhonoured_pins": [
            {"id": pin.candidate, "committee": pin.committee}
            for pin in sorted(problem.pins)
            if pin.candidate not in allocation.get(pin.committee, ())
        ],
        "problem": problem.objective,
        "algorithm": settings.algorithm,
        "seed": settings.seed,
        "formed": result.score.formed,
        "placed": result.score.placed,
        "rank_sum": result.score.rank_sum,
        "unchosen": len(unchosen_seats(problem, allocation)) if problem.place_everyone else 0,
        "bound": result.bound,
        "optimal": result.optimal,
        "finished": result.finished,
        "ended": result.ended,
        "seconds": round(result.seconds, 3),
        **{name: value for name, value in settings.rules.items() if name != "prefer"},
        "outside_quotas": [
            {"committee": breach.committee, "text": describe(breach, solved.words, {})}
            for breach in (Checker(problem).breaches(allocation) if relaxed else ())
        ],
        "suggestions": [],
        "prefer": settings.prefer,
        **spread(problem, allocation)._asdict(),
        "proof": result.proof and result.proof._asdict(),
        "seed_from": seed_from,
        "seed_source": seed_source,
    }


def sentences(solved: Solved, summary: dict[str, Any]) -> Iterator[str]:
    """Pins that are not honoured first, then the answer, then what slack or the waiver was used for."""
    problem, result = solved.problem, solved.result
    pins = [
        f"Pin not honoured: {pin['committee']} did not form, so {pin['id']} is not in it."
        for pin in summary["unhonoured_pins"]
    ]
    yield from _cut(pins, "summary.json")
    score, diverse = result.score, problem.objective is Objective.DIVERSE
    yield (
        f"Formed {score.formed:,} of {solved.words.count_committees(len(problem.committees))} and filled "
        f"{score.placed:,} of {sum(candidate.places for candidate in problem.candidates):,} places."
    )
    if unchosen := summary["unchosen"]:
        seats = f"{unchosen:,} seat{'s' * (unchosen != 1)}"
        yield f"To place everyone, {seats} went to someone who had not chosen the {solved.words.committee}."
    yield reached_text(problem.prefer, Spread(summary["by_rank"], summary["by_places"]), solved.words)
    more = f"more than {result.bound:,}" if not result.optimal else "more" if result.bound else "any"
    conditions = conditions_of(problem)
    yield f"No allocation can {'form' if diverse else 'fill'} {more} {conditions_text(conditions, solved.words)}."
    if not result.optimal and (why := gap_text(conditions, problem.objective, solved.settings.algorithm)):
        yield why
    if result.proof and (proven := proof_text(result.proof, conditions, solved.words)):
        yield proven
    elif solved.settings.algorithm.online and problem.prefer is not Aim.AVERAGE:
        yield "An online algorithm follows the aim only as far as it can, so another allocation may serve it better."
    # The proof says more exactly what a search that ran to its end has proved.
    if result.ended and result.ended is not Ending.COMPLETED and (result.ended.early or not result.proof):
        yield ending_text(result.ended, "--time-limit", conditions, result.proof)
    if summary["seed_from"]:
        yield f"The public value gives the seed {solved.settings.seed}."
    if not solved.settings.fill:
        yield f"With --no-fill, the remaining seats of the formed {solved.words.committees} have not been given out."

    relaxations = relaxations_text(problem.slack, problem.waive_absent_groups)
    if outside := {breach["committee"] for breach in summary["outside_quotas"]}:
        yield f"Outside their written quotas, with {relaxations}: {solved.words.count_committees(len(outside))}."
        yield from _cut([f"  {breach['text']}" for breach in summary["outside_quotas"]], "summary.json")
    elif relaxations and conditions.quotas and result.allocation:
        yield f"Every quota holds as written in every formed {solved.words.committee}, even with {relaxations}."


def rule_warnings(inputs: Inputs, solved: Solved) -> list[str]:
    """What the columns of teams and separations say in vain, and the teams, pins and caps that can never work."""
    problem = solved.problem
    warnings = _cut([finding.text for finding in ties.findings(inputs.people, solved.settings)])
    if problem.caps or problem.together or problem.apart:
        from allocation.reports.conflicts import conflicts

        people = {person.id: person.name for person in inputs.people}
        warnings += _cut([conflict.detail for conflict in conflicts(problem, solved.words, solved.names, people)])
    return warnings


def quota_warnings(solved: Solved) -> list[str]:
    """Quotas and pins that cannot be met, and shares that the slack voids. Committees with one fault share a line."""
    problem, result = solved.problem, solved.result
    with_pins = {pin.committee for pin in problem.pins}
    doubtful = [
        committee
        for committee in problem.committees
        if (committee.quotas or committee.id in with_pins) and (problem.slack or committee.id not in result.allocation)
    ]
    if not doubtful:
        return []
    overlapping = {
        attribute
        for groups in {candidate.groups for candidate in problem.candidates}
        for attribute, held in Counter(group.attribute for group in groups).items()
        if held > 1
    }
    groups = {quota.group for committee in doubtful for quota in committee.quotas}
    applicants = Applicants(problem, groups, only={committee.id for committee in doubtful})
    demand = {committee.id: applicants.demand(committee.id) for committee in doubtful}
    pinned = {committee: applicants.required(committee) for committee in with_pins}
    advice = advise(doubtful, demand, solved.settings, pinned=pinned, overlapping=overlapping, words=solved.words)
    alike: dict[tuple[bool, str], list[str]] = defaultdict(list)
    for one in advice:
        alike[one.never_forms, one.text].append(one.committee)
    void = [f"{_each(ids)}: {text}" for (never, text), ids in alike.items() if not never]
    unmet = [f"{_each(ids)} is unable to form. {text}" for (never, text), ids in alike.items() if never]
    return _cut(void) + _cut(unmet, "outcomes.csv")


def _each(committees: list[str]) -> str:
    return f"Each of {listing(committees)}" if len(committees) > 1 else committees[0]


def _cut(lines: list[str], file: str = "") -> list[str]:
    if len(lines) <= MOST_LINES:
        return lines
    return [*lines[:MOST_LINES], f"... and {len(lines) - MOST_LINES:,} more{f' in {file}' if file else ''}."]
