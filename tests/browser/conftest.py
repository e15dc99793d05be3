"""One `fairalloc serve` for all the walks, each of which makes a round of its own."""

import pytest

from tests.support.browser import create_first_administrator, strict_page
from tests.support.processes import Site


@pytest.fixture(scope="package")
def served(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("walks")) as site:
        site.serve()
        yield site


@pytest.fixture(scope="package")
def cookies():
    """Those of the first administrator, once a walk has made one."""
    return []


@pytest.fixture
def registrar(browser, served, cookies):
    """A page on the list of rounds, signed in through the link that `serve` printed."""
    with strict_page(browser) as page:
        if not cookies:
            create_first_administrator(page, served.processes[0])
            cookies += page.context.cookies()
        page.context.add_cookies(cookies)
        page.goto(served.url)
        yield page


@pytest.fixture
def script(served, registrar):
    """An API client with a token from the administrator's own page."""
    registrar.goto(f"{served.url}/accounts/tokens/")
    registrar.get_by_label("What it is for").fill("A script")
    registrar.keyboard.press("Enter")
    return served.client(headers={"Authorization": f"Token {registrar.locator('#secret').inner_text()}"})
