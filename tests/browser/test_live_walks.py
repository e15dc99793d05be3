"""A live round in Chromium against `fairalloc serve`, by keyboard, with axe-core on every page."""

import re

import pytest
from playwright.sync_api import expect

from allocation.engine.generate import experts
from tests.support.accessibility import assert_accessible
from tests.support.api import accepted, allocation_in, succeeded, upload_round
from tests.support.browser import create_first_administrator

PANELS = experts(90, 10, 6, seed=1)


@pytest.fixture
def live_round(site, page):
    """An API client and the API address of a round that the signed-in browser shows."""
    create_first_administrator(page, site.serve())
    client = site.add_user("script")
    address = upload_round(client, PANELS)
    page.goto(f"{site.url}{address.removeprefix('/api/v1')}/allocate/")
    return client, address


def use(scope, role, name):
    scope.get_by_role(role, name=name).first.press("Enter")


def arrive_at(page, text):
    expect(page.get_by_role("main").get_by_text(text).first).to_be_visible()
    assert_accessible(page)


def board_row(page, code):
    return page.get_by_role("row").filter(has=page.get_by_role("link", name=code, exact=True))


def test_committees_open_one_by_one_and_one_forms_by_its_suggestion(page, live_round):
    arrive_at(page, "Allocate now")
    use(page, "link", "As courses open")
    arrive_at(page, "No course has opened yet.")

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
    assert_accessible(page)
    formed = page.get_by_role("row").locator(".badge.good").count()

    use(page, "link", "What would help")
    arrive_at(page, "Apply the suggestion")
    expect(page.get_by_role("main")).to_contain_text(re.compile(r"It did not form\.\s+Too few applied\."))
    use(page, "button", "Apply the suggestion")
    arrive_at(page, "within its size and quotas")

    use(page, "link", "Board")
    arrive_at(page, f"{formed + 1} of 10 courses formed.")


def test_after_publishing_a_member_withdraws_and_a_missed_choice_is_explained(page, live_round):
    client, address = live_round
    for panel in PANELS.committees:
        accepted(client.post(f"{address}/committees/{panel.id}/open/"))
    succeeded(client, accepted(client.post(f"{address}/close/")))
    before = allocation_in(client.get(f"{address}/assignments.csv"))
    code, leaver = someone_needed_and_replaceable(before)

    use(page, "link", "Publish")
    arrive_at(page, "ready to publish")
    use(page, "link", "Publish the round")
    arrive_at(page, "Publish the round?")
    use(page, "button", "Publish")
    arrive_at(page, "The round is published.")

    open_person(page, leaver)
    arrive_at(page, f"Placed in {code}")
    use(page, "link", "Withdraw")
    arrive_at(page, f"Withdraw {leaver}?")
    page.get_by_label("Reason").fill("Left the university")
    page.keyboard.press("Enter")
    arrive_at(page, "No repair moves fewer students.")
    expect(page.get_by_role("main")).to_contain_text("below its minimum")
    use(page, "button", "Apply the repair")
    arrive_at(page, "within its size and quotas")

    after = allocation_in(client.get(f"{address}/assignments.csv"))
    assert (before[code] - after[code], len(after[code] - before[code])) == ({leaver}, 1)
    assert after | {code: before[code]} == before

    person, first_choice = someone_who_missed_a_formed_first_choice(after, leaver)
    open_person(page, person)
    arrive_at(page, "What came of their choices")
    expect(page.get_by_role("listitem").filter(has_text="1st")).to_contain_text(f"{first_choice} is full, with")

    use(page, "link", "Activity")
    arrive_at(page, f"Repaired {code} by moving 1 student.")
    expect(page.get_by_role("main")).to_contain_text("Reason: Left the university")


def open_person(page, code):
    use(page.get_by_label("Steps"), "link", "Roster")
    page.get_by_label("Search").fill(code)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    arrive_at(page, code)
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
