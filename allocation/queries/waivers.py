"""Which quotas a round waives, for whatever has only a part of it in hand and so cannot tell who is absent."""

from collections.abc import Collection, Iterable

from allocation.engine import model as engine
from allocation.engine.check import Checker
from allocation.models import Committee, Round
from allocation.store.caching import once_per_inputs
from allocation.store.loading import load
from allocation.store.locking import read_whole


def without_waived(
    round: Round, written: Iterable[engine.Committee], rows: Collection[Committee]
) -> tuple[engine.Committee, ...]:
    """The `written` committees, of which those in `rows` keep only the quotas that are in force."""
    if not round.waive_absent_groups:
        return tuple(written)
    # The stored counts include those who follow a team, and they keep no quota from being waived.
    asking = once_per_inputs(round, _groups_that_may_join) if round.together else None
    counted = {row.code: row for row in rows}

    def is_present(code: str, group: engine.Group) -> bool:
        return counted[code].applicants_in(*group) > 0 if asking is None else group in asking.get(code, ())

    return tuple(
        one._replace(quotas=tuple(quota for quota in one.quotas if is_present(one.id, quota.group)))
        if one.id in counted
        else one
        for one in written
    )


def _groups_that_may_join(round: Round) -> dict[str, set[engine.Group]]:
    return Checker(read_whole(round, lambda: load(round)).problem).groups_that_may_join
