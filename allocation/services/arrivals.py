"""Opening committees and closing the round. These only accept the work: `worker.arrivals` does it."""

from collections.abc import Collection
from datetime import datetime

from django.utils import timezone

from accounts.models import User
from allocation.models import Committee, Job, Round
from allocation.services.errors import Refused
from allocation.store.activity import record
from allocation.store.bulk import batches
from allocation.store.changes import round_changed
from allocation.store.job_queue import enqueue, enqueue_all, in_line
from allocation.store.locking import locked


def open_committee(*, committee: Committee, actor: User | None) -> Job:
    """Queue the committee for a decision. While it is waiting or formed, this changes nothing."""
    with locked(committee.round, committee) as round:
        if committee.state == Committee.State.CANCELLED:
            raise Refused(f"{committee} is cancelled. Restore it first.")
        if committee.state == Committee.State.WAITING:
            return in_line(round).get(committee=committee, kind=Job.Kind.ARRIVAL)
        if committee.state == Committee.State.FORMED:
            return _arrival_that_formed(committee, actor)
        require_open(round)
        return queue_arrivals(round, [committee], actor)[0]


def open_committees(*, round: Round, actor: User | None, committees: Collection[Committee] | None = None) -> list[Job]:
    """Queue those that are neither waiting nor formed, in the round's order; by default, all that are planned."""
    with locked(round):
        require_open(round)
        if committees is None:
            return queue_arrivals(round, list(round.committees.filter(state=Committee.State.PLANNED)), actor)
        chosen = {committee.pk for committee in committees}
        openable = round.committees.filter(state__in=Committee.OPENABLE)
        return queue_arrivals(round, [committee for committee in openable if committee.pk in chosen], actor)


def schedule_committee(*, committee: Committee, opens_at: datetime | None, actor: User) -> None:
    """Set the time at which the committee opens by itself, or clear it."""
    with locked(committee.round, committee) as round:
        if opens_at:
            require_open(round)
            if committee.state not in Committee.OPENABLE:
                raise Refused(f"{committee} is {committee.get_state_display().lower()}, so it cannot be scheduled.")
        before, after = ({"opens_at": at and at.isoformat()} for at in (committee.opens_at, opens_at))
        committee.opens_at = opens_at
        committee.save(update_fields=["opens_at"])
        summary = f"Set the time at which {committee} opens." if opens_at else f"Cleared the time of {committee}."
        record(round, actor, "committee.schedule", summary, committee=committee.code, before=before, after=after)


def open_due_committees() -> None:
    """Open every committee whose time has come, earliest first."""
    due = Committee.objects.filter(opens_at__lte=timezone.now(), state__in=Committee.OPENABLE)
    for round in Round.objects.filter(pk__in=due.values("round"), state=Round.State.OPEN):
        with locked(round):
            if round.state == Round.State.OPEN:
                queue_arrivals(round, list(due.filter(round=round).order_by("opens_at", "position")), None)


def close_round(*, round: Round, actor: User | None) -> Job:
    """No more arrivals: fill the formed committees once those accepted are decided. Closing again changes nothing."""
    with locked(round):
        if round.state == Round.State.OPEN:
            return queue_closing(round, actor)
        closings = round.jobs.filter(kind=Job.Kind.CLOSE).exclude(status__in=[Job.Status.FAILED, Job.Status.CANCELLED])
        if closing := closings.first():
            return closing
        raise Refused("The round is already closed.")


def reopen_round(*, round: Round, actor: User) -> None:
    """Take arrivals again. Published committees stay published."""
    with locked(round):
        if round.state == Round.State.CLOSING:
            raise Refused("The round is still closing. Wait for that to end, or cancel it.")
        if round.state != Round.State.OPEN:
            before, round.state = round.state, Round.State.OPEN
            round_changed(round)
            record(
                round, actor, "round.reopen", "Reopened the round.", before={"state": before}, after={"state": "open"}
            )


def queue_arrivals(round: Round, committees: list[Committee], actor: User | None, **payload: bool) -> list[Job]:
    """Call it while the round is `locked`."""
    for batch in batches(committee.pk for committee in committees):
        Committee.objects.filter(pk__in=batch).update(state=Committee.State.WAITING, opens_at=None)
    return enqueue_all(
        round, [Job(round=round, kind=Job.Kind.ARRIVAL, committee=c, actor=actor, payload=payload) for c in committees]
    )


def queue_closing(round: Round, actor: User | None, **payload: bool) -> Job:
    """Call it while the round is `locked`."""
    round.state = Round.State.CLOSING
    round.save(update_fields=["state"])
    return enqueue(round, Job.Kind.CLOSE, actor, payload=payload)


def require_open(round: Round) -> None:
    if round.state != Round.State.OPEN:
        raise Refused(f"The round is closed, so no {round.words.committee} can open. Reopen the round first.")
    if not round.candidate_count:
        raise Refused(f"The round has no {round.words.candidates} yet. Upload a roster first.")


def _arrival_that_formed(committee: Committee, actor: User | None) -> Job:
    """The caller still needs something to poll, also where an adopted run or a move formed the committee."""
    decided = committee.jobs.filter(kind=Job.Kind.ARRIVAL, status=Job.Status.SUCCEEDED, undone=False)
    return decided.filter(result__formed=True).first() or committee.jobs.create(
        round=committee.round,
        kind=Job.Kind.ARRIVAL,
        actor=actor,
        status=Job.Status.SUCCEEDED,
        progress=1,
        result={"formed": True, "size": committee.size, "moved": 0, "reason": ""},
        finished_at=timezone.now(),
    )
