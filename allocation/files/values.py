"""Counts and shares as people write them. Each parser's ValueError is a sentence for the user."""

import re
from fractions import Fraction

from allocation.files import limits
from allocation.files.formats.cells import Number
from allocation.reports.rules import format_share as format_share

NEAREST_DENOMINATOR = 10_000

_GROUPED = re.compile(r"[1-9]\d{0,2}([\s'’.,])\d{3}(?:\1\d{3})*")
_THOUSANDS_OR_UNITS = re.compile(r"[1-9]\d{0,2}[.,]000")
_DECIMAL = re.compile(r"\+?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?")
_RATIO = re.compile(r"(\d{1,40})\s*[/⁄]\s*(\d{1,40})")
_UNIT = r"(?i)(?<=\d) (?:students?|people|seats?|places?|members?)$"
_FULL_WIDTH = str.maketrans("％．／", "%./")
_LONGEST_NUMBER = 40
_STAGE = "(?:year|yr|y|grade|level|stage|class|priority|rank|tier|band|semester)"
_PRIORITY = rf"(?i)(?:{_STAGE}\.? ?|#)?([-−]?)([\d.,+e-]+?)(?:st|nd|rd|th| ?%)?(?: {_STAGE})?"
_PLACEHOLDERS = frozenset(("n/a", "n.a.", "na", "none", "null", "tba", "tbc", "tbd", "n.n.", "unknown", "unassigned"))


def quote(text: str) -> str:
    """A user's text for a message: on one line, and cut short if it is long."""
    text = "".join(letter if letter.isprintable() else " " for letter in text[:81])
    return f'"{text[:77]}..."' if len(text) > 80 else f'"{text}"'


def parse_number(text: str) -> Fraction | None:
    """The exact value of a decimal from 0, with a point or a comma, or None if the text is anything else."""
    text = text.replace(",", ".")
    return Fraction(text) if len(text) <= _LONGEST_NUMBER and _DECIMAL.fullmatch(text) else None


def parse_count(text: str) -> int | None:
    """A whole number from 0, or None for a blank."""
    typed, text = not isinstance(text, Number), re.sub(_UNIT, "", text.strip())
    if not text:
        return None
    digits = re.sub(r"\D", "", text)
    if _THOUSANDS_OR_UNITS.fullmatch(text):
        raise ValueError(f"{quote(text)} could be {digits[:-3]} or {digits}. Write it without a separator.")
    number = parse_number(digits if typed and _GROUPED.fullmatch(text) else text)
    if number is None or number.denominator != 1:
        raise ValueError(f"{quote(text)} is not a whole number from 0. Write one, or leave it blank.")
    if number > limits.COUNT:
        raise ValueError(f"{quote(text)} is too large. The limit is {limits.COUNT:,}.")
    return int(number)


def is_placeholder(text: str) -> bool:
    """Whether it is what people write in place of a blank."""
    return text.casefold() in _PLACEHOLDERS or not text.strip("-–—?./ ")


def parse_priority(text: str) -> float | None:
    """The number in `2`, `-0,5`, `71%` or `Year 3`, or None for a blank."""
    if is_placeholder(text):
        return None
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        readings = f"{text.replace(',', '.')} or {text.replace(',', '')}"
        raise ValueError(f"The priority {quote(text)} could be {readings}. Write one of those.")
    found = re.fullmatch(_PRIORITY, text[:100].translate(_FULL_WIDTH))
    if not found or (number := parse_number(found[2])) is None:
        raise ValueError(f"The priority {quote(text)} is not a number. Write one, or leave it blank.")
    return float(-number if found[1] else number)


def parse_share(text: str) -> Fraction | None:
    """The exact value of `0.4`, `0,4`, `40%` or `2/5`, or None for a blank. A workbook's number is rounded."""
    if isinstance(text, Number) and (cell := parse_number(text)) is not None and _nearest(cell) <= 1:
        return _nearest(cell)
    text = text.strip().translate(_FULL_WIDTH)
    if not text:
        return None
    number = text.removesuffix("%").rstrip()
    ratio = _RATIO.fullmatch(number)
    share = Fraction(int(ratio[1]), int(ratio[2])) if ratio and int(ratio[2]) else parse_number(number)
    if share is None:
        raise ValueError(f"{quote(text)} is not a share. Write it like 40%, 0.4 or 2/5, or leave it blank.")
    if text.endswith("%"):
        share /= 100
    if share > 1:
        advice = f"For a percentage write {text}%." if share <= 100 and text[-1] != "%" and not ratio else "Lower it."
        raise ValueError(f"{quote(text)} is more than the whole, which is 1 or 100%. {advice}")
    if share.denominator > limits.COUNT:
        # A spreadsheet saves a third as 0.333333333333333, which is as near as its numbers get.
        if not ratio and abs(share - _nearest(share)) < Fraction(1, 10**14):
            return _nearest(share)
        raise ValueError(f"{quote(text)} has too many digits. Write a fraction such as 1/3, or at most 9 decimals.")
    return share


def _nearest(number: Fraction) -> Fraction:
    """The share that a workbook's floating-point cell stands for."""
    return number.limit_denominator(NEAREST_DENOMINATOR)
