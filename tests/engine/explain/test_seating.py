from fractions import Fraction
from math import ceil

from hypothesis import given
from hypothesis import strategies as st

from allocation.engine.explain.seating import round_up


@given(st.fractions(0, 1, max_denominator=10**9), st.integers(1, 60))
def test_a_rounded_share_has_small_terms_and_asks_for_the_same_counts(share, largest):
    top, bottom = round_up(share.numerator, share.denominator, largest)

    assert bottom <= largest
    assert all(ceil(Fraction(top, bottom) * size) == ceil(share * size) for size in range(1, largest + 1))
