"""Which sheet of which file holds each table."""

import re
from collections.abc import Mapping
from functools import partial
from itertools import islice

from allocation.files import limits
from allocation.files.findings import Source
from allocation.files.formats.cells import Sheet, clean, one_line
from allocation.files.formats.delimited import read_delimited
from allocation.files.formats.encodings import decode
from allocation.files.inputs import fold
from allocation.files.log import Log, Unreadable, listing
from allocation.files.options import TABLES, Answer, Role
from allocation.files.read.frame import HEADER_WITHIN, Frame, find_header, to_frame
from allocation.files.read.headers import IDENTIFYING, HeaderKind, header_score, role_of, roster_kind
from allocation.files.rule_headers import says_supervisor
from allocation.files.tables import PINS, RULE_TABLES, SPECS, TableSpec
from allocation.files.vocabulary import words

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NO_SHEET = "n/a"
"""An answer that no sheet can have as its title."""
_OF_PEOPLE = {*IDENTIFYING, HeaderKind.LAST_NAME, HeaderKind.CHOICES} - {HeaderKind.RESPONSE_NUMBER}
_ONLY_OF_PEOPLE = {HeaderKind.CHOICES, HeaderKind.PERSON_NUMBER}


def open_tables(sources: Mapping[str, Source], log: Log) -> dict[str, tuple[Frame | None, Log]]:
    """Each table that the files hold, with its own log. The frame is None if it could not be opened.

    A workbook also gives the tables that follow its own in TABLES, unless they come in files of their own.
    """
    opened: dict[str, tuple[Frame | None, Log]] = {}
    workbooks: dict[bytes, list[Sheet]] = {}
    used: set[int] = set()

    def take(table: str, name: str, sheet: Sheet) -> None:
        used.add(id(sheet))
        several = any(len(sheets) > 1 and sheet in sheets for sheets in workbooks.values())
        view = log.about(table, f'{name}, sheet "{one_line(sheet.title)}"' if several else name)
        opened[table] = None, view
        with view.catching():
            opened[table] = to_frame(sheet, view), view

    names = {table: one_line(clean(source.name))[:255] or table for table, source in sources.items()}
    for table, (_, data) in sources.items():
        view = log.about(table, names[table])
        opened[table] = None, view
        with view.catching():
            if len(data) > limits.FILE_BYTES:
                limit = limits.FILE_BYTES // 2**20
                raise Unreadable(f"The file is larger than the limit of {limit} MB. Delete unused columns or rows.")
            if data.startswith(_WORKBOOK_STARTS):
                from allocation.files.formats.workbook import read_workbook

                workbooks[data] = workbooks.get(data) or read_workbook(data)
                take(table, names[table], _choose(workbooks[data], view, required=True) or Sheet("", ()))
            else:
                take(table, names[table], Sheet("", read_delimited(decode(data, view), partial(header_score, table))))

    for own in (table for table in TABLES if table in sources and sources[table].data in workbooks):
        sheets = workbooks[sources[own].data]
        for table in TABLES[TABLES.index(own) + 1 :]:
            view = log.about(table, names[own])
            spare = [sheet for sheet in sheets if id(sheet) not in used]
            with view.catching():
                if table not in opened and opened[own][0] and (sheet := _choose(spare, view, required=False)):
                    take(table, names[own], sheet)
        if (unused := [sheet.title for sheet in sheets if id(sheet) not in used]) and opened[own][0]:
            log.about(own, names[own]).warn(f"These sheets are not read: {listing(unused)}.")
            used.update(map(id, sheets))
    return opened


def _choose(sheets: list[Sheet], log: Log, *, required: bool) -> Sheet | None:
    """The sheet that the user named, or the only one whose title or header fits the table."""
    if not sheets or (required and len(sheets) == 1 and not log.options.answer(f"{log.table}_sheet")):
        return sheets[0] if sheets else None
    titled = [sheet for sheet in sheets if _table_by_title(sheet) == log.table]
    shaped = [sheet for sheet in sheets if _table_by_header(sheet) == log.table]
    # A sheet that is called just "Quotas" is meant as that, so what is wrong with its header should be said.
    named = titled if required else [sheet for sheet in titled if words(sheet.title) == log.table]
    fitting = [sheet for sheet in titled if sheet in shaped] or shaped or named
    option, titles = f"{log.table}_sheet", [sheet.title for sheet in sheets]
    if not (fitting or required or log.options.answer(option)):
        if log.table == "caps":
            _offer_loads(sheets, log)
        return None
    if not required and log.options.answer(option) == _NO_SHEET:
        _offer_loads(sheets, log)
        return None
    title = log.decide(option, fitting[0].title if len(fitting) == 1 else "", map(Answer, titles, titles))
    for sheet in sheets:
        if title and fold(sheet.title) == fold(title):
            return sheet
    raise Unreadable(f"Say which sheet holds the {log.table}: {listing(titles)}.", option=option)


def _offer_loads(sheets: list[Sheet], log: Log) -> None:
    """A sheet of supervisors may hold their loads, but binds nothing unless the user says so."""
    if titles := [sheet.title for sheet in sheets if says_supervisor(sheet.title)]:
        log.decide("caps_sheet", _NO_SHEET, [Answer(_NO_SHEET, "None"), *map(Answer, titles, titles)])
        if not log.options.answer("caps_sheet"):
            log.warn(f"The sheet {listing(titles)} may hold loads. To cap them, say that it does.", option="caps_sheet")


def _table_by_title(sheet: Sheet) -> str | None:
    title = words(sheet.title)
    if re.search("choices|preferences|responses", title):
        return "roster"
    # From the last, as "Course quotas" holds quotas.
    return next((name for name in reversed(SPECS) if re.search(rf"\b(?:{SPECS[name].sheet_titles})\b", title)), None)


def _table_by_header(sheet: Sheet) -> str | None:
    head = list(islice(sheet.lines, HEADER_WITHIN))

    def roles(table: str) -> set[Role]:
        return {role for cell in head[find_header(table, head)][1] if (role := role_of(table, cell))}

    titled = _table_by_title(sheet)
    if fitting := [table.name for table in RULE_TABLES if _fits(table, roles(table.name), titled)]:
        return max(fitting, key=lambda table: (table == titled, len(roles(table))))
    kinds = {roster_kind(cell) for cell in head[find_header("roster", head)][1]}
    named = roles("committees") & {Role.ID, Role.NAME}
    sized = roles("committees") & {Role.MIN_SIZE, Role.MAX_SIZE}
    if named and (titled == "committees" or (sized and titled != "roster")) and not kinds & _ONLY_OF_PEOPLE:
        return "committees"
    return "roster" if kinds & _OF_PEOPLE else None


def _fits(table: TableSpec, roles: set[Role], titled: str | None) -> bool:
    """Whether a header with these roles names what the table is about, and something more."""
    if table is PINS:
        # A roster with a row per choice names a person and a committee too.
        return roles >= {Role.ID, Role.COMMITTEE} and (titled == "pins" or (Role.RULE in roles and not titled))
    # Without a column of committees, a row holds for all of them.
    return roles > set(table.roles[: table.key]) - {Role.COMMITTEE}
