from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.browser import sign_in


def assert_accessible(page):
    results = Axe().run(page)
    assert results.violations_count == 0, results.generate_report()


def test_an_administrator_invites_a_colleague_who_joins_and_makes_a_token(live_server, page, admin, password):
    sign_in(page, live_server.url, admin.username, password)
    page.locator(".masthead summary").click()
    page.get_by_role("link", name="Members").click()
    page.get_by_role("button", name="Make a link").click()
    link = page.locator("#secret").inner_text()
    assert_accessible(page)
    page.locator(".masthead summary").click()
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()

    page.goto(link)
    assert_accessible(page)
    page.get_by_label("Username").fill("colleague")
    page.get_by_label("Password", exact=True).fill("plum river lantern")
    page.get_by_label("Password confirmation").fill("plum river lantern")
    page.get_by_role("button", name="Create my account").click()
    page.locator(".masthead summary").click()
    expect(page.get_by_text("Viewer at Example University")).to_be_visible()
    page.get_by_role("link", name="API tokens").click()
    page.get_by_label("What it is for").fill("<img src=x>")
    page.get_by_role("button", name="Make a token").click()

    expect(page.get_by_role("rowheader")).to_have_text("<img src=x>")
    assert_accessible(page)
