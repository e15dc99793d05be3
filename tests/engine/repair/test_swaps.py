from hypothesis import given, settings

from allocation.engine.check import Checker
from allocation.engine.model import Algorithm
from allocation.engine.repair.previews import swap_partners
from allocation.engine.solve import solve
from tests.engine.strategies import problems


@given(problems(locks=False))
@settings(max_examples=200)
def test_partners_are_exactly_those_whose_swap_the_checker_finds_within_the_quotas(problem):
    allocation, checker = solve(problem, Algorithm.GREEDY).allocation, Checker(problem)
    for target, members in allocation.items():
        for person in sorted(checker.candidates.keys() - members):
            source = next((code for code in allocation if person in allocation[code]), "")
            found = swap_partners(problem, allocation, person, source, target)
            for member in members - allocation.get(source, frozenset()):
                after = {code: allocation[code] ^ {person, member} for code in (source, target) if code}
                assert (member in found) == (not any(broken.group for broken in checker.violations(after)))
