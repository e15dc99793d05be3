"""The quota table: first each row by itself, then against the roster and the committees."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from allocation.engine.model import Group
from allocation.files import limits
from allocation.files.formats.cells import Number
from allocation.files.inputs import Inputs, QuotaRow, fold
from allocation.files.labels import value_fault
from allocation.files.log import Log, Unreadable, listing, suggest
from allocation.files.options import Role
from allocation.files.read.adding import Updater, crossed_bounds
from allocation.files.read.catalogue import Catalogue
from allocation.files.read.frame import Frame
from allocation.files.read.records import Record, assign_columns, records
from allocation.files.read.vocabulary import words
from allocation.files.values import format_share, parse_count, parse_number, parse_share, quote

_BOUNDS = (Role.MIN, Role.MAX, Role.MIN_SHARE, Role.MAX_SHARE)
_EVERY_COMMITTEE = ("all", "any", "every", "each", "all courses", "all committees")
_GROUP = re.compile(r"([^=:]*[^=:\s])\s*[=:]\s*(.+)")


class WrittenQuota(NamedTuple):
    """A row in the user's spelling. One that was saved earlier has no line and no column keys."""

    row: QuotaRow
    line: int | None = None
    keys: Mapping[Role, str] = {}
    blank: tuple[Role, ...] = ()


def value_key(text: str) -> str:
    """What two spellings of an attribute or a value have in common, stray inner spaces aside."""
    return " ".join(fold(text).split())


def read_quotas(frame: Frame, catalogue: Catalogue, log: Log) -> list[WrittenQuota]:
    """Without a committee column, as in the Sortition Foundation's files, each row holds for every committee."""

    def resembles(column: int) -> Role | None:
        return Role.COMMITTEE if all(text == "*" or catalogue.matches(text) for text in frame.sample(column)) else None

    joined = _holds_whole_groups(frame)
    named = [(Role.ATTRIBUTE, Role.VALUE)] if joined else [(Role.ATTRIBUTE,), (Role.VALUE,)]
    columns = assign_columns(frame, log, [*named, _BOUNDS], resembles)
    low, high = (_share_parser(frame, columns.get(role)) for role in (Role.MIN_SHARE, Role.MAX_SHARE))
    written = []
    for record in records(frame, columns, log, limits.QUOTAS):
        committee = record.text(Role.COMMITTEE, limits.NAME_LENGTH, required=True) if Role.COMMITTEE in columns else "*"
        attribute, value = _group(record)
        least, min_share = _bounds(record, Role.MIN, Role.MIN_SHARE, low)
        most, max_share = _bounds(record, Role.MAX, Role.MAX_SHARE, high)
        if least is not None and most is not None and least > most:
            record.error(f"The minimum {least} is above the maximum {most}. Change one.", Role.MIN)
        if min_share is not None and max_share is not None and min_share > max_share:
            message = f"The minimum {format_share(min_share)} is above the maximum {format_share(max_share)}."
            record.error(f"{message} Change one.", Role.MIN_SHARE if Role.MIN_SHARE in columns else Role.MIN)
        if ";" in value:
            record.error(value_fault(value), Role.VALUE)
        elif committee and attribute and value:
            row = QuotaRow(_named(committee), attribute, _named(value), least, most, min_share, max_share)
            written.append(WrittenQuota(row, record.line, record.keys, record.blank()))
    return written


def resolve_quotas(written: Iterable[WrittenQuota], inputs: Inputs, log: Log) -> tuple[QuotaRow, ...]:
    """The rows in the spelling of the roster and the committee list. A file's row updates a saved one before it."""
    catalogue = Catalogue(inputs.committees)
    attributes = {value_key(attribute): attribute for attribute in inputs.attributes}
    groups = {group for groups in {person.groups for person in inputs.people} for group in groups}
    held: dict[str, dict[str, str]] = defaultdict(dict)
    for group in sorted(groups):
        held[group.attribute][value_key(group.value)] = group.value
    unheld: dict[tuple[str, str], str] = {}
    found: dict[tuple[str | None, ...], QuotaRow] = {}
    firsts: dict[tuple[str | None, ...], tuple[int | None, QuotaRow]] = {}
    updater = Updater(log)

    for row, line, keys, blank in written:
        committee = row.committee and catalogue.find(row.committee)
        attribute = attributes.get(value_key(row.attribute))
        lost = row.committee and not committee and fold(row.committee) not in _EVERY_COMMITTEE
        if row.committee and lost:
            log.dangling("quota", *catalogue.complaint(row.committee, log), line, keys.get(Role.COMMITTEE, ""))
        if not attribute:
            log.dangling("quota", *_no_attribute(row.attribute, inputs, log), line, keys.get(Role.ATTRIBUTE, ""))
        if lost or not attribute:
            continue
        value = row.value and held[attribute].get(value_key(row.value))
        if row.value and not value:
            if (attribute, value_key(row.value)) not in unheld:
                nearest = log.nearest(row.value, held[attribute].values())
                message = f"Nobody's {attribute} is {quote(row.value)}.{suggest(nearest)}"
                log.warn(message, line, keys.get(Role.VALUE, ""), nearest=nearest)
            value = unheld.setdefault((attribute, value_key(row.value)), row.value)
        row = row._replace(committee=committee, attribute=attribute, value=value)
        found.setdefault(row[:3], row)
        first_line, first = firsts.setdefault(row[:3], (line, row))
        if line and not first_line:
            firsts[row[:3]] = line, row
            found[row[:3]] = _updated(first, WrittenQuota(row, line, keys, blank), line, updater)
        elif first != row:
            where = f"line {first_line}" if first_line else "another row"
            message = f"This quota and {where} are about the same committee and group. Put their bounds in one row."
            log.error(message, line, keys.get(Role.VALUE, ""))

    rows = tuple(found.values())
    if (count := _expanded_count(rows, groups, len(inputs.committees))) > limits.QUOTAS:
        raise Unreadable(
            f"With every * expanded there are {count:,} quotas, and the limit is {limits.QUOTAS:,}. "
            "Name the committees or the values that matter."
        )
    return rows


def _updated(saved: QuotaRow, written: WrittenQuota, line: int, updater: Updater) -> QuotaRow:
    new, _, keys, blank = written
    # A share may stand in the column of a count, as "40%".
    given = {role for role in _BOUNDS if getattr(new, role) is not None}
    stated = {role: keys.get(role, "") for role in _BOUNDS if role in keys or role in given}
    row = updater.update(saved, new, line, stated, set(blank) - given)
    for low, high, show in (Role.MIN, Role.MAX, str), (Role.MIN_SHARE, Role.MAX_SHARE, format_share):
        least, most = getattr(row, low), getattr(row, high)
        if least is not None and most is not None and least > most and not {low, high} <= given:
            updater.log.error(
                crossed_bounds(show(least), show(most)), line, stated.get(low if low in given else high, "")
            )
    return row


def _holds_whole_groups(frame: Frame) -> bool:
    samples = (frame.sample(column, 1) for column in range(len(frame.keys)))
    return any(sample and _GROUP.fullmatch(sample[0][: limits.ID_LENGTH]) for sample in samples)


def _group(record: Record) -> tuple[str, str]:
    """The attribute and the value, from a column each or from one cell such as `gender=F`."""
    roles = [role for role in (Role.ATTRIBUTE, Role.VALUE) if role in record.cells]
    texts = [record.text(role, limits.ID_LENGTH, required=True) for role in roles]
    if len(texts) == 2:
        return texts[0], texts[1]
    if group := _GROUP.fullmatch(texts[0]):
        return group[1], group[2]
    if texts[0]:
        record.error(f"{quote(texts[0])} needs both an attribute and a value, as in gender=F.", roles[0])
    return "", ""


def _named(text: str) -> str | None:
    return None if text == "*" else text


def _bounds(
    record: Record, count: Role, share: Role, parse: Callable[[str], Fraction | None]
) -> tuple[int | None, Fraction | None]:
    if record.cells.get(count, "").endswith("%") and not record.cells.get(share):
        return None, record.bound(count, parse_share)
    return record.bound(count, parse_count), record.bound(share, parse)


def _share_parser(frame: Frame, column: int | None) -> Callable[[str], Fraction | None]:
    """Under a header such as "Max %", 40 is a percentage, but so is a workbook's 0.4 that shows as 40%."""
    marked = [c for c, header in enumerate(frame.headers) if "percent" in words(header) or "pct" in words(header)]
    if column not in marked:
        return parse_share
    numbers = [(text, number) for c in marked for text in frame.values(c) if (number := parse_number(text))]
    above_one = any(number > 1 for _, number in numbers)
    percent_cells = any(isinstance(text, Number) and number < 1 for text, number in numbers)

    def parse(text: str) -> Fraction | None:
        number = parse_number(text)
        if number and number <= 1 and above_one == percent_cells:
            raise ValueError(f"{quote(text)} could mean {text}% or {format_share(number)}. Write it with a % sign.")
        return parse_share(f"{text}%" if number and above_one else text)

    return parse


def _no_attribute(name: str, inputs: Inputs, log: Log) -> tuple[str, str]:
    nearest = log.nearest(name, inputs.attributes)
    stored = f"Its attributes are {listing(inputs.attributes)}." if inputs.attributes else "It has none."
    return f"The roster has no attribute {quote(name)}.{suggest(nearest) or ' ' + stored}", nearest


def _expanded_count(rows: Sequence[QuotaRow], groups: set[Group], committees: int) -> int:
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
