"""An allocation as files to download. The round's own inputs are written by `canonical`."""

import io
import zipfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from math import inf

from allocation.engine.model import Allocation
from allocation.files.inputs import Inputs, Person, fold
from allocation.files.write import schedules
from allocation.files.write.canonical import attribute_cells
from allocation.files.write.spreadsheets import Row, to_csv, to_workbook
from allocation.reports.words import COURSES, Words


def assignments_csv(inputs: Inputs, allocation: Allocation, person_reason: Callable[[str], str]) -> bytes:
    """A row per placement and one for each person without any, in the roster's order.

    `person_reason` says, for a candidate's id, why they did not get something better.
    """
    names = {row.id: row.name for row in inputs.committees}
    placements = seats_by_person(inputs, allocation)
    attributes = attribute_cells(inputs)
    rows = [_header(inputs, "id", "committee", "rank", "reason", "committee_name", "name", "email")]
    for person in inputs.people:
        details = person.name, person.email, *attributes[person.groups]
        reason = person_reason(person.id)
        if person.id not in placements:
            rows.append((person.id, "", None, reason, "", *details))
        for committee in placements.get(person.id, ()):
            rows.append((person.id, committee, person.rank(committee), reason, names[committee], *details))
    return to_csv(rows)


def outcomes_csv(inputs: Inputs, allocation: Allocation, reasons: Mapping[str, str]) -> bytes:
    """A row per committee, in order of arrival. `reasons` says, by id, why one did not form."""
    header = "id", "formed", "size", "reason", "name", "min_size", "max_size"
    return to_csv([header, *_outcomes(inputs, allocation, reasons)])


def timetable_csv(inputs: Inputs, allocation: Allocation) -> bytes:
    """A row per person, with a column for each period."""
    return to_csv(_timetable(inputs, allocation, "id", "name", "email"))


def lists_csv(inputs: Inputs, allocation: Allocation) -> bytes:
    """The seats of each supervisor, or other value whose load is capped. One who has none still has a row."""
    header = "attribute", "value", "committee", "committee_name", "id", "name", "email", "rank"
    return to_csv(_lists(inputs, allocation, *header))


def extra_files(inputs: Inputs) -> dict[str, Callable[[Inputs, Allocation], bytes]]:
    """By name, those of the two that the round's caps give a meaning."""
    timetable = {"timetable.csv": timetable_csv} if schedules.period_attribute(inputs) else {}
    return timetable | ({"lists.csv": lists_csv} if schedules.listed_attributes(inputs) else {})


def results_workbook(
    inputs: Inputs,
    allocation: Allocation,
    person_reason: Callable[[str], str],
    reasons: Mapping[str, str],
    *,
    summary: Sequence[tuple[str, str | int | float]] = (),
    words: Words = COURSES,
) -> bytes:
    """Sheets for the summary, the committees, their members and the unplaced, and for any `extra_files`.

    `summary` has labelled facts, such as the round's name and seed, to stand above the counts.
    """
    placements = seats_by_person(inputs, allocation)
    attributes = attribute_cells(inputs)
    committee, committees = words.committee.capitalize(), words.committees.capitalize()
    counts = [
        (committees, len(inputs.committees)),
        (f"{committees} formed", len(allocation)),
        (words.candidates.capitalize(), len(inputs.people)),
        (f"{words.candidates.capitalize()} placed", len(placements)),
        (f"{words.candidates.capitalize()} unplaced", len(inputs.people) - len(placements)),
        ("Places filled", sum(map(len, allocation.values()))),
        ("Unplaced who made no choice", sum(p.choices == {} and p.id not in placements for p in inputs.people)),
    ]
    members = [
        (row.id, row.name, person.id, person.name, person.email, person.rank(row.id), *attributes[person.groups])
        for row, people in zip(inputs.committees, _members(inputs, allocation), strict=True)
        for person in people
    ]
    unplaced = [
        (person.id, person.name, person.email, person_reason(person.id), *attributes[person.groups])
        for person in inputs.people
        if person.id not in placements
    ]
    outcome_header = "Id", "Formed", "Size", "Reason", "Name", "Minimum size", "Maximum size"
    extra = {}
    if schedules.period_attribute(inputs):
        extra["Timetable"] = _timetable(inputs, allocation, "Id", "Name", "E-mail")
    if schedules.listed_attributes(inputs):
        header = "Attribute", "Value", committee, f"{committee} name", "Id", "Name", "E-mail", "Rank"
        extra["Lists"] = _lists(inputs, allocation, *header)
    return to_workbook(
        {
            "Summary": [("Summary", "Value"), *summary, *counts],
            committees: [outcome_header, *_outcomes(inputs, allocation, reasons)],
            "Members": [_header(inputs, committee, f"{committee} name", "Id", "Name", "E-mail", "Rank"), *members],
            "Unplaced": [_header(inputs, "Id", "Name", "E-mail", "Reason"), *unplaced],
            **extra,
        }
    )


def canvas_csv(inputs: Inputs, allocation: Allocation) -> bytes:
    """A group set for Canvas to import.

    Canvas keeps only a person's first row, so everyone's best seat comes first. `canvas_zip` loses no seat.
    """
    return _canvas_file([row for rows in _canvas_sets(inputs, allocation) for row in rows])


def canvas_zip(inputs: Inputs, allocation: Allocation) -> bytes:
    """A group set for each place: everyone's best seat, then their second, and so on."""
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for place, rows in enumerate(_canvas_sets(inputs, allocation) or [[]], 1):
            archive.writestr(f"canvas-place-{place}.csv", _canvas_file(rows))
    return output.getvalue()


def _timetable(inputs: Inputs, allocation: Allocation, *header: str) -> list[Row]:
    periods, timetables = schedules.timetables(inputs, seats_by_person(inputs, allocation))
    attributes = attribute_cells(inputs)
    rows = zip(inputs.people, timetables, strict=True)
    return [
        _header(inputs, *header, *periods),
        *((p.id, p.name, p.email, *own, *attributes[p.groups]) for p, own in rows),
    ]


def _lists(inputs: Inputs, allocation: Allocation, *header: str) -> list[Row]:
    attributes = attribute_cells(inputs)
    rows = [_header(inputs, *header)]
    for attribute, value, seat in schedules.lists(inputs, list(_members(inputs, allocation))):
        cells: Row = [""] * (len(rows[0]) - 2)
        if seat:
            row, person = seat
            cells = (
                row.id,
                row.name,
                person.id,
                person.name,
                person.email,
                person.rank(row.id),
                *attributes[person.groups],
            )
        rows.append((attribute, value, *cells))
    return rows


def _canvas_file(rows: list[Row]) -> bytes:
    return to_csv([("login_id", "group_name", "user_id"), *rows], encoding="utf-8")


def _canvas_sets(inputs: Inputs, allocation: Allocation) -> list[list[Row]]:
    """Canvas looks for `user_id` among student numbers, and then for `login_id` among logins, never addresses."""
    # Canvas tells groups apart by name alone.
    uses = Counter(fold(row.name or row.id) for row in inputs.committees)
    group = {
        row.id: f"{row.name} ({row.id})" if row.name and uses[fold(row.name)] > 1 else row.name or row.id
        for row in inputs.committees
    }
    placements = seats_by_person(inputs, allocation)
    sets: dict[int, list[Row]] = defaultdict(list)
    for person in inputs.people:
        # A seat that they did not choose has no rank, and goes last.
        best_first = sorted(placements.get(person.id, ()), key=lambda committee: person.rank(committee) or inf)
        for place, committee in enumerate(best_first):
            # Many institutions use the address, or the id, as the login.
            sets[place].append((person.login or person.email or person.id, group[committee], person.id))
    return list(sets.values())


def _header(inputs: Inputs, *fixed: str) -> Row:
    """An attribute called `rank` or `committee` must not shadow the column that scripts read."""
    taken = set(map(fold, fixed))
    return *fixed, *(f"attribute: {name}" if fold(name) in taken else name for name in inputs.attributes)


def seats_by_person(inputs: Inputs, allocation: Allocation) -> Mapping[str, list[str]]:
    placements = defaultdict(list)
    for row in inputs.committees:
        for member in allocation.get(row.id, ()):
            placements[member].append(row.id)
    return placements


def _members(inputs: Inputs, allocation: Allocation) -> Iterator[list[Person]]:
    position = {person.id: number for number, person in enumerate(inputs.people)}
    for row in inputs.committees:
        yield [inputs.people[number] for number in sorted(position[member] for member in allocation.get(row.id, ()))]


def _outcomes(inputs: Inputs, allocation: Allocation, reasons: Mapping[str, str]) -> Iterator[Row]:
    for row in inputs.committees:
        size = len(allocation.get(row.id, ()))
        reason = "" if size else reasons.get(row.id, "")
        yield row.id, "yes" if size else "no", size, reason, row.name, row.min_size, row.max_size
