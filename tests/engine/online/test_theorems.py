"""The guarantees of Louis, Nasre, Nimbhorkar and Sankar, for the bare algorithms, against brute force."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine.model import Algorithm, Objective
from allocation.engine.solve import solve
from tests.engine.brute_force import optimum
from tests.engine.by_hand import DIVERSE, PROPORTIONAL, committee, people, person, quota, round_of, sizes
from tests.engine.strategies import plain_problems

ONLINE = [algorithm for algorithm in Algorithm if algorithm.online]
algorithms = st.sampled_from(ONLINE)
SHARES = ("min_share", "max_share")


def need(rules):
    return max(rules.min_size, sum(quota.min for quota in rules.quotas))


@given(plain_problems(objective=PROPORTIONAL, overlap=False, quota_fields=SHARES, max_candidates=7), algorithms)
def test_theorem_1_blocks_come_within_twice_the_largest_minimum_size_plus_one(problem, algorithm):
    placed = solve(replace(problem, slack=3), algorithm, fill=False).score.placed
    assert 2 * (max(rules.min_size for rules in problem.committees) + 1) * placed >= optimum(problem).placed


@given(
    plain_problems(objective=PROPORTIONAL, overlap=False, quota_fields=SHARES, max_candidates=60, max_min_size=14),
    algorithms,
)
def test_theorem_1_blocks_miss_a_share_by_at_most_3_over_the_minimum_size(problem, algorithm):
    allocation = solve(replace(problem, slack=3), algorithm, fill=False).allocation
    for rules in problem.committees:
        members = [candidate for candidate in problem.candidates if candidate.id in allocation.get(rules.id, ())]
        for bounds in rules.quotas if members else ():
            share = Fraction(sum(bounds.group in member.groups for member in members), len(members))
            give = Fraction(3, rules.min_size)
            assert bounds.min_share - give <= share <= bounds.max_share + give


@pytest.mark.parametrize("algorithm", ONLINE)
@pytest.mark.parametrize(("women", "max_size", "size"), [(20, 35, 30), (5, None, 20), (1, None, None)])
def test_algorithm_1_takes_whole_blocks_while_they_fit(algorithm, women, max_size, size):
    # With a slack of 3, each block of 10 needs 2 women.
    candidates = people("f", women, groups="f") + people("m", 40, groups="m")
    course = committee("A", 10, max_size, quota("f", min_share=Fraction(1, 2)))
    problem = round_of(PROPORTIONAL, candidates, [course], slack=3)
    assert sizes(solve(problem, algorithm, fill=False).allocation).get("A") == size


@settings(max_examples=200)
@given(plain_problems(objective=DIVERSE, quota_fields=("min",), max_committees=4), algorithms)
def test_theorem_2_forms_within_the_largest_need_plus_one(problem, algorithm):
    result = solve(problem, algorithm, fill=False)
    assert (max(map(need, problem.committees)) + 1) * result.score.formed >= optimum(problem).formed
    assert all(len(result.allocation.get(rules.id, ())) <= need(rules) for rules in problem.committees)


def reduction(objective, edges):
    """Theorem 3: a candidate for each vertex, and a committee for each edge that needs all of its vertices."""
    names = {f"E{number}": edge for number, edge in enumerate(edges)}
    vertices = sorted(set().union(*edges))
    candidates = [person(f"v{v}", " ".join(name for name, edge in names.items() if v in edge)) for v in vertices]
    return round_of(objective, candidates, [committee(name, len(edge), len(edge)) for name, edge in names.items()])


@given(
    st.lists(st.frozensets(st.integers(0, 11), min_size=3, max_size=3), min_size=1, max_size=9),
    st.sampled_from(Objective),
    algorithms,
)
def test_theorem_3_rounds_are_hypergraph_matchings(edges, objective, algorithm):
    largest = max(
        count
        for count in range(1, 5)
        for chosen in combinations(edges, count)
        if len(set().union(*chosen)) == 3 * count
    )
    result = solve(reduction(objective, edges), algorithm)
    covered = {int(member[1:]) for members in result.allocation.values() for member in members}

    assert len(covered) == 3 * result.score.formed
    assert all(edge & covered for edge in edges)
    assert largest <= 3 * result.score.formed
    assert result.bound >= (largest if objective is DIVERSE else 3 * largest)


@pytest.mark.parametrize("algorithm", ONLINE)
def test_one_early_committee_can_block_as_many_as_it_has_members(algorithm):
    problem = reduction(DIVERSE, [{0, 3, 6}, {0, 1, 2}, {3, 4, 5}, {6, 7, 8}])
    result = solve(problem, algorithm)
    assert (result.score.formed, result.bound, result.optimal) == (1, 3, False)
