"""Every figure of the fairness report, counted once from the problem and the allocation."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Literal

from allocation.engine.check import Checker
from allocation.engine.model import Allocation, Committee, Problem, Quota, Result, spread
from allocation.reports.applicants import Applicants
from allocation.reports.claims import conditions_of
from allocation.reports.group_tally import GroupTally, by_rank
from allocation.reports.list_lengths import list_figures
from allocation.reports.priority_bands import needs_bands, priority_figures
from allocation.reports.reasons import Reason
from allocation.reports.rule_figures import broken_rules, cap_figures, held_back_by_team, team_figures
from allocation.reports.seats import Standing, quota_seats
from allocation.reports.solved import Solved
from allocation.reports.spare import spare_committees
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
from allocation.reports.unchosen import unchosen_seats


def build_report(
    solved: Solved,
    reasons: Mapping[str, Reason] | None = None,
    suggestions: Sequence[SuggestionFigures] = (),
    without_quotas: Result | None = None,
) -> Report:
    """Time is linear in the choices and the quotas; the size, in the groups that apply to each committee."""
    problem, settings, kept = solved.problem, solved.settings, solved.kept
    allocation, ended = solved.result.allocation, solved.result.ended
    unlisted = {
        settings.together,
        settings.apart,
        settings.priority if settings.priority and needs_bands(problem) else "",
    }
    tally, checker = GroupTally(problem, allocation, unlisted), Checker(problem)
    quotas, quotas_of = _number_quotas(problem, tally)
    breaches = Counter(violation.committee for violation in checker.breaches(allocation))
    unhonoured = Counter(
        pin.committee for pin in problem.pins if pin.candidate not in allocation.get(pin.committee, ())
    )
    waiting, conditions = frozenset(solved.pending), conditions_of(problem)
    applicants = Applicants(problem, tally.number)

    committees: list[CommitteeFigures] = []
    for committee in problem.committees:
        members = allocation.get(committee.id, frozenset())
        seated, demand = tally.count(members), applicants.demand(committee.id)
        groups = sorted({*seated, *(tally.number[group] for group in demand.by_group)})
        reason = (reasons or {}).get(committee.id)
        committees.append(
            {
                "id": committee.id,
                "name": solved.names.get(committee.id) or committee.id,
                "status": _status(committee, problem, allocation, waiting),
                "min_size": committee.min_size,
                "max_size": committee.max_size,
                "size": len(members),
                "applicants": demand.applicants,
                "first_choices": applicants.first_choices(committee.id),
                "quotas": quotas_of[id(committee.quotas)],
                "groups": groups,
                "group_applicants": [demand.by_group.get(tally.groups[group], 0) for group in groups],
                "group_members": [seated[group] for group in groups],
                "breaches": breaches[committee.id],
                "unhonoured_pins": unhonoured[committee.id],
                "cause": reason.kind.value if reason else "",
                "reason": reason.text if reason else "",
            }
        )
    report: Report = {
        "version": VERSION,
        "problem": problem.objective.value,
        "algorithm": settings.algorithm.value,
        "seed": settings.seed,
        "prefer": problem.prefer.value,
        "words": list(solved.words),
        "slack": problem.slack,
        "waive_absent_groups": problem.waive_absent_groups,
        "filled": settings.fill,
        "ranked": any(person.choices and max(person.choices.values()) > 1 for person in problem.candidates),
        "pins": len(problem.pins),
        "kept": len(problem.locked if kept is None else kept),
        "kept_for_repair": len(problem.locked.keys() & solved.awaiting_repair if kept is None else kept),
        "bars": conditions.bars,
        "open_to_all": conditions.open_to_all,
        "several_places": conditions.several_places,
        "totals": _totals(problem, tally, solved.result),
        "by_places": list(spread(problem, allocation).by_places),
        "everyone": tally.outcome(problem.candidates),
        "lists": list_figures(problem, tally),
        "groups": tally.outcomes(),
        "withheld_attributes": tally.withheld,
        "quotas": quotas,
        "pressure": _pressure(committees, quotas),
        "committees": committees,
        "suggestions": list(suggestions),
        "without_quotas": _price(without_quotas, tally, checker) if without_quotas else None,
        "timeline": [{"committee": key, "formed": formed, "placed": placed} for key, formed, placed in solved.timeline],
        "ended": ended.value if ended else None,
    }
    if proof := solved.result.proof:
        proven, unproven, done, total = proof
        report["proof"] = {"proven": list(proven), "unproven": list(unproven), "done": done, "total": total}
    if conditions.several_places:
        chose = (person for person in problem.candidates if person.choices is None or person.choices)
        report["fully_placed"] = sum(len(tally.received.get(person.id, ())) >= person.places for person in chose)
    _add_rules(report, solved, tally, checker)
    _mark_committees(committees, checker, allocation)
    return report


def _add_rules(report: Report, solved: Solved, tally: GroupTally, checker: Checker) -> None:
    """A rule that is named counts as in force, even where it ties nobody."""
    problem, settings, allocation = solved.problem, solved.settings, solved.result.allocation
    if problem.caps:
        report["caps"] = cap_figures(problem, allocation)
    if problem.together or settings.together:
        report["teams"] = team_figures(checker, allocation, tally, settings.together)
    if problem.apart or settings.apart:
        people = checker.candidates.keys() & frozenset().union(*problem.apart)
        report["apart"] = {"attribute": settings.apart, "people": len(people)}
    if problem.priority or settings.priority:
        report["priority"] = priority_figures(checker, tally, settings)
    if problem.place_everyone:
        report["place_everyone"] = True


def _mark_committees(committees: Sequence[CommitteeFigures], checker: Checker, allocation: Allocation) -> None:
    problem = checker.problem
    spare, broken = spare_committees(problem, allocation), broken_rules(checker, allocation)
    held_back = held_back_by_team(checker)
    unchosen = Counter(seat.committee for seat in unchosen_seats(problem, allocation)) if problem.place_everyone else {}
    for committee in committees:
        key = committee["id"]
        if key in spare and committee["status"] == "unformed":
            committee["spare"] = True
        if key in broken:
            committee["broken"] = broken[key]
        if held_back[key]:
            committee["held_back"] = held_back[key]
        if key in unchosen:
            committee["unchosen"] = unchosen[key]


def _status(
    committee: Committee, problem: Problem, allocation: Allocation, pending: Collection[str]
) -> Literal["formed", "locked", "unformed", "pending"]:
    if committee.id in allocation:
        return "locked" if committee.id in problem.locked else "formed"
    return "pending" if committee.id in pending else "unformed"


def _totals(problem: Problem, tally: GroupTally, result: Result) -> Totals:
    allocation = result.allocation
    ranks = [
        tally.candidates[member].rank(committee) or 0 for committee, members in allocation.items() for member in members
    ]
    totals: Totals = {
        "formed": len(allocation),
        "placed": len(ranks),
        "rank_sum": sum(ranks),
        "bound": result.bound,
        "ranks": by_rank(ranks),
    }
    if problem.place_everyone:
        totals["unchosen"] = len(unchosen_seats(problem, allocation))
    return totals


def _price(result: Result, tally: GroupTally, checker: Checker) -> Price:
    breaking = {violation.committee for violation in checker.breaches(result.allocation) if violation.group}
    return {
        **_totals(checker.problem, tally, result),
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
