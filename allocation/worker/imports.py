"""A worker's side of an import: reading the files for a preview, and saving them."""

from typing import Any

from allocation.files import snapshot
from allocation.files.findings import Issue, Reading, Source
from allocation.files.inputs import Inputs
from allocation.files.options import ReadOptions
from allocation.files.reading import read_inputs
from allocation.files.tables import row_labels
from allocation.models import Import, Job, Round
from allocation.queries.import_losses import Removed, Seats, describe_loss, removed_by, require_agreed, seats_of
from allocation.queries.import_previews import describe_outcome, describe_reading
from allocation.services.imports import GONE, OUTDATED
from allocation.store.activity import record
from allocation.store.changes import inputs_changed
from allocation.store.differences import Differences, compare
from allocation.store.errors import Refused
from allocation.store.followers import keeping_followers_seated
from allocation.store.loading import load_inputs
from allocation.store.locking import locked, read_whole
from allocation.store.outdating import import_outdates_runs
from allocation.store.snapshots import current_snapshot
from allocation.store.storing import store_inputs
from allocation.store.versions import undoable
from allocation.worker.leases import Lease, Outdated

BAD_DATA = "The files have errors, so nothing was imported."


def preview_import(lease: Lease) -> None:
    """Read the files against the round, and keep what would be saved."""
    batch, round = _batch_of(lease), lease.job.round
    lease.report(0.1, "Checking every row")
    existing = _existing(round)
    revision = round.inputs_revision
    reading = _read(round, batch, existing)
    preview, frozen, removed = describe_reading(reading) | {"job": lease.job.pk}, None, None
    if reading.inputs is not None:
        lease.report(0.8, "Comparing them with the round")
        differences = compare(existing, reading.inputs)
        preview |= describe_outcome(existing, reading.inputs, differences)
        frozen, removed = snapshot.dump(reading.inputs), removed_by(differences)
    with lease.succeeding():
        Import.objects.filter(job=lease.job).update(
            preview=preview, inputs=frozen, inputs_revision=revision, removed=removed
        )


def apply_import(lease: Lease) -> None:
    """Save the import in one transaction, and delete its files."""
    batch, round = _batch_of(lease), lease.job.round
    try:
        _apply(lease, batch)
    except Refused:
        # With no preview to go back to, the files have no further use.
        if batch.preview is None:
            batch.delete()
        raise
    # The first run would otherwise wait for this.
    current_snapshot(round)


def _apply(lease: Lease, batch: Import) -> None:
    """The files are compared with the round outside the lock."""
    round = lease.job.round
    lease.report(0.1, "Comparing the files with the round")
    existing = _existing(round)
    revision = round.inputs_revision
    if batch.inputs is not None and batch.preview is not None:
        if batch.inputs_revision != revision:
            raise Refused(OUTDATED)
        inputs, warnings = snapshot.load(bytes(batch.inputs)), batch.preview["warnings"]
    else:
        reading = _read(round, batch, existing)
        found = describe_reading(reading)
        if reading.inputs is None:
            with locked(round):
                lease.fail(BAD_DATA, {key: found[key] for key in ("errors", "warnings", "decisions")})
                Import.objects.filter(job=lease.job, job__status=Job.Status.FAILED).delete()
            return
        inputs, warnings = reading.inputs, found["warnings"]
    differences = compare(existing, inputs)
    removed = removed_by(differences)
    reordered = (existing.attributes, existing.committees) != (inputs.attributes, inputs.committees)

    lease.report(0.4, "Saving")
    with undoable(round, inputs=existing):
        if round.inputs_revision != revision:
            raise Outdated
        seats = seats_of(round, removed)
        if batch.seats_agreed is not None:
            require_agreed(seats, Seats(*batch.seats_agreed))
        with lease.succeeding() as result:
            if reordered or any(map(any, differences.values())):
                with keeping_followers_seated(round):
                    lost = store_inputs(round, inputs, differences)
                inputs_changed(round, outdates_runs=import_outdates_runs(round, existing, inputs, differences))
                record(round, lease.job.actor, "inputs.import", _summary(round, differences), moves=lost)
            batch.delete()
            warnings = [*_losses(round, removed, seats), *_repairs_needed(round), *warnings]
            result.update(changes=differences.counts(), warnings=warnings)


def _losses(round: Round, removed: Removed, seats: Seats) -> list[dict[str, Any]]:
    loss = describe_loss(round, removed, seats)
    message = (
        f"Replacing removed what the files lack: {loss}. An import with mode=add keeps such rows. "
        "To undo this one, restore the version that was kept before it."
    )
    return [Issue(message)._asdict()] if loss else []


def _repairs_needed(round: Round) -> list[dict[str, Any]]:
    flagged = round.committees.exclude(flag="").defer("supply")
    return [Issue(f"{committee} needs a repair. {committee.flag}")._asdict() for committee in flagged]


def _summary(round: Round, differences: Differences) -> str:
    labels = row_labels(round.words)
    parts = [
        f"{labels[table]}: {', '.join(f'{n:,} {change}' for change, n in counts.items() if n)}."
        for table, counts in differences.counts().items()
        if any(counts.values())
    ]
    return " ".join(["Imported files.", *parts])


def _existing(round: Round) -> Inputs:
    return read_whole(round, lambda: load_inputs(round, everything=True))


def _read(round: Round, batch: Import, existing: Inputs) -> Reading:
    sources = {upload.table: Source(upload.name, bytes(upload.data)) for upload in batch.uploads.order_by("pk")}
    options, tying = ReadOptions.from_json(batch.options), sorted(round.tying_attributes)
    return read_inputs(sources, options, existing, mode=batch.mode, attributes=tying, priority=round.priority)


def _batch_of(lease: Lease) -> Import:
    batch = Import.objects.defer(None).filter(job=lease.job).first()
    if batch is None:
        raise Refused(GONE)
    return batch
