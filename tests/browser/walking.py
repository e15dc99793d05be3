"""Getting about by keyboard alone, and judging what is on show."""

import csv
import re

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

AXE = Axe()
DESKTOP, PHONE = {"width": 1280, "height": 720}, {"width": 360, "height": 740}


def use(page, role, name):
    """Press Enter on a control, which Tab must be able to reach."""
    control = page.get_by_role("main").get_by_role(role, name=name).first
    expect(control).to_be_visible()
    expect(control).to_have_js_property("tabIndex", 0)
    control.press("Enter")


def go_to_step(page, name):
    page.get_by_role("navigation", name="Steps").get_by_role("link", name=name).press("Enter")


def see(page, text):
    expect(page.get_by_role("main").get_by_text(text).first).to_be_visible()


def start_round(page, name, vocabulary=""):
    use(page, "link", re.compile("New round|Create your first round"))
    if vocabulary:
        page.get_by_role("radio", name=re.compile(f"and {vocabulary}$")).check()
    page.get_by_label("Name", exact=True).fill(name)
    page.keyboard.press("Enter")
    see(page, "Blank templates")


def adopt_and_publish(page):
    """From any page of a round that is ready to allocate."""
    use(page, "link", "Go to Allocate")
    use(page, "button", "Allocate now")
    use(page, "button", "Adopt")
    see(page, "Current allocation, from run 1")
    use(page, "link", "Go to Publish")
    use(page, "link", "Publish the round")
    use(page, "button", "Publish")
    expect(page.get_by_role("navigation", name="Steps")).to_contain_text("Published")


def downloaded_rows(page, link):
    with page.expect_download() as download:
        use(page, "link", link)
    return list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))


def inspect(page, text=""):
    """Pass axe-core in light on a desktop, then keep the contrast and fit the screen in dark on a phone."""
    if text:
        see(page, text)
    page.wait_for_load_state()
    page.evaluate(AXE.axe_script)
    assert _violations(page) == [], page.url
    page.emulate_media(color_scheme="dark")
    page.set_viewport_size(PHONE)
    # Charts take a moment to follow the screen.
    expect(page.locator("html"), page.url).to_have_js_property("scrollWidth", PHONE["width"])
    assert _violations(page, runOnly=["color-contrast", "scrollable-region-focusable"]) == [], page.url
    page.emulate_media(color_scheme="light")
    page.set_viewport_size(DESKTOP)


def _violations(page, **options):
    found = page.evaluate(
        "async options => (await axe.run(options)).violations", options | {"resultTypes": ["violations"]}
    )
    return [(rule["id"], node["html"], node["failureSummary"]) for rule in found for node in rule["nodes"]]
