import io
import zipfile
from fractions import Fraction

import pytest
import xlsxwriter
import xlwt

from allocation.files import limits
from tests.files.support import choices, inputs, ods, read, refusal, warnings, xls, xlsx

PEOPLE = [["Spring"], [], ["Student number", "Year", "Choices"], [20270001, 2, "Latin"], ["007", 3, "GEO"]]
COURSES = [["Code", "Title", "Capacity"], ["LAT", "Latin", 4], ["GEO", "Geology", 5]]


@pytest.mark.parametrize("data", [xlsx(Sheet1=PEOPLE), xls(PEOPLE), ods(PEOPLE)], ids=["xlsx", "xls", "ods"])
def test_numbers_are_read_as_they_show(data):
    assert [(p.id, p.groups[0].value) for p in inputs(data).people] == [("20270001", "2"), ("007", "3")]


def test_errors_name_the_sheets_own_row():
    error = refusal(xlsx(Notes=[["Read me"]], Students=[[], *PEOPLE, [9, 1, "Greek"]]))
    assert (error.file, error.line) == ('roster.csv, sheet "Students"', 7)


def test_one_workbook_may_hold_all_four_tables():
    book = xlsx(
        Rules=[["Attribute", "Value", "Max share"], ["year", "*", 1 / 3]],
        Sheet2=COURSES,
        Pins=[["Student", "Course", "Rule"], ["007", "Latin", "Pin"]],
        Sheet4=PEOPLE,
        Notes=[["Ask the dean"]],
    )
    for committees in book, None:
        found = inputs(book, committees)
        assert (len(found.people), len(found.committees), len(found.pins)) == (2, 2, 1)
        assert found.quotas[0].max_share == Fraction(1, 3)
    assert "Notes" in warnings(book, book)


def test_a_file_of_its_own_outranks_a_sheet():
    assert len(inputs(xlsx(Students=PEOPLE, Courses=COURSES)).committees) == 4


def test_two_likely_sheets_are_a_question():
    book = xlsx(Autumn=PEOPLE, Spring=[["id", "choices"], ["s", "DRA"]])
    assert refusal(book).option == "roster_sheet"
    assert choices(book, roster_sheet="spring") == {"s": "DRA"}


def test_choices_on_a_sheet_of_their_own_are_not_passed_over():
    book = xlsx(Students=[["id", "name"], ["s", "Sam"]], Choices=[["id", "choices"], ["s", "DRA"]])
    assert refusal(book).option == "roster_sheet"


@pytest.mark.parametrize(("header", "cell"), [("max_share", 0.4), ("Max %", 0.4), ("Max %", 40)])
def test_percent_cells(header, cell):
    quotas = xlsx(Sheet1=[["attribute", "value", header], ["g", "a", cell]])
    assert inputs("id,g\n1,a\n", quotas=quotas).quotas[0].max_share == Fraction(2, 5)


def ods_cell(attributes, shown):
    return f"<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>".encode()


FAILED_ODS = ods_cell('table:formula="of:=1/0" office:value-type="string" office:string-value=""', "#DIV/0!")


@pytest.mark.parametrize(
    "book",
    [
        xlsx(lambda sheet: sheet.write_formula("C2", "=1/0", None, "#DIV/0!"), Sheet1=COURSES),
        xls([COURSES[0], COURSES[1][:2]], lambda sheet: sheet.row(1).set_cell_error(2, "#DIV/0!")),
        ods([COURSES[0], ["LAT", "Latin", FAILED_ODS]]),
    ],
    ids=["xlsx", "xls", "ods"],
)
def test_a_failed_formula_is_not_a_blank_bound(book):
    error = refusal(None, book)
    assert (error.line, error.column, "#DIV/0!" in error.message) == (2, "Capacity", True)


FORMATTED = [
    # The number, its format, the text that it shows, and how it is read.
    (7, "000", "007", "007"),
    (1234, "000", "1234", "1234"),
    (8, "General", "8", "8"),
    (9, '"S"0000', "S0009", "S0009"),
    (12001, "000\\-000", "012-001", "012-001"),
    (12002, "#,##0", "12,002", "12002"),
    (12003, "# ##0", "12 003", "12003"),
    (5, "00.0", "05.0", "5"),
    (6, '0" seats"', "6 seats", "6"),
]


def formatted_xlsx():
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "id")
        for row, (number, form, _, _) in enumerate(FORMATTED, 1):
            sheet.write(row, 0, number, book.add_format({"num_format": form}))
    return output.getvalue()


def formatted_xls():
    def edit(sheet):
        for row, (number, form, _, _) in enumerate(FORMATTED, 1):
            sheet.write(row, 0, number, xlwt.easyxf(num_format_str=form))

    return xls([["id"]], edit)


def formatted_ods():
    cells = (ods_cell(f'office:value-type="float" office:value="{n}"', shown) for n, _, shown, _ in FORMATTED)
    return ods([["id"], *([cell] for cell in cells)])


@pytest.mark.parametrize("book", [formatted_xlsx, formatted_xls, formatted_ods])
def test_an_id_is_the_code_that_its_format_shows_without_units_or_thousands_marks(book):
    assert list(choices(book())) == [case[-1] for case in FORMATTED]


def test_a_cell_merged_downwards_holds_for_each_row():
    rows = [["student", "course", "rank"], ["", "LAT", 2], ["", "GEO", 1]]
    assert choices(xlsx(lambda sheet: sheet.merge_range("A2:A3", "s"), Sheet1=rows)) == {"s": "GEO;LAT"}


def test_a_far_off_cell_is_refused_and_the_process_lives():
    assert "cells" in refusal(xlsx(lambda sheet: sheet.write("XFD1048576", "x"), Sheet1=PEOPLE)).message


def test_a_workbook_that_unpacks_hugely_is_refused_unopened(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    data = io.BytesIO(xlsx(Sheet1=PEOPLE))
    with zipfile.ZipFile(data, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(2**21))
    assert "limit is 1 MB" in refusal(data.getvalue()).message


@pytest.mark.parametrize("data", [xlsx(Sheet1=PEOPLE)[:900], b"\xd0\xcf\x11\xe0" + bytes(600)], ids=["xlsx", "xls"])
def test_a_damaged_workbook_is_called_so(data):
    assert "damaged" in read(data).errors[0].message
