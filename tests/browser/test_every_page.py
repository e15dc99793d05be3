"""Each kind of page in Chromium, with markup in every name. No worker runs, unless a test drains the queue."""

from django.test import Client
from playwright.sync_api import expect

from tests.browser.walking import inspect, see, use
from tests.support.rounds import csv_round, drain
from tests.support.world import ROUTES, World

ROSTER, COMMITTEES = "id,choices\na,ART", "id\nART"


def sign_in_as(page, live_server, client):
    page.context.add_cookies([{"name": k, "value": v.value, "url": live_server.url} for k, v in client.cookies.items()])


def kinds_of_page(world, client, seen):
    """An address for each set of templates not yet `seen`. They come from the routes, so a new page is covered."""
    for route in ROUTES:
        if route.startswith("api:") or "/" in route:
            continue
        response = client.get(address := world.url(route))
        drain()
        if response.status_code == 200 and response.templates and response.templates[0].name not in seen:
            seen.add(response.templates[0].name)
            yield address


def test_every_page_is_accessible_in_light_and_dark_and_fits_a_phone(live_server, page, admin, viewer, admin_client):
    world, seen = World(admin, viewer), set()
    for client in Client(), admin_client:
        sign_in_as(page, live_server, client)
        for address in kinds_of_page(world, client, seen):
            page.goto(live_server.url + address)
            inspect(page)
    assert {"accounts/login.html", "live/board.html", "report/report.html", "confirm.html"} <= seen


def test_tab_starts_at_the_skip_link_and_escape_closes_a_menu(live_server, page, admin_client):
    sign_in_as(page, live_server, admin_client)
    page.goto(live_server.url)
    for key in "Tab", "Enter", "Tab":
        page.keyboard.press(key)
    expect(page.get_by_role("link", name="Create your first round")).to_be_focused()
    for key in "Shift+Tab", "Enter", "Tab":
        page.keyboard.press(key)
    expect(page.get_by_role("link", name="Your account")).to_be_focused()
    page.keyboard.press("Escape")
    expect(page.get_by_role("link", name="Your account")).to_be_hidden()
    expect(page.locator(".masthead summary")).to_be_focused()


def test_a_run_says_that_no_worker_runs_and_is_cancelled_and_retried(live_server, page, admin, admin_client):
    round = csv_round(admin, ROSTER, COMMITTEES)
    sign_in_as(page, live_server, admin_client)
    page.goto(f"{live_server.url}/rounds/{round.pk}/")
    use(page, "button", "Allocate now")
    inspect(page, "No worker is running.")
    use(page, "button", "Cancel")
    see(page, "was cancelled")
    use(page, "button", "Try again")
    see(page, "No worker is running.")
    drain()
    see(page, "Adopt this run")


def test_revoking_a_token_asks_first(live_server, page, admin, admin_client):
    sign_in_as(page, live_server, admin_client)
    page.goto(f"{live_server.url}/accounts/tokens/")
    page.get_by_label("What it is for").fill("Timetable")
    page.keyboard.press("Enter")
    use(page, "button", "Revoke Timetable")
    inspect(page, "Revoke this token?")
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_be_hidden()
    assert admin.tokens.exists()
    use(page, "button", "Revoke Timetable")
    page.get_by_role("dialog").get_by_role("button", name="Revoke").press("Enter")
    see(page, "The token no longer works.")
    assert not admin.tokens.exists()


def test_a_board_whose_session_has_ended_asks_to_sign_in(live_server, page, admin, admin_client):
    board = f"/rounds/{csv_round(admin, ROSTER, COMMITTEES).pk}/board/"
    sign_in_as(page, live_server, admin_client)
    page.goto(live_server.url + board)
    admin_client.logout()
    page.wait_for_url(f"{live_server.url}/accounts/login/?next={board}")
    expect(page.get_by_role("heading", level=1)).to_have_text("Sign in")


def test_work_that_ends_does_not_undo_a_click(live_server, page, admin, admin_client):
    round = csv_round(admin, ROSTER, COMMITTEES)
    sign_in_as(page, live_server, admin_client)
    page.goto(f"{live_server.url}/rounds/{round.pk}/")
    use(page, "button", "Allocate now")
    see(page, "No worker is running.")
    held = []
    page.route("**/settings/", lambda route: held.append(route))
    page.get_by_role("link", name="Settings").click(no_wait_after=True)
    with page.expect_response(lambda response: "hx-refresh" in response.headers):
        drain()
    held[0].continue_()
    page.wait_for_url("**/settings/")
    see(page, "Delete the round")
