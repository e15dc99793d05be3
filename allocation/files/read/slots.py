"""When a committee meets, where the list spreads that over several columns. A cap needs it as one attribute."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence

from allocation.engine.model import Group
from allocation.files import limits
from allocation.files.inputs import CommitteeRow, value_key
from allocation.files.log import Log, listing
from allocation.files.read.periods import WEEKDAYS, is_period, is_period_header, period_key
from allocation.files.values import quote
from allocation.files.vocabulary import words

DAY_AND_TIME = "day and time"

_TICKS = frozenset(("x", "y", "yes", "true", "1", "✓", "✔"))
_CROSSES = frozenset(("n", "no", "false", "0"))
_DAY = r"\b(?:(?:week)?days?|dates?|tag|jour|dia)\b"
_TIME = r"\b(?:times?|(?:time)?slots?|periods?|sessions?|blocks?|zeit|stunde|horaire|horario)\b"
_LETTERS = re.compile(r"(Mo?)?(Tu?(?!h))?(We?)?(Th|R)?(Fr?)?(Sa?(?!u))?(Su|U)?")
"""A group for each of WEEKDAYS, as in "MWF" and "TTh"."""


def with_slots(rows: Sequence[CommitteeRow], stated: Collection[str], log: Log) -> Sequence[CommitteeRow]:
    """`stated` are the attributes of the file. What it states is left alone, and what it changes is worked out anew."""
    held = _values(rows)
    ticked = [name for name in held if len(name) > 1 and is_period(name) and held[name] <= _TICKS | _CROSSES]
    name = "day" if all(period_key(column) in WEEKDAYS for column in ticked) else "period"
    if len(ticked) > 1 and _is_due(name, ticked, stated):
        log.warn(f"The ticks under {listing(ticked)} are read as the attribute {quote(name)}.", log.header_line)
        rows = _with(rows, name, lambda row: (n for n, v in row.groups if n in ticked and value_key(v) in _TICKS))
        held, stated = _values(rows), [*stated, name]

    timed = [name for name in held if is_period_header(name) and len(held[name]) > 1]
    days = [name for name in timed if re.search(_DAY, words(name))]
    times = [name for name in timed if re.search(_TIME, words(name))]
    day, time = (next((name for name in own if name not in other), "") for own, other in ((days, times), (times, days)))
    if not (day and time and _is_due(DAY_AND_TIME, (day, time), stated)):
        return rows
    message = f"{quote(day)} and {quote(time)} are joined as {quote(DAY_AND_TIME)}, for a cap on clashes to name."
    log.warn(message, log.header_line)
    return _with(
        rows,
        DAY_AND_TIME,
        lambda row: (f"{one} {hour}" for text in row.values(day) for one in _days(text) for hour in row.values(time)),
    )


def _values(rows: Iterable[CommitteeRow]) -> dict[str, set[str]]:
    held = defaultdict(set)
    for row in rows:
        for name, value in row.groups:
            held[name].add(value_key(value))
    return held


def _is_due(name: str, sources: Iterable[str], stated: Collection[str]) -> bool:
    return name not in map(value_key, stated) and any(source in stated for source in sources)


def _with(
    rows: Iterable[CommitteeRow], name: str, values: Callable[[CommitteeRow], Iterable[str]]
) -> list[CommitteeRow]:
    def groups(row: CommitteeRow) -> Iterable[Group]:
        yield from (group for group in row.groups if value_key(group.attribute) != name)
        yield from (Group(name, value[: limits.ID_LENGTH].strip()) for value in values(row))

    return [row._replace(groups=tuple(dict.fromkeys(groups(row)))) for row in rows]


def _days(text: str) -> list[str]:
    if letters := _LETTERS.fullmatch(re.sub(r"[ ,/]", "", text)):
        return [day[:3].title() for day, letter in zip(WEEKDAYS, letters.groups(), strict=True) if letter]
    return [period_key(text)[:3].title() if period_key(text) in WEEKDAYS else text]
