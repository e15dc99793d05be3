"""Headers, limits, error pages and logs: what holds whichever view answers."""

import logging

import pytest
from django.db import OperationalError, connection
from django.http import HttpResponse
from django.test import Client
from django.urls import path

from fairalloc import urls
from fairalloc.logs import PrivateFormatter
from fairalloc.urls import handler400, handler403, handler404, handler500  # noqa: F401


def failing(request, person):
    try:
        raise KeyError(person)
    except KeyError as error:
        raise ValueError(request.GET["q"]) from error


def reading(request):
    return HttpResponse(request.POST["text"])


urlpatterns = [path("failing/<person>/", failing), path("reading/", reading), *urls.urlpatterns]
pytestmark = [pytest.mark.urls(__name__), pytest.mark.django_db]


@pytest.fixture
def log(caplog):
    caplog.handler.setFormatter(PrivateFormatter())
    return caplog


def test_healthz_needs_no_login_and_fails_with_the_database(client):
    def refuse(*arguments):
        raise OperationalError

    assert client.get("/healthz").json() == {"status": "ok"}
    with connection.execute_wrapper(refuse):
        assert client.get("/healthz").status_code == 503


def test_pages_allow_no_inline_script_no_other_host_and_no_caching(admin_client):
    response = admin_client.get("/accounts/profile/")

    policy = dict(rule.split(" ", 1) for rule in response["Content-Security-Policy"].split("; "))
    assert policy["script-src"] == policy["default-src"] == "'self'"
    assert policy["frame-ancestors"] == "'none'"
    assert response["Cache-Control"] == "no-store"


def test_an_oversized_upload_is_refused_unread_and_the_limit_is_named(admin_client, settings):
    response = admin_client.post("/reading/", CONTENT_LENGTH=str(settings.MAX_REQUEST_BYTES + 1))

    assert response.status_code == 413
    assert "up to 50 MB" in response.text


def test_too_much_pasted_text_is_refused_with_advice(admin_client, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 100

    response = admin_client.post("/reading/", {"text": "x" * 200})

    assert response.status_code == 413
    assert "upload the text as a file" in response.text


@pytest.mark.parametrize("url", ["/failing/a%00b/", "/reading/?q=a%00b"])
def test_a_null_byte_never_reaches_a_view(admin_client, url):
    assert "could not be read" in admin_client.get(url).text


def test_an_unknown_host_is_told_the_setting(client):
    response = client.get("/healthz", HTTP_HOST="allocation.example.edu")

    assert response.status_code == 400
    assert "FAIRALLOC_URL" in response.text


def test_a_stale_form_says_what_to_do_and_logs_no_link(log):
    response = Client(enforce_csrf_checks=True).post("/accounts/join/onetimesecret/")

    assert response.status_code == 403
    assert "reload the page" in response.text
    assert "CSRF cookie not set" in log.text
    assert "onetimesecret" not in log.text


def test_a_missing_page_is_a_page_and_a_missing_api_route_is_json(admin_client):
    assert "<h1>There is nothing here</h1>" in admin_client.get("/nowhere/").text
    assert "There is nothing here" in admin_client.get("/api/nowhere/").json()["detail"]


def test_a_crash_is_logged_by_its_place_and_shows_nothing_of_the_request(admin_client, log):
    admin_client.raise_request_exception = False

    response = admin_client.get("/failing/S0042/?q=Okafor")

    assert response.status_code == 500
    assert "Something went wrong on our side" in response.text
    for expected in ("/failing/<person>/", "KeyError", "ValueError", "in failing"):
        assert expected in log.text
    for private in ("S0042", "Okafor", "registrar"):
        assert private not in log.text + response.text


def test_a_failed_sign_in_logs_no_username(client, log):
    for _ in range(6):
        client.post("/accounts/login/", {"username": "okafor", "password": "wrong"})

    assert "POST /accounts/login/ 429" in log.text
    assert "okafor" not in log.text


def test_no_text_can_forge_a_log_line_or_drive_a_terminal(log):
    logging.getLogger("allocation").warning("About %s", "x\n2026 ERROR forged\r\x1b[2J\u2028")

    assert log.text.endswith("About x\\n2026 ERROR forged\\r\\x1b[2J\n")
    assert len(log.text.splitlines()) == 1


def test_an_exception_is_quoted_only_if_it_is_about_the_machine(log):
    logger = logging.getLogger("celery.app.trace")
    logger.error("Task %(id)s raised: %(exc)s", {"id": 7, "exc": "KeyError('S0042')"})
    logger.error("Failed: %s and %s", KeyError("S0042"), OperationalError("disk is full"))

    assert "S0042" not in log.text
    assert "KeyError and OperationalError: disk is full" in log.text
