"""The warnings before a run, arranged for a page."""

from collections import Counter, defaultdict
from itertools import groupby
from operator import attrgetter
from typing import Any

from django.db.models import Q

from accounts.models import User
from allocation.engine.model import Objective
from allocation.models import Round
from allocation.queries.conflicts import conflicts_of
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
    return {
        "conflicts": _by_kind(round, conflicts if user.is_admin else [one.anonymous() for one in conflicts]),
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
    """Each kind with its first cases, and for each of those the rows to mend it on."""
    if not conflicts:
        return []
    kinds = {kind: list(cases) for kind, cases in groupby(conflicts, attrgetter("kind"))}
    shown = [one for cases in kinds.values() for one in cases[:CASES_SHOWN]]
    rows = look_up(
        round,
        (code for one in shown for code in one.people[:LINKS_SHOWN]),
        (code for one in shown for code in one.committees[:LINKS_SHOWN]),
    )

    def case(one: Conflict) -> dict[str, Any]:
        people, committees = map(rows.candidate, one.people[:LINKS_SHOWN]), one.committees[:LINKS_SHOWN]
        return {"detail": one.detail, "people": list(people), "committees": list(map(rows.committee, committees))}

    return [
        {"label": kind.label(round.words), "count": len(cases), "cases": list(map(case, cases[:CASES_SHOWN]))}
        for kind, cases in kinds.items()
    ]
