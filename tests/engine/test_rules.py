"""The recipe for a new rule in docs/architecture.md, followed for two rules that the product does not have."""

from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from hypothesis import given, settings

from allocation.engine import check, index
from allocation.engine.check import Checker, InvalidAllocation, Rule, Violation
from allocation.engine.model import Algorithm, Candidate, Pair
from allocation.engine.primitives import Limit
from allocation.engine.repair.mend import repair
from allocation.engine.rules import RULES
from allocation.engine.solve import solve
from tests.engine.brute_force import optimum
from tests.engine.by_hand import PROPORTIONAL, committee, round_of
from tests.engine.strategies import MAJORS, YEARS, problems

ART, SENIOR = MAJORS[0], YEARS[1]


class NoSeniorsInTheFirst:
    """Comes down to options."""

    def judge(self, written, allocation, judged):
        for member in judged.get("C0", ()):
            if SENIOR in written.candidates[member].groups and member not in written.pinned["C0"]:
                yield Violation(Rule.BAR, "C0", member)

    def compile(self, primitives):
        primitives.forbid(Pair(one.id, "C0") for one in primitives.candidates if SENIOR in one.groups)


class ArtistsApart:
    """Comes down to a limit, on a group that may have a quota too."""

    def judge(self, written, allocation, judged):
        for name, members in judged.items():
            if (found := sum(ART in written.candidates[member].groups for member in members)) > 1:
                yield Violation(Rule.MAX, name, group=ART, found=found, limit=1)

    def compile(self, primitives):
        number = primitives.number_groups([ART])
        limits = (Limit(number[ART], ART, max=1),)
        for c, _ in primitives.unlocked:
            primitives.limit(c, limits)


@contextmanager
def listed(*rules):
    with pytest.MonkeyPatch.context() as patch:
        for module in (check, index):
            patch.setattr(module, "RULES", (*RULES, *rules))
        yield


@settings(max_examples=100)
@given(problems(relaxations=False))
def test_every_algorithm_obeys_a_rule_that_is_only_listed(problem):
    with listed(NoSeniorsInTheFirst(), ArtistsApart()):
        best = optimum(problem)
        for algorithm in Algorithm:
            result = solve(problem, algorithm, time_limit=600)
            assert Checker(problem).violations(result.allocation) == []
            if result.score.pins_honoured == best.pins_honoured:
                assert result.bound >= best.value(problem.objective)
        assert result.score.key(problem.objective) == best.key(problem.objective)


@settings(max_examples=60)
@given(problems(relaxations=False, locks=False))
def test_so_does_a_repair(problem):
    before = solve(problem, Algorithm.AUGMENTING).allocation
    with listed(NoSeniorsInTheFirst(), ArtistsApart()):
        for broken in {violation.committee for violation in Checker(problem).violations(before)}:
            if mended := repair(problem, before, broken, seed=0, time_limit=600):
                assert Checker(problem).violations(mended.allocation, [broken]) == []


def test_the_checker_does_not_depend_on_what_is_compiled():
    problem = round_of(PROPORTIONAL, [Candidate(name, (ART,)) for name in "ab"], [committee("A")])
    forgetful = SimpleNamespace(judge=ArtistsApart().judge, compile=lambda primitives: None)
    with listed(forgetful), pytest.raises(InvalidAllocation, match="max"):
        solve(problem, Algorithm.GREEDY)
