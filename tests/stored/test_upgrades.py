"""A database that a release wrote opens whole, and carries on. Never edit a sample: add one for each release.

`database-1` is synthetic, and was dumped from each database by the release with migrations 0001. Round 1 is published,
with a withdrawal. Round 2 is half open, with an arrival and a run queued. Round 3 has its import queued.
`answers.json` is what that release's API said of it.
"""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import psycopg
import pytest

from tests.support.api import accepted, allocation_in, succeeded

SAMPLE = Path(__file__).parent / "database-1"
ANSWERS = json.loads((SAMPLE / "answers.json").read_bytes())
QUEUED_ARRIVAL, QUEUED_RUN, QUEUED_IMPORT = 6, 7, 8


def write_sqlite(path):
    path.parent.mkdir(exist_ok=True)
    with closing(sqlite3.connect(path)) as database:
        database.executescript((SAMPLE / "sqlite.sql").read_text("utf-8"))
    return path


def in_place(site):
    if url := site.env.get("DATABASE_URL"):
        with psycopg.connect(url) as database:
            database.execute((SAMPLE / "postgresql.sql").read_bytes())
    else:
        write_sqlite(site.data_dir / "fairalloc.sqlite3")


def from_a_backup(site):
    site.run("restore", write_sqlite(site.folder / "backup.sqlite3"))


def with_the_fields_of(then, now):
    """A later release may add fields to an answer."""
    if isinstance(then, list):
        return [with_the_fields_of(old, new) for old, new in zip(then, now["results"], strict=True)]
    return {field: now[field] for field in then}


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
@pytest.mark.parametrize("install", [in_place, from_a_backup])
def test_it_opens_whole_and_carries_on(make_site, database, install):
    site = make_site(database=database, FAIRALLOC_TIME_ZONE="UTC")
    install(site)
    client = site.add_user("script")
    client.base_url = f"{site.url}/api/v1/"
    site.web()

    for address, then in ANSWERS.items():
        assert with_the_fields_of(then, client.get(address).json()) == then, address
    roles = {member["username"]: member["role"] for member in client.get("members/").json()["results"]}
    assert roles == {"registrar": "admin", "dean": "viewer", "script": "admin"}
    assert "Published (synthetic)" in client.get("runs/1/report.html").text
    published = allocation_in(client.get("rounds/1/assignments.csv"))
    assert sum(map(len, published.values())) == len(ANSWERS["rounds/1/placements/"]) == 11

    site.start("worker")
    assert succeeded(client, {"url": f"jobs/{QUEUED_ARRIVAL}/"})["formed"]
    assert succeeded(client, {"url": f"jobs/{QUEUED_IMPORT}/"})["changes"]["roster"]["added"] == 16
    run = succeeded(client, {"url": f"jobs/{QUEUED_RUN}/"})["run"]
    assert succeeded(client, accepted(client.post("rounds/2/committees/CHEM/open/")))["formed"]
    succeeded(client, accepted(client.post("rounds/2/close/")))
    assert allocation_in(client.get("rounds/2/assignments.csv")).keys() == {"ART", "BIO", "CHEM"}
    assert client.post(f"runs/{run}/adopt/").status_code == 204
    assert client.post("rounds/1/candidates/014/restore/").status_code == 204
    assert allocation_in(client.get("rounds/1/assignments.csv")) == published

    assert client.get("rounds/2/").json()["together"] == ""
    assert client.patch("rounds/2/committees/ART/", json={"attributes": {"room": ["1"]}}).status_code == 200
    assert client.post("rounds/2/caps/", json={"attribute": "room", "max_formed": 0}).status_code == 201
    assert "cap of 0" in client.get("rounds/2/committees/ART/").json()["flag"]

    only_one = {"roster": ("late.csv", b"id,choices\nlate,ART")}
    succeeded(client, accepted(client.post("rounds/1/imports/", files=only_one, data={"mode": "add"})))
    version = client.get("rounds/1/versions/").json()["results"][0]["id"]
    succeeded(client, accepted(client.post(f"rounds/1/versions/{version}/restore/")))
    assert client.get("rounds/1/candidates/late/").status_code == 404
    assert allocation_in(client.get("rounds/1/assignments.csv")) == published
