"""A login is kept beside the e-mail address."""

import pytest

from allocation.engine.model import Group
from allocation.files.inputs import CommitteeRow, Inputs, Person, QuotaRow
from allocation.files.options import TABLES
from allocation.files.write import canonical
from tests.files.support import inputs, refusal, roles


def details(*files, **options):
    return [(person.id, person.email, person.login) for person in inputs(*files, **options).people]


@pytest.mark.parametrize("header", ["login", "Username", "SIS Login ID", "NetID", "login_id", "Canvas login"])
def test_a_roster_keeps_both_the_address_and_the_login(header):
    roster = f"id,{header},Email,choices\n7,sroy,sam@example.edu,DRA\n"
    assert details(roster) == [("7", "sam@example.edu", "sroy")]
    assert roles(roster)[header] == "login"


@pytest.mark.parametrize(
    ("roster", "expected"),
    [
        ("login\nsroy\n", ("sroy", "", "sroy")),
        ("Username,Email\nsroy,sam@example.edu\n", ("sroy", "sam@example.edu", "sroy")),
        ("id,login\n7,sroy\n", ("7", "", "sroy")),
        ("id,login\n7,n/a\n", ("7", "", "")),
        ("id,login\n7,sam@example.edu\n", ("7", "sam@example.edu", "sam@example.edu")),
        ("id,Username,login\n7,sam@example.edu,sroy\n", ("7", "sam@example.edu", "sroy")),
        ("Student,ID,SIS Login ID\nSam,7,sroy\n", ("7", "sroy", "sroy")),
        ("Student username,Email\nsroy,sam@example.edu\n", ("sam@example.edu", "sam@example.edu", "sroy")),
    ],
)
def test_a_login_serves_as_the_id_or_the_address_where_there_is_none(roster, expected):
    assert details(roster) == [expected]


def test_any_column_can_be_named_as_the_login_but_only_one():
    chosen = {"roster": {"Account": "login"}}
    assert details("id,Account,Username\n7,sroy,other\n", columns=chosen) == [("7", "", "sroy")]
    assert details("Account,gender\nsroy,F\n", columns=chosen) == [("sroy", "", "sroy")]
    error = refusal("id,A,B\n7,x,y\n", columns={"roster": {"A": "login", "B": "login"}})
    assert "can be the login column" in error.message


def test_a_pin_names_a_person_by_id_then_address_then_login():
    roster = "id,email,login\n1,a@example.edu,2\n2,,sroy\n3,,a@example.edu\n"
    pins = "login,committee,rule\nSROY,DRA,bar\n2,GEO,bar\na@example.edu,LAT,bar\n"
    assert [pin.candidate for pin in inputs(roster, pins=pins).pins] == ["2", "2", "1"]


def test_a_persons_rows_share_one_login():
    roster = "id,login,course,rank\n7,,DRA,1\n7,sroy,GEO,2\n"
    assert details(roster) == [("7", "", "sroy")]
    assert refusal(roster + "7,other,LAT,3\n").option == "duplicates"


def test_the_canonical_roster_has_a_login_column_only_where_someone_has_one():
    def header(roster):
        return canonical.inputs_csv(inputs(roster), "roster").decode("utf-8-sig").splitlines()[0]

    assert header("id,login,major\n1,,Law\n2,sroy,Law\n") == "id,name,email,major,places,login"
    assert header("id,major\n1,Law\n") == "id,name,email,major,places"


def test_an_attribute_called_login_is_told_from_the_login():
    person = Person("1", groups=(Group("login", "yes"),), login="sam@example.edu")
    round = Inputs(("login",), (person,), (CommitteeRow("A"),), (QuotaRow(None, "login", None, 1),))
    assert inputs(*(canonical.inputs_csv(round, table) for table in TABLES)) == round
