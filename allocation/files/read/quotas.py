"""The quota table: first each row by itself, then against the roster and the committees."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from allocation.engine.model import Group
from allocation.files import limits
from allocation.files.formats.cells import Number, one_line
from allocation.files.inputs import Inputs, QuotaRow, fold
from allocation.files.log import Log, Unreadable
from allocation.files.options import Role
from allocation.files.read.adding import one_per_key
from allocation.files.read.catalogue import Catalogue
from allocation.files.read.frame import Frame
from allocation.files.read.records import Record, Written, assign_columns, records
from allocation.files.read.spellings import GroupSpelling
from allocation.files.tables import QUOTAS
from allocation.files.values import format_share, parse_number, quote
from allocation.files.vocabulary import words

_SHARE_OF = {Role.MIN: Role.MIN_SHARE, Role.MAX: Role.MAX_SHARE}
_EVERY_COMMITTEE = ("all", "any", "every", "each", "all courses", "all committees")
_GROUP = re.compile(r"([^=:]*[^=:\s])\s*[=:]\s*(.+)")


def read_quotas(frame: Frame, catalogue: Catalogue, log: Log) -> list[Written]:
    """Without a committee column, as in the Sortition Foundation's files, each row holds for every committee."""

    def resembles(column: int) -> Role | None:
        return Role.COMMITTEE if all(text == "*" or catalogue.matches(text) for text in frame.sample(column)) else None

    joined = _holds_whole_groups(frame)
    named = [(Role.ATTRIBUTE, Role.VALUE)] if joined else [(Role.ATTRIBUTE,), (Role.VALUE,)]
    columns = assign_columns(frame, log, [*named, QUOTAS.roles[QUOTAS.key :]], resembles)
    mark_percentages = _percent_marker(frame, columns)
    rows = []
    for record in records(frame, columns, log, limits.QUOTAS):
        record = _with_group_split(record)
        mark_percentages(record)
        for count, share in _SHARE_OF.items():
            # A share may stand in the column of a count, as "40%".
            if record.cells.get(count, "").endswith("%") and not record.cells.get(share):
                record = record.spread(count, {count: "none", share: record.cells[count]})
        # Several values in one cell have had their error, and would raise another as a value that nobody has.
        if (written := record.read()) and ";" not in (written.row.value or ""):
            rows.append(written)
    return rows


def resolve_quotas(rows: Iterable[Written], inputs: Inputs, log: Log) -> tuple[QuotaRow, ...]:
    """The rows in the spelling of the roster and the committee list. A file's row updates a saved one before it."""

    def on_clash(first: Written, later: Written) -> None:
        where = f"line {first.line}" if first.line else "another row"
        message = f"This quota and {where} are about the same committee and group. Put their bounds in one row."
        log.error(message, *later.at(Role.VALUE))

    groups = {group for groups in {person.groups for person in inputs.people} for group in groups}
    quotas = tuple(written.row for written in one_per_key(_respelt(rows, inputs, groups, log), log, on_clash))
    if (count := expanded_count(quotas, groups, len(inputs.committees))) > limits.QUOTAS:
        raise Unreadable(
            f"With every * expanded there are {count:,} quotas, and the limit is {limits.QUOTAS:,}. "
            "Name the committees or the values that matter."
        )
    return quotas


def _respelt(rows: Iterable[Written], inputs: Inputs, groups: set[Group], log: Log) -> Iterator[Written]:
    """Without those that name a committee or an attribute that the round lacks."""
    catalogue = Catalogue(inputs.committees)
    spelling = GroupSpelling(inputs.attributes, groups, log, owner="The roster", nobody="Nobody's")
    for written in rows:
        row = written.row
        committees: Sequence[str | None] = catalogue.every(row.committee) if row.committee else ()
        lost = row.committee and not committees and fold(row.committee) not in _EVERY_COMMITTEE
        if lost:
            log.dangling("quota", *catalogue.complaint(row.committee, log), *written.at(Role.COMMITTEE))
        if (respelt := spelling.respell(written)) and not lost:
            yield from (written._replace(row=respelt._replace(committee=id)) for id in committees or [None])


def _holds_whole_groups(frame: Frame) -> bool:
    samples = (frame.sample(column, 1) for column in range(len(frame.keys)))
    return any(sample and _GROUP.fullmatch(sample[0][: limits.ID_LENGTH]) for sample in samples)


def _with_group_split(record: Record) -> Record:
    """Where the attribute and the value have one column, a cell holds both, as `gender=F` does."""
    role, *other = (role for role in (Role.ATTRIBUTE, Role.VALUE) if role in record.cells)
    if other or not (text := one_line(record.cells[role])):
        return record
    if group := _GROUP.fullmatch(text):
        return record.spread(role, {Role.ATTRIBUTE: group[1], Role.VALUE: group[2]})
    record.error(f"{quote(text)} needs both an attribute and a value, as in gender=F.", role)
    del record.cells[role]
    return record


def _percent_marker(frame: Frame, columns: Mapping[Role, int]) -> Callable[[Record], None]:
    """Under a header such as "Max %", 40 is a percentage, but so is a workbook's 0.4 that shows as 40%."""
    marked = [c for c, header in enumerate(frame.headers) if "percent" in words(header) or "pct" in words(header)]
    shares = [role for role in _SHARE_OF.values() if columns.get(role) in marked]
    numbers = [(text, number) for c in marked for text in frame.values(c) if (number := parse_number(text))]
    above_one = any(number > 1 for _, number in numbers)
    percent_cells = any(isinstance(text, Number) and number < 1 for text, number in numbers)

    def mark(record: Record) -> None:
        for role in shares:
            text = record.cells[role]
            number = parse_number(text)
            if number and number <= 1 and above_one == percent_cells:
                readings = f"{text}% or {format_share(number)}"
                record.error(f"{quote(text)} could mean {readings}. Write it with a % sign.", role)
                record.cells[role] = "none"
            elif number and above_one:
                record.cells[role] = f"{text}%"

    return mark


def expanded_count(rows: Sequence[QuotaRow], groups: set[Group], committees: int) -> int:
    """How many quotas `expand_committees` would give, without making them."""
    general = {Group(row.attribute, row.value) for row in rows if row.committee is None and row.value}
    starred = {(row.committee, row.attribute) for row in rows if row.value is None}
    general |= {group for group in groups if (None, group.attribute) in starred}
    others: dict[str, int] = defaultdict(int)
    for group in groups - general:
        others[group.attribute] += 1
    count = len(general) * committees
    for row in rows:
        if row.committee and row.value is None:
            count += others[row.attribute]
        elif row.committee and row.value and (group := Group(row.attribute, row.value)) not in general:
            count += not (group in groups and (row.committee, row.attribute) in starred)
    return count
