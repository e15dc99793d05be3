"""Erasing a person from a round for good."""

from contextlib import suppress
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import F, Q, QuerySet

from accounts.models import User
from allocation.models import Job, Pin, Round, Run, RunPlacement, Transfer
from allocation.queries.personal_data import ERASED, Traces
from allocation.queries.public_seed import ENTER
from allocation.services.errors import Refused
from allocation.store.activity import record
from allocation.store.bulk import empty_write_ahead_log
from allocation.store.changes import inputs_changed
from allocation.store.differences import compare
from allocation.store.followers import keeping_followers_seated
from allocation.store.job_queue import end
from allocation.store.loading import load_inputs
from allocation.store.locking import locked
from allocation.store.storing import store_inputs


def erase_candidate(*, round: Round, code: str, actor: User) -> bool:
    """Remove every trace of the person with this id, who may have left the roster already or not be on it yet.

    That is their row, seats, rows in runs, snapshots and versions, what the activity log says of them, and typed
    reasons and other people's answers that name them. Files waiting to be imported are discarded and unfinished runs
    cancelled, as either could bring them back. Reports keep their totals.

    False means that another reader of the embedded database keeps old pages on disk, until a worker can clear them.
    """
    # Rewriting large snapshots is slow, so it is not done under the lock unless the round changes meanwhile.
    traces = None
    with suppress(ObjectDoesNotExist):
        round.refresh_from_db()
        traces = Traces(round, code)
    with locked(round):
        if traces is None or traces.outdated:
            traces = Traces(round, code)
        if not traces.found:
            raise Refused(f"The round holds nothing about a {round.words.candidate} with that id.")
        took_part = round.candidates.filter(folded=traces.key, withdrawn=False).exists()
        for copy, fields in traces.rewritten:
            type(copy)._default_manager.filter(pk=copy.pk).update(**fields)
        _erase_reasons(round, traces)
        _erase_from_runs(round, traces)
        _erase_from_work(round)
        Transfer.objects.filter(event__round=round, candidate__in=traces.spellings).update(candidate="")
        round.events.filter(candidate__in=traces.spellings).update(candidate="", reason="", before=None, after=None)
        with keeping_followers_seated(round):
            round.candidates.filter(folded=traces.key).delete()
            if traces.groups:
                _erase_from_answers(round, traces)

        inputs_changed(round, outdates_runs=took_part or bool(traces.groups))
        record(round, actor, "candidate.erase", f"Erased a {round.words.candidate}.")
    return empty_write_ahead_log()


def _erase_reasons(round: Round, traces: Traces) -> None:
    # Winning numbers say nothing of someone whose id happens to be among them.
    events = round.events.exclude(reason="").exclude(action=ENTER, reason__regex=r"^[0-9 .,;:/+-]+$")
    for pk, reason, candidate in events.values_list("pk", "reason", "candidate"):
        if traces.is_about_them(reason, candidate):
            events.filter(pk=pk).update(reason=ERASED)
    pins = Pin.objects.filter(committee__round=round).exclude(reason="")
    for pk, reason, candidate in pins.values_list("pk", "reason", "candidate__code"):
        if traces.is_about_them(reason, candidate):
            pins.filter(pk=pk).update(reason=ERASED)


def _erase_from_runs(round: Round, traces: Traces) -> None:
    rows = RunPlacement.objects.filter(run__round=round, candidate__in=traces.spellings)
    Run.objects.filter(pk__in=rows.values("run")).update(erased=F("erased") + 1)
    rows.delete()
    for pk, members in round.runs.exclude(locked={}).values_list("pk", "locked"):
        kept = {committee: [m for m in people if m not in traces.spellings] for committee, people in members.items()}
        Run.objects.filter(pk=pk).update(locked={committee: people for committee, people in kept.items() if people})
    round.runs.update(erasures=F("erasures") + 1)


def _erase_from_work(round: Round) -> None:
    unsequenced = round.jobs.filter(sequence=None)
    for job in unsequenced.filter(status__in=Job.UNFINISHED):
        end(job, Job.Status.CANCELLED)
    unsequenced.filter(kind__in=[Job.Kind.PREVIEW, Job.Kind.IMPORT, Job.Kind.REPAIR]).update(result={})
    round.imports.all().delete()


def _erase_from_answers(round: Round, traces: Traces) -> None:
    """Other people's answers that name them, and every figure and sentence that repeats one."""
    inputs = load_inputs(round, everything=True)
    without = traces.inputs_without(inputs)
    store_inputs(round, without, compare(inputs, without))

    repeating = Q()
    for group in traces.groups:
        repeating |= Q(groups__contains=group.value) | Q(reason__contains=group.value)
    _rewrite(RunPlacement.objects.filter(repeating, run__round=round), traces, "groups", "reason")
    _rewrite(round.runs.all(), traces, "report", "reasons", "suggestions", "suggestion")
    _rewrite(round.events.all(), traces, "summary", "before", "after")
    _rewrite(round.committees.all(), traces, "reason")
    _rewrite(round.jobs.all(), traces, "result", "error")


def _rewrite(rows: QuerySet[Any], traces: Traces, *fields: str) -> None:
    for pk in list(rows.values_list("pk", flat=True)):
        row = rows.model._default_manager.filter(pk=pk)
        old = row.values(*fields).get()
        if changed := {field: new for field, value in old.items() if (new := traces.without_groups(value)) != value}:
            row.update(**changed)
