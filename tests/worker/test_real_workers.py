"""The promises about jobs, kept by real servers, workers and brokers."""

import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from allocation.engine import generate
from allocation.engine.model import Algorithm, Candidate, Committee, Objective, Problem
from allocation.engine.online import OnlineAllocator
from tests.support import processes
from tests.support.api import UNPROVABLE, accepted, allocation_in, ended, succeeded, upload_round
from tests.support.browser import sign_in
from tests.support.services import wait_until

SHORT_LEASE = {"FAIRALLOC_JOB_LEASE_SECONDS": "4"}
SMALL = generate.experts(60, 6, 4)


def running(client, job):
    wait_until(lambda: client.get(job["url"]).json()["status"] == "running", "the job to start")
    return job


def start_run(client, at, time_limit):
    return running(client, accepted(client.post(f"{at}/runs/", json={"time_limit": time_limit})))


@pytest.mark.parametrize(
    ("database", "broker"), [("sqlite", "embedded"), ("postgresql", "redis"), ("postgresql", "rabbitmq")]
)
def test_four_workers_and_100_simultaneous_arrivals_give_the_sequences_own_allocation(make_site, database, broker):
    site = make_site(database=database, broker=broker)
    client = site.add_user()
    for queue in "long", *["quick"] * 4:
        site.worker(queue)
    site.web()
    problem = generate.experts(400, 100, 12)
    at = upload_round(client, problem)

    with ThreadPoolExecutor(100) as pool:
        jobs = list(pool.map(lambda c: accepted(client.post(f"{at}/committees/{c.id}/open/")), problem.committees))
    succeeded(client, accepted(client.post(f"{at}/close/")))

    one_at_a_time = OnlineAllocator(problem, Algorithm.AUGMENTING, seed=7)
    for job in sorted(jobs, key=lambda job: job["id"]):
        assert succeeded(client, job)["formed"] == one_at_a_time.arrive(job["committee"]).formed
    one_at_a_time.fill()
    assert 20 < len(one_at_a_time.allocation) < 100
    assert allocation_in(client.get(f"{at}/assignments.csv")) == one_at_a_time.allocation


def test_a_killed_workers_run_is_taken_over_and_a_stale_attempt_changes_nothing(make_site):
    site = make_site(database="postgresql", broker="rabbitmq", **SHORT_LEASE)
    client = site.add_user()
    killed = site.worker("long")
    site.web()
    at = upload_round(client, UNPROVABLE)
    run = start_run(client, at, 600)

    def status():
        return client.get(run["url"]).json()["status"]

    # Only a worker sweeps, and this one takes no runs, so each lost attempt shows as a return to the queue.
    site.worker("quick")
    killed.kill()
    wait_until(lambda: status() == "queued")
    stale = site.worker("long")
    running(client, run)
    stale.popen.send_signal(signal.SIGSTOP)
    wait_until(lambda: status() == "queued")

    last = site.worker("long")
    client.post(f"/api/v1/jobs/{run['job']}/stop/")
    result = succeeded(client, run), client.get(f"{run['url']}assignments.csv").content
    last.kill()
    stale.popen.send_signal(signal.SIGCONT)
    assert stale.stop() == 0, "It ends only once its attempt has."
    assert (succeeded(client, run), client.get(f"{run['url']}assignments.csv").content) == result


def test_work_resumes_after_all_of_serve_is_killed(make_site):
    site = make_site(**SHORT_LEASE)
    client = site.add_user()
    server = site.serve()
    at = upload_round(client, UNPROVABLE)
    run = start_run(client, at, 600)
    arrival = accepted(client.post(f"{at}/committees/C001/open/"))
    children = server.children()
    server.kill()
    wait_until(lambda: all(map(processes.is_gone, children)), "every child to end")

    site.serve()
    assert client.post(f"/api/v1/jobs/{run['job']}/stop/").status_code == 200
    assert succeeded(client, run)["placed"] is not None
    assert "formed" in succeeded(client, arrival)


def test_a_long_run_holds_up_no_arrival_and_can_be_cancelled(site):
    client = site.add_user()
    site.serve()
    at = upload_round(client, UNPROVABLE)
    # Enough to take every thread that runs have.
    runs = [start_run(client, at, 600) for _ in range(3)]

    succeeded(client, accepted(client.post(f"{at}/committees/C001/open/")))
    assert [client.get(run["url"]).json()["status"] for run in runs] == ["running"] * 3

    for run in runs:
        client.post(f"/api/v1/jobs/{run['job']}/cancel/")
        assert ended(client, run)["status"] == "cancelled"
    assert upload_round(client, SMALL), "An import needs one of those threads back."


def test_a_job_outlives_its_message_and_its_broker(make_site, own_redis):
    site = make_site(broker=own_redis.url, **SHORT_LEASE)
    client = site.add_user()
    site.worker("long")
    site.web()
    at = upload_round(client, SMALL)

    dropped = accepted(client.post(f"{at}/committees/C1/open/"))
    with own_redis.client() as redis:
        assert redis.keys("*quick*")
        redis.flushall()
    site.worker("quick")
    succeeded(client, dropped)

    own_redis.stop()
    unsent = [accepted(client.post(f"{at}/committees/C2/open/")), accepted(client.post(f"{at}/runs/"))]
    assert [client.get(job["url"]).json()["status"] for job in unsent] == ["queued", "queued"]
    own_redis.start()
    for job in unsent:
        succeeded(client, job)


def test_the_page_says_when_no_worker_is_alive_and_a_scheduled_opening_waits_for_one(make_site, page, password):
    site = make_site(**SHORT_LEASE)
    site.run("adduser", "dean", "--organisation", "Example University", "--role", "admin", input=f"{password}\n" * 2)
    client = site.add_user()
    site.worker("long")
    site.web()
    at = upload_round(client, SMALL)
    accepted(client.post(f"{at}/committees/C1/open/"))
    client.post(f"{at}/committees/C2/schedule/", json={"opens_at": "2000-01-01T00:00:00Z"})

    sign_in(page, site.url, "dean", password)
    page.goto(f"{site.url}{at.removeprefix('/api/v1')}/board/")
    notice = page.get_by_text("No worker")
    notice.wait_for()
    site.worker("quick")
    notice.wait_for(state="hidden", timeout=90_000)
    wait_until(lambda: client.get(f"{at}/committees/C2/").json()["state"] in ("formed", "not_formed"))


RACING_SERVER = """
import contextlib, sys, threading, django
django.setup()
from allocation.services import moves
from allocation.store import locking
from fairalloc.server import child

both_have_checked, save = threading.Barrier(2), moves.save_moves

def save_together(*args):
    with contextlib.suppress(threading.BrokenBarrierError):
        both_have_checked.wait({patience})
    save(*args)

moves.save_moves = save_together
if not {lock}:
    refresh = locking._refresh
    locking._refresh = lambda round, lock: refresh(round, lock=False)
child.main(*sys.argv[1:])
"""


@pytest.mark.parametrize(
    ("database", "lock", "statuses", "size"),
    [("sqlite", True, [204, 409], 2), ("postgresql", True, [204, 409], 2), ("postgresql", False, [204, 204], 3)],
    ids=["sqlite", "postgresql", "control without the lock"],
)
def test_two_requests_race_for_the_last_seat(make_site, monkeypatch, database, lock, statuses, size):
    site = make_site(database=database, DJANGO_SETTINGS_MODULE="fairalloc.settings")
    client = site.add_user()
    site.worker("long")
    script = RACING_SERVER.format(lock=lock, patience=1 if lock else 60)
    monkeypatch.setattr(processes, "CHILD", [sys.executable, "-c", script])
    site.web()
    at = upload_round(client, Problem(Objective.DIVERSE, tuple(map(Candidate, "abc")), (Committee("A", 1, 1),)))
    client.post(f"{at}/pins/", json={"candidate": "a", "committee": "A", "rule": "pin"})
    run = succeeded(client, accepted(client.post(f"{at}/runs/", json={"algorithm": "greedy"})))
    client.post(f"{run['url']}adopt/")
    client.patch(f"{at}/committees/A/", json={"max_size": 2})

    def take_seat(candidate):
        return client.post(f"{at}/moves/", json={"candidate": candidate, "target": "A", "reason": "Asked"}).status_code

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(take_seat, "bc")) == statuses
    assert len(allocation_in(client.get(f"{at}/assignments.csv"))["A"]) == size
