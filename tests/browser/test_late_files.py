"""A file of late students meets a round whose seats have been given out."""

from playwright.sync_api import expect

from allocation.engine.generate import electives
from tests.browser.walking import inspect, see, use
from tests.support.api import accepted, succeeded, upload_round


def test_a_replacement_is_questioned_and_turned_into_an_addition(registrar, served, script):
    page, problem = registrar, electives(90, 3, 3, seed=1)
    address = upload_round(script, problem)
    succeeded(script, accepted(script.post(f"{address}/committees/{problem.committees[0].id}/open/")))
    page.goto(f"{served.url}{address.removeprefix('/api/v1')}/import/")
    expect(page.get_by_role("radio", name="Add:")).to_be_checked()
    file = {"name": "late.csv", "mimeType": "text/csv", "buffer": b"id,login,faculty,gender\nlate,late1,Law,F\n"}
    page.locator("[type=file][name=roster]").set_input_files(file)
    page.get_by_role("radio", name="Replace:").check()
    use(page, "button", "Preview")
    inspect(page, "Replacing removes what the files lack: 90 students")
    use(page, "button", "Import")
    inspect(page, "Adding the files instead removes nobody.")
    use(page, "button", "Preview adding instead")
    see(page, "Roster: 1 added, 0 changed, 0 removed")
    use(page, "button", "Import")
    see(page, "The round has 91 students")
