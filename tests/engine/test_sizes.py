from collections import Counter
from fractions import Fraction
from math import ceil

from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine.index import Index
from allocation.engine.sizes import all_feasible_sizes, feasible_sizes, round_up, size_range
from tests.engine.brute_force import valid_memberships
from tests.engine.by_hand import PROPORTIONAL, committee, people, quota, round_of
from tests.engine.strategies import problems


def first_committee(problem):
    index = Index(problem)
    supply, required = (Counter(index.groups_of[a] for a in side[0]) for side in (index.applicants, index.required))
    return index.rules[0], supply, required


def true_sizes(problem):
    return sorted(set(map(len, valid_memberships(problem, problem.committees[0].id))))


@settings(max_examples=150)
@given(problems(overlap=False, max_candidates=7, max_committees=2))
def test_the_sizes_are_exact_for_disjoint_groups(problem):
    sizes = true_sizes(problem)
    assert list(feasible_sizes(*first_committee(problem))) == sizes
    assert size_range(*first_committee(problem)) == ((sizes[0], sizes[-1]) if sizes else None)


@settings(max_examples=150)
@given(problems(max_candidates=7, max_committees=2))
def test_no_size_is_missed_where_groups_overlap(problem):
    assert set(feasible_sizes(*first_committee(problem))) >= set(true_sizes(problem))


@settings(max_examples=150)
@given(problems(max_candidates=20, max_committees=1, max_min_size=6))
def test_the_shortcut_gives_the_same_sizes(problem):
    assert list(all_feasible_sizes(*first_committee(problem))) == list(feasible_sizes(*first_committee(problem)))


def test_an_even_split_rules_out_odd_sizes():
    candidates = people("f", 3, groups="f") + people("m", 9, groups="m")
    course = committee("A", 1, None, *(quota(g, min_share=Fraction(1, 2)) for g in "fm"))
    assert list(feasible_sizes(*first_committee(round_of(PROPORTIONAL, candidates, [course])))) == [2, 4, 6]


@given(st.fractions(0, 1, max_denominator=10**9), st.integers(1, 60))
def test_a_rounded_share_has_small_terms_and_asks_for_the_same_counts(share, largest):
    top, bottom = round_up(share.numerator, share.denominator, largest)

    assert bottom <= largest
    assert all(ceil(Fraction(top, bottom) * size) == ceil(share * size) for size in range(1, largest + 1))
