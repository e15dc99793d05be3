"""A draw that others can check, for a run or the current allocation, and what keeps the command from repeating it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from allocation.engine.budget import Budget
from allocation.engine.model import Allocation
from allocation.files.inputs import Inputs
from allocation.files.write.draw import draw_zip, versions
from allocation.models import Round, Run
from allocation.pipeline import solve_inputs
from allocation.queries.current_allocation import pending
from allocation.queries.public_seed import seed_origin
from allocation.queries.run_results import require_result, run_allocation
from allocation.reports.claims import ENDINGS
from allocation.run_settings import RunSettings
from allocation.store.caching import once_per_inputs
from allocation.store.changes import moves_between
from allocation.store.errors import Refused
from allocation.store.job_queue import arrivals_that_stand
from allocation.store.loading import load_allocation
from allocation.store.locking import read_whole
from allocation.store.run_settings import current_settings, settings_of
from allocation.store.snapshots import current_inputs, read_snapshot

REPLAY_SECONDS = 20
"""Somebody is waiting for the download. Openings that take longer to replay go unchecked, and it says so."""


def checkable_draw(subject: Round | Run) -> bytes:
    subject = _standing_for(subject)
    return _of_round(subject) if isinstance(subject, Round) else _of_run(subject)


def caveats(subject: Round | Run) -> list[str]:
    """Why the command may not repeat it, for a page: this reads no inputs. The download has the last word."""
    subject = _standing_for(subject)
    run = subject.adopted_run if isinstance(subject, Round) else subject
    if run is None:
        return [
            "These seats were given out one opening at a time. The download replays the openings, and says whether "
            "the command gives the same seats."
        ]
    found = list(_about_run(run))
    if run.ended and run.ended.early:
        found.append(f"{ENDINGS[run.ended]} Another run may give a different result.")
    if not run.made_with:
        found.append("The version that made this allocation was not recorded.")
    elif run.made_with != versions():
        found.append(f"It was made with {run.made_with}, and other versions may break ties differently.")
    if isinstance(subject, Round):
        found += once_per_inputs(subject, _changes_now, subject.revision)
    return found


def _changes_now(round: Round) -> list[str]:
    return _since_adoption(round.adopted_run, load_allocation(round)) if round.adopted_run else []


def _standing_for(subject: Round | Run) -> Round | Run:
    """The round, for the report on its allocation as it is now."""
    if isinstance(subject, Run) and subject.kind == Run.Kind.REVIEW and subject.revision == subject.round.revision:
        return subject.round
    return subject


def _of_run(run: Run) -> bytes:
    require_result(run)
    assert run.snapshot
    return _as_run(run, read_snapshot(run.snapshot), run_allocation(run), [])


def _of_round(round: Round) -> bytes:
    def read() -> tuple[Inputs, Allocation, list[str], int, Run | None]:
        order = list(arrivals_that_stand(round).values_list("committee__code", flat=True))
        return current_inputs(round), load_allocation(round), order, len(pending(round)), round.adopted_run

    inputs, allocation, order, unopened, run = read_whole(round, read)
    if run:
        since = _since_adoption(run, allocation)
        return _as_run(run, inputs, allocation, since) if since else _of_run(run)
    if not (order or allocation):
        raise Refused("Nothing has been allocated yet, so there is no draw to check.")
    turn = {code: at for at, code in enumerate(order)}
    inputs = replace(inputs, committees=tuple(sorted(inputs.committees, key=lambda row: turn.get(row.id, len(order)))))
    settings = current_settings(round, fill=round.filled)
    found = list(_replayed(round, inputs, settings, allocation, unopened))
    return draw_zip(inputs, settings, allocation, caveats=found, **_about_seed(round))


def _as_run(run: Run, inputs: Inputs, allocation: Allocation, since: list[str]) -> bytes:
    found, about = [*_about_run(run), *since], _about_seed(run)
    return draw_zip(
        inputs, settings_of(run), allocation, ended=run.ended, made_with=run.made_with, caveats=found, **about
    )


def _about_seed(subject: Round | Run) -> dict[str, Any]:
    origin = seed_origin(subject)
    return {"seed_value": origin.source.value if origin.source else "", "about_seed": origin.sentences}


def _about_run(run: Run) -> Iterator[str]:
    words = run.round.words
    if run.kind == Run.Kind.TRIAL:
        yield (
            f"This is another allocation with one more {words.committee} formed as suggested. "
            "The command starts afresh instead."
        )
    elif run.kind == Run.Kind.REVIEW:
        yield "This is the round's allocation as it once stood, with any moves by hand. The command starts afresh."
    elif run.locked:
        kept = words.count_committees(len(run.locked))
        yield f"The run kept the members of {kept}, published before it began. The command cannot do that."
    if run.erased:
        yield f"The run had {words.count_candidates(run.erased)} more, since erased from its inputs and its result."
    elif run.erasures:
        yield f"A {words.candidate} has been erased since the run, with any answer or quota that named them."


def _since_adoption(run: Run, allocation: Allocation) -> list[str]:
    """Nothing while the seats are still exactly the run's."""
    if not (movers := _movers(run_allocation(run), allocation)):
        return []
    inputs = ", and so have the inputs, which are given as they are now" * run.outdated
    return [
        f"The seats of {run.round.words.count_candidates(movers)} have changed since run {run.number} was adopted"
        f"{inputs}. The command makes no move by hand, repair or later opening. The run has a download of its own."
    ]


def _replayed(round: Round, inputs: Inputs, settings: RunSettings, seats: Allocation, unopened: int) -> Iterator[str]:
    """Whatever happened between the openings, the surest way to know what the command gives is to do as it does."""
    words = round.words
    result = solve_inputs(inputs, settings, words, should_stop=Budget(REPLAY_SECONDS).is_spent).result
    if not result.finished:
        yield "The seats were given out one opening at a time, and replaying those took too long to check them here."
    elif movers := _movers(result.allocation, seats):
        yield (
            f"The seats were given out one opening at a time, and the command, tried here, seats "
            f"{words.count_candidates(movers)} otherwise. It opens each {words.committee} once and fills them in that "
            "order, on today's inputs and settings. It knows of no move by hand, repair or publishing."
        )
    else:
        return
    if unopened:
        yield f"The command also opens the {words.count_committees(unopened)} that the round has not decided."
    if len(round.current_methods) > 1:
        yield "The seats were given out under more than one algorithm, seed, aim or set of rules."


def _movers(before: Allocation, after: Allocation) -> int:
    return len({move.candidate for move in moves_between(before, after)})
