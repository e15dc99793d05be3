"""Making, changing and deleting rounds."""

from typing import Any

from django.db import transaction

from accounts.models import Organisation, User
from allocation.models import Candidate, Choice, Placement, Round, RunPlacement, Transfer
from allocation.run_settings import RULES
from allocation.store.activity import record
from allocation.store.bulk import empty_write_ahead_log
from allocation.store.changes import inputs_changed, round_changed
from allocation.store.locking import locked

RULE_SETTINGS = {"problem", *RULES}
"""The settings that decide which allocations are valid or best, and so count as inputs."""


@transaction.atomic
def create_round(*, organisation: Organisation, actor: User | None, **settings: Any) -> Round:
    """`settings` are fields of Round, already validated. Without a seed the round draws its own."""
    round = Round.objects.create(organisation=organisation, **settings)
    record(round, actor, "round.create", "Created the round.", after=settings | {"seed": round.seed})
    return round


def update_round(*, round: Round, actor: User, **settings: Any) -> None:
    """Change settings. Placements stay; a committee that the new rules do not allow is flagged."""
    with locked(round):
        after = {field: value for field, value in settings.items() if value != getattr(round, field)}
        if not after:
            return
        before = {field: getattr(round, field) for field in after}
        for field, value in after.items():
            setattr(round, field, value)
        if RULE_SETTINGS & after.keys():
            inputs_changed(round)
        else:
            round_changed(round)
        record(round, actor, "round.update", "Changed the round's settings.", before=before, after=after)


def delete_round(*, round: Round) -> None:
    """Delete the round for good, with its people, runs, uploads and activity log."""
    with locked(round):
        # The big tables go by one query each, where a cascade would go through them in small batches.
        for model in Choice, Placement, Candidate.groups.through:
            model.objects.filter(candidate__round=round).delete()
        RunPlacement.objects.filter(run__round=round).delete()
        Transfer.objects.filter(event__round=round).delete()
        round.delete()
    empty_write_ahead_log()
