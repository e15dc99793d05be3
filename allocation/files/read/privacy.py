"""Cells that are better not stored, in any table: they reach a person, or are prose."""

import re

from allocation.files import limits
from allocation.files.read.frame import Frame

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


def reason_in_cells(frame: Frame, column: int, *, any_shape: bool = False) -> str:
    """Why the column should not become an attribute by default, or nothing. With `any_shape`, only prose counts."""
    sample = frame.sample(column, 50)
    for what, shape in () if any_shape else _SHAPES.items():
        if 2 * sum(bool(shape.fullmatch(text[:200])) for text in sample) > len(sample):
            return f"It looks like {what}."
    parts = [part for text in sample for part in text.split(";")]
    wordy = sum(part.count(" ") + 1 >= _WORDS_IN_A_SENTENCE for part in parts)
    long = (text for text in frame.values(column) if len(text) > limits.ID_LENGTH)
    too_long = len(frame.headers[column]) > limits.ID_LENGTH or any(
        len(part) > limits.ID_LENGTH for text in long for part in text.split(";")
    )
    return "It looks like free text." if too_long or 2 * wordy > len(parts) else ""
