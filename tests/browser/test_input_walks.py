"""From a form's export to a workbook in Chromium against `fairalloc serve`, by keyboard, with axe-core on the way."""

import random

from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from allocation.files.writing import to_csv
from tests.support.accessibility import assert_accessible
from tests.support.browser import create_first_administrator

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


def use(page, role, name):
    page.get_by_role("main").get_by_role(role, name=name).first.press("Enter")


def arrive_at(page, text):
    expect(page.get_by_role("main").get_by_text(text).first).to_be_visible()
    assert_accessible(page)


def go_to_step(page, name):
    page.get_by_role("navigation", name="Steps").get_by_role("link", name=name).press("Enter")


def test_a_forms_export_becomes_a_published_allocation_with_no_file_edited(site, page, tmp_path):
    create_first_administrator(page, site.serve())
    page.goto(site.url)
    use(page, "link", "Create your first round")
    arrive_at(page, "What matters most?")
    page.get_by_label("Name", exact=True).fill("Spring electives")
    use(page, "button", "Create the round")

    arrive_at(page, "Blank templates")
    page.get_by_label("Roster", exact=True).set_input_files(google_form())
    page.locator("summary", has_text="Paste instead: Courses").press("Enter")
    page.get_by_label("Pasted courses").fill(COURSE_LIST)
    use(page, "button", "Preview")

    arrive_at(page, "To mend before importing")
    expect(page.get_by_role("region", name="Errors")).to_contain_text("line 42")
    page.get_by_label("Which row counts").select_option("last")
    use(page, "button", "Read again")
    arrive_at(page, "as they will be saved")
    expect(page.get_by_label("Phone")).to_have_value("ignore")
    use(page, "button", "Import")

    arrive_at(page, "The round has 40 students and 4 courses.")
    use(page, "button", "Set the minimum")
    expect(page.get_by_role("region", name="Quotas")).to_contain_text("At least 2")
    use(page, "button", "Set the shares")
    arrive_at(page, "At least 2, and 40% to 60%")

    page.set_viewport_size({"width": 360, "height": 740})
    page.emulate_media(color_scheme="dark")
    use(page, "link", "Demand and supply")
    arrive_at(page, "needs 2")
    go_to_step(page, "Roster")
    arrive_at(page, "s39@example.edu")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360

    use(page, "link", "Go to Allocate")
    use(page, "button", "Allocate now")
    use(page, "button", "Adopt")
    use(page, "link", "Go to Publish")
    use(page, "link", "Publish the round")
    use(page, "button", "Publish")
    expect(page.get_by_role("navigation", name="Steps")).to_contain_text("Published")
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
