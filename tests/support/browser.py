"""The system's Chromium, driven by Playwright."""

import os
import shutil
from contextlib import contextmanager
from unittest import mock

from playwright.sync_api import expect, sync_playwright

from tests.support.services import missing

NAMES = ("chromium", "chromium-browser", "google-chrome")
PATIENCE_MS = 60_000


@contextmanager
def chromium():
    program = os.environ.get("TEST_CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
    if not program:
        missing("Chromium is not on PATH, and TEST_CHROMIUM is not set")
    expect.set_options(timeout=PATIENCE_MS)
    # Playwright leaves an event loop running in this thread, which Django would take for async code.
    with mock.patch.dict(os.environ, DJANGO_ALLOW_ASYNC_UNSAFE="true"), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])
        yield browser
        browser.close()


@contextmanager
def strict_page(browser, **options):
    """A page that fails the test on a script error, a policy violation, a failed load or a request to another host.

    A test that expects such an error takes it out of `page.problems`.
    """
    with browser.new_context(**options) as context:
        context.set_default_timeout(PATIENCE_MS)
        page = context.new_page()
        page.problems = problems = []

        def note_console(message):
            if message.type == "error":
                problems.append(f"{message.text} ({message.location['url']})")

        def note_request(request):
            if not request.url.startswith(("http://127.0.0.1:", "http://localhost:", "file:", "data:", "blob:")):
                problems.append(f"Request to another host: {request.url}")

        page.on("console", note_console)
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", note_request)
        yield page
        assert problems == []


def sign_in(page, url, username, password):
    page.goto(f"{url}/accounts/login/")
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()
    page.wait_for_url(f"{url}/")


def create_first_administrator(page, server, username="registrar", password="correct horse battery"):
    """Follow the one-time link that `serve` printed."""
    page.goto(server.wait_for(r"http\S+/accounts/join/\w+/")[0])
    page.get_by_label("Your organisation").fill("Example University")
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password", exact=True).fill(password)
    page.get_by_label("Password confirmation").fill(password)
    page.get_by_role("button", name="Create my account").click()
    page.wait_for_url(lambda url: "/join/" not in url)
