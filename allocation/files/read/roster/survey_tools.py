"""The exports of survey tools and learning platforms: their extra header rows, test rows and bookkeeping columns."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import accumulate

from allocation.files.formats.cells import one_line
from allocation.files.log import Log
from allocation.files.read.frame import Frame
from allocation.files.read.headers import IDENTIFYING, QUESTION_CODE, HeaderKind, roster_kind
from allocation.files.vocabulary import words

_QUALTRICS_OWN = (
    "start ?date|end ?date|status|ip ?address|progress|duration.*|finished|recorded ?date|location ?(?:lat|long).*"
    r"|distribution ?channel|user ?language|response type|.* do(?: \d+)?|q recaptcha.*"
)
_QUALTRICS_TESTS = ("survey preview", "survey test", "spam", "preview", "test")
_MOODLE_TEXT = "(?i) ?-? ?(?:text[eo]?|testo|tekst|teksti|metin|текст)"
_CANVAS_OWN = r"(?i).*\(\d+\)|.*\b(?:score|points|grade|status)|integration id|root account"
_QUIZ_OWN = r"(?i)(?:points|feedback) - .*|total points|quiz feedback|.* \[(?:score|feedback)\]"
_NO_SUBHEADER = ("Response", "Open-Ended Response")
_MOMENT = r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}[ T,]+\d{1,2}[:.]\d\d.*"


class Product(StrEnum):
    NONE = ""
    GOOGLE = "Google Forms"
    MICROSOFT = "Microsoft Forms"
    QUALTRICS = "Qualtrics"
    MOODLE = "Moodle Fair Allocation"
    CANVAS = "Canvas gradebook"

    @property
    def is_form(self) -> bool:
        return self in (Product.GOOGLE, Product.MICROSOFT, Product.QUALTRICS)


@dataclass
class Export:
    """`own` has the product's bookkeeping columns; `rated`, those that it says are about one course each."""

    frame: Frame
    product: Product = Product.NONE
    own: set[int] = field(default_factory=set)
    rated: set[int] = field(default_factory=set)
    codes: Mapping[int, str] = field(default_factory=dict)
    """Qualtrics' short names of the columns, which a quota may use too."""
    kinds: Mapping[int, HeaderKind] = field(default_factory=dict)
    """What the product puts in these columns, whatever the language of their headers."""


def recognise(frame: Frame, log: Log) -> Export:
    names = [words(header) for header in frame.headers]
    export = _qualtrics(frame, names, log) or _moodle(frame) or _canvas(frame, names, log)
    return export or _form(_with_subheaders(frame), names)


def _form(frame: Frame, names: list[str]) -> Export:
    """Microsoft's start with a number, two times, an address and a name; Google's with a time and often an address."""

    def holds(column: int, pattern: str) -> bool:
        sample = frame.sample(column, 20) if column < len(names) else []
        return bool(sample) and all(re.fullmatch(pattern, text[:200]) for text in sample)

    times = [names[c] for c, header in enumerate(frame.headers) if roster_kind(header) is HeaderKind.TIME]
    quiz = {c for c, header in enumerate(frame.headers) if re.fullmatch(_QUIZ_OWN, header)}
    timed = names[0] == "id" and holds(1, _MOMENT) and holds(2, _MOMENT)
    if timed and holds(3, r"\S+@\S+|(?i:an[oó]n\w+)") and len(names) > 5:
        return Export(frame, Product.MICROSOFT, quiz, kinds={3: HeaderKind.EMAIL, 4: HeaderKind.NAME})
    if "completion time" in times or (names[0] == "id" and times and times[0] == names[1] and _is_start(times[0])):
        return Export(frame, Product.MICROSOFT, quiz)
    if holds(0, _MOMENT) or any(not _is_start(name) and not name.startswith("end") for name in times):
        # In English the header says whether the address is the respondent's own.
        addressed = names[0] != "timestamp" and holds(1, r"\S+@\S+")
        return Export(frame, Product.GOOGLE, quiz, kinds={1: HeaderKind.EMAIL} if addressed else {})
    return Export(frame)


def _with_subheaders(frame: Frame) -> Frame:
    """A header that spans several columns, above a row that names each: "Choices" over "1st" and "2nd"."""
    below = frame.rows[0][1] if len(frame.rows) > 1 else []
    spanned = [c for c, cell in enumerate(below) if cell and not frame.headers[c]]
    if not spanned or below[0] or not any(frame.headers[: spanned[0]]):
        return frame
    named = any(cell and roster_kind(frame.headers[c]) in IDENTIFYING for c, cell in enumerate(below))
    if named or any(frame.values(c)[below[c]] > 1 for c in spanned):
        return frame
    spanning: Iterable[str] = accumulate(frame.headers, lambda before, header: header or before)
    headers = [
        f"{above} [{one_line(cell)}]" if cell and cell not in _NO_SUBHEADER else header
        for header, above, cell in zip(frame.headers, spanning, below, strict=True)
    ]
    return Frame(frame.line, headers, frame.rows[1:], frame.rest)


def _is_start(name: str) -> bool:
    return bool(re.search("start|debut|inicio", name))


def _qualtrics(frame: Frame, names: list[str], log: Log) -> Export | None:
    """Codes, then the questions' texts, then (not in a workbook) a row of JSON. Any of the first two may head it."""
    top = [row for _, row in frame.rows[:2]]
    json_at = next((at for at, row in enumerate(top) if any('"ImportId"' in cell for cell in row)), None)
    pairs = list(zip(names, map(words, top[0]), strict=True)) if top else []
    repeats = any(name.replace(" ", "") == text.replace(" ", "") and roster_kind(text) for name, text in pairs)
    coded = any(map(QUESTION_CODE.fullmatch, frame.headers))
    if json_at is None and not ((coded and repeats) or {"response id", "start date"} <= set(names)):
        return None
    has_texts = json_at == 1 or (json_at is None and repeats)
    skipped = json_at + 1 if json_at is not None else int(has_texts)
    headers = [one_line(text) or code for text, code in zip(top[0], frame.headers, strict=True)] if has_texts else None
    codes = dict(enumerate(frame.headers))
    frame = Frame(frame.line, headers or frame.headers, frame.rows[skipped:], frame.rest)
    own = {c for c, name in enumerate(names) if re.fullmatch(_QUALTRICS_OWN, name)}
    own |= {c for c, header in enumerate(frame.headers) if "Display Order" in header}
    marks = [c for c, name in enumerate(names) if name in ("status", "response type", "distribution channel")]
    frame = _without(frame, lambda row: any(row[c].casefold() in _QUALTRICS_TESTS for c in marks), "a preview", log)
    for c in (c for c, name in enumerate(names) if name == "finished"):
        if unfinished := [line for line, row in frame.rows if row[c].casefold() in ("false", "0")]:
            log.warn(f"{len(unfinished):,} response(s) were not finished. They count as they stand.", unfinished[0])
    return Export(frame, Product.QUALTRICS, own, codes=codes)


def _moodle(frame: Frame) -> Export | None:
    """Each course has its rating, then "Course - Text", then "Course - Allocation", in the site's language."""
    headers = [*frame.headers, "", ""]
    if "choices" in headers:
        return None
    rated = {
        c
        for c, header in enumerate(frame.headers)
        if header
        and headers[c + 1].startswith(header)
        and re.fullmatch(_MOODLE_TEXT, headers[c + 1][len(header) :])
        # Without the dash, "Comment" and "Comment text" would pass.
        and ("-" in headers[c + 1][len(header) :] or headers[c + 2].startswith(header))
    }
    if not rated:
        return None
    own = {c + step for c in rated for step in (1, 2) if headers[c + step].startswith(headers[c])} - rated
    # The row below the header names the groups to which each course is restricted, and no person.
    first = min(rated)
    rows = frame.rows[1:] if frame.rows and first and not any(frame.rows[0][1][:first]) else frame.rows
    return Export(Frame(frame.line, frame.headers, rows, frame.rest), Product.MOODLE, own, rated)


def _canvas(frame: Frame, names: list[str], log: Log) -> Export | None:
    possible = [at for at, (_, row) in enumerate(frame.rows[:3]) if words(row[0]) == "points possible"]
    if "id" not in names or not (possible or "sis login id" in names):
        return None
    id_column, rows = names.index("id"), frame.rows
    # Above the students stand "Points Possible" and, at times, a row of posting policies.
    first = next((at for at, (_, row) in enumerate(rows[:3]) if row[id_column]), max(possible, default=-1) + 1)
    frame = Frame(frame.line, frame.headers, rows[first:], frame.rest)

    def is_test_student(row: list[str]) -> bool:
        return words(" ".join(row[:id_column])) in ("student test", "test student")

    own = {c for c, header in enumerate(frame.headers) if re.fullmatch(_CANVAS_OWN, header)}
    return Export(_without(frame, is_test_student, "Canvas's test student", log), Product.CANVAS, own)


def _without(frame: Frame, unwanted: Callable[[list[str]], bool], what: str, log: Log) -> Frame:
    kept = []
    for line, row in frame.rows:
        if unwanted(row):
            log.warn(f"This row is {what}, and is left out.", line)
        else:
            kept.append((line, row))
    return Frame(frame.line, frame.headers, kept, frame.rest)
