"""Driving a real server through the API, as a user's script does."""

import csv
import io

from allocation.engine import generate
from allocation.files.cases import from_problem
from allocation.files.write.canonical import inputs_csv
from tests.support.services import wait_until

UNFINISHED = ("queued", "running")
UNPROVABLE = generate.paper_proportional(2000, 100, 3)
"""`best` takes all the time that it is given on this."""


def accepted(response):
    assert response.status_code == 202, response.text
    return response.json()


def ended(client, job):
    """Poll the job or run until it ends, and return it as it then is."""

    def poll():
        state = client.get(job["url"]).json()
        return state["status"] not in UNFINISHED and state

    return wait_until(poll, f"the end of {job['url']}")


def succeeded(client, job):
    state = ended(client, job)
    assert state["status"] == "succeeded", state
    return state


def files_of(problem):
    inputs = from_problem(problem)
    return {table: (f"{table}.csv", inputs_csv(inputs, table)) for table in ("roster", "committees", "quotas")}


def upload_round(client, problem, **settings):
    """The address of a new round that holds the generated problem."""
    settings = {"name": "Electives", "problem": problem.objective.value, "seed": 7} | settings
    created = client.post("/api/v1/rounds/", json=settings | {"waive_absent_groups": problem.waive_absent_groups})
    address = f"/api/v1/rounds/{created.json()['id']}"
    succeeded(client, accepted(client.post(f"{address}/imports/", files=files_of(problem))))
    return address


def allocation_in(response):
    """From an assignments.csv."""
    assert response.status_code == 200
    allocation = {}
    for row in csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))):
        if row["committee"]:
            allocation.setdefault(row["committee"], set()).add(row["id"])
    return allocation
