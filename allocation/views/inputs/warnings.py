"""The warnings before a run, arranged for a page."""

from collections import Counter, defaultdict
from typing import Any

from allocation.models import Round
from allocation.queries.quota_supply import warnings_of
from allocation.reports.advice import Advice, Concern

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


def warning_summary(round: Round, only: Concern | None = None) -> dict[str, Any]:
    """The context of committees/warnings.html: each kind of warning with its count and its first case."""
    warnings = [advice for advice in warnings_of(round) if only in (None, advice.kind)]
    counts = Counter(advice.kind for advice in warnings)
    first = {advice.kind: advice for advice in reversed(warnings)}
    examples = round.committees.filter(code__in=[advice.committee for advice in first.values()]).defer("supply")
    names = {committee.code: str(committee) for committee in examples}
    return {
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
