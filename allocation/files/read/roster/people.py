"""From a roster's rows to its people."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from allocation.files.inputs import CommitteeRow, Inputs, Person
from allocation.files.log import Log, Unreadable, listing
from allocation.files.options import Role
from allocation.files.read.catalogue import Catalogue
from allocation.files.read.frame import Frame, read_cell
from allocation.files.read.headers import HeaderKind
from allocation.files.read.roster.adding import add_people
from allocation.files.read.roster.attributes import Attributes
from allocation.files.read.roster.by_period import choice_reader, offer_periods
from allocation.files.read.roster.choices import ChoiceReader
from allocation.files.read.roster.duplicates import PersonRow, one_per_email, one_per_id
from allocation.files.read.roster.plan import Plan
from allocation.files.read.roster.roles import plan_roster
from allocation.files.read.roster.survey_tools import recognise
from allocation.files.read.roster.timetabling import Settled, Timetable
from allocation.files.tables import ROSTER
from allocation.files.values import quote
from allocation.files.vocabulary import words

_ROUNDED = re.compile(r"\d[.,]\d+E\+\d\d")


def read_roster(
    frame: Frame,
    committees: Sequence[CommitteeRow],
    quota_values: Mapping[str, Collection[str]],
    log: Log,
    saved: Inputs | None = None,
    priority: str = "",
) -> tuple[tuple[str, ...], Settled]:
    """The attributes, and the people with the committees as their choices need them. Takes linear time.

    With `saved`, they are those of that round once the file is added to it. There are no people if no column could be
    taken as the id.
    """
    export = recognise(frame, log)
    frame = export.frame
    if not frame.rows:
        raise Unreadable("There are no rows below the header. List at least one person.", frame.line)
    catalogue, timetable = Catalogue(committees), Timetable(committees, log)
    plan = plan_roster(export, catalogue, quota_values, log, saved)
    shape = choice_reader(plan, timetable, log)
    layout = f"{export.product}, with {shape.layout}" if export.product else shape.layout.capitalize()
    frame.describe(log, [plan.roles[column] for column in range(len(frame.keys))], plan.notes, layout)
    attributes = Attributes(plan, quota_values, log, priority)
    for role in Role.EMAIL, Role.LOGIN, Role.PLACES:
        if len(columns := plan.columns(role)) > 1:
            message = f"Only one of {listing([frame.keys[c] for c in columns])} can be the {role} column."
            log.error(message, frame.line, by_role=True)
    ids = plan.id_columns()
    if not ids or any(error.option == "id_column" for error in log.errors):
        return attributes.names, Settled((), tuple(committees))

    id_key, listed = frame.keys[ids[0]], plan.columns(Role.CHOICES)
    pairs = len(listed) == 1 and plan.kinds[listed[0]] is HeaderKind.COURSE and not export.product.is_form
    pairs = pairs and all(catalogue.matches(text) for text in frame.sample(listed[0]))
    entries = _entries(plan, ids, shape, attributes, len(set(timetable.periods.values())), log)
    people = one_per_id(entries, log, id_key, row_per_choice=shape.row_per_choice, pairs=pairs)
    if emails := plan.addresses():
        people = one_per_email(people, log, frame.keys[emails[0]], numbered_responses=plan.numbers_responses())
    if saved:
        names, everyone = add_people(saved, people, plan, log)
    else:
        names, everyone = attributes.names, tuple(entry.person for entry in people)
    if everyone and not log.errors and all(person.choices == {} for person in everyone):
        log.warn("Nobody has any choices, so only pins can place anyone.", frame.line)
    offer_periods(plan, timetable, log)
    return names, timetable.settle(everyone)


def _entries(
    plan: Plan, ids: list[int], shape: ChoiceReader, attributes: Attributes, periods: int, log: Log
) -> Iterator[PersonRow]:
    """Someone whose places are not given has one in each of the `periods`, if there are any."""
    frame, keys = plan.frame, plan.frame.keys
    # A column that serves as the id is still the name, the address or the login that it was.
    names = plan.name_columns() or [c for c in ids if plan.kinds[c] is HeaderKind.NAME]
    addresses = [c for c in ids if plan.kinds[c] is HeaderKind.EMAIL or words(frame.headers[c]) == "username"]
    emails = plan.addresses()[:1] or [c for c in addresses if "@" in "".join(frame.sample(c, 1))]
    logins = plan.columns(Role.LOGIN)[:1] or [c for c in ids if plan.kinds[c] is HeaderKind.LOGIN]
    places = plan.columns(Role.PLACES)[:1]
    # Once read, a blank in these cannot be told from one place, or from "none".
    defaulted = ((Role.PLACES, places), (Role.CHOICES, plan.choice_columns())) if plan.saved else ()

    types = {column.field: column.type for column in ROSTER.columns}

    def read(field: str, line: int, row: list[str], columns: list[int]) -> Any:
        """A name may stand in several columns, and may serve as the id."""
        cell = row[columns[0]] if len(columns) == 1 else " ".join(filter(None, (row[c] for c in columns)))
        return read_cell(types[field], cell, log, line, keys[columns[0]])

    for line, row in frame:
        id = read("id", line, row, ids)
        if not id:
            message = "This row has no id. Fill it in, delete the row, or use another column as the id."
            log.error(message, line, keys[ids[0]])
        elif "E+" in id and _ROUNDED.fullmatch(id):
            log.warn(f"{quote(id)} looks like a long number that a spreadsheet rounded.", line, keys[ids[0]])
        email = read("email", line, row, emails) if emails else ""
        login = read("login", line, row, logins) if logins else ""
        name = read("name", line, row, names) if names else ""
        groups, choices = attributes.groups(line, row), shape.read(line, row)
        count = read("places", line, row, places) if places and row[places[0]] else None
        person = Person(id, name, email, groups, choices, (periods or 1) if count is None else count, login)
        if id:
            blank = tuple(role for role, columns in defaulted if not any(row[c] for c in columns))
            yield PersonRow(line, person, blank)
