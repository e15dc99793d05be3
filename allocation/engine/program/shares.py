"""Two ways to hold a count to a share of the size, both in small whole numbers.

`limit_rows` states a share as one fraction, so that it can be missed by some seats. `hull` goes by the exact seats at
each feasible size, which makes a linear relaxation as tight as one committee and one share allow.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from math import inf
from typing import NamedTuple

from allocation.engine.primitives import Limit

AT_MOST, AT_LEAST = 1, -1


class LimitRow(NamedTuple):
    """`least <= terms <= most`, in which one seat counts for `per_seat`."""

    terms: dict[int, int]
    least: float
    most: float
    per_seat: int = 1


def limit_rows(limit: Limit, columns: Mapping[int, int], held: int, size: int, largest: int) -> Iterator[LimitRow]:
    """Rows that keep `held` plus each column's seats to the limit, where the column `size` is at most `largest`."""

    def beyond(share: Fraction, least: float, most: float) -> LimitRow:
        """least <= count - share * size <= most"""
        scale = share.denominator
        terms = {column: scale * seats for column, seats in columns.items()} | {size: -share.numerator}
        return LimitRow(terms, (least - held) * scale, (most - held) * scale, scale)

    yield beyond(Fraction(0), limit.min, largest if limit.max is None else limit.max)
    if limit.low:
        yield beyond(Fraction(*round_up(limit.low, limit.low_of, largest)), 0, inf)
    if limit.high < limit.high_of:
        # At most this share inside the group is at least the rest outside it.
        outside = Fraction(*round_up(limit.high_of - limit.high, limit.high_of, largest))
        yield beyond(1 - outside, -inf, 0)


def round_up(top: int, bottom: int, largest: int) -> tuple[int, int]:
    """A share with small terms that asks for the same count as `top / bottom` at every size up to `largest`.

    With a share such as 0.333333 the solver's tolerance would be worth more than the gap to the next count.
    """
    share = Fraction(top, bottom)
    top, bottom = share.limit_denominator(largest).as_integer_ratio()
    if top >= share * bottom:
        return top, bottom
    # The nearest lies below, so take the next in the Farey sequence: c / d follows a / b where bc - ad = 1.
    following = largest - (largest + pow(top, -1, bottom)) % bottom
    return (top * following + 1) // bottom, following


def hull(sizes: Sequence[int], seats: Sequence[int], side: int) -> Iterator[tuple[int, int, int]]:
    """The lines `run * seats = rise * size + offset` that bound the points from above (AT_MOST) or from below."""
    corners: list[tuple[int, int]] = []
    for size, count in zip(sizes, seats, strict=True):
        while len(corners) > 1:
            (size0, count0), (size1, count1) = corners[-2:]
            if side * ((size1 - size0) * (count - count0) - (count1 - count0) * (size - size0)) < 0:
                break
            corners.pop()
        corners.append((size, count))
    for (size0, count0), (size1, count1) in pairwise(corners):
        run, rise = size1 - size0, count1 - count0
        yield run, rise, count0 * run - size0 * rise
