"""The activity log."""

from typing import Any

from accounts.models import User
from allocation.models import Event, Round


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
) -> Event:
    """Add a line, in the transaction of the change and after `inputs_changed` where that is called.

    So that a person can be erased, `summary` names nobody, and the rest is about no person but `candidate`.
    """
    return Event.objects.create(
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
