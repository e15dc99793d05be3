import re
from email import message_from_bytes, policy
from types import SimpleNamespace

import pytest
from aiosmtpd.controller import Controller
from django.contrib.auth import get_user
from django.core.cache import cache
from django.urls import reverse

from tests.support.services import free_port

RESET = reverse("accounts:password_reset")
NEW = {"new_password1": "plum river lantern", "new_password2": "plum river lantern"}


@pytest.fixture
def inbox(settings):
    """The messages that a real SMTP server has received."""
    received = []

    async def keep(server, session, envelope):
        received.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"

    server = Controller(SimpleNamespace(handle_DATA=keep), hostname="127.0.0.1", port=free_port(), ready_timeout=60)
    server.start()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = server.hostname, server.port
    settings.MAIL_ENABLED, settings.PUBLIC_URL = True, "https://allocation.example.edu"
    cache.clear()
    yield received
    server.stop()


def test_changing_a_password_takes_the_old_one_and_ends_other_sessions(viewer_client, client, viewer, password):
    client.force_login(viewer)
    url = reverse("accounts:password_change")
    assert "entered incorrectly" in viewer_client.post(url, {"old_password": "wrong", **NEW}).text

    viewer_client.post(url, {"old_password": password, **NEW})

    assert get_user(viewer_client).check_password("plum river lantern")
    assert get_user(client).is_anonymous


def test_changing_the_address_takes_the_password(viewer_client, password):
    url = reverse("accounts:profile")
    viewer_client.post(url, {"email": "thief@example.org", "password": "wrong"})
    assert get_user(viewer_client).email == "dean@example.edu"

    viewer_client.post(url, {"email": "office@example.edu", "password": password})

    assert get_user(viewer_client).email == "office@example.edu"


def test_a_mailed_link_resets_the_password_once_and_lifts_a_lockout(client, admin, inbox):
    for _ in range(5):
        client.post(reverse("accounts:login"), {"username": "registrar", "password": "wrong"})
    client.post(RESET, {"email": admin.email})
    [mail] = inbox
    path = re.search(r"https://allocation\.example\.edu(/\S+)", mail.get_content())[1]

    client.post(client.get(path).url, NEW)
    client.post(reverse("accounts:login"), {"username": "registrar", "password": "plum river lantern"})

    assert mail["To"] == admin.email
    assert get_user(client) == admin
    assert "no longer works" in client.get(path).text


def test_the_reset_form_neither_reveals_addresses_nor_floods_them(client, admin, inbox):
    addresses = ["nobody@example.edu", admin.email, admin.email.upper()]

    answers = [client.post(RESET, {"email": address}, follow=True).text for address in addresses]

    assert all("a link is on its way" in answer for answer in answers)
    assert len(inbox) == 1


def test_without_mail_the_page_names_the_command(client, admin, mailoutbox):
    response = client.post(RESET, {"email": admin.email})

    assert "fairalloc changepassword" in response.text
    assert mailoutbox == []
