"""Why a run ended is said the same by the command, the pages, the report and the API."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psutil
import pytest
from django.urls import reverse

from allocation.engine.generate import paper_proportional
from allocation.models import Job, Run
from allocation.services.adoption import adopt_run
from allocation.services.jobs import stop_job
from allocation.services.runs import current_review, start_run
from fairalloc.cli import main
from tests.api.conftest import Api
from tests.support.api import files_of
from tests.support.processes import is_gone
from tests.support.rounds import csv_round, drain, generated_round
from tests.support.services import wait_until

HARD = paper_proportional(600, 30, 3)
KILLED = "The solver was killed before the search was over"


@contextmanager
def solver_killed():
    """Kill the first search that this process starts."""

    def searches():
        return [child for child in psutil.Process().children() if not is_gone(child) and "best" in str(child.cmdline())]

    with ThreadPoolExecutor() as pool:
        killing = pool.submit(lambda: wait_until(searches, "a search")[0].kill())
        yield
        killing.result()


@pytest.fixture
def round(admin):
    return csv_round(admin, "id,choices\np,A\nq,A", "id,max_size\nA,1")


def page(client, name, *args):
    return client.get(reverse(name, args=args)).content.decode()


def test_the_command_does_not_blame_the_time_limit_for_a_killed_solver(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, data in files_of(HARD).values():
        (tmp_path / name).write_bytes(data)
    flags = "--quotas=quotas.csv --problem=proportional --out=out --time-limit=10"

    with solver_killed():
        assert main(["allocate", "roster.csv", "committees.csv", *flags.split()]) == 0

    said = capsys.readouterr().out
    assert (KILLED in said, "time limit" in said) == (True, False)
    assert json.loads((tmp_path / "out/summary.json").read_text())["ended"] == "killed"


def test_a_killed_solver_is_reported_with_the_run_and_with_the_allocation_that_adopts_it(
    admin, admin_client, monkeypatch
):
    monkeypatch.setattr("allocation.worker.runs.ANALYSIS_SECONDS", 0)
    round = generated_round(admin, HARD)

    with solver_killed():
        run = drain(start_run(round=round, actor=admin, time_limit=600))

    assert Api(admin).read(f"runs/{run.pk}/report/")["ended"] == "killed"
    assert Api(admin).read(f"runs/{run.pk}/")["ended"] == "killed"
    assert "Solver killed" in page(admin_client, "allocate", round.pk)
    for name, *more in ["run"], ["run_print"], ["run_download", "report.html"]:
        assert KILLED in page(admin_client, name, round.pk, run.pk, *more)
    adopt_run(run=Run.objects.get(pk=run.pk), actor=admin)
    drain(current_review(round=drain(round)))
    assert KILLED in page(admin_client, "review", round.pk)


@pytest.mark.parametrize(
    ("options", "stop", "ended", "sentence"),
    [
        ({}, False, "proved", "proved that no allocation under the same rules is better"),
        ({"algorithm": "greedy"}, False, "completed", "The algorithm ran to its end."),
        ({"time_limit": 0}, False, "time_limit", "The time limit ended the search."),
        ({}, True, "stopped", "stopped on request"),
        ({"algorithm": "greedy"}, True, "stopped", "stopped on request"),
    ],
)
def test_every_other_ending_is_told_apart(admin, admin_client, round, options, stop, ended, sentence):
    run = start_run(round=round, actor=admin, **options)
    if stop:
        stop_job(job=run.job)
    drain()

    assert Run.objects.get(pk=run.pk).ended == ended
    assert sentence in page(admin_client, "run", round.pk, run.pk)


def test_a_proof_is_not_claimed_for_the_current_allocation_which_may_have_changed(admin, admin_client, round):
    run = drain(start_run(round=round, actor=admin))
    adopt_run(run=Run.objects.get(pk=run.pk), actor=admin)
    review = drain(current_review(round=drain(round)))

    assert Run.objects.get(pk=review.pk).report["ended"] is None


@pytest.mark.parametrize(
    ("finished", "stop_requested", "ended"),
    [(True, False, "proved"), (False, True, "stopped"), (False, False, "unrecorded")],
)
def test_a_run_of_the_first_release_is_given_no_cause_that_it_did_not_record(
    admin, round, finished, stop_requested, ended
):
    run = drain(start_run(round=round, actor=admin))
    Job.objects.filter(run=run).update(result={"finished": finished}, stop_requested=stop_requested)

    assert Run.objects.get(pk=run.pk).ended == ended


def test_a_report_of_the_first_release_says_that_its_run_was_cut_short(admin, admin_client, round):
    run = drain(start_run(round=round, actor=admin))
    report = Run.objects.get(pk=run.pk).report
    del report["ended"]
    Run.objects.filter(pk=run.pk).update(report=report)
    Job.objects.filter(run=run).update(result={"finished": False})

    assert "The search ended early" in page(admin_client, "run", round.pk, run.pk)
