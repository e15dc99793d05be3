"""Keeping a round as it stood before a large change, and reading that back."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from django.db.models import Model

from allocation.files import snapshot
from allocation.files.inputs import Inputs
from allocation.models import Committee, Round
from allocation.store.errors import Refused
from allocation.store.loading import load_inputs
from allocation.store.locking import locked
from allocation.store.round_state import RoundState, state_of

KEPT = 20
"""Of each kind of change, so that removing people one by one cannot push out the version from before an import."""

GONE = f"That version is no longer kept. A round keeps the latest {KEPT} for each kind of change."


@contextmanager
def undoable(round: Round, *rows: Model, inputs: Inputs | None = None) -> Iterator[Round]:
    """As `locked`, and keeps the round as it stood before the first event that the block records.

    Pass all its `inputs` at `round.inputs_revision` if you have them already.
    """
    # Reading a large roster takes seconds, which are not spent under the lock unless it changes meanwhile.
    revision, frozen = round.inputs_revision, b""
    with suppress(KeyError):
        frozen = snapshot.dump(inputs) if inputs else _freeze_inputs(round)
    with locked(round, *rows):
        if not frozen or round.inputs_revision != revision:
            frozen = _freeze_inputs(round)
        state, last_event = state_of(round), round.events.values_list("pk", flat=True).first() or 0
        yield round
        if event := round.events.filter(pk__gt=last_event).last():
            round.versions.create(event=event, inputs=frozen, state=state.dump())
            too_old = round.versions.filter(event__action=event.action).values_list("pk", flat=True)[KEPT:]
            round.versions.filter(pk__in=list(too_old)).delete()


def _freeze_inputs(round: Round) -> bytes:
    """A run's snapshot serves, unless it leaves out someone withdrawn or something cancelled."""
    cancelled = round.committees.filter(state=Committee.State.CANCELLED)
    if not (round.candidates.filter(withdrawn=True).exists() or cancelled.exists()):
        stored = round.snapshots.filter(inputs_revision=round.inputs_revision).first()
        if stored:
            return bytes(stored.data)
    return snapshot.dump(load_inputs(round, everything=True))


class Kept(NamedTuple):
    """A version, unpacked."""

    inputs: Inputs
    state: RoundState


def unpack_version(round: Round, pk: int) -> Kept:
    stored = round.versions.filter(pk=pk).values_list("inputs", "state").first()
    if stored is None:
        raise Refused(GONE)
    return Kept(snapshot.load(bytes(stored[0])), RoundState.load(stored[1]))
