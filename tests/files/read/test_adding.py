"""Files added to a saved round: what they state changes, and nothing else does."""

from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine.model import Group
from allocation.files.inputs import CommitteeRow, Inputs, Person, PinRow, QuotaRow
from allocation.files.options import DECISIONS, TABLES
from allocation.files.write import canonical
from tests.files.support import inputs, read
from tests.files.test_reading import WORDS
from tests.files.write.test_canonical import rounds

SAVED = inputs(
    "id,name,email,login,Major,places,choices\n"
    "007,Ann,ann@example.edu,ann1,Law,2,DRA;GEO\nS2,Bo,bo@example.edu,,Latin,1,GEO\ns3,Cy,,,Law,1,\n",
    "id,name,min_size,max_size\nDRA,Drama,2,9\nGEO,Geology,3,8\nLAT,Latin,,\n",
    "committee,attribute,value,min,max,max_share\n*,major,*,1,4,50%\nGEO,major,Law,,2,\n",
    "id,committee,rule\nS2,GEO,pin\n007,LAT,bar\n",
)
ANN, BO, CY = SAVED.people
FORM = "ID,Start time,Completion time,Email,Name,Choices\n{},3/2/27 9:00,3/2/27 9:01,{},{},Drama\n"


def add(roster=None, committees=None, saved=SAVED, **more):
    return read(roster, committees, existing=saved, mode="add", **more)


def added(*files, **more):
    reading = add(*files, **more)
    assert not reading.errors, reading.errors
    return reading.inputs


def said(reading):
    return " ".join(issue.message for issue in (*reading.errors, *reading.warnings))


def test_late_people_join_and_everything_else_stays():
    reading = add("id,name,major,places,choices\ns4,Di,LAW,1,lat\n")
    late = Person("s4", "Di", "", (Group("Major", "Law"),), {"LAT": 1})
    assert (reading.inputs, said(reading)) == (replace(SAVED, people=(*SAVED.people, late)), "")


def test_a_second_file_joins_an_attribute_and_raises_no_question():
    reading = add("id,gender\ns2,M\n007,F\n")
    ann, bo = (p._replace(groups=(*p.groups, Group("gender", value))) for p, value in ((ANN, "F"), (BO, "M")))
    assert reading.inputs == replace(SAVED, attributes=("Major", "gender"), people=(ann, bo, CY))
    assert (reading.warnings, reading.decisions) == ((), ())


@pytest.mark.parametrize("header", ["major", "Department"])
def test_an_attribute_whose_values_are_courses_is_not_taken_for_choices(header):
    reading = add(f"id,{header}\n007,Latin\n")
    assert (reading.inputs.people[0].choices, reading.decisions) == (ANN.choices, ())


def test_saved_choices_are_not_overwritten_on_a_guess():
    roster = "id,Stream\n007,Latin\n"
    assert [error.option for error in add(roster).errors] == ["course_column"]
    assert added(roster, course_column="choices").people[0] == ANN._replace(choices={"LAT": 1})
    assert added(roster, course_column="attribute").people[0] == ANN._replace(
        groups=(*ANN.groups, Group("Stream", "Latin"))
    )


def test_a_newcomer_without_a_column_of_choices_gets_no_more_than_the_others():
    reading = add("id,gender\ns4,F\n")
    assert reading.inputs.people[3].choices == {}
    assert said(reading).endswith('each has no choices, and one place, and no value for "Major".')
    pool = inputs("id\na\n")
    assert added("id\nb\n", saved=pool).people == (Person("a"), Person("b"))


def test_a_new_value_of_an_attribute_that_quotas_count_gets_a_warning():
    assert '"Laws" would be new beside "Law", "Latin"' in said(add("id,major\ns3,Laws\n"))


def test_those_whom_a_survey_leaves_open_to_all_are_named():
    reading = add("id,choices\na,DRA\n", saved=inputs("id\na\nb\n"))
    assert said(reading) == 'The file gives no choices for "b", who may still join everything.'


def test_a_blank_cell_keeps_the_saved_value_unless_it_is_said_to_clear():
    files = "id,name,email,login,major,places,choices\n007,,,,,,\n", "id,name,min_size,max_size\nDRA,,,\n"
    quotas = "attribute,value,min,max\nmajor,*,,\n"
    reading = add(*files, quotas=quotas)
    assert reading.inputs == SAVED
    assert [warning.option for warning in reading.warnings] == ["blank_cells"] * 11
    cleared = added(*files, quotas=quotas, blank_cells="clear")
    assert (cleared.people[0], cleared.committees[0]) == (Person("007", choices={}), CommitteeRow("DRA"))
    assert cleared.quotas[0] == QuotaRow(None, "Major", None, max_share=Fraction(1, 2))


def test_a_stated_default_is_no_blank():
    after = added(
        "id,places,choices\n007,1,none\n", "id,max_size\nDRA,none\n", quotas="attribute,value,max\nmajor,*,-\n"
    )
    assert after.people[0] == ANN._replace(places=1, choices={})
    assert (after.committees[0], after.quotas[0][3:5]) == (CommitteeRow("DRA", "Drama", 2, None), (1, None))


def test_a_row_per_choice_replaces_the_list_of_those_it_names():
    after = added("student,course,rank\n007,LAT,1\n007,DRA,2\n")
    assert after.people == (ANN._replace(choices={"LAT": 1, "DRA": 2}), BO, CY)


@pytest.mark.parametrize("roster", ["Email,year\nANN@example.edu,2\n", "Username,year\nann1,2\n", "Name,year\nann,2\n"])
def test_a_file_without_ids_finds_people_by_what_it_has(roster):
    assert added(roster).people == (ANN._replace(groups=(*ANN.groups, Group("year", "2"))), BO, CY)


def test_a_name_that_two_people_have_finds_neither():
    assert "fits several people" in said(add("Name,year\nBo,2\n", saved=inputs("id,name\n1,Bo\n2,Bo\n")))


def test_a_gradebook_gives_logins_by_the_column_that_fits_and_leaves_addresses():
    roster = "Student,ID,SIS User ID,SIS Login ID\nBo,501,S2,bo7\n"
    (error,) = add(roster).errors
    assert (error.option, '"SIS User ID" fits' in error.message) == ("id_column", True)
    assert added(roster, id_column="SIS User ID").people == (ANN, BO._replace(login="bo7"), CY)


def test_a_second_forms_first_response_does_not_overwrite_the_first_forms():
    saved, late = inputs(FORM.format(1, "ann@example.edu", "Ann")), FORM.format(1, "di@example.edu", "Di")
    assert [error.option for error in add(late, saved=saved).errors] == ["id_column"]
    assert [person.name for person in added(late, saved=saved, id_column="Email").people] == ["Ann", "Di"]
    assert added(FORM.format(1, "ann@example.edu", "Ann"), saved=saved) == saved


@pytest.mark.parametrize(
    ("roster", "doubt"),
    [
        ("id,year\n7,1\n", 'may be the saved "007". It is added as another person.'),
        ("id,email\ns3,\ns9,bo@example.edu\n", 'may be the saved "S2". It is added as another person.'),
        ("id,name,email\nS2,Di,di@example.edu\n", "may be someone else. It updates them all the same."),
    ],
)
def test_a_doubtful_id_gets_a_warning(roster, doubt):
    reading = add(roster)
    assert reading.inputs
    assert doubt in said(reading)


def test_a_committee_file_keeps_names_minimums_and_order():
    after = added(None, "id,max_size\nNEW,4\ngeo,20\n")
    drama, geology, latin = SAVED.committees
    assert after == replace(SAVED, committees=(drama, geology._replace(max_size=20), latin, ("NEW", "", None, 4, ())))


def test_a_committee_file_without_ids_finds_committees_by_name():
    assert added(None, "Course,Size\ngeology,4-6\n").committees[1:] == (
        CommitteeRow("GEO", "Geology", 4, 6),
        SAVED.committees[2],
    )
    assert "also on line 2" in said(add(None, "Course,Size\nGeology,5\nGEO,6\n"))


def test_a_new_committee_that_may_be_a_slip_gets_a_warning():
    warned = said(add(None, "id\nGeology\n"))
    assert 'If it is the saved "GEO"' in warned
    assert "No column holds the maximum size" in warned


def test_quotas_are_updated_by_committee_and_group():
    after = added(quotas="course,attribute,value,max\nall,MAJOR,*,3\nGeology,major,law,25%\nDRA,major,latin,1\n")
    assert after.quotas == (
        QuotaRow(None, "Major", None, 1, 3, None, Fraction(1, 2)),
        QuotaRow("GEO", "Major", "Law", max_share=Fraction(1, 4)),
        QuotaRow("DRA", "Major", "Latin", max=1),
    )
    assert "and line 2" in said(add(quotas="attribute,value,max\nmajor,*,3\nmajor,*,2\n"))


def test_pins_are_updated_by_person_and_committee():
    after = added(pins="id,committee,rule\ns2,DRA,pin\nbo@example.edu,geo,bar\n")
    assert after.pins == (PinRow("S2", "GEO", "bar"), PinRow("007", "LAT", "bar"), PinRow("S2", "DRA", "pin"))


@pytest.mark.parametrize(
    ("files", "column", "message"),
    [
        ({"committees": "id,max_size\nGEO,2\n"}, "max_size", "the minimum 3 is above the maximum 2"),
        ({"quotas": "attribute,value,min\nmajor,*,5\n"}, "min", "the minimum 5 is above the maximum 4"),
        ({"quotas": "attribute,value,min_share\nmajor,*,60%\n"}, "min_share", "60% is above the maximum 50%"),
        ({"pins": "id,committee,rule\nS2,DRA,pin\n"}, "id", 'counting the saved ones to "GEO"'),
    ],
)
def test_the_round_is_checked_after_the_merge(files, column, message):
    (error,) = add(**files).errors
    assert (error.line, error.column) == (2, column)
    assert message in error.message


def test_fewer_places_than_saved_pins_are_refused():
    assert "more pins than their 0 place(s)" in add("id,places\nS2,0\n").errors[0].message


@given(rounds())
def test_a_round_added_to_nothing_or_to_itself_is_that_round(round):
    roster, committees, quotas, pins, caps = (canonical.inputs_csv(round, table) for table in TABLES)
    for saved in Inputs(), round:
        assert added(roster, committees, quotas=quotas, pins=pins, caps=caps, saved=saved) == round


@settings(max_examples=200)
@given(st.sampled_from(["roster", *TABLES]), st.data())
def test_no_table_of_meaningful_words_removes_a_row_or_respells_an_id(table, data):
    usual = ("id", "Name", "Course", "login", "major", "max_size", "007", "s2", "geo", "Geology", "4-6", "none", "")
    cells, width = st.sampled_from(WORDS) | st.sampled_from(usual), data.draw(st.integers(1, 4))
    rows = data.draw(st.lists(st.lists(cells, min_size=width, max_size=width), min_size=2, max_size=4))
    answers = [(decision.option, answer.value) for decision in DECISIONS.values() for answer in decision.answers]
    options = dict(data.draw(st.lists(st.sampled_from(answers), max_size=3)))
    if after := add(**{table: "\n".join(map(",".join, rows))}, **options).inputs:
        for rows, key in ("people", 1), ("committees", 1), ("quotas", 3), ("pins", 2), ("attributes", None):
            before = [row[:key] for row in getattr(SAVED, rows)]
            assert [row[:key] for row in getattr(after, rows)][: len(before)] == before
