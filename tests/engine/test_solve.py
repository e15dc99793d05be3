import subprocess
import sys

import pytest

from allocation.engine import solve as entry
from allocation.engine.check import InvalidAllocation
from allocation.engine.generate import electives, paper_diverse
from allocation.engine.model import Algorithm, Progress
from allocation.engine.online import OnlineAllocator
from allocation.engine.solve import solve

ROUND = paper_diverse(800, 20, 9)


def python(code, hash_seed):
    script = f"from allocation.engine import generate, model, solve\n{code}"
    run = subprocess.run(
        [sys.executable, "-c", script], env={"PYTHONHASHSEED": hash_seed}, capture_output=True, text=True, check=True
    )
    return run.stdout


def test_an_online_run_reports_rising_progress_and_ends_with_its_result():
    reports = []
    result = solve(ROUND, Algorithm.GREEDY, on_progress=reports.append)
    fractions = [report.fraction for report in reports]
    assert len(set(fractions)) > 2
    assert fractions == sorted(fractions)
    assert reports[-1] == Progress(1.0, result.score.formed, result.bound)


@pytest.mark.parametrize("algorithm", Algorithm)
def test_a_stopped_run_keeps_what_it_has(algorithm):
    asked = iter(range(10, -1, -1))
    result = solve(ROUND, algorithm, should_stop=lambda: next(asked) == 0)
    assert not result.finished
    assert 0 < result.score.formed <= 10 < result.bound


def test_an_online_run_ignores_the_time_limit():
    hurried = solve(ROUND, Algorithm.AUGMENTING, time_limit=0)
    assert hurried.finished
    assert hurried.allocation == solve(ROUND, Algorithm.AUGMENTING).allocation


def test_best_with_no_time_is_still_as_good_as_augmenting():
    best, augmenting = solve(ROUND, Algorithm.BEST, time_limit=0), solve(ROUND, Algorithm.AUGMENTING)
    assert best.score.key(ROUND.objective) >= augmenting.score.key(ROUND.objective)


def test_best_cuts_a_slow_start_short(monkeypatch):
    monkeypatch.setattr(entry, "START_SECONDS", 0)
    result = solve(ROUND, Algorithm.BEST, time_limit=0)
    assert (result.allocation, result.finished) == ({}, False)


def test_an_allocation_that_breaks_a_rule_is_never_returned(monkeypatch):
    problem = electives(40, 2, 2)
    monkeypatch.setattr(
        OnlineAllocator, "allocation", {problem.committees[0].id: frozenset({problem.candidates[0].id})}
    )
    with pytest.raises(InvalidAllocation):
        solve(problem, Algorithm.GREEDY)


def test_hash_order_changes_nothing():
    code = """
result = solve.solve(generate.electives(200, 10, 3), model.Algorithm.AUGMENTING)
print({committee: sorted(members) for committee, members in result.allocation.items()})
"""
    assert python(code, "1") == python(code, "2") != "{}\n"


def test_an_online_run_on_disjoint_groups_imports_no_numerical_library():
    code = """
import sys
solve.solve(generate.experts(120, 20, 6), model.Algorithm.AUGMENTING)
print(sorted({"numpy", "scipy", "highspy"} & sys.modules.keys()))
"""
    assert python(code, "0") == "[]\n"
