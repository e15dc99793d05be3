"""Progress, stopping and the search's process, on a round that takes far too long to finish."""

import signal
import sys

import psutil
import pytest

from allocation.engine.generate import paper_proportional
from allocation.engine.model import Algorithm, Progress
from allocation.engine.solve import solve
from tests.support.processes import ROOT, Process, is_gone
from tests.support.services import wait_until

HARD = paper_proportional(600, 30, 3)
AMPLE = 600


@pytest.fixture(scope="module")
def online():
    return solve(HARD, Algorithm.AUGMENTING)


def searches():
    return [child for child in psutil.Process().children() if not is_gone(child) and "best" in str(child.cmdline())]


def test_it_reports_its_gains_and_keeps_them_when_stopped(online):
    reports, seen = [], []

    def note(progress):
        reports.append(progress)
        seen.extend(searches())

    def has_gained():
        return bool(reports) and reports[-1].value > max(reports[0].value, online.score.placed)

    result = solve(HARD, time_limit=AMPLE, on_progress=note, should_stop=has_gained)

    assert (result.finished, result.ended) == (False, "stopped")
    assert result.score.placed >= reports[-2].value > online.score.placed
    assert reports[-1] == Progress(1.0, result.score.placed, result.bound)
    fractions, values, bounds = map(list, zip(*reports, strict=True))
    assert (fractions, values, bounds) == (sorted(fractions), sorted(values), sorted(bounds, reverse=True))
    assert seen
    assert all(map(is_gone, seen))


def test_the_time_limit_ends_it(online):
    result = solve(HARD, time_limit=1)
    assert (result.finished, result.ended) == (False, "time_limit")
    assert online.score.placed <= result.score.placed <= result.bound
    assert not searches()


def test_an_error_in_the_caller_ends_the_search():
    def fail_once_searching(_):
        if searches():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(HARD, time_limit=AMPLE, on_progress=fail_once_searching)
    assert not searches()


@pytest.mark.parametrize(("sent", "ended"), [(signal.SIGKILL, "killed"), (signal.SIGUSR1, "crashed")])
def test_a_search_that_dies_leaves_the_answer_so_far_and_says_so(online, caplog, sent, ended):
    def kill_the_search(_):
        for child in searches():
            child.send_signal(sent)

    result = solve(HARD, time_limit=AMPLE, on_progress=kill_the_search)
    assert (result.finished, result.ended) == (False, ended)
    assert result.score.placed >= online.score.placed
    assert "ended early" in caplog.text


def test_the_search_does_not_outlive_a_killed_caller(online, tmp_path):
    code = f"""
from allocation.engine import generate, solve
def report(progress):
    print("gained" if progress.value > {online.score.placed} else "", flush=True)
solve.solve(generate.paper_proportional(600, 30, 3), time_limit={AMPLE}, on_progress=report)
"""
    caller = Process([sys.executable, "-c", code], tmp_path / "log", cwd=ROOT)
    try:
        caller.wait_for("gained")
        (search,) = caller.children()
        caller.stop(signal.SIGKILL)
        assert wait_until(lambda: is_gone(search), "the search to end")
    finally:
        caller.kill()
