from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.auth import get_user
from django.db.models import F
from django.urls import reverse

LOGIN = reverse("accounts:login")


def sign_in(client, username, password, **extra):
    return client.post(LOGIN, {"username": username, "password": password}, **extra)


def test_a_page_asks_for_a_login_and_comes_back_afterwards(client, admin, password):
    asked = client.get(reverse("accounts:tokens"))
    assert asked.url == f"{LOGIN}?next=/accounts/tokens/"

    answered = client.post(asked.url, {"username": "Registrar", "password": password})

    assert answered.url == "/accounts/tokens/"
    assert get_user(client) == admin


def test_signing_in_never_leads_to_another_site(client, admin, password):
    response = client.post(LOGIN, {"username": "registrar", "password": password, "next": "https://example.org/"})

    assert response.url == "/"


def test_a_fragment_that_outlives_its_session_sends_the_whole_page_to_sign_in(client, db):
    headers = {"HX-Request": "true", "HX-Current-URL": "http://testserver/accounts/members/"}

    response = client.get(reverse("accounts:tokens"), headers=headers)

    assert response["HX-Redirect"] == f"{LOGIN}?next=/accounts/members/"


@pytest.mark.parametrize("username", ["registrar", "nobody"])
def test_a_refusal_does_not_say_whether_the_username_exists(client, admin, username):
    response = sign_in(client, username, "wrong")

    assert "That username and password do not match." in response.text
    assert get_user(client).is_anonymous


@pytest.mark.parametrize("username", ["", "a\0b", "x" * 5000])
def test_an_unusable_username_is_an_ordinary_refusal(client, db, username):
    assert sign_in(client, username, "wrong").context["form"].errors


def test_five_wrong_passwords_lock_out_even_the_right_one_for_a_while(client, admin, password):
    for spelling in ["registrar", "Registrar", "REGISTRAR", " registrar", "regIstrar"]:
        sign_in(client, spelling, "wrong")

    refused = sign_in(client, "registrar", password)
    assert (refused.status_code, get_user(client).is_anonymous) == (429, True)
    assert "Too many attempts" in refused.text

    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=16))
    sign_in(client, "registrar", password)
    assert get_user(client) == admin


def test_a_lockout_spares_colleagues_and_other_addresses(client, admin, viewer, password):
    for _ in range(5):
        sign_in(client, "registrar", "wrong")

    sign_in(client, "dean", password)
    assert get_user(client) == viewer
    sign_in(client, "registrar", password, REMOTE_ADDR="192.0.2.7")
    assert get_user(client) == admin


def test_a_wrong_password_is_not_kept(client, admin):
    sign_in(client, "registrar", "nearly-my-password")

    assert "nearly-my-password" not in str(AccessAttempt.objects.values().get())


def test_signing_out_takes_a_post(admin_client, admin):
    admin_client.get(reverse("accounts:logout"))
    assert get_user(admin_client) == admin

    admin_client.post(reverse("accounts:logout"))
    assert get_user(admin_client).is_anonymous
