"""How headers and cells name a period: "Period 2", "P2", "Morning", "Tue" or "09:00"."""

import re
from collections.abc import Iterable
from functools import lru_cache

from allocation.files.vocabulary import words

_UNIT = (
    "(?:periods?|sessions?|blocks?|(?:time ?)?slots?|rotations?|rounds?|days?|weeks?|terms?|semesters?|trimesters?"
    "|quarters?|periode|periodo|creneau|stunde|runde|ronde|tag|jour|dia)"
)
_HEADER = (
    f"(?:(?:available|offered|meeting|class|lecture|start|runs?|which|in) )*(?:{_UNIT}|times?|weekdays?|dates?|when"
    "|schedule|timetable|meets|zeit|termin|horaire|horario)(?: (?:and|times?|offered|available|running|run|s|id|no"
    "|number|code|of|the|week|day))*|offered(?: in)?|runs(?: in)?"
)
_NAMES = {
    word: names.split()[0]
    for names in (
        *("monday mon montag lundi lunes", "tuesday tue tues dienstag mardi martes"),
        *("wednesday wed mittwoch mercredi miercoles", "thursday thu thur thurs donnerstag jeudi jueves"),
        *("friday fri freitag vendredi viernes", "saturday sat", "sunday sun"),
        *("morning am vormittag matin manana", "afternoon pm nachmittag tarde", "evening abend soir"),
        *("autumn fall", "winter", "spring", "summer"),
    )
    for word in names.split()
}
WEEKDAYS = tuple(dict.fromkeys(_NAMES.values()))[:7]
_OF_HOURS = r"time|slot|when|meets|schedule|zeit|termin|hora|creneau"
_COUNTED = {
    word: str(number)
    for numbers in ("one two three four five six seven eight", "first second third fourth fifth sixth seventh eighth")
    for number, word in enumerate(numbers.split(), 1)
}
_NTH = r"first|second|third|fourth|fifth|sixth|seventh|eighth|\d\d?(?:st|nd|rd|th)"
_NUMBER = r"\d\d?|[a-h]|one|two|three|four|five|six|seven|eight"
_CLOCK = r"\d\d?(?:[:.h]\d\d(?: ?[ap]m)?| ?[ap]m)"
_END = r"(?![^\W_])"
_PERIOD = re.compile(
    rf"(?<![^\W_])(?:{_UNIT}[ _#-]*(?P<number>{_NUMBER})|(?P<nth>{_NTH})[ _]{_UNIT}|p(?P<short>\d)"
    rf"|(?<!choice )(?P<clock>{_CLOCK})(?: ?(?:-|–|to) ?{_CLOCK})?|(?<!\bi )(?P<name>{'|'.join(_NAMES)})){_END}",
    re.I,
)


@lru_cache(maxsize=4096)
def is_period_header(header: str) -> bool:
    return bool(re.fullmatch(_HEADER, words(header)))


def is_period(text: str) -> bool:
    """Whether a cell of a column of periods is just one, of the same kind as its neighbours would be."""
    return bool(re.fullmatch(r"\d|[A-H]", text) or _PERIOD.fullmatch(text))


def periods_between(text: str, header: str) -> list[str]:
    """Those of a range such as "1-3" or "Mon-Wed". Under "Time" or "Slot", 1-3 may be hours, and is no range."""
    ends = re.fullmatch(rf"(?:{_UNIT} ?)?(\w+) ?(?:-|–|to) ?(\w+)", text.casefold())
    if not ends:
        return []
    series = WEEKDAYS if ends[1] in _NAMES else () if re.search(_OF_HOURS, words(header)) else tuple("123456789")
    first, last = (_NAMES.get(end, end) for end in ends.groups())
    if first not in series or last not in series:
        return []
    return [period[:3].title() for period in series[series.index(first) : series.index(last) + 1]]


def is_every_period(text: str) -> bool:
    return bool(re.fullmatch(rf"(?:all|both|every)(?: {_UNIT})?", words(text)))


def spelling_key(text: str) -> str:
    """What spellings of one period have in common. Unlike `period_key` it keeps every word, and the end of a span."""
    if (whole := _PERIOD.fullmatch(text)) and not whole["clock"]:
        return period_key(text)
    parts = re.findall(r"\d+|[^\W\d_]+", text.casefold())
    return " ".join(_NAMES.get(part) or part.lstrip("0") or "0" for part in parts) or text


def period_in(header: str) -> tuple[str, str]:
    """The period that a header names, as it is written there, and the rest of the header."""
    found = list(_PERIOD.finditer(header[:500]))
    # The hours in "Period 1 (9:00-10:00)" say nothing more.
    named = [match for match in found if not match["clock"]] or found
    label = " ".join(dict.fromkeys(match[0] for match in named))
    return label, re.sub(r"\(\W*\)|\[\W*\]", "", _PERIOD.sub("", header)).strip(" -–:_,") if found else header


@lru_cache(maxsize=4096)
def period_key(text: str) -> str:
    """What "Period 2", "second session" and "2" have in common, or "Mon" and "Monday"."""
    keys = []
    for match in _PERIOD.finditer(period_in(text)[0]):
        part = match[match.lastgroup or 0].casefold()
        if match["clock"]:
            hour, minutes, *_ = *re.findall(r"\d+", part), "00"
            keys.append(f"{int(hour) % 12}:{minutes}")
        else:
            keys.append(_NAMES.get(part) or _COUNTED.get(part) or re.sub(r"(?<=\d)\D+", "", part).lstrip("0"))
    return " ".join(dict.fromkeys(keys)) or words(text).lstrip("0")


def in_time_order(periods: Iterable[str]) -> list[str]:
    """Monday before Friday, 9:00 before 2 pm, and period 2 before period 10. Other words go by the alphabet."""
    order = {name: at for at, name in enumerate(dict.fromkeys(_NAMES.values()))}

    def key(period: str) -> list[tuple[int, int, str]]:
        text = re.sub(r"(\d\d?)([:.]\d\d)? ?pm\b", lambda m: f"{int(m[1]) % 12 + 12}{m[2] or ''}", period.casefold())
        parts = (_COUNTED.get(part, part) for part in re.findall(r"\d+|[^\W\d_]+", text))
        return [(0, int(p), "") if p.isdecimal() else (1, order.get(_NAMES.get(p, ""), len(order)), p) for p in parts]

    return sorted(sorted(periods), key=key)
