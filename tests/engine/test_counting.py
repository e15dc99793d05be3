from fractions import Fraction
from math import ceil

from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine.counting import Scan
from allocation.engine.index import Index
from allocation.engine.program.shares import round_up
from tests.engine.brute_force import valid_memberships
from tests.engine.by_hand import PROPORTIONAL, committee, people, quota, round_of
from tests.engine.strategies import problems


def first_committee(problem):
    index = Index(problem)
    return Scan.of(index.attainable[0], index.profiles(index.applicants[0]), index.profiles(index.required[0]))


def true_sizes(problem):
    return sorted(set(map(len, valid_memberships(problem, problem.committees[0].id))))


@settings(max_examples=150)
@given(problems(overlap=False, max_candidates=7, max_committees=2))
def test_the_sizes_are_exact_for_disjoint_groups(problem):
    sizes = true_sizes(problem)
    assert list(first_committee(problem).sizes()) == sizes
    assert first_committee(problem).size_range() == ((sizes[0], sizes[-1]) if sizes else None)


@settings(max_examples=150)
@given(problems(max_candidates=7, max_committees=2))
def test_no_size_is_missed_where_groups_overlap(problem):
    assert set(first_committee(problem).sizes()) >= set(true_sizes(problem))


@settings(max_examples=150)
@given(problems(max_candidates=20, max_committees=1, max_min_size=6))
def test_the_shortcut_gives_the_same_sizes(problem):
    assert list(first_committee(problem).all_sizes()) == list(first_committee(problem).sizes())


def test_an_even_split_rules_out_odd_sizes():
    candidates = people("f", 3, groups="f") + people("m", 9, groups="m")
    course = committee("A", 1, None, *(quota(g, min_share=Fraction(1, 2)) for g in "fm"))
    assert list(first_committee(round_of(PROPORTIONAL, candidates, [course])).sizes()) == [2, 4, 6]


@given(st.fractions(0, 1, max_denominator=10**9), st.integers(1, 60))
def test_a_rounded_share_has_small_terms_and_asks_for_the_same_counts(share, largest):
    top, bottom = round_up(share.numerator, share.denominator, largest)

    assert bottom <= largest
    assert all(ceil(Fraction(top, bottom) * size) == ceil(share * size) for size in range(1, largest + 1))
