import codecs
import csv
import io
import zipfile
from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from allocation.files import exports
from allocation.files.write.spreadsheets import to_csv
from tests.files.support import inputs

ROUND = inputs(
    "id,name,email,attribute: rank,places,choices\n007,Zoë,z@example.edu,a;b,2,A;B\n-8,=1+1,,,1,A\n9,@Kai,,b,1,C\n",
    "id,name\nA,Latin\nB,Latin\nC,+Drama\n",
)
ALLOCATION = {"A": frozenset({"007"}), "B": frozenset({"007", "-8"})}
REASONS = {"C": "Too few."}


def why(candidate):
    return "Closed." if candidate == "9" else ""


def rows(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))


def test_assignments_have_a_row_per_placement_and_one_for_the_unplaced():
    data = exports.assignments_csv(ROUND, ALLOCATION, why)
    assert data.startswith(codecs.BOM_UTF8)
    assert rows(data) == [
        ["id", "committee", "rank", "reason", "committee_name", "name", "email", "attribute: rank"],
        ["007", "A", "1", "", "Latin", "Zoë", "z@example.edu", "a;b"],
        ["007", "B", "2", "", "Latin", "Zoë", "z@example.edu", "a;b"],
        ["'-8", "B", "", "", "Latin", "'=1+1", "", ""],
        ["9", "", "", "Closed.", "", "'@Kai", "", "b"],
    ]


def test_outcomes_have_a_row_per_committee():
    assert [row[:5] for row in rows(exports.outcomes_csv(ROUND, ALLOCATION, REASONS))] == [
        ["id", "formed", "size", "reason", "name"],
        ["A", "yes", "1", "", "Latin"],
        ["B", "yes", "2", "", "Latin"],
        ["C", "no", "0", "Too few.", "'+Drama"],
    ]


def test_canvas_groups_with_one_name_stay_apart_and_best_seats_come_first():
    assert rows(exports.canvas_csv(ROUND, ALLOCATION)) == [
        ["login_id", "group_name", "user_id"],
        ["z@example.edu", "Latin (A)", "007"],
        ["'-8", "Latin (B)", "'-8"],
        ["z@example.edu", "Latin (B)", "007"],
    ]


def test_canvas_gets_the_login_and_nobody_twice_in_a_file():
    first = ROUND.people[0]._replace(login="zoe7", choices={"B": 1, "A": 2})
    archive = zipfile.ZipFile(
        io.BytesIO(exports.canvas_zip(replace(ROUND, people=(first, *ROUND.people[1:])), ALLOCATION))
    )
    assert {name: rows(archive.read(name))[1:] for name in archive.namelist()} == {
        "canvas-place-1.csv": [["zoe7", "Latin (B)", "007"], ["'-8", "Latin (B)", "'-8"]],
        "canvas-place-2.csv": [["zoe7", "Latin (A)", "007"]],
    }


@given(st.lists(st.lists(st.text(), min_size=2, max_size=4), max_size=4))
def test_any_text_reads_back_from_a_csv_and_is_no_formula(rows):
    written = csv.reader(io.StringIO(to_csv(rows).decode("utf-8-sig"), newline=""))
    for row, cells in zip(rows, written, strict=True):
        assert [cell.removeprefix("'") for cell in cells] == row
        assert not any(cell.startswith(tuple("=+-@\t\r")) for cell in cells)


def test_the_workbook_keeps_text_as_text():
    data = exports.results_workbook(ROUND, ALLOCATION, why, REASONS, summary=[("Round", "=A1")])
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    assert dict(sheets["Summary"]).items() >= {"Round": "=A1", "Courses formed": 2, "Students unplaced": 1}.items()
    assert [row[2:4] for row in sheets["Members"][1:]] == [["007", "Zoë"], ["007", "Zoë"], ["-8", "=1+1"]]
    assert sheets["Unplaced"][1:] == [["9", "@Kai", "", "Closed.", "b"]]
    archive = zipfile.ZipFile(io.BytesIO(data))
    assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


DAY = inputs(
    "id,name,class,places\na,Ann,7B,2\nb,=Bob,7C,2\n",
    "id,name,Period,Room,Leader\nA,Art,Fri 2pm,R1,Lee\nB,Band,Fri 9am;Mon,,Lee;Ray\nC,Chess,,,Wu\n",
    caps="attribute,value,max_members,max_each\nperiod,*,,1\nleader,*,5,\n",
)
SEATS = {"A": frozenset("a"), "B": frozenset("ab")}


def test_a_timetable_has_a_column_for_each_period_in_order_of_time():
    assert rows(exports.timetable_csv(DAY, SEATS)) == [
        ["id", "name", "email", "Period: Mon", "Period: Fri 9am", "Period: Fri 2pm", "class"],
        ["a", "Ann", "", "Band", "Band", "Art, R1", "7B"],
        ["b", "'=Bob", "", "Band", "Band", "", "7C"],
    ]


def test_a_timetable_has_a_column_for_seats_without_a_period_and_no_heading_says_period_twice():
    round = inputs("id\na\n", "id,period\nA,Period 1\nB,\n", caps="attribute,value,max_each\nperiod,*,1\n")
    assert rows(exports.timetable_csv(round, {"B": frozenset("a")})) == [
        ["id", "name", "email", "Period 1", "no period"],
        ["a", "", "", "", "B"],
    ]


def test_every_supervisor_has_a_list_even_an_empty_one():
    listed = [(row[1], row[2], row[4]) for row in rows(exports.lists_csv(DAY, SEATS))[1:]]
    assert listed == [*(("Lee", *seat) for seat in ("Aa", "Ba", "Bb")), ("Ray", *"Ba"), ("Ray", *"Bb"), ("Wu", "", "")]


def test_timetables_and_lists_come_only_with_their_caps():
    def sheets(round):
        return CalamineWorkbook.from_filelike(io.BytesIO(exports.results_workbook(round, SEATS, why, {}))).sheet_names

    uncapped = replace(DAY, caps=())
    assert (list(exports.extra_files(DAY)), sheets(DAY)[4:]) == (["timetable.csv", "lists.csv"], ["Timetable", "Lists"])
    assert (exports.extra_files(uncapped), sheets(uncapped)[4:]) == ({}, [])
