import json

import pytest
from django.core.cache import cache
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from rest_framework.throttling import UserRateThrottle

from allocation.engine import generate
from allocation.reports import stored
from allocation.services.runs import start_run
from tests.support.api import allocation_in
from tests.support.rounds import allocate, drain, generated_round


def test_a_script_makes_a_round_imports_opens_closes_and_downloads(api):
    round = api.call("post", "rounds/", {"name": "Spring", "problem": "proportional"}, 201)
    assert (round["algorithm"], round["seed"] > 0) == ("augmenting", True)
    at = f"rounds/{round['id']}"
    imported = api.upload(f"{at}/imports/", roster="id,choices\n007,A\n7,A\nx,B", committees="id,min_size\nA,1\nB,2")
    assert (imported["status"], imported["changes"]["roster"]["added"]) == ("succeeded", 3)

    assert api.work(f"{at}/committees/a/open/")["formed"] is True
    unformed = api.work(f"{at}/committees/B/open/")
    assert (unformed["status"], unformed["formed"], "2" in unformed["reason"]) == ("succeeded", False, True)
    assert api.work(f"{at}/close/")["status"] == "succeeded"
    assert allocation_in(api.get(f"/api/v1/{at}/assignments.csv", HTTP_ACCEPT="text/csv")) == {"A": {"007", "7"}}
    assert api.call("post", f"{at}/committees/B/open/", status=409)["code"] == "refused"


def test_an_import_of_bad_data_fails_with_errors_and_saves_nothing(api, at):
    job = api.upload(f"{at}/imports/", roster="id,area,choices\np1,Law,Nowhere")
    assert (job["status"], job["errors"][0]["line"], job["errors"][0]["file"]) == ("failed", 2, "roster.csv")
    assert api.read(f"{at}/")["candidate_count"] == 5

    options = json.dumps({"answers": {"unknown_choices": "drop"}})
    job = api.upload(f"{at}/imports/", roster="id,area,choices\np1,Law,Nowhere;A", options=options)
    assert (job["status"], api.read(f"{at}/candidates/p1/")["choices"]) == ("succeeded", [["A"]])


def test_a_table_under_a_mistyped_name_stops_the_import(api, at):
    files = {name: SimpleUploadedFile(f"{name}.csv", b"id\nA") for name in ("committees", "quota")}
    assert list(api.call("post", f"{at}/imports/", files, 400, format="multipart")["fields"]) == ["quota"]


def test_a_preview_changes_nothing_until_it_is_confirmed(api, at):
    batch = api.upload(f"{at}/previews/", roster="id,area,choices\np1,Law,A")
    assert (batch["preview"]["totals"]["roster"], api.read(f"{at}/")["candidate_count"]) == (1, 5)
    api.upload(f"{at}/previews/{batch['id']}/", "patch", roster="id,area,choices\np1,Law,A\np2,Art,A")
    api.work(f"{at}/previews/{batch['id']}/confirm/")
    assert (api.read(f"{at}/")["candidate_count"], api.rows(f"{at}/previews/")) == (2, [])


def test_a_run_is_polled_by_its_own_id_and_has_its_own_files(api, at, round):
    queued = api.call("post", f"{at}/runs/", None, 202)
    assert (queued["algorithm"], queued["seed"], queued["url"].endswith(f"/runs/{queued['id']}/")) == ("best", 7, True)
    api.call("get", f"runs/{queued['id']}/assignments.csv", status=409)
    drain()

    run = api.read(queued["url"])
    assert (run["status"], run["formed"], run["optimal"]) == ("succeeded", 2, True)
    assert sorted(allocation_in(api.get(f"{run['url']}assignments.csv"))) == ["A", "B/1"]
    assert allocation_in(api.get(f"/api/v1/{at}/assignments.csv")) == {}
    assert [row["committee"] for row in api.rows(f"{run['url']}reasons/")] == ["C"]
    (unplaced,) = api.rows(f"{run['url']}placements/", placed="false")
    assert unplaced["reason"]
    assert api.read(f"{run['url']}report/")["version"] == stored.VERSION
    assert b"Ann" not in api.read(f"{run['url']}report.html").content.rpartition(b"<main")[2].partition(b"</main")[0]

    api.do(f"{run['url']}adopt/")
    assert len(api.rows(f"{at}/placements/")) == 4


def test_a_run_sent_as_a_form_keeps_the_rounds_waiver(api, at):
    api.call("patch", f"{at}/", {"waive_absent_groups": True})
    assert api.call("post", f"{at}/runs/", {"seed": 3}, 202, format="multipart")["waive_absent_groups"] is True


@pytest.mark.parametrize(
    ("path", "data", "field"),
    [
        ("rounds/", {"name": "x", "problem": "fair"}, "problem"),
        ("rounds/", {"name": "x", "problem": "diverse", "algorithm": "best"}, "algorithm"),
        ("rounds/", {"name": "x", "problem": "diverse", "seed": 2**64}, "seed"),
        ("rounds/", [], "non_field_errors"),
        ("{at}/runs/", {"time_limit": "nan"}, "time_limit"),
        ("{at}/runs/", {"time_limit": 1e9}, "time_limit"),
        ("{at}/quotas/", {"attribute": "area", "max_share": "40"}, "max_share"),
        ("{at}/candidates/", {"id": "n", "choices": [["A"], ["A"]]}, "choices"),
    ],
)
def test_invalid_input_names_the_field(api, at, path, data, field):
    error = api.call("post", path.format(at=at), data, 400)
    assert (error["code"], list(error["fields"]), field in error["detail"]) == ("invalid", [field], True)


def test_a_field_that_a_route_does_not_take_is_refused_and_changes_nothing(api, at, allocated):
    before = api.rows(f"{at}/placements/"), api.rows(f"{at}/quotas/")
    move = {"candidate": "law1", "source": "A", "traget": "B/1", "reason": "Asked"}
    assert api.call("post", f"{at}/moves/", move, 400)["fields"] == {
        "traget": ["Send only candidate, source, target, swap_with, reason."]
    }
    quota = {"attribute": "area", "max_shares": "40%"}
    assert list(api.call("post", f"{at}/quotas/", quota, 400, format="multipart")["fields"]) == ["max_shares"]
    assert list(api.call("patch", f"{at}/", {"state": "open"}, 400)["fields"]) == ["state"]
    assert api.post(f"/api/v1/{at}/runs/", r'{"\ud800": 1}', content_type="application/json").status_code == 400
    assert (api.rows(f"{at}/placements/"), api.rows(f"{at}/quotas/")) == before


def test_every_error_has_one_shape(api, at, client):
    errors = [
        client.get("/api/v1/rounds/"),
        api.get("/api/v1/nowhere/"),
        api.get("/api/v1/rounds/999999999999999999999999/"),
        api.put(f"/api/v1/{at}/"),
        api.post("/api/v1/rounds/", "{", content_type="application/json"),
        api.post("/api/v1/rounds/", "[" * 100_000, content_type="application/json"),
        api.post(f"/api/v1/{at}/imports/", {}, format="json"),
    ]
    assert [error.status_code for error in errors] == [401, 404, 404, 405, 400, 400, 415]
    assert all(sorted(error.json()) == ["code", "detail"] for error in errors)


@pytest.mark.parametrize("number", [10**30, -(10**30)])
def test_no_job_belongs_to_a_round_number_too_large_to_store(api, at, number):
    api.call("post", f"{at}/runs/", {}, 202)
    assert api.call("get", f"jobs/?round={at.removeprefix('rounds/')}")["count"] > 0
    assert api.call("get", f"jobs/?round={number}")["count"] == 0


def test_a_method_that_a_route_lacks_is_refused(api, at):
    for path in "organisation/", f"{at}/imports/", f"{at}/moves/":
        assert api.call("options", path, status=405)["code"] == "method_not_allowed"


def test_runs_are_numbered_within_their_round_and_no_number_returns(api, at, admin):
    other = generated_round(admin, generate.experts(20, 3, 2))
    api.call("post", f"rounds/{other.pk}/runs/", status=202)
    first = api.call("post", f"{at}/runs/", status=202)
    api.call("delete", first["url"], status=204)
    api.read(f"{at}/review/")
    assert [first["number"], api.call("post", f"{at}/runs/", status=202)["number"]] == [1, 2]


def test_requests_are_throttled_above_what_opening_2500_committees_needs(api, monkeypatch):
    assert UserRateThrottle().num_requests >= 3 * 2500
    cache.clear()
    monkeypatch.setitem(UserRateThrottle.THROTTLE_RATES, "user", "2/minute")
    answers = [api.get("/api/v1/rounds/") for _ in range(3)]
    assert [answer.status_code for answer in answers] == [200, 200, 429]
    assert (answers[2].json()["code"], int(answers[2]["Retry-After"]) > 0) == ("throttled", True)


def test_lists_are_paged_and_filtered(api, at, allocated):
    page = api.read(f"{at}/candidates/", page_size=2)
    assert (page["count"], len(page["results"]), len(api.rows(page["next"], page=3, page_size=2))) == (5, 2, 1)
    assert [row["id"] for row in api.rows(f"{at}/candidates/", group="area=Law", placed="false")] == ["spare"]
    assert [row["id"] for row in api.rows(f"{at}/committees/", state="not_formed")] == ["C"]
    assert [row["kind"] for row in api.rows("jobs/", round=allocated.pk, kind="close")] == ["close"]


def test_lists_cost_the_same_queries_for_few_rows_or_many(api, admin):
    def queries(size):
        round = generated_round(admin, generate.electives(size * 15, size, 3))
        run = start_run(round=round, actor=admin, algorithm="greedy")
        allocate(round, admin)
        lists = ("candidates", "committees", "quotas", "groups", "placements", "events", "runs")
        paths = [*(f"rounds/{round.pk}/{name}/" for name in lists), f"runs/{run.pk}/placements/", "jobs/", "rounds/"]
        api.read("rounds/")
        with CaptureQueriesContext(connection) as captured:
            assert all(api.rows(path) for path in paths)
        return len(captured)

    assert queries(4) == queries(12)


def test_the_schema_is_valid_and_complete(tmp_path, client):
    call_command("spectacular", "--validate", "--fail-on-warn", file=tmp_path / "schema.yml")
    schema = client.get("/api/v1/schema/?format=json").json()
    paths = schema["paths"]
    assert schema["components"]["schemas"]["MoveRequest"]["additionalProperties"] is False
    assert {"202", "404", "409"} <= set(paths["/api/v1/rounds/{round_id}/committees/{id}/open/"]["post"]["responses"])
