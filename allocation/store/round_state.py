"""All that a version keeps of a round beside its inputs, and how that is stored.

Stored versions outlive releases. A field may be added to the lists below, and then keeps its present value when an
older version is restored, but a rule is turned off. Any other change needs a new FORMAT and a way to read the old.
"""

import json
import zlib
from typing import Any, NamedTuple

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import QuerySet

from allocation.engine.model import Allocation
from allocation.models import Committee, Job, Pin, Round
from allocation.run_settings import RULES, RunSettings
from allocation.store.loading import load_allocation

FORMAT = 1

SETTINGS = ("name", "vocabulary", "problem", "algorithm", "seed", *RULES)
ROUND_FIELDS = (*SETTINGS, "state", "filled", "methods", "adopted_run_id", "problem_revision")
COMMITTEE_FIELDS = ("state", "opens_at", "published", "reason", "seed", "formed_revision")
CANDIDATE_FIELDS = ("id", "withdrawn", "joined_revision")

Fields = dict[str, Any]


class RoundState(NamedTuple):
    """Committees and candidates go by their ids in the user's files."""

    round: Fields
    committees: dict[str, Fields]
    candidates: dict[str, Fields]
    seats: dict[str, list[str]]
    pin_reasons: list[list[str]]
    """A candidate, a committee and what was typed about the pair."""
    arrivals: list[int]
    """The jobs whose decisions stood."""

    @property
    def allocation(self) -> Allocation:
        return {code: frozenset(members) for code, members in self.seats.items() if members}

    def committees_that_are(self, field: str, value: Any) -> set[str]:
        return {code for code, fields in self.committees.items() if fields[field] == value}

    @property
    def withdrawn(self) -> set[str]:
        return {code for code, fields in self.candidates.items() if fields["withdrawn"]}

    def dump(self) -> bytes:
        document = {"format": FORMAT, **self._asdict()}
        return zlib.compress(json.dumps(document, separators=(",", ":"), cls=DjangoJSONEncoder).encode(), level=1)

    @classmethod
    def load(cls, data: bytes | memoryview) -> "RoundState":
        document = json.loads(zlib.decompress(data))
        if (found := document.pop("format")) > FORMAT:
            raise ValueError(f"This release reads versions up to format {FORMAT}, not {found}.")
        # A round from before a rule existed was made without it.
        document["round"] = RunSettings().rules | document["round"]
        return cls(**document)


def state_of(round: Round) -> RoundState:
    """Work that is still under way is not kept, so whatever waits for it is kept as it was before."""
    fields = {field: getattr(round, field) for field in ROUND_FIELDS}
    if round.state == Round.State.CLOSING:
        fields["state"] = Round.State.OPEN
    committees = _by_code(round.committees.all(), COMMITTEE_FIELDS)
    for committee in committees.values():
        if committee["state"] == Committee.State.WAITING:
            committee.update(state=Committee.State.PLANNED, reason="")
    reasons = Pin.objects.filter(committee__round=round).exclude(reason="")
    arrivals = round.jobs.filter(kind=Job.Kind.ARRIVAL, status=Job.Status.SUCCEEDED, undone=False)
    return RoundState(
        round=fields,
        committees=committees,
        candidates=_by_code(round.candidates.all(), CANDIDATE_FIELDS),
        seats={code: sorted(members) for code, members in load_allocation(round).items()},
        pin_reasons=list(map(list, reasons.values_list("candidate__code", "committee__code", "reason"))),
        arrivals=list(arrivals.values_list("pk", flat=True)),
    )


def _by_code(rows: QuerySet[Any], fields: tuple[str, ...]) -> dict[str, Fields]:
    return {row.pop("code"): row for row in rows.values("code", *fields)}
