"""A live round in Chromium against `fairalloc serve`."""

import re

import pytest
from playwright.sync_api import expect

from allocation.engine.generate import experts
from tests.browser.walking import go_to_step, inspect, see, use
from tests.support.api import accepted, allocation_in, succeeded, upload_round

pytestmark = pytest.mark.processes

PANELS = experts(90, 10, 6, seed=1)


@pytest.fixture
def page(registrar):
    return registrar


@pytest.fixture
def live_round(served, page, script):
    """An API client and the API address of a round that the signed-in browser shows."""
    address = upload_round(script, PANELS)
    page.goto(f"{served.url}{address.removeprefix('/api/v1')}/")
    return script, address


def board_row(page, code):
    return page.get_by_role("row").filter(has=page.get_by_role("link", name=code, exact=True))


def test_committees_open_one_by_one_and_one_forms_by_its_suggestion(page, live_round):
    see(page, "Allocate now")
    use(page, "link", "As courses open")
    see(page, "No course has opened yet.")

    tick = page.get_by_label("Tick C03")
    tick.press("Space")
    use(page, "button", "Open C01")
    expect(board_row(page, "C01").locator(".badge")).to_have_text(re.compile("Formed|Not formed"))
    expect(tick).to_be_checked()
    expect(board_row(page, "C01").locator(":focus")).to_have_count(1)

    use(page, "button", "Open those ticked")
    expect(page.get_by_role("status")).to_contain_text("8 are still to open.")
    expect(board_row(page, "C02")).to_contain_text("Planned")
    use(page, "button", "Open all in order")
    expect(page.get_by_role("status")).to_have_text(re.compile(r"^\s*\d+ of 10 courses formed\.\s*$"))
    inspect(page)
    formed = page.get_by_role("row").locator(".badge.good").count()

    use(page, "link", "What would help")
    inspect(page, "Apply the suggestion")
    expect(page.get_by_role("main")).to_contain_text(re.compile(r"It did not form\.\s+Too few applied\."))
    use(page, "button", "Apply the suggestion")
    see(page, "within its size and quotas")

    go_to_step(page, "Allocate")
    see(page, f"{formed + 1} of 10 courses formed.")
    client, address = live_round
    accepted(client.post(f"{address}/close/"))
    see(page, "The round is closed.")


def test_after_publishing_a_member_withdraws_and_a_missed_choice_is_explained(page, live_round):
    client, address = live_round
    for panel in PANELS.committees:
        accepted(client.post(f"{address}/committees/{panel.id}/open/"))
    succeeded(client, accepted(client.post(f"{address}/close/")))
    before = allocation_in(client.get(f"{address}/assignments.csv"))
    code, leaver = someone_needed_and_replaceable(before)

    go_to_step(page, "Publish")
    see(page, "ready to publish")
    use(page, "link", "Publish the round")
    see(page, "Publish the round?")
    use(page, "button", "Publish")
    see(page, "The round is published.")

    open_person(page, leaver)
    see(page, f"Placed in {code}")
    use(page, "link", "Withdraw")
    see(page, f"Withdraw {leaver}?")
    page.get_by_label("Reason").fill("Left the university")
    page.keyboard.press("Enter")
    inspect(page, "No repair moves fewer students, and among those as small this one follows the order")
    expect(page.get_by_role("main")).to_contain_text("below its minimum")
    use(page, "button", "Apply the repair")
    see(page, "within its size and quotas")

    after = allocation_in(client.get(f"{address}/assignments.csv"))
    assert (before[code] - after[code], len(after[code] - before[code])) == ({leaver}, 1)
    assert after | {code: before[code]} == before

    person, first_choice = someone_who_missed_a_formed_first_choice(after, leaver)
    open_person(page, person)
    inspect(page, "What came of their choices")
    expect(page.get_by_role("listitem").filter(has_text="1st")).to_contain_text(f"{first_choice} is full, with")

    page.get_by_role("banner").get_by_role("link", name="Activity").press("Enter")
    see(page, f"Repaired {code} by moving 1 student.")
    expect(page.get_by_role("main")).to_contain_text("Reason: Left the university")


def open_person(page, code):
    go_to_step(page, "Roster")
    page.get_by_label("Search").fill(code)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    see(page, code)
    use(page, "link", code)


def someone_needed_and_replaceable(allocation):
    """A committee, and a member without whom it misses a quota that an unplaced applicant could make up."""
    placed = set().union(*allocation.values())
    for panel in PANELS.committees:
        for quota in panel.quotas:
            group = [person for person in PANELS.candidates if quota.group in person.groups and person.rank(panel.id)]
            inside = [person.id for person in group if person.id in allocation.get(panel.id, ())]
            if len(inside) == quota.min and any(person.id not in placed for person in group):
                return panel.id, inside[0]
    pytest.fail("The generated round has nobody whose withdrawal needs a repair.")


def someone_who_missed_a_formed_first_choice(allocation, leaver):
    full = {panel.id for panel in PANELS.committees if len(allocation.get(panel.id, ())) == panel.max_size}
    firsts = ((person.id, next(iter(person.choices))) for person in PANELS.candidates if person.id != leaver)
    return next((person, first) for person, first in firsts if first in full and person not in allocation[first])
