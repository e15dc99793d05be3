"""A table's spec fits its row, its model and its snapshot, and files, forms and the API all go by it."""

import json
from fractions import Fraction
from pathlib import Path

import pytest
from django.urls import reverse
from rest_framework.test import APIClient

from allocation.files import snapshot
from allocation.files.findings import Source
from allocation.files.inputs import CommitteeRow, Person, PinRow, QuotaRow
from allocation.files.reading import read_inputs
from allocation.files.tables import ROSTER, SPECS
from allocation.files.write.spreadsheets import to_csv
from allocation.services import editing, quotas
from allocation.services.errors import Refused
from allocation.store.loading import load_inputs
from allocation.store.rows import lookup, stored
from tests.support.rounds import csv_round

REFUSED = object()
LONG_NAME = "Botany " + "x" * 300
GOOD_ROWS = {
    "roster": ("candidate_add", "candidates", {"id": "new", "places": "1"}),
    "committees": ("committee_add", "committees", {"id": "NEW", "max_size": "2000"}),
    "quotas": ("quota_add", "quotas", {"committee": "*", "attribute": "major", "value": "*", "max_share": "1/2"}),
    "pins": ("pins", "pins", {"candidate": "s", "committee": "A", "rule": "pin"}),
}
"""For each table: the page and the route that add a row, and a row that they take."""


def new_round(admin):
    return csv_round(admin, "id,name,major,choices\ns,Sam Lee,Law,A", f"id,name\nA,Art\nB,{LONG_NAME}")


@pytest.fixture
def api(admin):
    client = APIClient()
    client.force_authenticate(admin)
    return client


@pytest.mark.parametrize("table", SPECS.values(), ids=SPECS)
def test_the_row_the_model_and_the_latest_snapshot_have_every_column(admin, table):
    if table is ROSTER:
        assert {*table.fields, "groups", "choices"} == set(Person._fields)
    else:
        assert table.fields == [field for field in table.row._fields if field != "groups"]
    rows = stored(new_round(admin), table)
    assert len(rows.values_list(*map(lookup, table.columns))) == rows.count()
    sample = json.loads((Path(__file__).parent / "stored" / f"snapshot-{snapshot.VERSION}.json").read_bytes())
    assert len(sample["people" if table is ROSTER else table.name][0]) == len(table.row._fields)


@pytest.mark.parametrize(
    ("table", "field", "text", "expected"),
    [
        ("roster", "id", " e\u0301\u200b1", "é1"),
        ("roster", "id", "x" * 200 + "\u200b", "x" * 200),
        ("roster", "id", "x" * 201, REFUSED),
        ("roster", "name", "#N/A", REFUSED),
        ("roster", "email", "n/a", ""),
        ("roster", "places", "2", 2),
        ("roster", "places", "0", 0),
        ("roster", "places", "", 1),
        ("roster", "places", "2 places", 2),
        ("roster", "places", "none", REFUSED),
        ("committees", "id", "*", REFUSED),
        ("committees", "min_size", "5.0", 5),
        ("committees", "min_size", "1 000", 1000),
        ("committees", "min_size", "n/a", None),
        ("committees", "min_size", "1.000", REFUSED),
        ("committees", "min_size", "1_000", REFUSED),
        ("committees", "min_size", "2.5", REFUSED),
        ("committees", "min_size", "-1", REFUSED),
        ("committees", "min_size", "2001", REFUSED),
        ("committees", "max_size", "", None),
        ("committees", "max_size", "Unlimited", None),
        ("committees", "max_size", "n/a", REFUSED),
        ("committees", "max_size", str(2**31), REFUSED),
        ("quotas", "committee", LONG_NAME, "B"),
        ("quotas", "committee", "Greek", REFUSED),
        ("quotas", "value", "law", "Law"),
        ("quotas", "value", "*\u200b", None),
        ("quotas", "value", "Law;Art", REFUSED),
        ("quotas", "min_share", "0,4", Fraction(2, 5)),
        ("quotas", "min_share", "40\u200b%", Fraction(2, 5)),
        ("quotas", "min_share", "none", None),
        ("quotas", "min_share", "40", REFUSED),
        ("quotas", "min_share", "60%", REFUSED),
        ("pins", "candidate", "sam lee", "s"),
        ("pins", "candidate", "nobody", REFUSED),
        ("pins", "committee", LONG_NAME, "B"),
        ("pins", "rule", "Barred", "bar"),
        ("pins", "rule", "maybe", REFUSED),
    ],
    ids=lambda value: ascii(value)[:14] if isinstance(value, str) else "",
)
def test_files_forms_and_the_api_agree_about_a_value(admin, admin_client, api, table, field, text, expected):
    spec, (page, route, row) = SPECS[table], GOOD_ROWS[table]
    row = row | {field: text}
    by_form, by_api = new_round(admin), new_round(admin)
    before = load_inputs(by_form)

    def added(inputs):
        new = [row for row in spec.rows(inputs) if row not in spec.rows(before)] if inputs else []
        return getattr(new[0], field) if new else REFUSED

    file = Source(f"{table}.csv", to_csv([row, row.values()]))
    assert added(read_inputs({table: file}, existing=before, mode="add").inputs) == expected
    status = admin_client.post(reverse(page, args=[by_form.pk]), row).status_code
    assert (added(load_inputs(by_form)), status) == (expected, 200 if expected is REFUSED else 302)
    status = api.post(f"/api/v1/rounds/{by_api.pk}/{route}/", row, format="json").status_code
    assert added(load_inputs(by_api)) == expected
    assert status in ((400, 409) if expected is REFUSED else (201,))


@pytest.mark.parametrize(("number", "status"), [(5, 201), (5.0, 201), (None, 201), (1.234, 400), (True, 400)])
def test_a_json_number_has_no_separator_of_thousands(admin, api, number, status):
    route = f"/api/v1/rounds/{new_round(admin).pk}/committees/"
    assert api.post(route, {"id": "NEW", "max_size": number}, format="json").status_code == status


@pytest.mark.parametrize(
    ("save", "row", "words"),
    [
        (editing.add_committee, CommitteeRow("NEW", min_size=-1), "not a whole number"),
        (quotas.save_quota, QuotaRow(None, "major", None, max_share=Fraction(3, 2)), "more than the whole"),
        (editing.save_pin, PinRow("s", "A", "maybe"), "not a rule"),
    ],
)
def test_a_script_is_refused_what_a_file_is(admin, save, row, words):
    with pytest.raises(Refused, match=words):
        save(round=new_round(admin), actor=admin, row=row)


def test_the_page_mirrors_within_as_many_points_as_the_api(admin, admin_client, api):
    round = new_round(admin)
    mirror = {"attribute": "major", "points": 100}
    assert api.post(f"/api/v1/rounds/{round.pk}/quotas/mirror/", mirror, format="json").status_code == 204
    posted = {"mirror": ""} | {f"mirror-{field}": value for field, value in mirror.items()}
    assert admin_client.post(f"/rounds/{round.pk}/quotas/", posted).status_code == 302
