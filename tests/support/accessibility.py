"""axe-core on the page that a browser shows."""

from axe_playwright_python.sync_playwright import Axe


def assert_accessible(page):
    page.wait_for_load_state()
    results = Axe().run(page)
    assert results.violations_count == 0, f"{page.url}\n{results.generate_report()}"
