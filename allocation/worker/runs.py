"""A worker's side of a run: snapshot -> Problem -> solve -> check -> report -> one transaction."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from allocation.engine.bounds import bound_without_choices, upper_bound
from allocation.engine.check import Checker
from allocation.engine.index import Index
from allocation.engine.model import Algorithm, Allocation, Pair, Problem, Result, score, spread
from allocation.engine.online import OnlineAllocator
from allocation.files.exports import seats_by_person
from allocation.files.inputs import Inputs
from allocation.files.write.draw import versions
from allocation.models import Job, Round, Run, RunPlacement, Snapshot
from allocation.models.runs import EVERY_COMMITTEE, pack
from allocation.pipeline import problem_of, solve_inputs
from allocation.queries.current_allocation import pending
from allocation.queries.public_seed import seed_events
from allocation.queries.run_results import report_of, run_allocation
from allocation.reports.analysis import analyse
from allocation.reports.applicants import with_followed_choices
from allocation.reports.reasons import Explainer
from allocation.reports.solved import Solved
from allocation.reports.unchosen import unchosen_seats
from allocation.services.runs import require_everyone
from allocation.store.bulk import insert_rows
from allocation.store.errors import Refused
from allocation.store.job_queue import arrivals_that_stand
from allocation.store.loading import awaiting_repair, immovable, load_allocation, load_draws
from allocation.store.locking import read_whole
from allocation.store.run_settings import binding_settings, current_settings, run_columns, settings_of
from allocation.store.snapshots import current_snapshot, drop_unused_snapshots, read_snapshot
from allocation.worker.forming import try_to_form
from allocation.worker.leases import Lease, LeaseLost

ANALYSIS_SECONDS = 10.0
"""For reasons, suggestions and the price of the quotas. Each CANDIDATES_PER_SECOND in the round add a second."""
CANDIDATES_PER_SECOND = 2000
TRIAL_SECONDS = 30.0
SOLVING_SHARE = 0.8
"""Of the progress bar."""


def perform_run(lease: Lease) -> None:
    run, round = lease.job.run, lease.job.round
    lease.report(0, "Reading the round")
    make = {Run.Kind.SOLVE: _solve, Run.Kind.TRIAL: _try, Run.Kind.REVIEW: _review}[Run.Kind(run.kind)]
    inputs, solved = make(lease, run)
    if lease.lost:
        raise LeaseLost
    result = solved.result
    Checker(solved.problem).require(result.allocation)

    lease.report(SOLVING_SHARE, "Working out the reasons")
    analysis = analyse(solved, ANALYSIS_SECONDS + len(inputs.people) / CANDIDATES_PER_SECOND, lambda: lease.lost)
    unchosen = unchosen_seats(solved.problem, result.allocation) if run.place_everyone else set()
    rows = list(_rows(run, inputs, solved, unchosen, analysis.explainer))
    run.pins_honoured, run.formed, run.placed, run.rank_sum = result.score
    run.unchosen = len(unchosen)
    run.by_rank, run.by_places = spread(solved.problem, result.allocation)
    run.proof = result.proof._asdict() if result.proof else None
    run.bound, run.optimal, run.seconds = result.bound, result.optimal, result.seconds
    run.made_with = versions()
    run.reasons = {code: reason.text for code, reason in analysis.reasons.items()}
    run.suggestions = analysis.report["suggestions"]
    run.report = analysis.report

    lease.report(0.95, "Saving")
    with lease.succeeding() as saved:
        run.save(update_fields=_SAVED_FIELDS)
        insert_rows(RunPlacement, _ROW_FIELDS, rows)
        if run.kind == Run.Kind.REVIEW:
            round.jobs.filter(run__kind=Run.Kind.REVIEW, pk__lt=lease.job.pk).delete()
            drop_unused_snapshots(round)
        saved.update(finished=result.finished, ended=result.ended)


_SAVED_FIELDS = [
    *("pins_honoured", "formed", "placed", "rank_sum", "unchosen", "bound", "optimal", "seconds"),
    *("by_rank", "by_places", "proof", "made_with", "reasons", "suggestions", "report"),
]
_ROW_FIELDS = [
    *("run", "candidate", "name", "groups", "choices", "pins", "bars", "implied"),
    *("committee", "rank", "unchosen", "reason"),
]


def _frozen(run: Run) -> tuple[Inputs, Allocation]:
    """The run's inputs, and the members of the committees that it must keep."""
    assert run.snapshot
    return read_snapshot(run.snapshot), {code: frozenset(members) for code, members in run.locked.items()}


def _solve(lease: Lease, run: Run) -> tuple[Inputs, Solved]:
    inputs, locked = _frozen(run)
    return inputs, solve_inputs(
        inputs,
        settings_of(run),
        lease.job.round.words,
        locked=locked,
        on_progress=lambda fraction, note: lease.report(fraction * SOLVING_SHARE, note),
        should_stop=lease.should_stop,
    )


def _try(lease: Lease, run: Run) -> tuple[Inputs, Solved]:
    """The base run's allocation, with the suggested committee formed as well."""
    started = time.monotonic()
    round, settings, (inputs, locked) = lease.job.round, settings_of(run), _frozen(run)
    problem = problem_of(inputs, settings, locked)
    assert run.suggestion
    code, algorithm = run.suggestion["committee"], settings.algorithm
    base = run_allocation(run.base) if run.base else {}
    # Asked afterwards, as the base's rows go with it.
    if not Run.objects.filter(trials=run).exists():
        raise Refused("The report that made this suggestion has been replaced. Try the suggestion in the new one.")
    if run.base:
        require_everyone(run.base)
    found = try_to_form(problem, base, code, replace(settings, time_limit=TRIAL_SECONDS), lease.should_stop)
    if not found:
        raise Refused(f"No way to form this {round.words.committee} was found within the time limit.")
    allocator = OnlineAllocator(problem, algorithm if algorithm.online else Algorithm.AUGMENTING, run.seed, found)
    live: dict[str, Any] = {}
    origin = run.base
    while origin and origin.base:
        origin = origin.base
    if origin and origin.kind == Run.Kind.REVIEW:
        live = {"pending": set(pending(round)) - allocator.allocation.keys(), "awaiting_repair": awaiting_repair(round)}
        live |= {"methods": report_of(origin).get("methods", ()), "draws": load_draws(round)}
        settings = replace(settings, fill=round.filled)
    if settings.fill:
        allocator.fill([code])
    result = _measure(run, problem, allocator.allocation, started, run.base)
    return inputs, Solved(problem, settings, result, round.words, inputs.committee_names, **live)


def _review(lease: Lease, run: Run) -> tuple[Inputs, Solved]:
    """The current allocation, as it is when the worker comes to it."""
    started = time.monotonic()
    round = lease.job.round

    def read() -> tuple[Snapshot, Allocation, list[str], dict[str, Any]]:
        flagged = list(round.committees.exclude(flag="").values_list("code", flat=True))
        live = {"pending": pending(round), "timeline": _timeline(round), "kept": flagged}
        live |= {
            "awaiting_repair": awaiting_repair(round),
            "methods": round.methods_to_list,
            "draws": load_draws(round),
        }
        return current_snapshot(round), load_allocation(round), immovable(round), live

    run.snapshot, allocation, fixed, live = read_whole(round, read)
    settings = current_settings(round, fill=round.filled)
    fields = {
        "snapshot": run.snapshot,
        "seed_event": seed_events(round).first(),
        "revision": round.revision,
        "inputs_revision": round.inputs_revision,
        "problem_revision": round.problem_revision,
        "locked": {code: sorted(allocation[code]) for code in fixed},
        **run_columns(settings),
    }
    Run.objects.filter(pk=run.pk, job__status=Job.Status.RUNNING, job__attempt=lease.attempt).update(**fields)
    for field, value in fields.items():
        setattr(run, field, value)
    inputs, locked = _frozen(run)
    problem = problem_of(inputs, settings, locked)
    # Publishing must not make the bound: with every committee locked, any allocation would be the best possible.
    unpublished = replace(problem, locked={code: allocation[code] for code in live["kept"]})
    result = _measure(run, unpublished, allocation, started, round.adopted_run)
    if (adopted := round.adopted_run) and not live["methods"] and _is_still(adopted, run, allocation):
        result = replace(result, proof=adopted.proven)
    return inputs, Solved(problem, settings, result, round.words, inputs.committee_names, **live)


def _is_still(adopted: Run, review: Run, allocation: Allocation) -> bool:
    """Whether what the run proved holds for the review. One that kept published committees proved it only with them."""
    then, now = ((run.problem_revision, run.seed, settings_of(run).rules) for run in (adopted, review))
    return then == now and not adopted.locked and run_allocation(adopted) == allocation


def _measure(run: Run, problem: Problem, allocation: Allocation, started: float, source: Run | None) -> Result:
    """The score of an allocation that no solver made, with the best bound known for its inputs.

    That the run which it comes from was cut short still matters. A proof does not outlast changes, so it is dropped.
    """
    found = score(problem, allocation)
    index = Index(problem, run.seed)
    bound = bound_without_choices(index) if problem.place_everyone else upper_bound(index, allocation)
    if not problem.locked and run.problem_revision is not None:
        alike = run.round.runs.filter(
            problem_revision=run.problem_revision, kind=Run.Kind.SOLVE, locked={}, pins_honoured=found.pins_honoured
        ).filter(**binding_settings(run))
        bound = min([bound, *(proven for proven in alike.values_list("bound", flat=True) if proven is not None)])
    optimal = found.value(problem.objective) == bound
    ended = source.ended if source and source.ended and source.ended.early else None
    return Result(allocation, found, bound, optimal, finished=True, seconds=time.monotonic() - started, ended=ended)


def _timeline(round: Round) -> list[tuple[str, int, int]]:
    steps = arrivals_that_stand(round).values_list("committee__code", "result")
    return [(code, result["formed_so_far"], result["placed_so_far"]) for code, result in steps]


def _rows(
    run: Run, inputs: Inputs, solved: Solved, unchosen: set[Pair], explainer: Explainer
) -> Iterator[tuple[Any, ...]]:
    seats = seats_by_person(inputs, solved.result.allocation)
    followers, following = with_followed_choices(solved.problem)
    implied = {one.id: _packed(one.choices) for one in following if one.id in followers}
    for member, code in sorted(unchosen):
        if code in solved.problem.locked:
            implied[member] = implied.get(member, "") + pack([code])
    profiles = {person.groups for person in inputs.people}
    packed = {groups: pack(f"{attribute}={value}" for attribute, value in groups) for groups in profiles}
    rules: dict[str, dict[str, str]] = {"pin": {}, "bar": {}}
    for pin in inputs.pins:
        rules[pin.rule][pin.candidate] = rules[pin.rule].get(pin.candidate, "") + pack([pin.committee])
    for person in inputs.people:
        who = run.pk, person.id, person.name, packed[person.groups], _packed(person.choices)
        pins, bars = rules["pin"].get(person.id, ""), rules["bar"].get(person.id, "")
        reason = explainer.person_text(person.id)
        for code in seats.get(person.id, [""]):
            rank = person.rank(code) if code else None
            yield *who, pins, bars, implied.get(person.id, ""), code, rank, (person.id, code) in unchosen, reason


def _packed(choices: Iterable[str] | None) -> str:
    return EVERY_COMMITTEE if choices is None else pack(choices)
