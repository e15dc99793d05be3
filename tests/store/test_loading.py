import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from allocation.files.inputs import PinRow
from allocation.services.editing import save_pin
from allocation.store.loading import load_inputs
from tests.support.rounds import csv_round


@pytest.mark.skipif(connection.vendor != "sqlite", reason="Reads SQLite's plan")
def test_pins_are_not_looked_for_under_every_pair(admin):
    round, pin = csv_round(admin, "id,choices\ns,A", "id\nA"), PinRow("s", "A", "bar")
    save_pin(round=round, actor=admin, row=pin)
    with CaptureQueriesContext(connection) as queries:
        assert load_inputs(round).pins == (pin,)
    (sql,) = (query["sql"] for query in queries if 'FROM "allocation_pin"' in query["sql"])
    plan = str(connection.cursor().execute(f"EXPLAIN QUERY PLAN {sql}").fetchall())
    assert "(candidate_id=?)" in plan
    assert "committee_id=?" not in plan
