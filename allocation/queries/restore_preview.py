"""What taking a round back to a version would change."""

from typing import Any

from allocation.models import Committee, Round, Version
from allocation.queries.import_previews import describe_changes
from allocation.queries.public_seed import fixed_seed
from allocation.store.changes import moves_between
from allocation.store.differences import compare
from allocation.store.job_queue import in_line
from allocation.store.loading import load_inputs
from allocation.store.locking import read_whole
from allocation.store.round_state import SETTINGS, state_of
from allocation.store.versions import Kept, unpack_version


def preview_restore(version: Version) -> dict[str, Any]:
    """What going back would change, as JSON. It holds for the round at `revision`. Writes nothing."""
    round = version.round
    now, then = read_whole(round, lambda: (_as_it_is(round), unpack_version(round, version.pk)))
    cancelled = [kept.state.committees_that_are("state", Committee.State.CANCELLED) for kept in (now, then)]
    published = [kept.state.committees_that_are("published", True) for kept in (now, then)]
    moves = moves_between(now.state.allocation, then.state.allocation)
    counts = {
        "seats": [sum(map(len, kept.state.seats.values())) for kept in (now, then)],
        "formed": [len(kept.state.allocation) for kept in (now, then)],
        "published": list(map(len, published)),
        "cancelled": list(map(len, cancelled)),
        "withdrawn": [len(kept.state.withdrawn) for kept in (now, then)],
        "candidates": [len(kept.inputs.people) for kept in (now, then)],
        "committees": [len(kept.inputs.committees) for kept in (now, then)],
    }
    settings = {field: [now.state.round[field], then.state.round[field]] for field in (*SETTINGS, "state")}
    if fixed_seed(round) is not None:
        del settings["seed"]
    return {
        "revision": round.revision,
        "counts": counts,
        "settings": {field: values for field, values in settings.items() if values[0] != values[1]},
        "seats": {
            "gained": sum(not move.source for move in moves),
            "moved": sum(bool(move.source and move.target) for move in moves),
            "lost": sum(not move.target for move in moves),
            "published_given_up": sum(move.source in published[0] for move in moves),
        },
        "changes": describe_changes(compare(now.inputs, then.inputs)),
        "later_events": round.events.filter(pk__gt=version.event_id).count(),
        "cancels": in_line(round).count(),
    }


def _as_it_is(round: Round) -> Kept:
    return Kept(load_inputs(round, everything=True), state_of(round))
