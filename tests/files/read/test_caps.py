from dataclasses import replace

import pytest

from allocation.engine.model import Group, Objective
from allocation.files.inputs import CapRow, to_problem
from allocation.files.suggested import with_suggestion
from allocation.files.write.canonical import inputs_csv
from tests.files.support import inputs, read, refusal, warnings, xlsx

ROSTER = "id,choices\na,A\n"
PROJECTS = "id,max_size,Supervisor,Slot\nA,2,Dr Lee,Mon;Tue\nB,2,dr lee,Tue\nC,2,Dr Ray,TBA\n"
HEADER = "attribute,value,max_members,max_formed,max_each\n"


def caps(text, **options):
    return inputs(ROSTER, PROJECTS, caps=text, **options).caps


def test_other_columns_of_the_committees_are_attributes_with_one_spelling():
    first, second, third = inputs(ROSTER, PROJECTS).committees
    assert first.groups == (Group("Supervisor", "Dr Lee"), Group("Slot", "Mon"), Group("Slot", "Tue"))
    assert (second.values("Supervisor"), third.values("Slot")) == (["Dr Lee"], [])


def test_prose_and_addresses_are_kept_only_if_a_cap_names_them():
    projects = "id,Description,Contact\nA,On tides,lee@example.edu\n"
    assert inputs(ROSTER, projects).committee_attributes == ()
    assert inputs(ROSTER, projects, caps=HEADER + "contact,*,1,,\n").committee_attributes == ("Contact",)


def test_two_supervisors_in_a_cell_are_two_if_each_is_known():
    rows = inputs(ROSTER, PROJECTS + 'D,2,Dr Lee & Dr Ray,\nE,2,"Wu, Kai",\n').committees
    assert [row.values("Supervisor") for row in rows[3:]] == [["Dr Lee", "Dr Ray"], ["Wu, Kai"]]


def test_a_named_value_replaces_the_star():
    round = inputs(ROSTER, PROJECTS, caps=HEADER + "supervisor,*,4,1,\nSUPERVISOR,DR RAY,,2,\n")
    assert [tuple(cap) for cap in to_problem(round, Objective.DIVERSE).caps] == [
        (Group("Supervisor", "Dr Lee"), {"A", "B"}, 4, 1, None),
        (Group("Supervisor", "Dr Ray"), {"C"}, None, 2, None),
    ]


def test_an_unknown_attribute_is_an_error_and_an_unknown_value_a_warning():
    error = refusal(ROSTER, PROJECTS, caps=HEADER + "superviser,*,4,,\n")
    assert (error.file, error.line, error.column, error.nearest) == ("caps.csv", 2, "attribute", "Supervisor")
    assert 'Did you mean "Dr Lee"?' in warnings(ROSTER, PROJECTS, caps=HEADER + "supervisor,Dr Le,4,,\n")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEADER + "slot,*,,,1\nslot,*,3,,\n", "line 2"),
        (HEADER + "slot,*,,,one\n", "whole number"),
        ("attribute,value,max\nslot,*,1\n", "max_each"),
        ("Slot,Max\nMon,1\n", "max_each"),
        ("Name,Max\nNobody,1\n", "Spell the values"),
    ],
)
def test_a_cap_that_is_not_clear_is_refused(text, words):
    assert words in refusal(ROSTER, PROJECTS, caps=text).message


@pytest.mark.parametrize("header", ["Supervisor,Max students", "Name,Capacity", "Staff member,Load", "Lecturer,Max"])
def test_a_row_per_supervisor_is_known_by_its_values(header):
    assert caps(f"{header}\nDr Lee,3\ndr ray,0\n") == (
        CapRow("Supervisor", "Dr Lee", 3),
        CapRow("Supervisor", "Dr Ray", 0),
    )


def test_loads_may_come_after_the_committees():
    later = inputs(None, None, caps="Name,Max projects\nDr Lee,1\n", existing=inputs(ROSTER, PROJECTS))
    assert later.caps == (CapRow("Supervisor", "Dr Lee", None, 1),)


def test_a_sheet_of_caps_is_read_but_one_of_supervisors_only_if_asked():
    sheets = {"Students": [["id"], ["a"]], "Projects": [["id", "Supervisor"], ["A", "Lee"]]}
    book = xlsx(**sheets, Caps=[["attribute", "value", "max_members"], ["supervisor", "*", 2]])
    assert inputs(book, None).caps == (CapRow("Supervisor", None, 2),)
    book = xlsx(**sheets, Supervisors=[["Name", "Max students"], ["Lee", 2]])
    reading = read(book, None)
    assert (reading.inputs.caps, "caps_sheet" in [warning.option for warning in reading.warnings]) == ((), True)
    assert inputs(book, None, caps_sheet="n/a").caps == ()
    assert inputs(book, None, caps_sheet="Supervisors").caps == (CapRow("Supervisor", "Lee", 2),)


def test_adding_keeps_the_bounds_and_attributes_that_a_file_lacks():
    saved = inputs(ROSTER, PROJECTS, caps=HEADER + "supervisor,*,4,,\n")
    more = "attribute,value,max_formed\nsupervisor,*,1\nslot,Mon,2\n"
    after = inputs(None, "id,slot\nC,mon\n", caps=more, existing=saved, mode="add")
    assert after.caps == (CapRow("Supervisor", None, 4, 1), CapRow("Slot", "Mon", None, 2))
    assert after.committees[2].groups == (Group("Supervisor", "Dr Ray"), Group("Slot", "Mon"))


def test_a_saved_cap_whose_attribute_goes_is_asked_about():
    saved = inputs(ROSTER, PROJECTS, caps=HEADER + "supervisor,*,4,,\n")
    assert refusal(None, "id\nA\n", existing=saved).option == "orphans"
    assert inputs(None, "id\nA\n", existing=saved, orphans="drop").caps == ()


def test_a_suggestion_gives_a_value_a_cap_of_its_own():
    round = inputs(ROSTER, PROJECTS, caps=HEADER + "supervisor,*,4,1,\n")
    change = {"attribute": "Supervisor", "value": "Dr Lee", "field": "max_formed", "to": 2}
    after = with_suggestion(round, {"committee": "B", "changes": [change]})
    assert (after.caps, after.quotas) == ((*round.caps, CapRow("Supervisor", "Dr Lee", 4, 2)), ())


def test_a_joint_supervisor_needs_no_project_of_their_own():
    rows = inputs(ROSTER, PROJECTS + "D,2,Dr Lee & Dr New,\n").committees
    assert rows[3].values("Supervisor") == ["Dr Lee", "Dr New"]


def test_a_load_without_supervisors_may_be_the_size():
    assert refusal(ROSTER, "id,Max load\nA,2\n").nearest == "max_size"


@pytest.mark.parametrize(
    ("header", "cells", "values"),
    [
        ("Meets", ["Tue & Thu", "Thursday", "Thursday"], ["Tue;Thursday", "Thursday", "Thursday"]),
        ("Period", ["Periods 1 & 2", "2", "2"], ["Period 1;2", "2", "2"]),
        ("Time", ["9:00-10:00", "09:00 - 10:00", "9:00-11:00"], ["9:00-10:00", "9:00-10:00", "9:00-11:00"]),
        ("Sessions", ["1-3", "2", "All"], ["1;2;3", "2", "1;2;3"]),
        ("Days", ["Mon-Wed", "Fri"], ["Mon;Tue;Wed", "Fri"]),
        ("Time", ["1-2", "2-3"], ["1-2", "2-3"]),
        ("attribute: day", ["Thu", "Thursday", "All"], ["Thu", "Thursday", "All"]),
    ],
)
def test_periods_are_read_as_people_write_them_and_come_back_from_an_export(header, cells, values):
    round = inputs(ROSTER, f"id,{header}\n" + "".join(f"{id},{cell}\n" for id, cell in zip("ABC", cells, strict=False)))
    assert [";".join(value for _, value in row.groups) for row in round.committees] == values
    assert inputs(ROSTER, inputs_csv(round, "committees")).committees == round.committees


def test_a_cap_on_a_column_that_is_blank_for_every_committee_is_an_error():
    error = refusal(ROSTER, "id,Supervisor\nA,TBA\nB,\n", caps=HEADER + "supervisor,*,4,,\n")
    assert (error.file, error.line, 'no attribute "supervisor"' in error.message) == ("caps.csv", 2, True)


def test_a_saved_cap_on_an_attribute_that_no_committee_has_binds_nothing_and_is_asked_about():
    saved = replace(inputs(ROSTER, PROJECTS), caps=(CapRow("Room", None, 0),))
    assert to_problem(saved, Objective.DIVERSE).caps == ()
    assert refusal("id,choices\nb,B\n", None, existing=saved).option == "orphans"


def test_caps_without_values_hold_for_each():
    assert caps("attribute,max_each\nslot,1\n") == (CapRow("Slot", None, max_each=1),)
    assert '"value"' in refusal(ROSTER, PROJECTS, caps="attribute,whose,max_each\nslot,Mon,1\n").message


def test_a_supervisor_whom_the_loads_leave_out_is_warned_of():
    assert 'Nothing caps the Supervisor "Dr Ray"' in warnings(ROSTER, PROJECTS, caps="Name,Load\nDr Lee,3\n")
    assert warnings(ROSTER, PROJECTS, caps="Name,Load\nDr Lee,3\n*,2\n") == ""


@pytest.mark.parametrize("spelling", ["Dr. Kai Wu", "Prof Kai Wu", '"Wu, Kai"'])
def test_two_spellings_of_a_supervisor_are_warned_of(spelling):
    assert "different people" in warnings(ROSTER, f"id,Supervisor\nA,Dr Kai Wu\nB,{spelling}\n")
    assert warnings(ROSTER, f"id,Supervisor\nA,Dr Jo Wu\nB,{spelling}\n") == ""


@pytest.mark.parametrize("headers", ["Supervisor,Co-supervisor", "Supervisor 1,Supervisor 2"])
def test_a_column_of_second_supervisors_is_said_not_to_count(headers):
    assert 'does not count this column, which also has "Lee"' in warnings(ROSTER, f"id,{headers}\nA,Lee,\nB,Ray,Lee\n")


def test_the_size_of_a_project_is_not_taken_for_its_supervisors_load():
    projects = "id,Supervisor,Max students\nA,Lee,2\nB,Lee,2\n"
    assert "no column is a load" in refusal(ROSTER, projects, caps=projects).message
