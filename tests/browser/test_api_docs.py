from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect


def test_the_api_docs_load_offline_with_no_serious_accessibility_finding(live_server, page):
    page.goto(f"{live_server.url}/api/v1/docs/")
    page.locator("[data-tag=rounds]").click()
    page.get_by_text("/api/v1/rounds/{round_id}/close/").click()
    expect(page.get_by_text("No more arrivals")).to_be_visible()
    results = Axe().run(page)
    impacts = {violation["impact"] for violation in results.response["violations"]}
    assert impacts <= {"minor", "moderate"}, results.generate_report()
