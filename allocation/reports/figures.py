"""Every figure of the fairness report, counted once from the problem and the allocation."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from allocation.engine.check import Checker
from allocation.engine.model import Algorithm, Allocation, Committee, Ending, Problem, Quota, Result
from allocation.reports.claims import conditions_of
from allocation.reports.group_tally import GroupTally, by_rank
from allocation.reports.reasons import Reason
from allocation.reports.seats import Standing, quota_seats
from allocation.reports.stored import (
    VERSION,
    CommitteeFigures,
    Pressure,
    Price,
    QuotaFigures,
    Report,
    SuggestionFigures,
    Totals,
)
from allocation.reports.words import Words

Timeline = Sequence[tuple[str, int, int]]
"""For each arrival in a live round: the committee, then the committees formed and the places filled after it."""


class _Demand(NamedTuple):
    applicants: int
    first_choices: int
    by_group: Counter[int]


def build_report(
    problem: Problem,
    allocation: Allocation,
    *,
    bound: int,
    algorithm: Algorithm,
    seed: int,
    words: Words,
    names: Mapping[str, str],
    reasons: Mapping[str, Reason] | None = None,
    suggestions: Sequence[SuggestionFigures] = (),
    without_quotas: Result | None = None,
    pending: Collection[str] = (),
    filled: bool = True,
    timeline: Timeline = (),
    kept: Collection[str] | None = None,
    awaiting_repair: Collection[str] = (),
    ended: Ending | None = None,
) -> Report:
    """The stored report.

    Time is linear in the choices and the quotas; the size, in the groups that apply to each committee. `kept` names
    the committees that need repair, where `bound` takes only those as they are; by default it takes all locked ones.
    """
    tally, checker = GroupTally(problem, allocation), Checker(problem)
    quotas, quotas_of = _number_quotas(problem, tally)
    breaches = Counter(violation.committee for violation in checker.breaches(allocation))
    unhonoured = Counter(
        pin.committee for pin in problem.pins if pin.candidate not in allocation.get(pin.committee, ())
    )
    waiting, conditions = frozenset(pending), conditions_of(problem)

    committees: list[CommitteeFigures] = []
    for committee, demand in zip(problem.committees, _demands(problem, tally), strict=True):
        members = allocation.get(committee.id, frozenset())
        seated, groups = tally.count(members), sorted(demand.by_group)
        reason = (reasons or {}).get(committee.id)
        committees.append(
            {
                "id": committee.id,
                "name": names.get(committee.id) or committee.id,
                "status": _status(committee, problem, allocation, waiting),
                "min_size": committee.min_size,
                "max_size": committee.max_size,
                "size": len(members),
                "applicants": demand.applicants,
                "first_choices": demand.first_choices,
                "quotas": quotas_of[id(committee.quotas)],
                "groups": groups,
                "group_applicants": [demand.by_group[group] for group in groups],
                "group_members": [seated[group] for group in groups],
                "breaches": breaches[committee.id],
                "unhonoured_pins": unhonoured[committee.id],
                "cause": reason.kind.value if reason else "",
                "reason": reason.text if reason else "",
            }
        )
    return {
        "version": VERSION,
        "problem": problem.objective.value,
        "algorithm": algorithm.value,
        "seed": seed,
        "words": list(words),
        "slack": problem.slack,
        "waive_absent_groups": problem.waive_absent_groups,
        "filled": filled,
        "ranked": any(person.choices and max(person.choices.values()) > 1 for person in problem.candidates),
        "pins": len(problem.pins),
        "kept": len(problem.locked if kept is None else kept),
        "kept_for_repair": len(problem.locked.keys() & awaiting_repair if kept is None else kept),
        "bars": conditions.bars,
        "open_to_all": conditions.open_to_all,
        "several_places": conditions.several_places,
        "totals": _totals(tally, allocation, bound),
        "everyone": tally.outcome(problem.candidates),
        "groups": tally.outcomes(),
        "withheld_attributes": tally.withheld,
        "quotas": quotas,
        "pressure": _pressure(committees, quotas),
        "committees": committees,
        "suggestions": list(suggestions),
        "without_quotas": _price(without_quotas, tally, checker) if without_quotas else None,
        "timeline": [{"committee": key, "formed": formed, "placed": placed} for key, formed, placed in timeline],
        "ended": ended.value if ended else None,
    }


def _status(
    committee: Committee, problem: Problem, allocation: Allocation, pending: Collection[str]
) -> Literal["formed", "locked", "unformed", "pending"]:
    if committee.id in allocation:
        return "locked" if committee.id in problem.locked else "formed"
    return "pending" if committee.id in pending else "unformed"


def _totals(tally: GroupTally, allocation: Allocation, bound: int) -> Totals:
    ranks = [
        tally.candidates[member].rank(committee) or 0 for committee, members in allocation.items() for member in members
    ]
    return {
        "formed": len(allocation),
        "placed": len(ranks),
        "rank_sum": sum(ranks),
        "bound": bound,
        "ranks": by_rank(ranks),
    }


def _price(result: Result, tally: GroupTally, checker: Checker) -> Price:
    breaking = {violation.committee for violation in checker.breaches(result.allocation) if violation.group}
    return {
        **_totals(tally, result.allocation, result.bound),
        "breaking": len(breaking),
        "pins_honoured": result.score.pins_honoured,
        "finished": result.finished,
    }


def _number_quotas(problem: Problem, tally: GroupTally) -> tuple[list[QuotaFigures], dict[int, list[int]]]:
    """The distinct quotas, and their positions for each tuple of quotas (by `id`: committees share such tuples)."""
    number: dict[Quota, int] = {}
    positions = {
        key: [number.setdefault(quota, len(number)) for quota in quotas]
        for key, quotas in {id(committee.quotas): committee.quotas for committee in problem.committees}.items()
    }
    figures: list[QuotaFigures] = [
        {
            "group": tally.number[quota.group],
            "min": quota.min,
            "max": quota.max,
            "min_share": list(quota.min_share.as_integer_ratio()),
            "max_share": list(quota.max_share.as_integer_ratio()),
        }
        for quota in number
    ]
    return figures, positions


def _demands(problem: Problem, tally: GroupTally) -> Iterator[_Demand]:
    """Each committee's demand. Those who may join everything are counted once, not once per committee."""
    anywhere = {candidate.id for candidate in problem.candidates if candidate.choices is None}
    anywhere_by_group = tally.count(anywhere)
    named: dict[str, set[str]] = defaultdict(set)
    for candidate in problem.candidates:
        for key in candidate.choices or ():
            named[key].add(candidate.id)
    barred: dict[str, set[str]] = defaultdict(set)
    for bar in problem.bars:
        barred[bar.committee].add(bar.candidate)
    required: dict[str, set[str]] = defaultdict(set, {key: set(members) for key, members in problem.locked.items()})
    for pin in problem.pins:
        required[pin.committee].add(pin.candidate)

    for committee in problem.committees:
        excluded = barred[committee.id] - required[committee.id]
        added = (named[committee.id] | required[committee.id]) - excluded - anywhere
        removed = excluded & anywhere
        unranked = len(anywhere) - len(removed)
        yield _Demand(
            applicants=unranked + len(added),
            first_choices=unranked + sum(tally.candidates[person].rank(committee.id) == 1 for person in added),
            by_group=anywhere_by_group + tally.count(added) - tally.count(removed),
        )


def _pressure(committees: Sequence[CommitteeFigures], quotas: Sequence[QuotaFigures]) -> list[Pressure]:
    standings: dict[int, Counter[Standing]] = defaultdict(Counter)
    for committee in committees:
        if committee["size"]:
            for seats in quota_seats(committee, quotas):
                standings[seats.group][seats.standing] += 1
    return [
        {
            "group": group,
            "committees": counts.total(),
            "at_min": counts[Standing.AT_MIN],
            "at_max": counts[Standing.AT_MAX],
            "outside": counts[Standing.BELOW] + counts[Standing.ABOVE],
        }
        for group, counts in sorted(standings.items())
    ]
