"""Withdrawing people and cancelling committees. Their rows stay, so either can be undone."""

from accounts.models import User
from allocation.models import Candidate, Committee, Job, Round
from allocation.queries.lookups import committees_near
from allocation.store.activity import record
from allocation.store.changes import SeatMove, inputs_changed, save_moves
from allocation.store.followers import keeping_followers_seated
from allocation.store.job_queue import end
from allocation.store.locking import locked, reread
from allocation.store.storing import giving_up
from allocation.store.versions import undoable


def withdraw_candidate(*, candidate: Candidate, actor: User, reason: str = "") -> None:
    """Free the person's seats, published ones too. Their team stays. A committee that breaks a rule is flagged."""
    _set_withdrawn(candidate, actor, reason, withdrawn=True)


def restore_candidate(*, candidate: Candidate, actor: User) -> None:
    """Bring the person back, unplaced."""
    _set_withdrawn(candidate, actor, "", withdrawn=False)


def cancel_committee(*, committee: Committee, actor: User, reason: str = "") -> None:
    """Take the committee out of the round, even if it is published. Its members and pinned places become free."""
    with undoable(committee.round, committee) as round:
        if committee.state == Committee.State.CANCELLED:
            return
        for job in committee.jobs.filter(status__in=Job.UNFINISHED):
            end(job, Job.Status.CANCELLED)
        moves = giving_up(committee.placements.all())
        save_moves(round, moves)
        _set_state(round, committee, Committee.State.CANCELLED, actor, reason, moves)


def restore_committee(*, committee: Committee, actor: User) -> None:
    """Bring a cancelled committee back as planned."""
    with locked(committee.round, committee) as round:
        if committee.state == Committee.State.CANCELLED:
            _set_state(round, committee, Committee.State.PLANNED, actor, "", [])


def _set_withdrawn(candidate: Candidate, actor: User, reason: str, *, withdrawn: bool) -> None:
    with locked(candidate.round, candidate) as round:
        if candidate.withdrawn == withdrawn:
            return
        touched = committees_near(candidate)
        moves = giving_up(candidate.placements.all())
        save_moves(round, moves)
        candidate.withdrawn = withdrawn
        if not withdrawn and _missed_a_draw(candidate):
            candidate.joined_revision = round.inputs_revision + 1
        with keeping_followers_seated(round):
            candidate.save(update_fields=["withdrawn", "joined_revision"])
        inputs_changed(round, touched)
        record(
            round,
            actor,
            "candidate.withdraw" if withdrawn else "candidate.restore",
            f"{'Withdrew' if withdrawn else 'Restored'} a {round.words.candidate}.",
            candidate=candidate.code,
            reason=reason,
            before={"withdrawn": not withdrawn},
            after={"withdrawn": withdrawn},
            moves=moves,
        )


def _missed_a_draw(candidate: Candidate) -> bool:
    """Whether a committee formed while they were withdrawn. If none did, they keep their turn on the waiting lists."""
    round = candidate.round
    withdrawal = round.events.filter(action="candidate.withdraw", candidate=candidate.code).first()
    since = withdrawal.inputs_revision if withdrawal else 0
    return round.committees.filter(size__gt=0, formed_revision__gte=since).exists()


def _set_state(round: Round, committee: Committee, state: str, actor: User, reason: str, moves: list[SeatMove]) -> None:
    before = {"state": committee.state, "size": committee.size}
    Committee.objects.filter(pk=committee.pk).update(state=state, reason="", opens_at=None)
    inputs_changed(round)
    reread(committee)
    cancelled = state == Committee.State.CANCELLED
    record(
        round,
        actor,
        "committee.cancel" if cancelled else "committee.restore",
        f"{'Cancelled' if cancelled else 'Restored'} {committee}.",
        committee=committee.code,
        reason=reason,
        before=before,
        after={"state": committee.state, "size": 0},
        moves=moves,
    )
