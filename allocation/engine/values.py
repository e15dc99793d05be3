"""What the engine's inputs check their own values with. Each raises ValueError, which names the value."""

from collections import Counter
from collections.abc import Hashable, Iterable
from enum import StrEnum
from fractions import Fraction
from math import inf
from numbers import Integral, Rational, Real
from typing import Any


def require(name: str, kind: type, values: Iterable[Any], least: float = 0) -> None:
    """Each value must be of this kind, or stand for one exactly, as "best" does for its enum."""
    for value in values:
        if issubclass(kind, StrEnum):
            is_right, wanted = isinstance(value, str) and value in list(kind), " or ".join(kind)
        elif kind is str:
            is_right, wanted = isinstance(value, str), "text"
        elif kind is bool:
            is_right, wanted = isinstance(value, Integral) and value in (0, 1), "True or False"
        elif kind is Fraction:
            is_right = isinstance(value, Rational) and 0 <= Fraction(value) <= 1
            wanted = "a Fraction from 0 to 1"
        else:
            is_number = isinstance(value, Integral if kind is int else Real) and not isinstance(value, bool)
            is_right = is_number and least <= value < inf
            wanted = ("a whole number" if kind is int else "a number") + (f" from {least}" if least > -inf else "")
        if not is_right:
            raise ValueError(f"{name} must be {wanted}, not {value!r}.")


def require_distinct(complaint: str, values: list[Hashable]) -> None:
    if len(set(values)) < len(values):
        raise ValueError(f"{complaint} {Counter(values).most_common(1)[0][0]!r}.")
