"""Frozen copies of a round's inputs. They are also the quickest way to read a large round."""

from allocation.files import snapshot as snapshot_format
from allocation.files.inputs import Inputs
from allocation.models import Round, Snapshot
from allocation.store.loading import load_inputs
from allocation.store.locking import locked, read_whole


def current_snapshot(round: Round) -> Snapshot:
    """The snapshot of the inputs as they are now, made if there is none. Only making one reads the roster."""
    while True:
        stored = round.snapshots.defer("data").filter(inputs_revision=round.inputs_revision).first()
        if stored:
            return stored
        data = read_whole(round, lambda: snapshot_format.dump(load_inputs(round)))
        revision = round.inputs_revision
        with locked(round):
            # After an erasure the data in hand would bring the person back.
            if round.inputs_revision == revision:
                round.snapshots.get_or_create(inputs_revision=revision, defaults={"data": data})


def current_inputs(round: Round) -> Inputs:
    """The inputs at `round.inputs_revision`, from their snapshot if there is one. Writes nothing."""
    stored = round.snapshots.filter(inputs_revision=round.inputs_revision).first()
    return read_snapshot(stored) if stored else load_inputs(round)


def trial_snapshot(round: Round, inputs: Inputs) -> Snapshot:
    return round.snapshots.create(data=snapshot_format.dump(inputs))


def read_snapshot(snapshot: Snapshot) -> Inputs:
    return snapshot_format.load(bytes(snapshot.data))


def drop_unused_snapshots(round: Round) -> None:
    round.snapshots.filter(runs=None).exclude(inputs_revision=round.inputs_revision).only("pk").delete()
