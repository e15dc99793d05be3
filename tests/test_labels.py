"""Files, forms and the API take the same ids, names and values, and whatever they take comes back from a file."""

import random
from contextlib import suppress
from html import unescape

import pytest
from django.urls import reverse
from rest_framework.test import APIClient

from allocation.engine.model import Group
from allocation.files.findings import Source
from allocation.files.inputs import CommitteeRow, Inputs, Person, PinRow, QuotaRow
from allocation.files.options import TABLES
from allocation.files.reading import read_inputs
from allocation.files.write import canonical
from allocation.files.write.spreadsheets import to_csv
from allocation.queries.input_files import input_file
from allocation.services import editing, quotas
from allocation.services.errors import Refused
from allocation.store.differences import compare
from allocation.store.loading import load_inputs
from allocation.views.inputs.forms import CandidateForm
from tests.support.rounds import candidate, committee, csv_round, round_of

PIECES = [*"AABBa;;==,*|>'\"  \n\r\t\x07\xa0\u200b\u200d\u2028\u037e\u0301\u0338/-+@", "#N/A", "none", "007", "；"]


def sources(**files):
    return {table: Source(f"{table}.csv", data) for table, data in files.items()}


def exported(round, tables=TABLES):
    return sources(**{table: input_file(round, f"{table}.csv").data for table in tables})


def assert_reads_back(round, files, *, into_itself=False):
    inputs = load_inputs(round)
    reading = read_inputs(files, existing=inputs if into_itself else None)
    assert not reading.errors, (reading.errors, inputs)
    assert reading.inputs.attributes == inputs.attributes
    assert not any(map(any, compare(inputs, reading.inputs).values())), (reading.inputs, inputs)


@pytest.fixture
def round(admin):
    return csv_round(admin, "id,major,choices\ns,Fine Art,A", "id,name\nA,Art\nB,Botany\nC;D,")


@pytest.fixture
def api(admin):
    client = APIClient()
    client.force_authenticate(admin)
    return client


def awkward(draw):
    return "".join(draw.choices(PIECES, k=draw.randint(1, 3)))


@pytest.mark.parametrize("seed", range(6))
def test_whatever_is_typed_and_accepted_comes_back_from_a_file(admin, seed):
    draw, round = random.Random(seed), csv_round(admin, "id,major,choices\ns,Law,Z", "id\nZ")
    change = {"round": round, "actor": admin}
    for _ in range(10):
        with suppress(Refused):
            editing.add_committee(**change, row=CommitteeRow(awkward(draw), awkward(draw)))
    ids = [row.code for row in round.committees.all()]
    for _ in range(10):
        choices = {id: draw.randint(1, 2) for id in draw.sample(ids, draw.randint(0, 3))}
        groups = tuple(Group("major", awkward(draw)) for _ in range(draw.randint(0, 2)))
        person = Person(awkward(draw), awkward(draw), awkward(draw), groups, choices, login=awkward(draw))
        with suppress(Refused):
            added = editing.add_candidate(**change, person=person)
            editing.save_pin(**change, row=PinRow(added.code, draw.choice(ids), "bar"))
            quotas.save_quota(**change, row=QuotaRow(draw.choice(ids), "major", awkward(draw), 1))
    assert round.candidates.count() > 2
    assert_reads_back(round, exported(round))
    for person in load_inputs(round).people:
        shown = CandidateForm(None, round, person).initial
        form = CandidateForm(shown, round, person)
        assert form.is_valid(), form.errors
        assert {form.names.code(text): rank for text, rank in form.person().choices.items()} == person.choices


def test_whatever_a_file_gives_comes_back_from_a_file():
    draw, accepted = random.Random(0), 0
    for _ in range(300):
        listed = to_csv([("id", "name"), *((awkward(draw), awkward(draw)) for _ in range(4))])
        roster = to_csv([("id", "name", f"attribute: {awkward(draw)}"), [awkward(draw) for _ in range(3)]])
        if not (inputs := read_inputs(sources(roster=roster, committees=listed)).inputs):
            continue
        ids, accepted = [row.id for row in inputs.committees], accepted + 1
        lists = [draw.sample(ids, draw.randint(1, len(ids))) for _ in range(3)]
        step = draw.choice([1, 2, 4])
        people = [
            Person(f"p{n}", choices={id: 1 + at // step for at, id in enumerate(ids)}) for n, ids in enumerate(lists)
        ]
        inputs = Inputs(inputs.attributes, (*inputs.people, *people), inputs.committees)
        again = read_inputs(sources(**{table: canonical.inputs_csv(inputs, table) for table in TABLES}))
        assert again.inputs == inputs, again.errors
    assert accepted > 30


@pytest.mark.parametrize(
    ("id", "name", "words"),
    [
        ("A;B", "", "could not be told from other ids. Leave out ; and =."),
        ("X = b", "", "could not be told from other ids. Leave out ; and =."),
        ("X;", "", "could not be told from other ids. Leave out ; and =."),
        ("c", "", '"C;D" could not be told from other ids if "c" were one.'),
        ("*", "", "stands for all"),
        ("#N/A", "", "failed formula"),
        ("X", "#REF!", "failed formula"),
        ("x" * 201, "", "has 201 characters, and the limit is 200"),
        ("X", "x" * 501, "has 501 characters, and the limit is 500"),
    ],
    ids=lambda text: text[:8],
)
def test_all_three_refuse_a_committee_in_the_same_words(round, api, admin_client, id, name, words):
    before, row = load_inputs(round), {"id": id, "name": name}
    (error,) = read_inputs(sources(committees=to_csv([row, row.values()])), existing=before, mode="add").errors
    assert words in error.message
    assert error.message in api.post(f"/api/v1/rounds/{round.pk}/committees/", row, format="json").json()["detail"]
    assert error.message in unescape(admin_client.post(reverse("committee_add", args=[round.pk]), row).text)
    assert load_inputs(round) == before


@pytest.mark.parametrize("value", ["Law;Art", "#N/A", "x" * 201], ids=lambda text: text[:8])
def test_all_three_refuse_a_value_in_the_same_words(round, api, admin_client, value):
    row = {"committee": "A", "attribute": "major", "value": value, "min": 1}
    (error,) = read_inputs(sources(quotas=to_csv([row, row.values()])), existing=load_inputs(round)).errors
    assert error.message in api.post(f"/api/v1/rounds/{round.pk}/quotas/", row, format="json").json()["detail"]
    assert error.message in unescape(admin_client.post(reverse("quota_add", args=[round.pk]), row).text)


def test_typed_text_is_tidied_as_a_cell_is(round, api):
    person = {"id": "e\u0301\u200b1", "name": "A\nB", "email": "n/a", "attributes": {"major": ["fine  art", "*"]}}
    added = api.post(f"/api/v1/rounds/{round.pk}/candidates/", person, format="json").json()
    assert (added["id"], added["name"], added["email"]) == ("é1", "A B", "")
    assert sorted(added["attributes"]["major"]) == ["*", "Fine Art"]


def test_no_quota_is_made_that_a_file_would_take_for_one_on_every_value(admin):
    round = csv_round(admin, "id,major\ns,*\nt,Law", "id\nA")
    with pytest.raises(Refused, match="cannot name the value"):
        quotas.mirror_roster(round=round, actor=admin, attribute="major", points=10)


def test_a_title_with_a_separator_is_still_read_without_quotes():
    files = sources(
        committees=b"name\nE=mc2\nArt; old and new\nLaw", roster=b"id,choices\ns,Art; old and new;E=mc2=Law"
    )
    assert read_inputs(files).inputs.people[0].choices == {"Art; old and new": 1, "E=mc2": 2, "Law": 2}


@pytest.fixture
def old_round(admin):
    """With what the first release's API let in."""
    people = (
        Person("one", "Line\nbreak", groups=(Group("major", "#N/A"),), choices={"A;B": 1}),
        Person("two", choices={"A": 1, "B": 2}),
    )
    return round_of(admin, Inputs(("major",), people, (CommitteeRow("A"), CommitteeRow("B"), CommitteeRow("A;B"))))


def test_a_round_that_holds_a_clashing_id_can_be_edited(old_round, admin, api):
    route = f"/api/v1/rounds/{old_round.pk}"
    assert api.patch(f"{route}/committees/A;B/", {"max_size": 4}, format="json").json()["max_size"] == 4
    assert api.post(f"{route}/committees/", {"id": "C"}, format="json").status_code == 201
    changed = api.patch(f"{route}/candidates/one/", {"choices": [["A"], ["B"]]}, format="json").json()
    assert (changed["choices"], changed["name"]) == ([["A"], ["B"]], "Line\nbreak")


def test_a_round_that_holds_a_clashing_id_reads_back_or_is_refused(old_round, admin):
    editing.update_candidate(
        candidate=candidate(old_round, "one"), actor=admin, person=Person("one", choices={"A;B": 1})
    )
    for files in exported(old_round), exported(old_round, ["roster"]):
        assert_reads_back(old_round, files, into_itself=True)
    assert "could not be told" in read_inputs(exported(old_round)).errors[0].message
    (error,) = read_inputs(sources(roster=b"id,choices\none,A;B"), existing=load_inputs(old_round)).errors
    assert "is both an id and a list" in error.message


@pytest.mark.parametrize(
    ("people", "quota", "words"),
    [
        ([Person("a\nb")], None, 'The id "a b" has a line break'),
        ([Person(id, groups=(Group("major", id),)) for id in ("a b", "a  b")], None, "as another value"),
        ([Person("a", groups=(Group("major", "*"),))], QuotaRow(None, "major", "*", 1), "as one on every value"),
    ],
)
def test_what_no_file_can_hold_is_not_exported(admin, people, quota, words):
    round = round_of(admin, Inputs(("major",), tuple(people), (CommitteeRow("A"),), (quota,) if quota else ()))
    with pytest.raises(Refused, match=words):
        input_file(round, "roster.csv")
    editing.update_committee(committee=committee(round, "A"), actor=admin, row=CommitteeRow("A", "Art"))
