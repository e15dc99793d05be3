"""Trying a report's suggestion as a what-if, and applying it."""

from typing import Any

from accounts.models import User
from allocation.engine.violations import CAP_RULES
from allocation.files.suggested import quota_in_force, suggested_caps, suggested_rows, with_suggestion
from allocation.files.tables import CAPS, QUOTAS
from allocation.models import Committee, Job, Round, Run, Snapshot
from allocation.queries.run_results import require_result
from allocation.services.arrivals import queue_arrivals
from allocation.services.errors import Refused
from allocation.services.runs import queue_run, require_everyone
from allocation.store.activity import record
from allocation.store.changes import inputs_changed
from allocation.store.loading import load_around
from allocation.store.locking import locked
from allocation.store.rows import model_fields
from allocation.store.run_settings import binding_settings, run_columns, settings_of
from allocation.store.snapshots import current_snapshot, read_snapshot, trial_snapshot


def try_suggestion(*, run: Run, committee: str, actor: User) -> Run:
    """Queue a what-if: the run's allocation with this committee formed too, under the suggested bounds."""
    suggestion = _suggestion(run, committee)
    with locked(run.round) as round:
        require_everyone(run)
        stored = round.snapshots.get(runs=run)
        snapshot = trial_snapshot(round, with_suggestion(read_snapshot(stored), suggestion))
        return _queue_trial(run, suggestion, snapshot, actor)


def apply_suggestion(*, run: Run, committee: str, actor: User) -> Job:
    """Change the committee's bounds or caps, and return the job that forms it.

    A suggestion about the current allocation forms the committee there, in an arrival. One about another run forms it
    in a new run, which can be adopted. `run` may also be the what-if that tried the suggestion.
    """
    if run.inputs_revision is None and run.suggestion and run.suggestion["committee"] == committee:
        if not run.base:
            raise Refused("The report that made this suggestion has been replaced. Apply the one in the new report.")
        run = run.base
    suggestion = _suggestion(run, committee)
    with locked(run.round) as round:
        if run.outdated:
            raise Refused("This suggestion was made for other inputs than the round has now. Use the latest report.")
        if binding_settings(run) != binding_settings(round) and _is_current(run):
            raise Refused("The round's rules have changed since this report. Use the latest report.")
        row = round.committees.get(code=committee)
        _change_bounds(round, row, suggestion, actor)
        if not _is_current(run):
            return _queue_trial(run, suggestion, current_snapshot(round), actor).job
        if row.state not in Committee.OPENABLE:
            raise Refused(f"{row} is {row.get_state_display().lower()} now, so it needs no change.")
        if round.state == Round.State.PUBLISHED:
            round.state = Round.State.CLOSED
            round.save(update_fields=["state"])
        return queue_arrivals(round, [row], actor, suggested=True)[0]


def _is_current(run: Run) -> bool:
    return run.kind == Run.Kind.REVIEW or run.pk == run.round.adopted_run_id


def _suggestion(run: Run, committee: str) -> dict[str, Any]:
    require_result(run)
    for suggestion in run.suggestions:
        if suggestion["committee"] == committee:
            return suggestion
    raise Refused(f"This report has no suggestion for that {run.round.words.committee}.")


def _change_bounds(round: Round, committee: Committee, suggestion: dict[str, Any], actor: User) -> None:
    inputs, problem, _ = load_around(round, [committee])
    sizes, quotas = suggested_rows(inputs, suggestion)
    before: dict[str, str | None] = {}
    after = {}
    for change in suggestion["changes"]:
        attribute, value, field = change["attribute"], change["value"], change["field"]
        if field in CAP_RULES:
            # A cap's value may be a person, so the log numbers those of one attribute instead.
            was = next(getattr(cap, field) for cap in problem.caps if cap.group == (attribute, value))
            label = f"{field} of its {attribute}"
            label += f" ({alike + 1})" if (alike := sum(other.startswith(label) for other in before)) else ""
        else:
            was = getattr(quota_in_force(inputs, committee.code, attribute, value) if attribute else committee, field)
            label = f"{field} of {attribute}={value}" if attribute else field
        before[label], after[label] = None if was is None else str(was), change["to"]
    Committee.objects.filter(pk=committee.pk).update(min_size=sizes.min_size, max_size=sizes.max_size)
    for quota in quotas:
        key: dict[str, Any] = {"committee": committee, "attribute": quota.attribute, "value": quota.value}
        round.quotas.update_or_create(**key, defaults=model_fields(QUOTAS, quota))
    for cap in suggested_caps(inputs, suggestion):
        round.caps.update_or_create(attribute=cap.attribute, value=cap.value, defaults=model_fields(CAPS, cap))
    inputs_changed(round, [committee])
    summary = f"Applied the suggestion for {committee}."
    record(round, actor, "suggestion.apply", summary, committee=committee.code, before=before, after=after)


def _queue_trial(base: Run, suggestion: dict[str, Any], snapshot: Snapshot, actor: User) -> Run:
    return queue_run(
        base.round,
        actor,
        kind=Run.Kind.TRIAL,
        base=base,
        suggestion=suggestion,
        snapshot=snapshot,
        inputs_revision=snapshot.inputs_revision,
        locked=base.locked,
        seed_event_id=base.seed_event_id,
        **run_columns(settings_of(base)),
    )
