"""Fixing a round's seed from a public source, announced before its value is known. Nothing is fetched.

No step moves anybody. Each stays in the activity log, and is told with the seed ever after: see `queries.public_seed`.
"""

from accounts.models import User
from allocation.engine.lottery import seed_from
from allocation.files import cell_types, limits
from allocation.models import Round
from allocation.queries.public_seed import ANNOUNCE, ENTER, WITHDRAW, standing_source
from allocation.services.errors import Refused
from allocation.store.activity import record
from allocation.store.changes import round_changed
from allocation.store.locking import locked
from allocation.store.run_settings import settings_of
from allocation.store.validation import checked_cell

MAX_LENGTH = limits.NAME_LENGTH


def announce_source(*, round: Round, actor: User | None, source: str) -> None:
    """In place of any earlier one. The seed stays as it is until the value is entered."""
    source = _typed(source, "source")
    with locked(round):
        old = standing_source(round)
        # Sent twice, the announcement keeps its time.
        if old and old.text == source and not old.entered_at:
            return
        round_changed(round)
        summary = f"Announced {'another' if old else 'a'} public source for the seed."
        record(round, actor, ANNOUNCE, summary, reason=source)


def enter_value(*, round: Round, actor: User | None, value: str) -> None:
    """Fix the seed by what the announced source gave. Entering another value corrects it."""
    value = _typed(value, "value")
    with locked(round):
        if not (source := standing_source(round)):
            raise Refused("No public source is announced. Announce one first, before its value is known.")
        if source.seed == (seed := seed_from(value)):
            return
        # On both sides, the rules show as no change. They tell later whether any was changed once the seed was known.
        before = {**settings_of(round).rules, "seed": round.seed}
        round.seed = seed
        round_changed(round)
        summary = f"{'Replaced' if source.entered_at else 'Entered'} the public source's value, which fixes the seed."
        record(round, actor, ENTER, summary, reason=value, before=before, after=before | {"seed": seed})


def withdraw_source(*, round: Round, actor: User | None) -> None:
    """The seed stays as it is, and can be set by hand again."""
    with locked(round):
        if not standing_source(round):
            raise Refused("No public source is announced, so there is none to withdraw.")
        round_changed(round)
        record(round, actor, WITHDRAW, "Withdrew the public source of the seed.")


def _typed(text: str, what: str) -> str:
    return " ".join(checked_cell(cell_types.NAME, text, required_as=what).split())
