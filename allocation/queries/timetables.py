"""One person's seats by period."""

from collections.abc import Sequence

from allocation.files.inputs import Inputs
from allocation.files.tables import CAPS, COMMITTEES
from allocation.files.write import schedules
from allocation.models import Committee, Round
from allocation.store.caching import once_per_inputs
from allocation.store.rows import load_rows

FEW_PERIODS = 12
"""Up to this many, a timetable also shows those that are free."""


def timetable(round: Round, seats: Sequence[Committee]) -> tuple[str, list[tuple[str, list[Committee]]]]:
    """The attribute that holds the periods, and in time order the seats in each. Nothing, if the round has none."""
    attribute, periods = once_per_inputs(round, _periods)
    rows = [(period, [seat for seat in seats if (attribute, period) in seat.groups]) for period in periods]
    return attribute, [row for row in rows if row[1] or len(rows) <= FEW_PERIODS]


def _periods(round: Round) -> tuple[str, Sequence[str]]:
    caps, running = load_rows(CAPS, round.caps.all()), round.committees.exclude(state=Committee.State.CANCELLED)
    inputs = Inputs(committees=load_rows(COMMITTEES, running) if caps else (), caps=caps)
    attribute = schedules.period_attribute(inputs)
    return (attribute, schedules.periods(inputs, attribute)) if attribute else ("", [])
