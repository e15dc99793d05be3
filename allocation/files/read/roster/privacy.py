"""Columns that are better not stored: they reach a person, or describe one person and not a group."""

import re
from collections.abc import Iterable
from itertools import chain

from allocation.files import limits
from allocation.files.naming import headings_that_name
from allocation.files.options import Role
from allocation.files.read.frame import Frame
from allocation.files.read.headers import HeaderKind
from allocation.files.read.roster.plan import Plan

_SHAPES = {
    "dates or times": re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}(?:[ T,].*)?|\d{1,2}:\d\d:\d\d.*"),
    "network addresses": re.compile(r"\d{1,3}(?:\.\d{1,3}){3}|https?://\S+|[^@\s]+@[^@\s]+"),
    "phone numbers": re.compile(r"(?!\d{4,6} ?[-/] ?\d{4,6}$)\+?(?:[ ()./-]{0,2}\d){8,15}"),
    "street addresses": re.compile(
        r"\d+\w?,? .*\b(?:street|st|road|rd|avenue|ave|lane|ln|drive|dr|way|close|court|place|blvd|rue)\b.*"
        r"|.*(?:stra(?:ss|ß)e|str\.|weg|straat) \d+.*",
        re.I,
    ),
}
_WORDS_IN_A_SENTENCE = 9
_ROWS_TO_JUDGE = 50


def headed_by_a_person(plan: Plan, columns: Iterable[int]) -> set[str]:
    """The headers that name someone on the roster. Viewers see every attribute's name, and erasure changes none."""
    ids, names = plan.columns(Role.ID), plan.name_columns()
    in_file = ((" ".join(row[c] for c in ids), " ".join(row[c] for c in names), "", "") for _, row in plan.frame.rows)
    saved = ((p.id, p.name, "", "") for p in (plan.saved.people if plan.saved else ()))
    return headings_that_name((plan.frame.headers[c] for c in columns if not plan.kinds[c]), chain(in_file, saved))


def reason_to_omit(frame: Frame, column: int, kind: HeaderKind | None) -> str:
    """Why the column should not become an attribute by default, or nothing."""
    values, sample = frame.values(column), frame.sample(column, 50)
    if not frame.headers[column]:
        return "It has no header."
    if kind is HeaderKind.ATTRIBUTE:
        return ""
    if kind is HeaderKind.TIME:
        return "It holds dates or times."
    if kind is HeaderKind.PRIVATE:
        return "It looks like contact details or free text."
    for what, shape in _SHAPES.items():
        if 2 * sum(bool(shape.fullmatch(text[:200])) for text in sample) > len(sample):
            return f"It looks like {what}."
    parts = [part for text in sample for part in text.split(";")]
    wordy = sum(part.count(" ") + 1 >= _WORDS_IN_A_SENTENCE for part in parts)
    too_long = len(frame.headers[column]) > limits.ID_LENGTH or any(
        len(part) > limits.ID_LENGTH for text in values if len(text) > limits.ID_LENGTH for part in text.split(";")
    )
    if too_long or 2 * wordy > len(parts):
        return "It looks like free text."
    if len(values) >= _ROWS_TO_JUDGE and len(values) > 0.9 * values.total() and len(parts) == len(sample):
        return "Nearly everyone has a different value."
    return ""
