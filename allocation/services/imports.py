"""Files into a round: upload, preview and confirm, or all in one step. `worker.imports` does the work."""

from collections.abc import Collection, Mapping
from datetime import timedelta

from django.utils import timezone

from accounts.models import User
from allocation.files import limits
from allocation.files.findings import Source
from allocation.files.formats.cells import clean
from allocation.files.options import TABLES, Mode, ReadOptions
from allocation.files.values import quote
from allocation.models import Import, Job, Round
from allocation.queries.import_losses import Seats, previewed_removals, require_agreed, seats_of
from allocation.services.errors import Refused
from allocation.store import job_queue
from allocation.store.locking import locked

KEPT_FOR = timedelta(hours=24)
"""How long files wait to be confirmed. They may hold columns that are not to be stored."""

GONE = "These files have been imported, discarded or deleted as too old. Upload them again if you still need them."
REPLACED = "The files have been read again since you opened the preview. Check it, then confirm."
OUTDATED = "The round has changed since this preview. Update the preview to see what they would change now."


def start_import(
    *,
    round: Round,
    actor: User,
    sources: Mapping[str, Source],
    options: ReadOptions | None = None,
    mode: str = Mode.REPLACE,
) -> Import:
    """Keep the files and queue their preview. The round stays as it is until `confirm_import`.

    A file replaces its table. With the mode "add", the table keeps the rows and columns that the file lacks.
    """
    with locked(round):
        batch = _keep(round, sources, options, mode)
        _queue(batch, Job.Kind.PREVIEW, actor)
    return batch


def import_now(
    *,
    round: Round,
    actor: User,
    sources: Mapping[str, Source],
    options: ReadOptions | None = None,
    mode: str = Mode.REPLACE,
) -> Job:
    """Queue an import with no preview. Bad data fails the job, with `errors` in its result, and saves nothing."""
    with locked(round):
        return _queue(_keep(round, sources, options, mode), Job.Kind.IMPORT, actor)


def revise_import(
    *,
    batch: Import,
    actor: User,
    options: ReadOptions | None = None,
    sources: Mapping[str, Source] | None = None,
    mode: str | None = None,
) -> Job:
    """Queue a new preview: with other options, files or mode, or just of the round as it is now."""
    with locked(batch.round):
        _refresh(batch)
        _end_job(batch)
        if options is not None:
            batch.options = _checked(options).to_json()
        if mode is not None:
            batch.mode = _known(mode)
        if sources:
            batch.options = _without(ReadOptions.from_json(batch.options), sources).to_json()
            _attach(batch, sources)
        batch.preview = batch.inputs = batch.inputs_revision = batch.removed = None
        batch.save(update_fields=["mode", "options", "preview", "inputs", "inputs_revision", "removed"])
        return _queue(batch, Job.Kind.PREVIEW, actor)


def confirm_import(*, batch: Import, actor: User, preview: int | None = None, seats: Seats | None = None) -> Job:
    """Queue the saving of exactly what was previewed. Confirming twice queues it once.

    `preview` is the id of the job whose preview the user saw. If a newer one has replaced it, this is refused.
    `seats` are the most that the user agreed to lose. More than that are refused, here and again on saving.
    """
    with locked(batch.round):
        _refresh(batch)
        if batch.job and batch.job.kind == Job.Kind.IMPORT and not batch.job.finished:
            return batch.job
        if batch.preview is None:
            raise Refused("The files have not been read yet. Wait for the preview.")
        if preview not in (None, batch.preview["job"]):
            raise Refused(REPLACED)
        if batch.preview["errors"]:
            raise Refused("The files have errors, so nothing can be imported. Mend them first.")
        if batch.outdated:
            raise Refused(OUTDATED)
        if seats is not None:
            require_agreed(seats_of(batch.round, previewed_removals(batch)), seats)
        batch.seats_agreed = seats
        batch.save(update_fields=["seats_agreed"])
        return _queue(batch, Job.Kind.IMPORT, actor)


def discard_import(*, batch: Import) -> None:
    with locked(batch.round):
        _refresh(batch)
        _end_job(batch)
        batch.delete()


def discard_stale_imports() -> None:
    """Delete files that nobody confirmed in time."""
    stale = Import.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).exclude(job__status__in=Job.UNFINISHED)
    stale.only("pk").delete()


def _keep(round: Round, sources: Mapping[str, Source], options: ReadOptions | None, mode: str) -> Import:
    if not sources:
        raise Refused(f"There is no file to import. Give at least one of: {', '.join(TABLES)}.")
    batch = round.imports.create(mode=_known(mode), options=_checked(options or ReadOptions()).to_json())
    _attach(batch, sources)
    return batch


def _known(mode: str) -> str:
    if mode not in list(Mode):
        raise Refused(f"The mode must be {' or '.join(Mode)}.")
    return str(mode)


def _checked(options: ReadOptions) -> ReadOptions:
    """A script may have built them without `settle` and `with_role`, which check what they are given."""
    try:
        return ReadOptions.from_json(options.to_json())
    except ValueError as error:
        raise Refused(str(error)) from None


def _without(options: ReadOptions, tables: Collection[str]) -> ReadOptions:
    """What was decided about one file's columns and sheets need not fit the file that replaces it."""
    for table in tables:
        options = options.settle(f"{table}_sheet", "")
    answers = {} if "roster" in tables else options.answers
    return ReadOptions(answers, {table: roles for table, roles in options.columns.items() if table not in tables})


def _attach(batch: Import, sources: Mapping[str, Source]) -> None:
    for table, source in sources.items():
        if len(source.data) > limits.FILE_BYTES:
            raise Refused(f"{quote(source.name)} is over the limit of {limits.FILE_BYTES // 2**20} MB a file.")
        batch.uploads.filter(table=table).delete()
        batch.uploads.create(table=table, name=clean(source.name)[-255:], data=source.data)


def _queue(batch: Import, kind: Job.Kind, actor: User) -> Job:
    job = batch.job = job_queue.enqueue(batch.round, kind, actor)
    batch.save(update_fields=["job"])
    return job


def _end_job(batch: Import) -> None:
    if batch.job:
        job_queue.end(batch.job, Job.Status.CANCELLED)


def _refresh(batch: Import) -> None:
    try:
        batch.refresh_from_db(fields=["job", "mode", "options", "preview", "inputs_revision", "removed"])
    except Import.DoesNotExist:
        raise Refused(GONE) from None
