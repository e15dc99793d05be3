import contextlib
import gc
import json
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine.model import Objective
from allocation.files import limits
from allocation.files.inputs import to_problem
from allocation.files.options import DECISIONS, TABLES, ReadOptions
from allocation.files.read.frame import Frame
from allocation.files.values import parse_count, parse_share
from tests.files.support import COURSES, choices, inputs, read, refusal, xlsx

FILES = {
    "roster": "id,gender,choices\ns,F,DRA;GEO;LAT\nt,M,GEO\n",
    "committees": COURSES,
    "quotas": "committee,attribute,value,max\nLAT,gender,*,1\n*,gender,F,2\nLAT,gender,X,0\n",
    "pins": "id,committee,rule\nt,LAT,pin\n",
    "caps": "attribute,value,max_members\n",
}
SAVED = inputs(**FILES)


def test_every_fault_in_every_file_is_named_at_once():
    reading = read(
        "id,g,choices\ns,a,Greek\nt,a,Welsh\n",
        "id,max\nA,x\n",
        "attribute,value,min\nh,a,1\n",
        "id,committee,rule\nu,A,pin\n",
    )
    found = {(error.table, error.line) for error in reading.errors}
    assert found == {("roster", 2), ("roster", 3), ("committees", 2), ("quotas", 2), ("pins", 2)}


def test_a_flood_of_errors_is_counted():
    errors = read("id,choices\n" + "".join(f"{n},Greek\n" for n in range(1200))).errors
    assert (len(errors), "200 more" in errors[-1].message) == (1001, True)


def test_tables_that_are_not_given_stay_as_saved():
    reading = read(None, None, existing=SAVED)
    assert (reading.inputs, reading.tables) == (SAVED, {})
    reading = read(None, None, pins="id,committee,rule\n", existing=SAVED)
    assert (reading.inputs.pins, reading.inputs.quotas, list(reading.tables)) == ((), SAVED.quotas, ["pins"])


def test_committees_come_first_and_then_the_roster():
    assert "Upload that list first" in refusal(FILES["roster"], None).message
    assert "Upload the roster first" in refusal(None, COURSES, FILES["quotas"]).message
    assert choices(FILES["roster"], None, existing=inputs(None, COURSES))["t"] == "GEO"


def test_a_new_list_keeps_the_quotas_of_a_round_without_people():
    saved = replace(SAVED, people=(), pins=())
    assert inputs(None, COURSES, existing=saved) == saved


def test_a_new_list_that_drops_a_chosen_course_is_a_question():
    assert refusal(None, "id\ndra\nlat\n", existing=SAVED).option == "unknown_choices"
    after = inputs(None, "id\ndra\nlat\n", existing=SAVED, unknown_choices="drop")
    assert [person.choices for person in after.people] == [{"dra": 1, "lat": 2}, {}]
    assert (after.pins[0].committee, after.quotas[0].committee) == ("lat", "lat")


def test_a_new_roster_that_drops_a_pinned_person_or_an_attribute_is_a_question():
    roster = "id,choices\ns,DRA\n"
    assert {(e.table, e.option) for e in read(roster, None, existing=SAVED).errors} == {
        ("pins", "orphans"),
        ("quotas", "orphans"),
    }
    after = inputs(roster, None, existing=SAVED, orphans="drop")
    assert (after.pins, after.quotas) == ((), ())


def test_a_new_roster_must_leave_places_for_saved_pins():
    assert "more pins" in refusal("id,gender,places\nt,F,0\n", None, existing=SAVED).message


@pytest.mark.parametrize(
    ("limit", "most", "named"),
    [
        ("CANDIDATES", 2, "candidates"),
        ("COMMITTEES", 4, "committees"),
        ("PAIRS", 4, "pairs"),
        ("FILE_BYTES", len(COURSES), "MB"),
        ("CELLS", 12, "cells"),
    ],
)
def test_a_limit_is_inclusive_and_named(monkeypatch, limit, most, named):
    monkeypatch.setattr(limits, limit, most)
    assert read(FILES["roster"]).inputs
    monkeypatch.setattr(limits, limit, most - 1)
    assert named in refusal(FILES["roster"]).message


def test_too_many_listed_pairs_are_refused_before_any_row_is_kept(monkeypatch):
    monkeypatch.setattr(limits, "PAIRS", 3)
    assert len(inputs("id,choices\ns,DRA;GEO;\nt,LAT;\n").people) == 2
    error = refusal("id,choices\ns,DRA;GEO\nt,LAT=GEO\n")
    assert (error.line, "limit of 3 candidate-committee pairs" in error.message) == (1, True)


def test_quotas_are_counted_as_they_expand(monkeypatch):
    expanded = sum(len(committee.quotas) for committee in to_problem(SAVED, Objective.DIVERSE).committees)
    monkeypatch.setattr(limits, "QUOTAS", expanded)
    assert read(**FILES).inputs
    monkeypatch.setattr(limits, "QUOTAS", expanded - 1)
    assert f"{expanded} quotas" in refusal(**FILES).message


def test_an_open_round_with_too_many_pairs_is_refused():
    ids = "id\n" + "\n".join(map(str, range(3200)))
    assert "10,000,000" in refusal(ids, ids).message


@pytest.mark.parametrize(
    ("text", "count"), [("", None), ("12.0", 12), ("1.2E+01", 12), ("１２", 12), ("1,200", 1200), ("1.000.000", 10**6)]
)
def test_counts(text, count):
    assert parse_count(text) == count


@pytest.mark.parametrize(
    ("text", "share"),
    [("0,28", "7/25"), ("2.5%", "1/40"), ("2 / 5", "2/5"), ("0.3333", "3333/10000"), ("0.333333333333333", "1/3")],
)
def test_shares_are_exact(text, share):
    assert parse_share(text) == Fraction(share)


@pytest.mark.parametrize("parse", [parse_count, parse_share])
@pytest.mark.parametrize("text", ["-1", "2.000", "nan", "1/0", "1e99", "2147483648", "9" * 5000])
def test_what_is_no_bound_is_refused(parse, text):
    with pytest.raises(ValueError, match=text[:10]):
        parse(text)


def test_options_survive_json():
    options = ReadOptions().settle("zero", "chosen").with_role("roster", "Major", "ignore")
    assert ReadOptions.from_json(json.loads(json.dumps(options.to_json()))) == options


@pytest.mark.parametrize(
    "data",
    [
        [],
        {"x": 1},
        {"answers": []},
        {"answers": {"zero": "no"}},
        {"answers": {"encoding": 1}},
        {"columns": {"pins": {"a": "name"}}},
    ],
)
def test_other_json_is_refused(data):
    with pytest.raises(ValueError, match=r"\w"):
        ReadOptions.from_json(data)


def assert_clear(reading):
    assert (reading.inputs is None) == bool(reading.errors)
    texts = [str(issue) for issue in reading.errors + reading.warnings]
    texts += [text for table in reading.tables.values() for c in table.columns for text in (c.key, c.note, *c.samples)]
    texts += [text for person in (reading.inputs.people if reading.inputs else ()) for text in person[:3]]
    assert b"\0" not in "".join(texts).encode()
    if reading.inputs:
        to_problem(reading.inputs, Objective.DIVERSE)


@given(st.sampled_from(TABLES), st.binary(max_size=60), st.integers(0, 60), st.integers(0, 200))
def test_arbitrary_bytes_give_a_result_or_an_error(table, junk, start, length):
    data = FILES[table].encode()
    assert_clear(read(**{**FILES, table: data[:start] + junk + data[start + length :]}))


@settings(max_examples=10)
@given(st.binary(min_size=1, max_size=20), st.integers(4, 5000))
def test_a_damaged_workbook_gives_a_result_or_an_error(junk, start):
    data = xlsx(Sheet1=[["id"], ["s"]])
    assert_clear(read(data[:start] + junk + data[start + len(junk) :]))


WORDS = (
    *("id", "ID", "name", "Email", "Student", "choices", "Choice 1", "2nd choice", "course", "rank", "score", "Drama"),
    *("Drama - Text", "Rank [Latin]", "Timestamp", "Completion time", "ResponseId", "Response ID", "SIS Login ID"),
    *("Points Possible", "attribute:", "gender", "places", "attribute", "value", "min", "Max %", "rule", "pin", "Q1"),
    *("DRA", "GEO;LAT", "DRA=", "1", "2", "0", "²", "1st", "x", "*", "", "", "s", "s", "Total", "a@b", "\0", '"'),
)


@settings(max_examples=300)
@given(st.data())
def test_any_table_of_meaningful_words_under_any_options_gives_a_result_or_an_error(data):
    table, width = data.draw(st.sampled_from(["roster", "roster", *TABLES])), data.draw(st.integers(1, 5))
    rows = data.draw(st.lists(st.lists(st.sampled_from(WORDS), min_size=width, max_size=width), min_size=2, max_size=4))
    answers = [(decision.option, answer.value) for decision in DECISIONS.values() for answer in decision.answers]
    options = ReadOptions(dict(data.draw(st.lists(st.sampled_from(answers), max_size=3))))
    for key in data.draw(st.lists(st.sampled_from(rows[0]), max_size=2)):
        with contextlib.suppress(ValueError):
            options = options.with_role(
                table, key, data.draw(st.sampled_from(["id", "choices", "rating", "rank", "name"]))
            )
    text = "\n".join(map(",".join, rows))
    assert_clear(read(**{**FILES, table: text}, columns=options.columns, **options.answers))


def test_the_cells_of_a_file_are_freed_without_the_garbage_collector():
    """The command hardly ever runs it, so a cycle would keep the whole file in memory while the round is solved."""
    gc.collect()
    gc.disable()
    try:
        inputs(**FILES)
        assert [one for one in gc.get_objects() if type(one) is Frame] == []
    finally:
        gc.enable()
