"""Making, changing and deleting rounds."""

from copy import copy
from typing import Any

from django.db import transaction

from accounts.models import Organisation, User
from allocation.files import cell_types
from allocation.files.inputs import value_key
from allocation.files.values import quote
from allocation.models import Candidate, Choice, Placement, Round, RunPlacement, Transfer
from allocation.queries.lookups import find_attribute
from allocation.queries.public_seed import standing_source
from allocation.run_settings import COLUMN_RULES
from allocation.services.errors import Refused
from allocation.store.activity import record
from allocation.store.bulk import empty_write_ahead_log
from allocation.store.changes import inputs_changed, round_changed
from allocation.store.locking import locked
from allocation.store.run_settings import BINDING, checked_settings
from allocation.store.validation import check_priorities, checked_cell

RULE_SETTINGS = set(BINDING)
"""The settings whose change outdates runs, and can flag committees."""


@transaction.atomic
def create_round(*, organisation: Organisation, actor: User | None, **settings: Any) -> Round:
    """`settings` are fields of Round, already validated. Without a seed the round draws its own."""
    settings = _spelled(Round(), settings)
    round = Round.objects.create(organisation=organisation, **settings)
    _check_rules(round)
    record(round, actor, "round.create", "Created the round.", after=settings | {"seed": round.seed})
    return round


def update_round(*, round: Round, actor: User, **settings: Any) -> None:
    """Change settings. Placements stay; a committee that the new rules do not allow is flagged."""
    with locked(round):
        after = {field: value for field, value in _spelled(round, settings).items() if value != getattr(round, field)}
        if not after:
            return
        if "seed" in after and standing_source(round):
            raise Refused("The seed is to come from the announced public source. To set it by hand, withdraw that.")
        before = {field: getattr(round, field) for field in after}
        wanted = copy(round)
        vars(wanted).update(after)
        _check_rules(wanted)
        vars(round).update(after)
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


def _spelled(round: Round, settings: dict[str, Any]) -> dict[str, Any]:
    """With each attribute as the roster has it. Until there is a roster any will do, which its import then requires."""
    named = {rule: checked_cell(cell_types.ID, settings[rule]) for rule in COLUMN_RULES if rule in settings}
    if round.pk and round.candidates.exists():
        named = {rule: name and find_attribute(round, name) for rule, name in named.items()}
    return settings | named


def _check_rules(round: Round) -> None:
    checked_settings(round)
    if round.together and value_key(round.together) == value_key(round.apart):
        raise Refused(f"{quote(round.together)} cannot keep people both together and apart. Choose one of the two.")
    if round.priority:
        check_priorities(round, round.groups.filter(attribute=round.priority).values_list("attribute", "value"))
