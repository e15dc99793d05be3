"""The warnings before a run, arranged for a page."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain, groupby
from operator import attrgetter
from typing import Any

from django.db.models import Q

from accounts.models import User
from allocation.engine.model import Objective
from allocation.models import Round
from allocation.queries.conflicts import conflicts_of, findings_of
from allocation.queries.history import look_up
from allocation.queries.quota_supply import warnings_of
from allocation.queries.spare import spare_in
from allocation.reports.advice import Advice, Concern
from allocation.reports.conflicts import Clash, Conflict

CASES_SHOWN = 20
LINKS_SHOWN = 4
"""Of people, and of committees, after one case."""
ABOUT_PINS = {Clash.PINS_SPLIT_TEAM, Clash.PINS_JOIN_APART, Clash.PINS_BREAK_CAP}

CONCERNS = {
    Concern.TOO_FEW: "Too few applicants",
    Concern.NO_SEATS: "A capacity of 0",
    Concern.PINS: "Pins break a quota or the capacity",
    Concern.SHARES_ABOVE_ALL: "Minimum shares add up to over 100%",
    Concern.MINIMUMS_ABOVE_CAPACITY: "Minimums above the capacity",
    Concern.NO_SIZE: "No size meets every quota",
    Concern.VOID_SHARE: "The slack voids a share",
}


def warnings_by_committee(round: Round) -> dict[str, list[Advice]]:
    found = defaultdict(list)
    for advice in warnings_of(round):
        found[advice.committee].append(advice)
    return dict(found)


def warning_summary(round: Round, user: User, only: Concern | None = None) -> dict[str, Any]:
    """The context of committees/warnings.html: each kind of warning with its count and its first case."""
    warnings = [advice for advice in warnings_of(round) if only in (None, advice.kind)]
    if warnings and round.problem != Objective.DIVERSE:
        # Where forming them is not the aim, one that nobody needs is no cause for alarm.
        unneeded = round.committees.filter(Q(applicants=0) | Q(pk__in=spare_in(round))).values_list("code", flat=True)
        harmless = {(code, Concern.TOO_FEW) for code in unneeded}
        warnings = [advice for advice in warnings if (advice.committee, advice.kind) not in harmless]
    counts = Counter(advice.kind for advice in warnings)
    first = {advice.kind: advice for advice in reversed(warnings)}
    examples = round.committees.filter(code__in=[advice.committee for advice in first.values()]).defer("supply")
    names = {committee.code: str(committee) for committee in examples}
    conflicts = [one for one in conflicts_of(round) if not only or one.kind in ABOUT_PINS]
    cases = _by_kind(round, conflicts if user.is_admin else [one.anonymous() for one in conflicts])
    return {
        "unworkable": bool(conflicts),
        "conflicts": cases + (_wishes(round) if user.is_admin and not only else []),
        "never_form": sum(advice.never_forms for advice in warnings),
        "pins_at_fault": Concern.PINS in counts,
        "concerns": [
            {
                "kind": kind,
                "label": CONCERNS[kind],
                "count": count,
                "name": names.get(first[kind].committee),
                "text": first[kind].text,
            }
            for kind, count in counts.most_common()
        ],
    }


def _by_kind(round: Round, conflicts: list[Conflict]) -> list[dict[str, Any]]:
    return [
        _cases(round, kind.label(round.words), [(one.detail, one.people, one.committees) for one in cases])
        for kind, cases in groupby(conflicts, attrgetter("kind"))
    ]


def _wishes(round: Round) -> list[dict[str, Any]]:
    cases = [(finding.text, finding.people, ()) for finding in findings_of(round)]
    return [_cases(round, "Answers to check", cases)] if cases else []


def _cases(round: Round, label: str, cases: Sequence[tuple[str, Sequence[str], Sequence[str]]]) -> dict[str, Any]:
    """The first few, each a sentence with the people and the committees on whose pages it is mended."""
    shown = [(text, people[:LINKS_SHOWN], where[:LINKS_SHOWN]) for text, people, where in cases[:CASES_SHOWN]]
    rows = look_up(round, chain(*(case[1] for case in shown)), chain(*(case[2] for case in shown)))
    linked = [
        {"detail": text, "people": list(map(rows.candidate, people)), "committees": list(map(rows.committee, where))}
        for text, people, where in shown
    ]
    return {"label": label, "count": len(cases), "cases": linked}
