"""A sheet as a table: the header found, and the rows that are not data left out."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, chain, islice, pairwise, takewhile
from operator import itemgetter
from typing import Any

from allocation.files import limits
from allocation.files.cell_types import CellType
from allocation.files.findings import Column, Table
from allocation.files.formats.cells import Line, Sheet, one_line
from allocation.files.inputs import fold
from allocation.files.log import Log, Unreadable, listing, suggest
from allocation.files.options import ROLES, TABLES, Role
from allocation.files.read.headers import QUESTION_CODE, header_score
from allocation.files.read.periods import period_in
from allocation.files.values import parse_number, quote
from allocation.files.vocabulary import words

HEADER_WITHIN = 50

_HELD_ROWS = limits.CANDIDATES + 1000
_UNIT = re.compile(r"-+|%|\(.*\)|\[.*\]|count|number|people|students|seats", re.I)
_CODE = re.compile(r"[^\s\d]*\d\S*")
_SIZES = re.compile(r"(?:max |maximum )?(?:capacity|places|seats|spaces|size|limit)")
_TOTAL = re.compile(r"(?:grand )?totals?|gesamt|summe")


@dataclass
class Frame:
    """Every row is as wide as the header.

    Only as many rows are held as a roster may have people. Any others wait in `rest`, so that a file past a limit is
    refused before it is all in memory.
    """

    line: int
    headers: list[str]
    rows: list[Line]
    rest: Iterable[Line] = ()
    keys: list[str] = field(init=False)

    def __post_init__(self) -> None:
        self.keys = _unique_keys(self.headers)
        self._values: dict[int, Counter[str]] = {}

    def __iter__(self) -> Iterator[Line]:
        return chain(self.rows, self.rest)

    def values(self, column: int) -> Counter[str]:
        """How often each text stands in the column, blanks aside."""
        if column not in self._values:
            self._values[column] = Counter(filter(None, map(itemgetter(column), map(itemgetter(1), self.rows))))
        return self._values[column]

    def sample(self, column: int, size: int = 200) -> list[str]:
        """The first `size` different texts. The top rows usually have them, which spares counting the column."""
        if column not in self._values:
            top = dict.fromkeys(row[column] for _, row in self.rows[: 2 * size] if row[column])
            if len(top) >= size:
                return list(islice(top, size))
        return list(islice(self.values(column), size))

    def find(self, key: str, log: Log, option: str = "") -> int | None:
        """The column that a user named, or None after an error."""
        for spell in str, fold:
            for column, known in enumerate(self.keys):
                if spell(known) == spell(key):
                    return column
        nearest = log.nearest(key, self.keys)
        message = f"There is no column {quote(key)}.{suggest(nearest)} The columns are {listing(self.keys)}."
        log.error(message, self.line, nearest=nearest, option=option)
        return None

    def chosen_roles(self, log: Log) -> dict[int, Role]:
        """The roles that the user set."""
        found = ((self.find(key, log), role) for key, role in log.options.columns.get(log.table, {}).items())
        return {column: role for column, role in found if column is not None}

    def describe(self, log: Log, roles: Sequence[Role], notes: Mapping[int, str], layout: str = "") -> None:
        """Record for the preview how each column is read."""
        allowed = (*ROLES[log.table], Role.IGNORE)
        columns = tuple(
            Column(key, role, allowed, tuple(one_line(text[:80]) for text in self.sample(c, 3)), notes.get(c, ""))
            for c, (key, role) in enumerate(zip(self.keys, roles, strict=True))
        )
        log.tables[log.table] = Table(log.file, len(self.rows), columns, layout)


def to_frame(sheet: Sheet, log: Log) -> Frame:
    lines = iter(sheet.lines)
    head = list(islice(lines, HEADER_WITHIN))
    if not head:
        raise Unreadable("The file is empty. It needs a row of column names, and the data below it.", 1)
    at = find_header(log.table, head)
    line, header = head[at]
    log.header_line = line
    above = head[:at]
    if above and (spanned := _under_periods(above[-1][1], header)):
        above, header = above[:-1], spanned
    for number, row in above:
        if _filled(row) >= max(2, _filled(header)) and not header_score(log.table, row):
            log.warn(f"This row is above the header on line {line}, and is left out.", number)
    body = _body(chain(head[at + 1 :], lines), header, log)
    rows = list(islice(body, _HELD_ROWS))
    if log.table in ("roster", "committees"):
        _refuse_second_table(rows)
    if rows and _is_units(rows[0][1]):
        log.warn("This row looks like units or a rule under the header, and is left out.", rows.pop(0)[0])
    if len(rows) > 1 and _TOTAL.fullmatch(words(next(filter(None, rows[-1][1])))):
        if _adds_up(rows):
            log.warn("This row is a total, and is left out.", rows.pop()[0])
        else:
            log.warn("This row is read like any other. Delete it if it is a total.", rows[-1][0])
    for _ in range(_footnotes(rows)):
        log.warn("This row looks like a note below the table, and is left out.", rows.pop()[0])
    if log.table == "roster" and header[0] != "id":
        rows = _without_labels(rows, log)
    return Frame(line, [one_line(cell) for cell in header], rows, body)


def find_header(table: str, head: Sequence[Line]) -> int:
    """The index of the first row that names the most columns; titles and notes above it name few."""
    widest = max(_filled(row) for _, row in head)
    if head[0][1][0] in ("id", "committee") and _filled(head[0][1]) == widest:
        return 0  # A canonical header, which spares matching every cell below it against the vocabulary.
    best, best_fit, past_titles = 0, (-1, 0), False
    for at, (_, row) in enumerate(head):
        fit = header_score(table, row), _filled(row)
        if fit[1] == 1 and widest > 2:
            fit = 0, 1
        # Below a full row, a stray "student" or "1st choice" is data.
        if fit > best_fit and (not past_titles or fit[0] > max(1, best_fit[0])):
            best, best_fit = at, fit
        past_titles = past_titles or fit[1] == widest > 2
    if best and any(map(QUESTION_CODE.fullmatch, head[best - 1][1])) and _filled(head[best - 1][1]) == widest:
        return best - 1  # Qualtrics' codes, above the questions that they stand for.
    return best


def read_cell(type: CellType, text: str, log: Log, line: int, column: str) -> Any:
    """Its value. After an error that is None, but free text stays, so that what names it raises no more errors."""
    try:
        return type.parse(text)
    except ValueError as fault:
        log.error(str(fault), line, column)
        return one_line(text) if type.length else None


def _body(lines: Iterable[Line], header: list[str], log: Log) -> Iterator[Line]:
    width, cells = len(header), 0
    for number, row in lines:
        cells += width
        if cells > limits.CELLS:
            raise Unreadable(f"The table has more than the limit of {limits.CELLS:,} cells. Delete unused columns.")
        if len(row) != width:
            if any(row[width:]):
                message = (
                    f"This row has {len(row)} cells, but the header has {width}. Put quotation marks around any cell "
                    "that holds the separator, or give every column a name."
                )
                log.error(message, number, f"column {width + 1}")
                continue
            row = row[:width] + [""] * (width - len(row))
        # Files that were joined together repeat their header.
        if row != header or width == 1:
            yield number, row


def _refuse_second_table(rows: list[Line]) -> None:
    """One that was pasted below the first starts, after an empty row, with a header of its own."""
    apart = (line for above, line in pairwise(rows) if line[0] > above[0] + 1)
    for number, row in islice(apart, HEADER_WITHIN):
        if any(header_score(table, row[:1]) and header_score(table, row) > 1 for table in TABLES):
            raise Unreadable("A second table seems to start here. Move it to a file or sheet of its own.", number)


def _under_periods(above: list[str], header: list[str]) -> list[str]:
    """The header with its periods, if the row above names several and the headers under them repeat. Else nothing."""
    starts = [column for column, cell in enumerate(above[: len(header)]) if period_in(cell)[0]]
    if len(starts) < 2 or header[starts[0]] != header[starts[-1]]:
        return []
    repeated = {cell for cell, count in Counter(header).items() if count > 1}
    periods: Iterable[str] = accumulate([*above, *[""] * len(header)], lambda before, cell: cell or before)
    return [
        f"{period} [{cell}]" if period and cell in repeated else cell
        for cell, period in zip(header, periods, strict=False)
    ]


def _filled(row: list[str]) -> int:
    return len(row) - row.count("")


def _is_units(row: list[str]) -> bool:
    ruled = all(cell.startswith("---") for cell in row if cell)
    return (ruled or not row[0]) and all(_UNIT.fullmatch(cell) for cell in row if cell)


def _footnotes(rows: list[Line]) -> int:
    """How many rows at the end stand apart and hold just a phrase in their first cell, where the others have a code."""
    notes = list(takewhile(lambda line: line[1][0].count(" ") > 1 and _filled(line[1]) == 1, reversed(rows)))
    table = rows[: len(rows) - len(notes)]
    apart = notes and table and notes[-1][0] > table[-1][0] + 1
    return len(notes) if apart and not any(" " in row[0] for _, row in table) else 0


def _without_labels(rows: list[Line], log: Log) -> list[Line]:
    """Without rows that are no person: headings such as "Year 9" among coded rows, and the sizes above a grid."""
    headings = {number for number, row in rows if " " in row[0] and _filled(row) == 1 and len(row) > 2}
    coded = headings and all(number in headings or _CODE.fullmatch(row[0]) for number, row in rows)
    labels = headings if coded and len(headings) < len(rows) else set()
    for number, (label, *cells) in rows[:1] + rows[-1:]:
        if _SIZES.fullmatch(words(label)) and "".join(cells).isdecimal():
            labels.add(number)
    for number in sorted(labels):
        log.warn("This row looks like a heading or a row of sizes, not a person, and is left out.", number)
    return [line for line in rows if line[0] not in labels] if labels else rows


def _adds_up(rows: list[Line]) -> bool:
    """Whether the last row holds, after its label, only the sums or the counts of their columns."""
    *above, last = (row for _, row in rows)
    _, *columns = (column for column, cell in enumerate(last) if cell)

    def is_total(column: int) -> bool:
        figure = parse_number(last[column].rstrip("%"))
        total = sum(parse_number(row[column].rstrip("%")) or 0 for row in above)
        return figure is not None and (figure == len(above) or abs(figure - total) < 0.01)

    return bool(columns) and all(map(is_total, columns))


def _unique_keys(headers: list[str]) -> list[str]:
    keys, taken = [], set()
    for number, header in enumerate(headers, 1):
        key = header[: limits.NAME_LENGTH] or f"column {number}"
        while fold(key) in taken:
            key = f"{key} (column {number})"
        taken.add(fold(key))
        keys.append(key)
    return keys
