"""Adding and replacing through the API, and options that a database could not store."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.support.rounds import drain, members

LATE = "id,area,choices\nlate,Law,A\n"


def post(api, path, status, **fields):
    data = {"roster": SimpleUploadedFile("late.csv", LATE.encode()), **fields}
    answer = api.call("post", path, data, status, format="multipart")
    drain()
    return answer


def test_mode_add_keeps_everyone_and_the_default_warns(api, at, allocated):
    before = members(allocated)
    job = api.read(post(api, f"{at}/imports/", 202, mode="add")["url"])
    assert (job["changes"]["roster"], job["warnings"]) == ({"added": 1, "changed": 0, "removed": 0}, [])
    assert members(allocated) == before
    job = api.read(post(api, f"{at}/imports/", 202)["url"])
    assert "5 students, with 4 seats (none of them published)" in job["warnings"][0]["message"]


def test_a_mode_that_would_be_passed_over_is_refused(api, at):
    assert "mode" in post(api, f"{at}/imports/", 400, mode="Add")["fields"]
    assert "mode" in post(api, f"{at}/imports/?mode=add", 400)["fields"]


def test_a_preview_counts_the_seats_and_can_switch_its_mode(api, at, allocated):
    address = f"{at}/previews/{post(api, f'{at}/previews/', 202)['id']}/"
    assert api.read(address)["removes"] == {"seats": 4, "published_seats": 0}
    assert "4 seats" in api.call("post", f"{address}confirm/?seats=3", status=409)["detail"]
    for change in {"mode": "add"}, {"options": "{}"}:
        api.call("patch", address, change, 202, format="multipart")
        drain()
        assert (api.read(address)["mode"], api.read(address)["removes"]["seats"]) == ("add", 0)
    assert api.work(f"{address}confirm/?seats=0")["changes"]["roster"]["removed"] == 0


@pytest.mark.parametrize("odd", ["a\0", "a\ud800"], ids=["NUL", "surrogate"])
def test_options_that_a_database_refuses_are_a_bad_request(api, at, odd):
    for options in (
        {"answers": {"id_column": odd}},
        {"answers": {f"rating:{odd}": "1"}},
        {"columns": {"roster": {odd: "ignore"}}},
        {"columns": {odd: {"id": "id"}}},
        {odd: {}},
    ):
        for route in "imports", "previews":
            assert "options" in post(api, f"{at}/{route}/", 400, options=json.dumps(options))["fields"]
