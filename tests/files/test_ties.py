import pytest

from allocation.engine.model import Group
from allocation.files import ties
from allocation.files.inputs import Person
from allocation.run_settings import RunSettings
from tests.files.support import inputs, read, refusal

NAMES = "Ann Lee", "Bob Marie Ray", "Zoë Park", "Sam Hill", "Sam Hill", "Kai Wu"


def roster(header, *cells, ids="s{}"):
    return [
        Person(ids.format(n), name, f"p{n}@example.edu", tuple(Group(header, v) for v in cell.split(";") if v))
        for n, (name, cell) in enumerate(zip(NAMES, (*cells, *[""] * 6), strict=False), 1)
    ]


def bound(rule, header, *cells, **ids):
    sets = rule(roster(header, *cells, **ids), header)
    return [" ".join(sorted(one)) for one in sets]


def said(rule, header, *cells, **ids):
    return [finding.text for finding in ties.findings(roster(header, *cells, **ids), RunSettings(**{rule: header}))]


@pytest.mark.parametrize(
    "cell",
    [
        "s2",
        "S2",
        "P2@example.edu",
        "bob marie ray",
        "Ray, Bob Marie",
        "Bob Ray",
        "Bob",
        "Bobby (s2)",
        "B <p2@example.edu>",
        "I'd like to work with Bob Ray please!",
        "My partner will be p2@example.edu.",
    ],
)
def test_a_cell_names_someone_by_id_address_or_name(cell):
    assert bound(ties.teams, "Partner", cell, "Ann Lee") == ["s1 s2"]
    assert said("together", "Partner", cell, "Ann Lee") == []


@pytest.mark.parametrize("cell", ["s2;s3", "s2, s3", "s2 s3", "Bob Ray and Zoe Park", "Ann Lee & s2 & Zoë Park"])
def test_a_cell_names_several(cell):
    assert bound(ties.teams, "x", cell, "s1", "s1") == ["s1 s2 s3"]


def test_together_binds_only_when_mutual_and_apart_always():
    cells = "s2", "s1", "s1"
    assert bound(ties.teams, "x", *cells) == ["s1 s2"]
    assert bound(ties.kept_apart, "x", *cells) == ["s1 s2", "s1 s3"]
    (text,) = said("together", "x", *cells)
    assert '"Zoë Park" named "Ann Lee", who did not name them back' in text


def test_a_refusal_keeps_apart_but_never_together():
    assert bound(ties.kept_apart, "Avoid", "I would rather not be with Kai Wu again") == ["s1 s6"]
    cells = "not Bob Ray", "Anyone but Ann Lee"
    assert bound(ties.teams, "Partner", *cells) == []
    assert "may be a refusal" in said("together", "Partner", *cells)[0]


def test_all_who_say_that_they_have_a_partner_are_no_team():
    assert bound(ties.teams, "Do you have a partner?", "Yes", "Yes", "No", "Yes") == []


def test_an_id_may_have_been_saved_as_a_decimal():
    assert bound(ties.teams, "Partner", "1002.0", "1001.0", ids="100{}") == ["1001 1002"]


def test_labels_bind_all_who_share_one_and_may_stand_beside_names():
    assert bound(ties.teams, "team", "red", "red;blue", "blue", "s5", "s4", "green") == ["s1 s2 s3", "s4 s5"]
    assert bound(ties.kept_apart, "x", "red", "red;blue", "blue") == ["s1 s2", "s2 s3"]


def test_numbers_of_teams_are_told_from_numeric_ids():
    assert bound(ties.teams, "x", "1", "1", "2", "2", "3", "3", ids="{}") == ["1 2", "3 4", "5 6"]
    assert bound(ties.teams, "x", "2", "1", "1", "5", "4", ids="{}") == ["1 2", "4 5"]
    assert bound(ties.teams, "x", "2", "1", ids="00{}") == ["001 002"]


def test_numbers_to_keep_apart_go_by_the_header_or_else_say_how_they_are_read():
    cells = "", "", "1", "1"
    assert bound(ties.kept_apart, "Keep apart from", *cells, ids="{}") == ["1 3", "1 4"]
    assert bound(ties.kept_apart, "conflict", *cells, ids="{}") == ["3 4"]
    assert "read as labels" in said("apart", "conflict", *cells, ids="{}")[0]


def test_a_team_may_go_by_its_leader():
    assert bound(ties.teams, "Leader", "Ann Lee", "Ann Lee", "Ann Lee", "s6", "", "s6") == ["s1 s2 s3", "s4 s6"]


@pytest.mark.parametrize(
    "blank", ["none", "N/A", "-", "No", "No thanks", "no preference", "Nobody", "I don't mind", "?", "0"]
)
@pytest.mark.parametrize("rule", [ties.teams, ties.kept_apart])
def test_a_placeholder_binds_nobody(rule, blank):
    assert bound(rule, "x", *[blank] * 5, "T1") == []


@pytest.mark.parametrize("stranger", ["Max Muster", "gone@example.edu", "s99"])
def test_two_who_name_a_stranger_are_warned_and_not_tied(stranger):
    cells = stranger, stranger, "s6", "", "", "s3"
    assert bound(ties.teams, "x", *cells) == bound(ties.kept_apart, "x", *cells) == ["s3 s6"]
    (text,) = said("apart", "x", *cells)
    assert f'"Ann Lee", "Bob Marie Ray" named "{stranger}", which fits nobody' in text


def test_a_name_that_two_have_binds_nobody():
    assert bound(ties.kept_apart, "x", "Sam Hill") == []
    assert 'fits "s4", "s5"' in said("apart", "x", "Sam Hill")[0]
    assert bound(ties.kept_apart, "x", "Sam Hill (s5)") == ["s1 s5"]


def test_a_column_that_binds_nobody_is_a_finding():
    assert "binds nobody" in said("together", "x", "a", "b")[0]


def test_priorities_are_numbers_as_people_write_them():
    people = roster("p", "-0,5", "Year 3", "2nd", "71%;4", "n/a")
    assert ties.priorities(people, "p") == {"s1": -0.5, "s2": 3, "s3": 2, "s4": 4}
    assert ties.priorities(people, "p", highest_first=True)["s4"] == -71


@pytest.mark.parametrize("cell", ["high", "nan", "inf", "1,200", "B2", "1-2"])
def test_a_priority_that_is_no_number_is_an_error_in_a_file(cell):
    error = refusal(f'id,p\na,1\nb,"{cell}"\n', priority="P")
    assert (error.line, error.column, cell in error.message) == (3, "p", True)


def test_a_column_that_a_rule_names_is_kept_whatever_it_looks_like():
    text = "id,Notes,Phone,Points\n" + "".join(f"s{n},s{n ^ 1},+44 7700 9001{n:02},{n}\n" for n in range(60))
    assert inputs(text).attributes == ()
    assert inputs(text, attributes=["notes", "phone"], priority="points").attributes == ("Notes", "Phone", "Points")


def test_a_column_that_a_rule_names_must_be_there():
    assert refusal("id,team\na,1\n", attributes=["tean"]).nearest == "team"


def test_partners_and_priorities_are_kept_unasked_but_not_the_addresses_of_outsiders():
    rows = (f"s{n},p{n}@example.edu,p{n ^ 1}@example.edu,x{n}@example.org,{n},GEO\n" for n in range(60))
    reading = read("id,email,Email of your partner,Friend's address,Priority,choices\n" + "".join(rows))
    assert reading.inputs.attributes == ("Email of your partner", "Priority")
    assert len(ties.teams(reading.inputs.people, "Email of your partner")) == 30


def test_a_saved_priority_that_is_no_number_counts_as_a_blank_and_is_a_finding():
    people = roster("p", "high", "2")
    (finding,) = ties.findings(people, RunSettings(priority="p"))
    assert (ties.priorities(people, "p"), finding.people, finding.error) == ({"s2": 2}, ("s1",), True)
