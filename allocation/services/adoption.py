"""Making a run's allocation the round's current one."""

from accounts.models import User
from allocation.engine.check import Checker, Rule
from allocation.models import Committee, Job, Round, Run
from allocation.models.rounds import Method
from allocation.queries.run_results import run_allocation
from allocation.services.errors import Refused
from allocation.store.activity import record
from allocation.store.changes import moves_between, save_moves, update_flags
from allocation.store.job_queue import in_line
from allocation.store.loading import load
from allocation.store.run_settings import settings_of
from allocation.store.snapshots import current_inputs
from allocation.store.versions import undoable


def why_not_adoptable(run: Run) -> str:
    """The reason, or nothing if the run looks adoptable. Quick: only `adopt_run` checks the allocation itself."""
    round = run.round
    if run.job.status != Job.Status.SUCCEEDED:
        return "This run has no result."
    if run.kind == Run.Kind.REVIEW:
        return "This is the current allocation."
    if run.inputs_revision is None:
        return "This what-if uses bounds that the round does not have. Apply the suggestion instead."
    if run.outdated:
        since = round.events.filter(inputs_revision__gt=run.inputs_revision)
        change = since.exclude(problem_revision=run.problem_revision or 0).last()
        first = f" The first change: {change.summary}" if change else ""
        return f"The round's inputs have changed since this run was made.{first} Start a new run."
    if in_line(round).exists():
        return "Some openings are still being decided. Adopt the run when they have ended."
    if round.state == Round.State.PUBLISHED:
        return "The round is published. Reopen it for changes first."
    return ""


def adopt_run(*, run: Run, actor: User | None) -> None:
    """Replace the current allocation. The round takes on the run's aim, and its rules, as they made it valid."""
    with undoable(run.round) as round:
        if reason := why_not_adoptable(run):
            raise Refused(reason)
        before, rules = settings_of(round).rules, settings_of(run).rules
        for name, value in rules.items():
            setattr(round, name, value)
        current, allocation = load(round, current_inputs(round)), run_allocation(run)
        published = list(round.committees.filter(published=True))
        if violations := Checker(current.locking(c.code for c in published)).violations(allocation):
            name = current.names[violations[0].committee]
            if violations[0].rule is Rule.LOCKED:
                raise Refused(f"{name} is published, and this run gives it other members. Start a new run.")
            raise Refused(f"This run kept {name} as it was published, outside its rules. Start a new run.")

        moves = moves_between(current.allocation, allocation)
        round.adopted_run, round.filled = run, True
        # Published committees keep their members, and so the methods that chose them.
        method = round.next_method._replace(algorithm=run.algorithm, seed=run.seed)
        round.methods = [list(method), *(old for old in round.methods if published and Method(*old) != method)]
        save_moves(round, moves)
        allocated = round.committees.filter(size__gt=0, published=False)
        allocated.update(seed=run.seed, formed_revision=round.inputs_revision)
        unformed = list(round.committees.filter(size=0).exclude(state=Committee.State.CANCELLED).only("code", "round"))
        for committee in unformed:
            committee.reason = run.reasons.get(committee.code, "")
        Committee.objects.bulk_update(unformed, ["reason"], batch_size=200)
        round.committees.filter(state=Committee.State.PLANNED).update(state=Committee.State.NOT_FORMED)
        round.committees.update(opens_at=None)
        round.committees.filter(published=False).update(flag="")
        update_flags(round, published, current._replace(allocation=allocation))

        record(
            round,
            actor,
            "run.adopt",
            f"Adopted run {run.number}.",
            before=before | {"formed": len(current.allocation), "placed": sum(map(len, current.allocation.values()))},
            after=rules | {"formed": run.formed, "placed": run.placed},
            moves=moves,
        )
