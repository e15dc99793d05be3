"""Allocating a round all at once, from its files to its lists, in Chromium against `fairalloc serve`."""

import random
import re
from itertools import groupby
from operator import itemgetter

import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from allocation.engine.check import Checker
from allocation.engine.generate import electives
from allocation.files.write.spreadsheets import to_csv
from tests.browser.walking import PHONE, adopt_and_publish, downloaded_rows, go_to_step, inspect, see, start_round, use
from tests.support.api import files_of

pytestmark = pytest.mark.processes

COURSES = ["Art history", "Biology, applied", "Chemistry", "Drama"]
COURSE_LIST = "Code\tTitle\tMinimum\tCapacity\n" + "".join(f"C{n}\t{name}\t4\t12\n" for n, name in enumerate(COURSES))


def google_form(people=40):
    """A synthetic export with a ranking grid, in which the first person answered twice."""
    draw = random.Random(1)
    rows = [["Timestamp", "Email Address", "Phone", "Faculty", *(f"Rank the courses [{name}]" for name in COURSES)]]
    for minute, n in enumerate([*range(people), 0]):
        ranks = draw.sample(["1st", "2nd", "3rd", "4th"], 4)
        rows.append(
            [f"1/9/2027 10:{minute:02}:00", f"s{n}@example.edu", f"555 01{n:02}", ["Law", "Arts"][n % 2], *ranks]
        )
    return {"name": "responses.csv", "mimeType": "text/csv", "buffer": to_csv(rows)}


def test_three_files_and_one_button_show_what_formed_and_how_balanced_it_is(registrar):
    page, problem = registrar, electives(120, 6, 3, seed=1)
    start_round(page, "Autumn electives")
    for table, (name, data) in files_of(problem).items():
        page.locator(f"[type=file][name={table}]").set_input_files(
            {"name": name, "mimeType": "text/csv", "buffer": data}
        )
    use(page, "button", "Preview")
    use(page, "button", "Import")
    see(page, "The round has 120 students and 6 courses.")
    use(page, "button", "Allocate now")

    see(page, "Every quota holds")
    expect(page.get_by_role("region", name="Balance").locator(".main-svg").first).to_be_visible()
    page.locator("summary", has_text="Download").press("Enter")
    rows = downloaded_rows(page, "Who is placed where")
    seats = sorted((row["committee"], row["id"]) for row in rows if row["committee"])
    allocation = {code: frozenset(id for _, id in members) for code, members in groupby(seats, itemgetter(0))}
    assert allocation
    assert not Checker(problem).violations(allocation)
    see(page, re.compile(f"({len(allocation)} of|All) 6 courses"))


def test_a_forms_export_becomes_a_published_allocation_with_no_file_edited(registrar, tmp_path):
    page = registrar
    start_round(page, "Spring electives")
    page.get_by_label("Roster", exact=True).set_input_files(google_form())
    page.locator("summary", has_text="Paste instead: Courses").press("Enter")
    page.get_by_label("Pasted courses").fill(COURSE_LIST)
    use(page, "button", "Preview")

    inspect(page, "Question 1 of 1")
    expect(page.get_by_role("list", name="Which row counts")).to_contain_text("line 42")
    page.get_by_label("The last in the file").check()
    use(page, "button", "Update preview")
    inspect(page, "as they will be saved")
    expect(page.get_by_label("Phone")).to_have_value("ignore")
    use(page, "button", "Import")

    see(page, "The round has 40 students and 4 courses.")
    use(page, "button", "Add the rule: Every group")
    expect(page.get_by_role("region", name="Rules in force")).to_contain_text("At least 2")
    use(page, "button", "Add the rule: Mirror the roster")
    see(page, "At least 2, and 40% to 60%")

    page.set_viewport_size(PHONE)
    use(page, "link", "Demand and supply")
    see(page, "needs 2")
    go_to_step(page, "Roster")
    see(page, "s39@example.edu")

    adopt_and_publish(page)
    with page.expect_download() as download:
        use(page, "link", "Workbook")
    download.value.save_as(tmp_path / "results.xlsx")

    workbook = CalamineWorkbook.from_path(tmp_path / "results.xlsx")
    cells = {
        str(cell)
        for name in workbook.sheet_names
        for row in workbook.get_sheet_by_name(name).to_python()
        for cell in row
    }
    assert {f"s{n}@example.edu" for n in range(40)} | set(COURSES) <= cells
    assert not any(cell.startswith("555 ") for cell in cells)
