"""What every format is reduced to: numbered rows of clean text."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

Line: TypeAlias = tuple[int, list[str]]

SPREADSHEET_ERRORS = frozenset(
    (
        *("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", "#ERROR!"),
        *("#NV", "#BEZUG!", "#WERT!", "#VALEUR!", "#NOM?", "#N/D", "#¡REF!", "#¡VALOR!", "#RIF!", "#N/B", "#FORMULA!"),
    )
)
"""What a failed formula shows. The last is our own, for one that was never calculated."""

# Colour codes, controls, invisible marks and lone surrogates. Joiners stay: some scripts are spelt with them.
_INVISIBLE = (
    "\x1b\\[[0-9;]*m|"
    "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\ud800-\udfff\ufffe\uffff]"
)
_FIXED_SPACE = "[\xa0\u2007\u202f]"

GUARDED = ("=", "+", "-", "@", "'", "\t", "\r")
"""A CSV cell that starts with one of these gets an apostrophe in front, which the reader takes off again."""


class Number(str):
    """A workbook's cell that held a number with a fractional part, which floating point may have bent."""


class Sheet(NamedTuple):
    """`lines` leaves out empty rows and may be read only once. A text file is one sheet without a title."""

    title: str
    lines: Iterable[Line]


def clean(text: str) -> str:
    """The text as it looks, so that equal-looking cells are equal and any database accepts them."""
    if not text.replace("\n", "").replace("\r", "").isprintable():
        text = re.sub(_FIXED_SPACE, " ", re.sub(_INVISIBLE, "", text.replace("\x0b", "\n")))
    return unicodedata.normalize("NFC", text)


def one_line(text: str) -> str:
    """A plain `str` without line breaks or tabs."""
    return str(text) if text.isprintable() else " ".join(text.split())
