"""Keeping a round as it stood before a large change, and asking to go back. `going_back` does that, on a worker."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from accounts.models import User
from allocation.files import snapshot
from allocation.files.inputs import Inputs
from allocation.models import Committee, Job, Round, Version
from allocation.services.errors import Refused
from allocation.services.jobs import enqueue
from allocation.services.loading import load_inputs
from allocation.services.locking import locked
from allocation.services.round_state import state_of

KEPT = 20
"""Of each kind of change, so that removing people one by one cannot push out the version from before an import."""

GONE = f"That version is no longer kept. A round keeps the latest {KEPT} for each kind of change."
CHANGED = "The round has changed since that preview. Check what going back would change now."


@contextmanager
def undoable(round: Round, inputs: Inputs | None = None) -> Iterator[None]:
    """As `locked`, and keeps the round as it stood before the first event that the block records.

    Pass all its `inputs` at `round.inputs_revision` if you have them already.
    """
    # Reading a large roster takes seconds, which are not spent under the lock unless it changes meanwhile.
    revision, frozen = round.inputs_revision, b""
    with suppress(KeyError):
        frozen = snapshot.dump(inputs) if inputs else _freeze_inputs(round)
    with locked(round):
        if not frozen or round.inputs_revision != revision:
            frozen = _freeze_inputs(round)
        state, last_event = state_of(round), round.events.values_list("pk", flat=True).first() or 0
        yield
        if event := round.events.filter(pk__gt=last_event).last():
            round.versions.create(event=event, inputs=frozen, state=state.dump())
            too_old = round.versions.filter(event__action=event.action).values_list("pk", flat=True)[KEPT:]
            round.versions.filter(pk__in=list(too_old)).delete()


def restore_version(*, version: Version, actor: User, seen_revision: int | None = None) -> Job:
    """Queue the going back. With `seen_revision`, it happens only if the round is still as the user saw it then."""
    round = version.round
    with locked(round):
        if not round.versions.filter(pk=version.pk).exists():
            raise Refused(GONE)
        payload = {"version": version.pk, "revision": seen_revision}
        under_way = round.jobs.filter(kind=Job.Kind.RESTORE, status__in=Job.UNFINISHED).first()
        if under_way and under_way.payload == payload:
            return under_way
        if under_way:
            raise Refused("The round is already going back to a version. Wait for that to end, or cancel it.")
        if seen_revision not in (None, round.revision):
            raise Refused(CHANGED)
        return enqueue(round, Job.Kind.RESTORE, actor, payload=payload)


def _freeze_inputs(round: Round) -> bytes:
    """A run's snapshot serves, unless it leaves out someone withdrawn or something cancelled."""
    cancelled = round.committees.filter(state=Committee.State.CANCELLED)
    if not (round.candidates.filter(withdrawn=True).exists() or cancelled.exists()):
        stored = round.snapshots.filter(inputs_revision=round.inputs_revision).first()
        if stored:
            return bytes(stored.data)
    return snapshot.dump(load_inputs(round, everything=True))
