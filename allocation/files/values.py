"""Counts and shares as people write them. Each parser's ValueError is a sentence for the user."""

import re
from decimal import Decimal
from fractions import Fraction

from allocation.files import limits

NEAREST_DENOMINATOR = 10_000

_COUNT = re.compile(r"\+?(\d+)(?:[.,](?:0{0,2}|0{4,}))?")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:[\s'’]\d{3})+|[1-9]\d{0,2}(?:,\d{3}){2,}|[1-9]\d{0,2}(?:\.\d{3}){2,}")
_THOUSAND_OR_DECIMAL = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL = re.compile(r"\+?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?")
_RATIO = re.compile(r"(\d+)\s*[/⁄]\s*(\d+)")
_LONGEST_NUMBER = 40


def quote(text: str) -> str:
    """A user's text for a message: on one line, and cut short if it is long."""
    text = "".join(letter if letter.isprintable() else " " for letter in text[:81])
    return f'"{text[:77]}..."' if len(text) > 80 else f'"{text}"'


def parse_count(text: str) -> int | None:
    """A whole number from 0, or None for a blank."""
    text = text.strip()
    if not text:
        return None
    if match := _COUNT.fullmatch(text):
        digits = match[1]
    elif _GROUPED.fullmatch(text):
        digits = re.sub(r"\D", "", text)
    elif _THOUSAND_OR_DECIMAL.fullmatch(text):
        whole = re.sub(r"\D", "", text)
        raise ValueError(f"{quote(text)} could be a decimal or {whole}. Write a whole number without a separator.")
    else:
        raise ValueError(f"{quote(text)} is not a whole number from 0. Write one, or leave it blank.")
    if len(digits) > _LONGEST_NUMBER or int(digits) > limits.COUNT:
        raise ValueError(f"{quote(text)} is too large. The limit is {limits.COUNT:,}.")
    return int(digits)


def parse_share(text: str) -> Fraction | None:
    """The exact value of `0.4`, `0,4`, `40%` or `2/5`, or None for a blank."""
    text = text.strip()
    if not text:
        return None
    number = text.removesuffix("%").rstrip().replace(",", ".")
    ratio = _RATIO.fullmatch(number)
    if len(number) > _LONGEST_NUMBER or not (int(ratio[2]) if ratio else _DECIMAL.fullmatch(number)):
        raise ValueError(f"{quote(text)} is not a share. Write it like 40%, 0.4 or 2/5, or leave it blank.")
    share = Fraction(int(ratio[1]), int(ratio[2])) if ratio else Fraction(number)
    if text.endswith("%"):
        share /= 100
    if share > 1:
        advice = f"For a percentage write {text}%." if share <= 100 and text[-1] != "%" and not ratio else "Lower it."
        raise ValueError(f"{quote(text)} is more than the whole, which is 1 or 100%. {advice}")
    if share.denominator > limits.COUNT:
        raise ValueError(f"{quote(text)} has too many digits. Write a fraction such as 1/3, or at most 9 decimals.")
    return share


def nearest_share(number: float) -> Fraction:
    """The share that a workbook's floating-point cell stands for."""
    return Fraction(number).limit_denominator(NEAREST_DENOMINATOR)


def format_share(share: Fraction | None) -> str:
    """Text that `parse_share` reads back exactly: `40%` or `2.5%` where that is exact, otherwise `1/3`."""
    if share is None:
        return ""
    hundredths = share * 10_000
    if hundredths.denominator != 1:
        return f"{share.numerator}/{share.denominator}"
    return f"{Decimal(hundredths.numerator).scaleb(-2).normalize():f}%"
