"""A worker's side of a live round: arrivals, fills and the closing.

Each is worked out in memory, checked, and saved only if the round has not changed meanwhile; otherwise it starts over.
The round in memory is given back only after a save, so work that is cancelled leaves nothing behind.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from itertools import starmap
from typing import Any, NamedTuple

from django.utils import timezone

from allocation.engine.model import Algorithm, Allocation, Problem, ShouldStop
from allocation.engine.online import OnlineAllocator
from allocation.models import Committee, Job, Round
from allocation.models.rounds import Method
from allocation.queries import current_allocation
from allocation.reports.reasons import Explainer
from allocation.reports.unchosen import unchosen_seats
from allocation.services.publishing import mark_published
from allocation.store.activity import record
from allocation.store.changes import SeatMove, moves_between, moves_of, save_moves
from allocation.store.job_queue import in_line
from allocation.store.loading import awaiting_repair
from allocation.store.run_settings import settings_of
from allocation.store.versions import undoable
from allocation.worker import round_cache
from allocation.worker.forming import try_to_form
from allocation.worker.leases import Lease, LeaseLost, Outdated
from allocation.worker.round_cache import LiveRound

BATCH_SIZE = 500
REASON_SECONDS = 0.15
"""The administrator is waiting. The report takes longer, and proves what this leaves open."""
FORMING_SECONDS = 10
OVERRUN_SECONDS = 1
"""How long past its batch's time an arrival that holds no lease may go on. Only a leased one notices a cancel."""


class DecidedArrival(NamedTuple):
    job: Job
    committee: Committee
    moves: list[SeatMove]
    size: int


@contextmanager
def _saving(lease: Lease, live: LiveRound, after: Allocation) -> Iterator[dict[str, Any]]:
    moves = moves_between(live.saved, after)
    live.checker.require(after, {code for move in moves for code in move[1:]})
    with lease.succeeding() as result:
        round = lease.job.round
        if round.revision != live.revision:
            raise Outdated
        method = round.next_method
        if not live.saved:
            round.methods = [list(method)]
        elif moves and method not in starmap(Method, round.methods):
            round.methods.append(list(method))
        save_moves(round, moves)
        yield result
    live.saved, live.revision = after, round.revision


def decide_arrivals(lease: Lease) -> None:
    """Decide the leased arrival, and as many of those behind it as fit in a moment, in one transaction."""
    round = lease.job.round
    live = round_cache.take(round)
    # Saving and explaining take time in proportion to the roster, so a larger one gets longer batches.
    deadline = time.monotonic() + 0.25 + round.candidate_count / 40_000

    def overrun() -> bool:
        return lease.lost or time.monotonic() > deadline + OVERRUN_SECONDS

    decisions: list[DecidedArrival] = []
    for job in _batch(lease.job):
        should_stop = lease.should_stop if job is lease.job else overrun
        decision = _decide(lease, live, job, should_stop)
        if lease.lost:
            raise LeaseLost
        if not decision.size and should_stop():
            break  # It stays first in line, and is decided under a lease of its own.
        decisions.append(decision)
        if time.monotonic() > deadline:
            break
    after = dict(live.allocator.allocation)
    reasons = _reasons(round, live, after, [d.committee.code for d in decisions if not d.size])

    formed, placed = len(live.saved), sum(map(len, live.saved.values()))
    with _saving(lease, live, after) as leased_result:
        behind = [decision.job.pk for decision in decisions[1:]]
        if behind != list(in_line(round).values_list("pk", flat=True)[: len(behind)]):
            raise Outdated
        for decision in decisions:
            formed += bool(decision.moves)
            placed += sum(bool(move.target) - bool(move.source) for move in decision.moves)
            result = _record(round, decision, reasons.get(decision.committee.code, ""))
            result |= {"formed_so_far": formed, "placed_so_far": placed}
            if decision.job is lease.job:
                leased_result.update(result)
            else:
                Job.objects.filter(pk=decision.job.pk).update(
                    status=Job.Status.SUCCEEDED, result=result, progress=1, finished_at=timezone.now()
                )
        if any(decision.moves for decision in decisions) and not lease.job.payload.get("suggested"):
            round.filled = False
            round.save(update_fields=["filled"])
    round_cache.keep(round, live)


def _batch(leased: Job) -> Iterator[Job]:
    """The leased job and the plain arrivals right behind it."""
    yield leased
    # After a failed attempt the arrival goes alone, in case another in its batch was the cause.
    if leased.attempt > 1 or leased.payload:
        return
    behind = in_line(leased.round).filter(sequence__gt=leased.sequence).select_related("committee", "actor")
    for job in behind.defer("committee__supply")[:BATCH_SIZE]:
        if job.kind != Job.Kind.ARRIVAL or job.payload:
            return
        yield job


def _decide(lease: Lease, live: LiveRound, job: Job, should_stop: ShouldStop) -> DecidedArrival:
    assert job.committee
    code = job.committee.code
    if code not in live.names:
        raise Outdated
    if job.payload.get("suggested"):
        moves = _form_as_suggested(lease, live, code)
    elif code in live.allocator.allocation:
        moves = []
    else:
        change = live.allocator.arrive(code, should_stop)
        moves = moves_of(change.added, change.removed)
    return DecidedArrival(job, job.committee, moves, len(live.allocator.allocation.get(code, ())))


def _form_as_suggested(lease: Lease, live: LiveRound, code: str) -> list[SeatMove]:
    """A suggestion is proven by an exact search, which can find a way that the online rule does not."""
    round = lease.job.round
    if code not in live.saved and not live.allocator.arrive(code, lease.should_stop).formed:
        settings = settings_of(round, algorithm=round.current_algorithm, time_limit=FORMING_SECONDS)
        if not (found := try_to_form(live.problem, live.saved, code, settings, lease.should_stop)):
            return []
        live.restart(round, found)
    if round.filled:
        live.allocator.fill([code], lease.should_stop)
    return moves_between(live.saved, live.allocator.allocation)


def _reasons(round: Round, live: LiveRound, allocation: Allocation, unformed: list[str]) -> dict[str, str]:
    if not unformed:
        return {}
    undecided = set(current_allocation.pending(round)).difference(unformed, allocation)
    # These are reasons for the decisions just made, whatever method made the earlier ones.
    explainer = Explainer(
        live.problem,
        allocation,
        algorithm=Algorithm(round.algorithm),
        seed=round.seed,
        words=round.words,
        names=live.names,
        pending=undecided,
        awaiting_repair=awaiting_repair(round),
        priority=round.priority,
    )
    return {code: reason.text for code, reason in explainer.committees(REASON_SECONDS, unformed).items()}


def _record(round: Round, decision: DecidedArrival, reason: str) -> dict[str, Any]:
    job, committee, moves, size = decision
    moved = sum(bool(move.source) for move in moves)
    if size:
        summary = f"{committee} formed with {round.words.count_candidates(size)}."
        summary += f" That moved {round.words.count_candidates(moved)}." if moved else ""
    else:
        summary = f"{committee} did not form. {reason}"
        Committee.objects.filter(pk=committee.pk).update(state=Committee.State.NOT_FORMED, reason=reason)
    after = {"size": size}
    event = record(round, job.actor, "committee.open", summary, committee=committee.code, after=after, moves=moves)
    return {"formed": bool(size), "size": size, "moved": moved, "reason": reason, "event": event.pk}


def fill_seats(lease: Lease) -> None:
    """Give out the remaining seats of one committee, or of all at the close, and publish if the job says so.

    Only the close places everyone: until then a later arrival may be what somebody chose.
    """
    job, round = lease.job, lease.job.round
    live = round_cache.take(round)
    live.allocator.fill([job.committee.code] if job.committee else None, lease.should_stop)
    after = live.allocator.allocation
    if live.problem.place_everyone and not job.committee:
        after = _with_everyone_placed(lease, live.problem, after)
    if lease.lost:
        raise LeaseLost
    moves = moves_between(live.saved, after)
    seats = sum(bool(move.target) - bool(move.source) for move in moves)
    unchosen = len(unchosen_seats(live.problem, after)) if live.problem.place_everyone else 0
    with nullcontext() if job.committee else undoable(round), _saving(lease, live, after) as result:
        outcome = f"{seats:,} more {'seat was' if seats == 1 else 'seats were'} given out."
        if job.committee:
            summary = f"Filled {job.committee}: {outcome}"
            event = record(round, job.actor, "committee.fill", summary, committee=job.committee.code, moves=moves)
        else:
            round.state, round.filled = Round.State.CLOSED, True
            round.save(update_fields=["state", "filled"])
            round.committees.update(opens_at=None)
            result.update(unchosen=unchosen)
            event = record(round, job.actor, "round.close", f"Closed the round: {outcome}", moves=moves)
        if job.payload.get("publish"):
            mark_published(round, job.committee, job.actor)
        placed = sum(map(len, after.values()))
        result.update(added=seats, event=event.pk, formed_so_far=len(after), placed_so_far=placed)


def _with_everyone_placed(lease: Lease, problem: Problem, allocation: Allocation) -> Allocation:
    """This may form a committee that failed when it arrived, but not one that never opened."""
    round = lease.job.round
    unopened = set(current_allocation.pending(round))
    committees = tuple(one._replace(max_size=0) if one.id in unopened else one for one in problem.committees)
    allocator = OnlineAllocator(
        replace(problem, committees=committees), Algorithm(round.algorithm), round.seed, allocation
    )
    allocator.place_everyone(lease.should_stop)
    return allocator.allocation
