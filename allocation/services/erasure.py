"""Erasing a person from a round for good."""

from dataclasses import replace

from django.db.models import F, QuerySet

from accounts.models import User
from allocation.files import snapshot as snapshot_format
from allocation.files.inputs import fold
from allocation.models import Event, Job, Round, Run, RunPlacement, Snapshot, Transfer
from allocation.services.activity import record
from allocation.services.bulk import leave_no_trace
from allocation.services.changes import inputs_changed
from allocation.services.errors import Refused
from allocation.services.jobs import end
from allocation.services.locking import locked
from allocation.services.snapshots import read_snapshot


def erase_candidate(*, round: Round, code: str, actor: User) -> None:
    """Remove every trace of the person with this id, who may have left the roster already.

    That is their row, seats, rows in runs and snapshots, and what the activity log says of them. Files waiting to be
    imported are discarded and unfinished runs cancelled, as either could bring them back. Reports keep their totals.
    """
    key = fold(code)
    with locked(round):
        spellings = set(round.candidates.filter(folded=key).values_list("code", flat=True))
        round.candidates.filter(folded=key).delete()
        for pk in round.snapshots.values_list("pk", flat=True):
            spellings |= _erase_from_snapshot(Snapshot.objects.get(pk=pk), key)
        transfers = Transfer.objects.filter(event__round=round)
        spellings |= _spellings(round.events.all(), key) | _spellings(transfers, key)
        if not spellings:
            raise Refused(f"The round holds nothing about a {round.words.candidate} with that id.")

        rows = RunPlacement.objects.filter(run__round=round, candidate__in=spellings)
        Run.objects.filter(pk__in=rows.values("run")).update(erased=F("erased") + 1)
        rows.delete()
        for pk, members in round.runs.exclude(locked={}).values_list("pk", "locked"):
            kept = {committee: [m for m in people if m not in spellings] for committee, people in members.items()}
            Run.objects.filter(pk=pk).update(locked={committee: people for committee, people in kept.items() if people})
        transfers.filter(candidate__in=spellings).update(candidate="")
        round.events.filter(candidate__in=spellings).update(candidate="", reason="", before=None, after=None)

        unsequenced = round.jobs.filter(sequence=None)
        for job in unsequenced.filter(status__in=Job.UNFINISHED):
            end(job, Job.Status.CANCELLED)
        unsequenced.filter(kind__in=[Job.Kind.PREVIEW, Job.Kind.IMPORT, Job.Kind.REPAIR]).update(result={})
        round.imports.all().delete()

        inputs_changed(round)
        record(round, actor, "candidate.erase", f"Erased a {round.words.candidate}.")
        leave_no_trace()


def _spellings(rows: QuerySet[Event] | QuerySet[Transfer], key: str) -> set[str]:
    """A later import may have changed the letter case of an id."""
    return {
        code for code in rows.order_by().values_list("candidate", flat=True).distinct() if code and fold(code) == key
    }


def _erase_from_snapshot(snapshot: Snapshot, key: str) -> set[str]:
    inputs = read_snapshot(snapshot)
    found = {person.id for person in inputs.people if fold(person.id) == key}
    if found:
        people = tuple(person for person in inputs.people if person.id not in found)
        pins = tuple(pin for pin in inputs.pins if pin.candidate not in found)
        snapshot.data = snapshot_format.dump(replace(inputs, people=people, pins=pins))
        snapshot.save(update_fields=["data"])
    return found
