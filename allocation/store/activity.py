"""The activity log."""

from collections.abc import Collection
from typing import Any

from accounts.models import User
from allocation.models import Event, Round, Transfer
from allocation.store.bulk import insert_rows
from allocation.store.changes import SeatMove


def record(
    round: Round,
    actor: User | None,
    action: str,
    summary: str,
    *,
    candidate: str = "",
    committee: str = "",
    reason: str = "",
    before: Any = None,
    after: Any = None,
    moves: Collection[SeatMove] = (),
) -> Event:
    """Add a line, in the transaction of the change and after `inputs_changed` where that is called.

    So that a person can be erased, `summary` names nobody, and but for `moves` the rest is only about `candidate`.
    """
    event = Event.objects.create(
        round=round,
        actor=actor.get_username() if actor else "",
        action=action,
        summary=summary,
        candidate=candidate,
        committee=committee,
        reason=reason,
        before=before,
        after=after,
        inputs_revision=round.inputs_revision,
        problem_revision=round.problem_revision,
    )
    if moves:
        insert_rows(Transfer, ["event", "candidate", "source", "target"], ((event.pk, *move) for move in moves))
    return event
