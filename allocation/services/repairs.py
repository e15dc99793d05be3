"""Mending a flagged committee: a worker proposes the fewest moves, and the administrator accepts them."""

from contextlib import AbstractContextManager
from typing import Any, Protocol

from accounts.models import User
from allocation.engine.check import Checker, InvalidAllocation
from allocation.engine.model import Problem
from allocation.engine.repair.mend import OutOfTime, repair
from allocation.models import Committee, Job, Round
from allocation.services.errors import Refused
from allocation.services.moves import Step, steps_for
from allocation.store.activity import record
from allocation.store.changes import SeatMove, after_moves, moves_between, save_moves, update_flags
from allocation.store.job_queue import enqueue
from allocation.store.loading import Loaded, load, load_draws
from allocation.store.locking import locked, read_whole
from allocation.store.snapshots import current_inputs

REPAIR_SECONDS = 15


class HeldJob(Protocol):
    """What `find_repair` needs of a worker's `Lease`."""

    job: Job

    def should_stop(self) -> bool: ...
    def succeeding(self) -> AbstractContextManager[dict[str, Any]]: ...


def propose_repair(*, committee: Committee, actor: User) -> Job:
    """The job that finds the repair. One that is under way, or still holds, is returned as it is.

    Its result has `found`, and `proven` if no repair moves fewer people (or, with nothing found, if none exists).
    """
    with locked(committee.round, committee) as round:
        if not committee.flag:
            raise Refused(f"{committee} meets its rules, so it needs no repair.")
        job = committee.jobs.filter(kind=Job.Kind.REPAIR).first()
        if job and (not job.finished or job.result.get("revision") == round.revision):
            return job
        return enqueue(round, Job.Kind.REPAIR, actor, committee=committee)


def find_repair(lease: HeldJob) -> None:
    round, committee = lease.job.round, lease.job.committee
    assert committee
    (loaded, problem), draws = read_whole(round, lambda: (_load(round, committee), load_draws(round)))
    revision = round.revision
    try:
        found = repair(
            problem,
            loaded.allocation,
            committee.code,
            seed=round.current_seed,
            time_limit=REPAIR_SECONDS,
            should_stop=lease.should_stop,
            draws=draws,
        )
        proven = found is None or found.proven
    except OutOfTime:
        found, proven = None, False
    with lease.succeeding() as result:
        moves = moves_between(loaded.allocation, found.allocation) if found else []
        result.update(revision=revision, found=bool(found), proven=proven, moves=[m._asdict() for m in moves])


def proposed_moves(job: Job) -> list[Step]:
    """The moves of a proposal, with their rows. Empty once the round has changed."""
    round = job.round
    if job.result.get("revision") != round.revision:
        return []
    return steps_for(round, [SeatMove(**move) for move in job.result["moves"]])


def apply_repair(*, job: Job, actor: User) -> None:
    """Make the proposed moves. The committee may be published, and stays so; no other published one changes."""
    round, committee = job.round, job.committee
    with locked(round):
        if job.kind != Job.Kind.REPAIR or not committee or not job.result.get("found"):
            raise Refused("No repair was found, so there is nothing to apply.")
        if job.result["revision"] != round.revision:
            raise Refused("The round has changed since this repair was proposed. Ask for a new one.")
        loaded, problem = _load(round, committee)
        moves = [SeatMove(**move) for move in job.result["moves"]]
        after = after_moves(loaded.allocation, moves)
        checker = Checker(problem)
        # Other flagged committees wait for repairs of their own.
        known = {found.subject for found in checker.violations(loaded.allocation) if found.committee != committee.code}
        if new := [found for found in checker.violations(after) if found.subject not in known]:
            raise InvalidAllocation(new)
        save_moves(round, moves)
        update_flags(round, list(round.committees.exclude(flag="")), loaded._replace(allocation=after))
        people = round.words.count_candidates(len({move.candidate for move in moves}))
        record(
            round,
            actor,
            "committee.repair",
            f"Repaired {committee} by moving {people}.",
            committee=committee.code,
            before={"size": len(loaded.allocation.get(committee.code, ()))},
            after={"size": len(after.get(committee.code, ()))},
            moves=moves,
        )


def _load(round: Round, committee: Committee) -> tuple[Loaded, Problem]:
    loaded = load(round, current_inputs(round))
    others = round.committees.filter(published=True).exclude(pk=committee.pk)
    return loaded, loaded.locking(others.values_list("code", flat=True))
