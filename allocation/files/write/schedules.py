"""An allocation by the attributes of its committees: a timetable for each person, and a list for each supervisor."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from allocation.files.inputs import CommitteeRow, Inputs, Person
from allocation.files.read.headers import role_of
from allocation.files.read.periods import in_time_order, is_period_header
from allocation.files.vocabulary import words

MOST_PERIODS = 150
"""A timetable has a column for each, so with more it would be large and of no use."""


def period_attribute(inputs: Inputs) -> str:
    """The one that a timetable goes by, if any: a cap bounds it for each person, and it does not tell sections."""
    capped = dict.fromkeys(row.attribute for row in inputs.caps if row.max_each is not None)
    timed = [name for name in capped if is_period_header(name)] or [n for n in capped if not role_of("committees", n)]
    return next((name for name in timed if 0 < len(periods(inputs, name)) <= MOST_PERIODS), "")


def listed_attributes(inputs: Inputs) -> list[str]:
    """Those whose values share out seats or committees, as supervisors do."""
    capped = {row.attribute for row in inputs.caps if row.max_members is not None or row.max_formed is not None}
    return [name for name in inputs.committee_attributes if name in capped]


def periods(inputs: Inputs, attribute: str) -> list[str]:
    return in_time_order({value for row in inputs.committees for value in row.values(attribute)})


def timetables(inputs: Inputs, seats: Mapping[str, Sequence[str]]) -> tuple[list[str], list[list[str]]]:
    """A heading for each period, and for each person what they attend in it. Seats outside any period come last."""
    attribute = period_attribute(inputs)
    rooms = [name for name in inputs.committee_attributes if re.fullmatch("room|location|venue|raum", words(name))]
    when = {row.id: row.values(attribute) or [""] for row in inputs.committees}
    labels = {row.id: _label(row, rooms) for row in inputs.committees}
    columns = periods(inputs, attribute) + [""] * any(when[id] == [""] for own in seats.values() for id in own)
    rows = []
    for person in inputs.people:
        cells = defaultdict(list)
        for committee in seats.get(person.id, ()):
            for period in when[committee]:
                cells[period].append(labels[committee])
        rows.append(["; ".join(cells.get(period, ())) for period in columns])
    return [_heading(attribute, period) for period in columns], rows


def lists(
    inputs: Inputs, members: Sequence[Sequence[Person]]
) -> Iterator[tuple[str, str, tuple[CommitteeRow, Person] | None]]:
    """Each attribute and value with each of its seats, or once with None. `members` are in the committees' order."""
    for attribute in listed_attributes(inputs):
        seats: dict[str, list[tuple[CommitteeRow, Person]]] = defaultdict(list)
        for row, people in zip(inputs.committees, members, strict=True):
            for value in row.values(attribute):
                seats[value] += ((row, person) for person in people)
        for value in sorted(seats, key=str.casefold):
            if not seats[value]:
                yield attribute, value, None
            yield from ((attribute, value, seat) for seat in seats[value])


def _heading(attribute: str, period: str) -> str:
    if period.casefold().startswith(f"{attribute.casefold()} "):
        return period
    return f"{attribute}: {period}" if period else f"no {attribute}"


def _label(row: CommitteeRow, rooms: Sequence[str]) -> str:
    where = [value for name in rooms for value in row.values(name)]
    return ", ".join((row.name or row.id, *where))
