"""The other columns of the committee list, such as a supervisor or a period. They bind nothing until a cap does."""

import re
from collections import ChainMap, Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cache

from allocation.engine.model import Group
from allocation.files import cell_types
from allocation.files.formats.cells import SPREADSHEET_ERRORS, one_line
from allocation.files.inputs import CommitteeRow, fold, value_key
from allocation.files.log import Log
from allocation.files.options import Role
from allocation.files.read.frame import Frame, read_cell
from allocation.files.read.headers import HeaderKind, attribute_name, is_marked, role_of, roster_kind
from allocation.files.read.periods import (
    in_time_order,
    is_every_period,
    is_period,
    is_period_header,
    periods_between,
    spelling_key,
)
from allocation.files.read.privacy import reason_in_cells
from allocation.files.read.spellings import usual_spellings
from allocation.files.rule_headers import says_supervisor
from allocation.files.values import is_placeholder, quote
from allocation.files.vocabulary import words

_PROSE = r"\b(?:descriptions?|abstract|summary|synopsis|details|outline|url|link|website|beschreibung)\b"
_AND = re.compile(r"\s*[,/&+]\s*|\s+and\s+")
_JOINTLY = re.compile(r"\s*[/&+]\s*|\s+and\s+")
"""Without the comma, which may stand within a name."""


def reason_to_omit(frame: Frame, column: int) -> str:
    """Why the column should not become an attribute by default, or nothing."""
    header = frame.headers[column]
    if not header:
        return "It has no header."
    if frame.keys[column] != header:
        return "Its header is too long, or another column has it too."
    if any(part.strip() in SPREADSHEET_ERRORS for text in (header, *frame.values(column)) for part in text.split(";")):
        return "A formula in it has failed."
    if roster_kind(header) in (HeaderKind.PRIVATE, HeaderKind.EMAIL) or re.search(_PROSE, words(header)):
        return "It looks like contact details or free text."
    return reason_in_cells(frame, column, any_shape=is_period_header(header))


def values_in(cell: str, header: str, known: Collection[str]) -> list[str]:
    """Under a header without the mark, "TBA" is no value, and "A and B" is two if each is `known` by itself.

    Of supervisors, one who is known is enough: the other may have no project of their own.
    """
    parts = [one_line(part.strip()) for part in cell.split(";") if part.strip()]
    if is_marked(header):
        return parts
    values = []
    for part in parts:
        pieces, joint = _AND.split(part), _JOINTLY.split(part)
        if is_period_header(header) and (periods := _periods_in(part, header)):
            values += periods
        elif all(piece and value_key(piece) in known for piece in pieces):
            values += pieces
        elif len(joint) > 1 and says_supervisor(header) and any(value_key(piece) in known for piece in joint):
            values += joint
        else:
            values.append(part)
    return [value for value in values if not is_placeholder(value)]


def _periods_in(text: str, header: str) -> list[str]:
    # A program that saves the periods 1 and 2 as 1.0 or 2E+00 makes no others of them.
    if re.fullmatch(r"\d(?:[.,]0|(?:[.,]0+)?[eE]\+?0+)?", text):
        return [str(int(text[0]))]
    pieces = _AND.split(re.sub(r"(?i)^(period|session|block|term|week)s ", r"\1 ", text))
    found = [periods_between(piece, header) or [piece] * is_period(piece) for piece in pieces]
    return [period for own in found for period in own] if all(found) else []


def reads_as_written(frame: Frame, column: int) -> bool:
    """Whether an attribute of a canonical file comes back unchanged without a mark on its header."""
    header, cells = frame.headers[column], frame.values(column)
    if is_marked(header) or role_of("committees", header) or fold(header) == "choices" or reason_to_omit(frame, column):
        return False
    periods = {part for cell in cells for part in cell.split(";")} if is_period_header(header) else set()
    if any(map(is_every_period, periods)) or len(set(map(spelling_key, periods))) < len(periods):
        return False
    # What a cap names is known too, so any value that could fall apart needs the mark.
    return not any(_AND.search(cell) or values_in(cell, header, ()) != cell.split(";") for cell in cells)


class CommitteeAttributes:
    """`capped` has the values that caps name, by attribute, as `value_key` spells them. `saved` rows keep spellings."""

    def __init__(
        self, frame: Frame, capped: Mapping[str, Collection[str]], saved: Sequence[CommitteeRow], log: Log
    ) -> None:
        self.frame, self.capped, self.log = frame, capped, log
        self.chosen = frame.chosen_roles(log.silent())
        self._saved: dict[str, dict[str, str]] = defaultdict(dict)
        for row in saved:
            for attribute, value in row.groups:
                self._saved[attribute][value_key(value)] = value
        spelt = {value_key(attribute): attribute for attribute in self._saved}
        self.names = [spelt.get(value_key(name), name) for name in map(attribute_name, frame.keys)]
        self.columns: list[int] = []
        self._spellings: dict[int, dict[str, str]] = {}
        self._capped: dict[int, dict[str, str]] = {}
        self._periods: dict[int, list[str]] = {}
        self.reason_to_omit = cache(lambda column: reason_to_omit(frame, column))

        marked = {column: Role.ATTRIBUTE for column, key in enumerate(frame.keys) if is_marked(key)}
        self.told = {column for column, role in (marked | self.chosen).items() if role is Role.ATTRIBUTE}
        """The columns that the user calls attributes."""
        wanted = {*capped, *spelt} - {value_key(self.names[column]) for column in self.told}
        self.named = {c for c, name in enumerate(self.names) if value_key(name) in wanted}
        """Those that a cap or the saved list has as an attribute. One may be the id or the name as well."""
        self.named -= {c for c, role in self.chosen.items() if role is Role.IGNORE}

    def take(self, roles: Mapping[Role, int]) -> None:
        """Settle which columns are read, given those that have another role, and describe them for the preview."""
        frame, log = self.frame, self.log
        role_of = {column: role for role, column in roles.items()}
        notes: dict[int, str] = {}
        firsts: dict[str, int] = {}
        for column in sorted(range(len(frame.keys)), key=lambda column: column not in self.told):
            name, key, asked = self.names[column], frame.keys[column], column in self.told | self.named
            if not asked and (column in role_of or column in self.chosen or not frame.values(column)):
                continue
            first = firsts.setdefault(value_key(name), column)
            same = f"This column has the same name as {quote(frame.keys[first])}." if first != column else ""
            if same and asked:
                log.error(f"{same} Rename one.", frame.line, key)
            elif not asked and (reason := same or self.reason_to_omit(column)):
                notes[column] = reason
            else:
                read_cell(cell_types.ID, name, log, frame.line, key)
                self.columns.append(column)
                self._capped[column] = dict.fromkeys(self.capped.get(value_key(name), ()), "")
                self._spellings[column] = usual_spellings(frame.values(column)) | self._saved.get(name, {})
                if is_period_header(key) and not is_marked(key):
                    self._spell_periods(column)
        self.columns.sort()
        shown = dict.fromkeys(self.columns, Role.ATTRIBUTE) | role_of
        frame.describe(log, [shown.get(column, Role.IGNORE) for column in range(len(frame.keys))], notes)

    def _spell_periods(self, column: int) -> None:
        """Give "Thu" and "Thursday" one spelling: a saved one, else that of a cap, else the commonest."""
        saved, spellings = self._saved.get(self.names[column], {}), self._spellings[column]
        counts: Counter[str] = Counter()
        for text, count in self.frame.values(column).items():
            for value in values_in(text, self.frame.keys[column], ()):
                counts[spellings.get(value_key(value), value)] += count
        by_use = sorted(counts, key=lambda value: (value_key(value) in self._capped[column], counts[value], value))
        usual = {spelling_key(value): value for value in (*by_use, *saved.values()) if not is_every_period(value)}
        spellings |= {value_key(value): usual.get(spelling_key(value), value) for value in counts} | saved
        self._periods[column] = in_time_order(usual.values())

    @property
    def keys(self) -> dict[str, str]:
        """The column of each attribute that is read."""
        return {self.names[column]: self.frame.keys[column] for column in self.columns}

    def groups(self, line: int, row: list[str]) -> tuple[Group, ...]:
        return tuple(dict.fromkeys(group for column in self.columns for group in self._cell(line, column, row[column])))

    def _cell(self, line: int, column: int, text: str) -> list[Group]:
        name, key, spellings = self.names[column], self.frame.keys[column], self._spellings[column]
        capped = self._capped[column]
        whole = value_key(text) in capped and ";" not in text and not is_marked(key)
        values = [text] if whole else values_in(text, key, ChainMap(spellings, capped))
        if column in self._periods and not whole and is_every_period(text):
            values = self._periods[column]
        spelt = (spellings.setdefault(value_key(value), value) for value in values)
        return [Group(name, read_cell(cell_types.VALUE, value, self.log, line, key)) for value in spelt]
