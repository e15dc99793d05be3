"""Publishing: no algorithm or move changes a published committee until it is reopened."""

from accounts.models import User
from allocation.models import Committee, Job, Round
from allocation.services.arrivals import queue_closing
from allocation.services.errors import Refused
from allocation.store.activity import record
from allocation.store.changes import round_changed
from allocation.store.job_queue import enqueue, in_line
from allocation.store.locking import locked, reread


def has_seats_to_fill(round: Round, committee: Committee) -> bool:
    """Whether the committee holds only what it formed with, and gets its other seats at the close."""
    room = min(committee.applicants, committee.applicants if committee.max_size is None else committee.max_size)
    return (
        committee.state == Committee.State.FORMED
        and not (round.filled or committee.published)
        and committee.size < room
    )


def publish_committee(*, committee: Committee, actor: User, fill_first: bool = False) -> Job | None:
    """Publish now, or return the job that fills the committee's seats and then publishes it."""
    with locked(committee.round, committee) as round:
        if committee.published:
            return None
        if fill_first:
            _require_fit(round, committee)
            return enqueue(round, Job.Kind.FILL, actor, committee=committee, payload={"publish": True})
        mark_published(round, committee, actor)
        return None


def publish_round(*, round: Round, actor: User, fill_first: bool = False) -> Job | None:
    """Publish every formed committee and end the round; or return the job that closes it and then does so."""
    with locked(round):
        if round.state == Round.State.PUBLISHED and not round.committees.filter(size__gt=0, published=False).exists():
            return None
        if in_line(round).exists():
            raise Refused("Some openings are still being decided. Publish when they have ended.")
        if fill_first and not round.filled:
            _require_fit(round, None)
            return queue_closing(round, actor, publish=True)
        mark_published(round, None, actor)
        return None


def unpublish_committee(*, committee: Committee, actor: User) -> None:
    """Reopen a published committee to moves and algorithms."""
    with locked(committee.round, committee) as round:
        if committee.published:
            _unpublish(round, committee, actor)
            committee.published = False


def unpublish_round(*, round: Round, actor: User) -> None:
    """Reopen every published committee to moves and algorithms."""
    with locked(round):
        if round.state == Round.State.PUBLISHED or round.committees.filter(published=True).exists():
            _unpublish(round, None, actor)


def mark_published(round: Round, committee: Committee | None, actor: User | None) -> None:
    """Publish the committee, or else the round. Call it while the round is `locked`."""
    if committee:
        reread(committee)
    _require_fit(round, committee)
    if committee:
        committee.published = True
        committee.save(update_fields=["published"])
    else:
        round.committees.filter(state=Committee.State.FORMED).update(published=True)
        round.committees.update(opens_at=None)
        round.state = Round.State.PUBLISHED
    _changed(round, committee, actor, published=True)


def _require_fit(round: Round, committee: Committee | None) -> None:
    formed = round.committees.filter(state=Committee.State.FORMED)
    formed = formed.filter(pk=committee.pk) if committee else formed
    if not formed.exists():
        subject = f"{committee} has not" if committee else f"No {round.words.committee} has"
        raise Refused(f"{subject} formed, so there is nothing to publish.")
    if flagged := formed.exclude(flag="").first():
        raise Refused(f"{flagged} needs a repair before it is published. {flagged.flag}")


def _unpublish(round: Round, committee: Committee | None, actor: User) -> None:
    (round.committees.filter(pk=committee.pk) if committee else round.committees).update(published=False)
    if round.state == Round.State.PUBLISHED:
        round.state = Round.State.CLOSED
    _changed(round, committee, actor, published=False)


def _changed(round: Round, committee: Committee | None, actor: User | None, *, published: bool) -> None:
    round_changed(round)
    subject = committee or "the round"
    record(
        round,
        actor,
        f"{'committee' if committee else 'round'}.{'publish' if published else 'unpublish'}",
        f"Published {subject}." if published else f"Reopened {subject} for changes.",
        committee=committee.code if committee else "",
        before={"published": not published},
        after={"published": published},
    )
