"""Starting runs. A run is a what-if: it changes nothing until it is adopted. `worker.runs` does the work."""

from typing import Any

from accounts.models import User
from allocation.engine.model import Aim, Algorithm
from allocation.models import Job, Placement, Round, Run
from allocation.queries.public_seed import seed_events
from allocation.queries.run_results import require_result as require_result
from allocation.queries.run_results import run_allocation as run_allocation
from allocation.run_settings import RunSettings
from allocation.services.errors import Refused
from allocation.store.activity import record
from allocation.store.job_queue import enqueue
from allocation.store.loading import as_allocation
from allocation.store.locking import locked
from allocation.store.run_settings import checked_settings, current_settings, run_columns
from allocation.store.snapshots import current_snapshot

DEFAULT_TIME_LIMIT = RunSettings.time_limit
MAX_TIME_LIMIT = 1200.0
"""RabbitMQ closes a channel whose message has gone unanswered for 30 minutes."""


def start_run(
    *,
    round: Round,
    actor: User | None,
    algorithm: str = Algorithm.BEST,
    seed: int | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    slack: int | None = None,
    waive_absent_groups: bool | None = None,
    prefer: str | None = None,
) -> Run:
    """Queue a run on the inputs as they are now. What is not given is the round's own."""
    given = {"algorithm": algorithm, "seed": seed, "prefer": prefer}
    return _start(round, actor, time_limit, [given | {"slack": slack, "waive_absent_groups": waive_absent_groups}])[0]


def compare_algorithms(*, round: Round, actor: User, time_limit: float = DEFAULT_TIME_LIMIT) -> list[Run]:
    """One run of each algorithm, on the same inputs and seed."""
    return _start(round, actor, time_limit, [{"algorithm": each} for each in Algorithm])


def compare_aims(
    *, round: Round, actor: User | None, time_limit: float = DEFAULT_TIME_LIMIT, algorithm: str = Algorithm.BEST
) -> list[Run]:
    """One run of each aim, on the same inputs and seed. Each has the whole `time_limit`."""
    return _start(round, actor, time_limit, [{"algorithm": algorithm, "prefer": aim} for aim in Aim], side_by_side=True)


def _start(
    round: Round, actor: User | None, time_limit: float, variants: list[dict[str, Any]], *, side_by_side: bool = False
) -> list[Run]:
    """A run for each variant of the round's settings, all on one snapshot."""
    while True:
        round.refresh_from_db()
        _require_inputs(round)
        snapshot = current_snapshot(round)
        with locked(round):
            if snapshot.inputs_revision != round.inputs_revision:
                continue
            shared = {
                "snapshot": snapshot,
                "inputs_revision": round.inputs_revision,
                "locked": published_members(round),
                "seed_event": seed_events(round).first(),
                "comparison": round.runs_started + 1 if side_by_side else None,
            }
            started = []
            for variant in variants:
                settings = checked_settings(round, time_limit=min(time_limit, MAX_TIME_LIMIT), **variant)
                started.append(run := queue_run(round, actor, **shared, **run_columns(settings)))
                after = {"seed": run.seed, "prefer": run.prefer}
                record(round, actor, "run.start", f"Started run {run.number} ({run.algorithm}).", after=after)
            return started


def current_review(*, round: Round) -> Run:
    """The run that reports on the current allocation. A new one is queued when the round has changed since the last."""
    if review := _usable_review(round):
        return review
    _require_inputs(round)
    with locked(round):
        settings = current_settings(round)
        return _usable_review(round) or queue_run(round, None, kind=Run.Kind.REVIEW, **run_columns(settings))


def delete_run(*, run: Run, actor: User) -> None:
    with locked(run.round) as round:
        if round.adopted_run_id == run.pk:
            raise Refused("The current allocation comes from this run, so the run is kept.")
        record(round, actor, "run.delete", f"Deleted run {run.number}.")
        Job.objects.filter(run=run).delete()


def queue_run(round: Round, actor: User | None, **fields: Any) -> Run:
    """Call it while the round is `locked`."""
    job = enqueue(round, Job.Kind.RUN, actor)
    if fields.get("kind") != Run.Kind.REVIEW:
        fields["number"] = round.runs_started = round.runs_started + 1
        round.save(update_fields=["runs_started"])
    if fields.get("inputs_revision") is not None:
        fields["problem_revision"] = round.problem_revision
    return round.runs.create(job=job, revision=round.revision, **{"problem": round.problem} | fields)


def require_everyone(run: Run) -> None:
    """Without someone who has been erased, the run's committees may break their rules, so nothing can build on it."""
    if Run.objects.filter(pk=run.pk, erased__gt=0).exists():
        raise Refused(
            f"A {run.round.words.candidate} has been erased since this report was made, so its suggestions no longer "
            "hold. Allocate again, or use the report on the current allocation."
        )


def published_members(round: Round) -> dict[str, list[str]]:
    seats = Placement.objects.filter(committee__round=round, committee__published=True)
    return {committee: sorted(members) for committee, members in as_allocation(seats).items()}


def _usable_review(round: Round) -> Run | None:
    review = round.runs.filter(kind=Run.Kind.REVIEW).select_related("job").first()
    return review if review and (review.revision >= round.revision or not review.job.finished) else None


def _require_inputs(round: Round) -> None:
    if not round.candidate_count:
        raise Refused(f"The round has no {round.words.candidates} yet. Upload a roster first.")
    if not round.committees.exclude(state="cancelled").exists():
        raise Refused(f"The round has no {round.words.committees} yet. Upload or add some first.")
