from fractions import Fraction

import pytest

from tests.files.support import COURSES, choices, inputs, read, refusal, warnings

ROSTER = "id,email,Gender,places,choices\ns,s@example.edu,F,1,DRA\nt,,M,2,GEO\n"
QUOTAS = "committee,attribute,value,min,max,min_share,max_share\n"


@pytest.mark.parametrize(
    "header",
    [
        "Code,Title,Minimum,Capacity",
        "Course,Course name,Min students,Max. students",
        "Course ID,Course,MinSize,Seats",
        "module_code,Name,Minimum enrolment,Enrolment limit",
    ],
)
def test_usual_committee_headers(header):
    assert inputs(None, f"{header},Max credits\nL1,Latin,2,1 000,5\n").committees[0][:4] == ("L1", "Latin", 2, 1000)


def test_a_blank_size_is_no_bound_and_zero_is_one():
    rows = inputs(None, "name,max\nA,\nB,0\nC,unlimited\n").committees
    assert [(row.id, row.max_size) for row in rows] == [("A", None), ("B", 0), ("C", None)]


@pytest.mark.parametrize(
    ("committees", "line", "column"),
    [
        ("id,min_size,max_size\nA,3,2\n", 2, "min_size"),
        ("id,max_size\nA,2.5\n", 2, "max_size"),
        ("id,max_size\nA,2\na,3\n", 3, "id"),
        ("id,max_size\n*,2\n", 2, "id"),
        ("id\nA\nB\nA;B\n", 4, "id"),
        ("id,Capasity\nA,2\n", 1, "Capasity"),
        ("id,Seats,Capacity\nA,2,3\n", 1, "Seats"),
        ("id,max_size\n", 1, ""),
    ],
)
def test_bad_committees(committees, line, column):
    error = refusal(None, committees)
    assert (error.table, error.line, error.column) == ("committees", line, column)


def test_a_column_that_is_passed_over_is_named():
    committees = "id,Capacity,Min women\nA,20,2\n"
    assert (inputs(None, committees).committees[0].min_size, "Min women" in warnings(None, committees)) == (None, True)


def test_a_column_of_committees_under_a_strange_header_does_not_make_quotas_general():
    assert refusal(ROSTER, COURSES, "where,attribute,value,min\nDRA,gender,F,1\n").nearest == "committee"


def test_quotas_take_the_spelling_of_the_other_tables():
    quotas = inputs(ROSTER, COURSES, QUOTAS + "latin, GENDER ,f,0,,1/3,40 %\n*,gender,*,,50%,,\n").quotas
    assert quotas == (
        ("LAT", "Gender", "F", 0, None, Fraction(1, 3), Fraction(2, 5)),
        (None, "Gender", None, None, None, None, Fraction(1, 2)),
    )


@pytest.mark.parametrize("header", ["feature,value,min,max", "category,name,min,max"])
def test_sortition_quotas_hold_for_every_committee(header):
    reading = read(ROSTER, COURSES, f"{header},min_flex,max_flex\ngender,F,1,2,0,3\n")
    assert (reading.inputs.quotas, reading.warnings) == (((None, "Gender", "F", 1, 2, None, None),), ())


@pytest.mark.parametrize(
    ("rows", "column"),
    [
        ("*,gender,F,,,60%,1/2", "min_share"),
        ("*,gender,F,,,,40", "max_share"),
        ("*,gender,F,0.4,,,", "min"),
        (",gender,F,1,,,", "committee"),
        ("Greek,gender,F,1,,,", "committee"),
        ("*,sex,F,1,,,", "attribute"),
        ("*,gender,F;M,1,,,", "value"),
        ("*,gender,F,1,,,\n*,gender,f,,2,,", "value"),
    ],
)
def test_bad_quotas(rows, column):
    error = refusal(ROSTER, COURSES, QUOTAS + rows)
    assert (error.line, error.column) == (2 + rows.count("\n"), column)


def test_a_number_that_may_be_a_percentage_or_a_fraction_is_refused():
    assert "% sign" in refusal(ROSTER, COURSES, "attribute,value,Min %\ngender,F,0.5\n").message


@pytest.mark.parametrize(("header", "group"), [("Group", "gender=F"), ("Category", "Gender: F")])
def test_a_group_may_stand_in_one_cell(header, group):
    quotas = f"{header},Min,Max share\n{group},1,５０％\n"
    assert inputs(ROSTER, quotas=quotas).quotas == ((None, "Gender", "F", 1, None, None, Fraction(1, 2)),)
    assert refusal(ROSTER, quotas=quotas + "M,1,\n").line == 3


def test_a_value_that_nobody_has_is_only_a_warning():
    reading = read("id,major\ns,Physics\n", COURSES, QUOTAS + "*,major,Fysics,1,,,\n")
    assert (reading.inputs.quotas[0].value, reading.warnings[0].nearest) == ("Fysics", "Physics")


def test_pins_name_people_by_id_or_address():
    pins = inputs(ROSTER, pins="Student,Course,Rule\nS@example.edu,latin,PIN\nT,dra,bar\nt,DRA,bar\n").pins
    assert pins == (("s", "LAT", "pin"), ("t", "DRA", "bar"))


@pytest.mark.parametrize(
    ("rows", "column"),
    [
        ("u,DRA,pin", "id"),
        ("s,Greek,bar", "committee"),
        ("s,DRA,", "rule"),
        ("s,DRA,pin\ns,DRA,bar", "rule"),
        ("s,DRA,pin\ns,GEO,pin", "id"),
    ],
)
def test_bad_pins(rows, column):
    error = refusal(ROSTER, pins=f"id,committee,rule\n{rows}")
    assert (error.line, error.column) == (2 + rows.count("\n"), column)


def test_a_roster_given_as_the_committees_is_refused():
    assert "swapped" in refusal(COURSES, "id,name,choices\ns,A,DRA\n").message


def test_a_second_table_below_the_roster_is_not_taken_for_people():
    error = refusal("Student ID,Name,Major\n1,Ann,Law\n2,Bo,Art\n\nCode,Title,Capacity\nDRA,Drama,9\n")
    assert (error.line, "second table" in error.message) == (5, True)


def test_empty_rows_and_a_repeated_header_start_no_second_table():
    assert list(choices("id,name,choices\n1,Ann,DRA\n\n2,Bo,GEO\n\nid,name,choices\n3,Cy,LAT\n")) == ["1", "2", "3"]


def test_not_applicable_is_no_bound_but_is_no_capacity_either():
    round = inputs("id,major\ns,Law\n", "id,min_size\nA,N/A\n", "attribute,value,min,max\nmajor,*,1,n/a\n")
    assert (round.committees[0].min_size, round.quotas[0].max) == (None, None)
    assert refusal("id\ns\n", "id,max_size\nA,n/a\n").column == "max_size"


@pytest.mark.parametrize("spelt", [lambda word: f"{word}.", lambda word: "".join(chr(ord(c) + 0xFEE0) for c in word)])
def test_a_full_stop_or_full_width_letters_pass_in_a_rule_and_are_noticed_in_a_value(spelt):
    assert inputs("id\ns\n", pins=f"id,committee,rule\ns,DRA,{spelt('bar')}\n").pins[0].rule == "bar"
    assert "are read as two groups" in warnings(f"id,major\ns,Law\nt,{spelt('Law')}\n")
