"""Real servers and workers through a closed connection, a held lock and a full disk."""

import os
import re
import sqlite3
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import psycopg
import pytest
from playwright.sync_api import expect

from allocation.engine import generate
from allocation.queries import workers
from allocation.worker import dispatch
from fairalloc.server.web import THREADS
from tests.support.api import UNPROVABLE, accepted, ended, files_of, succeeded, upload_round
from tests.support.browser import sign_in
from tests.support.services import missing, wait_until

LEASE = 4
SMALL = generate.experts(60, 6, 4)


def start_run(client, at):
    run = accepted(client.post(f"{at}/runs/", json={"time_limit": 600}))
    wait_until(lambda: "so far" in client.get(run["url"]).json()["note"], "the search")
    return run


def stop(client, run):
    assert client.post(f"/api/v1/jobs/{run['job']}/stop/").status_code == 200


def connect(site):
    if url := site.env.get("DATABASE_URL"):
        return closing(psycopg.connect(url, autocommit=True))
    return closing(sqlite3.connect(site.data_dir / "fairalloc.sqlite3", isolation_level=None, timeout=60))


def attempts(site):
    """The most times that any job was begun."""
    with connect(site) as database:
        return database.execute("SELECT max(attempt) FROM allocation_job").fetchone()[0]


@contextmanager
def lock_held(site):
    """As a large import holds it."""
    with connect(site) as database:
        on_postgresql = "DATABASE_URL" in site.env
        database.execute("BEGIN; SELECT FROM allocation_round FOR UPDATE" if on_postgresql else "BEGIN IMMEDIATE")
        yield


def refusal(response):
    assert int(response.headers["Retry-After"]) > 0
    return response.status_code, response.json()["code"]


def add_dean(site, password):
    site.run("adduser", "dean", "--organisation", "Example University", "--role", "admin", input=f"{password}\n" * 2)


def test_a_run_is_solved_once_though_postgresql_closes_its_connection_and_goes_away(make_site):
    site = make_site(database="postgresql", FAIRALLOC_JOB_LEASE_SECONDS=str(LEASE))
    client = site.add_user()
    site.worker("long")
    site.web()
    at = upload_round(client, UNPROVABLE)
    server, _, name = site.env["DATABASE_URL"].rpartition("/")

    with psycopg.connect(f"{server}/postgres", autocommit=True) as administrator:

        def close_connections():
            administrator.execute("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s", [name])

        run = start_run(client, at)
        close_connections()
        stop(client, run)
        succeeded(client, run)

        run = accepted(client.post(f"{at}/runs/", json={"time_limit": 2}))
        wait_until(lambda: client.get(run["url"]).json()["status"] == "running")
        administrator.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
        close_connections()
        assert refusal(client.get(run["url"])) == (503, "database_away")
        time.sleep(LEASE + 1)
        administrator.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
        succeeded(client, run)

    assert attempts(site) == 1


def test_no_job_restarts_while_the_lock_is_held_past_its_lease_and_the_busy_timeout(make_site):
    site = make_site(FAIRALLOC_JOB_LEASE_SECONDS=str(LEASE))
    # Python runs this in each process, which shortens SQLite's own wait to a second.
    (site.folder / "sitecustomize.py").write_text("from fairalloc import environment as e; e.SQLITE_BUSY_SECONDS = 1")
    site.env["PYTHONPATH"] += f"{os.pathsep}{site.folder}"
    client = site.add_user()
    site.serve()
    at = upload_round(client, UNPROVABLE)
    still_solving = start_run(client, at)
    ready_to_save = accepted(client.post(f"{at}/runs/", json={"time_limit": 2}))
    wait_until(lambda: client.get(ready_to_save["url"]).json()["status"] == "running")

    with lock_held(site):
        time.sleep(LEASE + 2)
    succeeded(client, ready_to_save)
    time.sleep(LEASE)
    stop(client, still_solving)
    succeeded(client, still_solving)

    assert attempts(site) == 1


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_reads_go_on_while_more_writers_wait_than_there_are_threads(make_site, database):
    site = make_site(database=database, FAIRALLOC_WRITE_WAIT_SECONDS="10")
    client, unused_token = site.add_user(), site.add_user("script")
    site.web()
    at = f"/api/v1/rounds/{client.post('/api/v1/rounds/', json={'name': 'A', 'problem': 'diverse'}).json()['id']}/"

    with ThreadPoolExecutor(2 * THREADS) as pool:
        with lock_held(site):
            writes = [pool.submit(client.patch, at, json={"name": f"B{n}"}) for n in range(2 * THREADS)]
            wait(writes, return_when="FIRST_COMPLETED")
            assert unused_token.get(at).json()["name"] == "A"
            assert client.get("/healthz").status_code == 200
        answers = [write.result() for write in writes]

    # Those at the front were still waiting after the reads, and were saved when the lock came free.
    assert any(answer.status_code == 200 for answer in answers)
    assert {refusal(answer) for answer in answers if answer.status_code != 200} == {(503, "busy")}


def test_a_blocked_page_button_or_sign_in_says_to_try_again(make_site, page, password):
    site = make_site(FAIRALLOC_WRITE_WAIT_SECONDS="1", FAIRALLOC_JOB_LEASE_SECONDS="1")
    add_dean(site, password)
    client = site.add_user()
    site.serve()
    at = upload_round(client, SMALL)
    page.goto(f"{site.url}/accounts/login/")
    page.get_by_label("Username").fill("dean")
    page.get_by_label("Password").fill(password)

    with lock_held(site):
        page.get_by_role("button", name="Sign in").click()
        expect(page.get_by_role("heading", name="Try again in a moment")).to_be_visible()
    page.reload()
    page.wait_for_url(f"{site.url}/")

    board = f"{site.url}{at.removeprefix('/api/v1')}/board/"
    with lock_held(site):
        page.goto(board)
        page.get_by_role("button", name="Open all in order").click()
        expect(page.locator("#refused")).to_contain_text("Try again in a moment")
        with page.expect_response(board) as poll:
            pass
        poll.value.finished()
        expect(page.locator("#refused")).to_be_visible()
        assert "No worker" not in page.request.get(board).text()
    page.get_by_role("button", name="Open all in order").click()
    expect(page.locator("#refused")).to_be_hidden()

    assert all(re.search(r"\b503\b", problem) for problem in page.problems)
    page.problems.clear()


class SmallDisk:
    """A real file system of a few megabytes, which only the processes that `enter` it can see."""

    def __init__(self, holder, folder):
        self.enter = ["nsenter", f"--target={holder}", "--user", "--mount", "--preserve-credentials"]
        self.filler = Path(f"/proc/{holder}/root{folder}/filler")

    def fill(self, but=0):
        with suppress(OSError), self.filler.open("ab", buffering=0) as file:
            while True:
                file.write(bytes(2**16))
        os.truncate(self.filler, self.filler.stat().st_size - but)

    def free(self):
        self.filler.unlink()


@pytest.fixture
def small_disk(site):
    site.data_dir.mkdir()
    script = 'mount -t tmpfs -o size=48m tmpfs "$0" && echo mounted && read _'
    command = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, site.data_dir]
    try:
        holder = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    except FileNotFoundError:
        missing("unshare is not installed")
    with holder:
        if not holder.stdout.readline():
            missing("This user may not mount a file system in a namespace of its own")
        disk = SmallDisk(holder.pid, site.data_dir)
        site.command = [*disk.enter, *site.command]
        yield disk


def test_a_full_disk_is_named_everywhere_and_work_resumes_when_there_is_room(site, small_disk, page, password):
    site.env["FAIRALLOC_JOB_LEASE_SECONDS"] = str(LEASE)
    add_dean(site, password)
    client = site.add_user()
    server = site.serve()
    sign_in(page, site.url, "dean", password)
    at = upload_round(client, UNPROVABLE)
    run = accepted(client.post(f"{at}/runs/", json={"time_limit": 4}))
    wait_until(lambda: client.get(run["url"]).json()["status"] == "running")

    small_disk.fill()
    wait_until(lambda: client.get("/healthz").status_code == 503)
    small_disk.fill()  # Emptying SQLite's log made a little room.
    assert client.get("/healthz").json() == {"status": "the disk is full"}
    assert refusal(client.post(f"{at}/imports/", files=files_of(UNPROVABLE))) == (503, "disk_full")
    server.wait_for("The disk is full")
    time.sleep(LEASE + 2)
    page.goto(f"{site.url}{at.removeprefix('/api/v1')}/board/")
    expect(page.get_by_role("alert").filter(has_text="disk is full")).to_be_visible()
    expect(page.get_by_text("No worker")).to_have_count(0)
    progress = f"{site.url}{at.removeprefix('/api/v1')}/jobs/{run['job']}/"
    assert workers.NO_ROOM in page.request.get(progress, headers={"HX-Request": "true"}).text()
    assert (
        "the disk is full"
        in site.run("adduser", "x", "--organisation", "X", "--role", "admin", "--token", check=False).stderr
    )

    small_disk.free()
    succeeded(client, run)
    succeeded(client, accepted(client.post(f"{at}/committees/C001/open/")))
    assert client.get("/healthz").status_code == 200
    most = "from allocation.models import Job; print(max(job.attempt for job in Job.objects.all()))"
    assert site.run("shell", "-c", most).stdout.split()[-1] == "1"


def test_an_import_too_large_for_the_room_left_says_so_and_gives_the_room_back(site, small_disk):
    client = site.add_user()
    site.serve()
    at = upload_round(client, SMALL)
    small_disk.fill(but=4 * 2**20)

    job = accepted(client.post(f"{at}/imports/", files=files_of(generate.electives(5000, 100, 20))))

    assert ended(client, job)["error"] == dispatch.DID_NOT_FIT
    wait_until(lambda: client.get("/healthz").status_code == 200)
    small_disk.free()
    succeeded(client, accepted(client.post(f"{job['url']}retry/")))
