import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone
from rest_framework.exceptions import AuthenticationFailed

from accounts import services
from accounts.authentication import TokenAuthentication
from accounts.models import ApiToken, User

TOKENS = reverse("accounts:tokens")


@pytest.fixture
def bearer(rf):
    """The user that a secret stands for."""
    return lambda secret: TokenAuthentication().authenticate(rf.get("/", HTTP_AUTHORIZATION=f"Token {secret}"))[0]


def test_a_token_is_shown_once_stored_hashed_and_acts_as_its_user(viewer_client, viewer, bearer):
    shown = viewer_client.post(TOKENS, {"name": "Nightly export"})
    secret = shown.context["secret"]

    assert secret in shown.text
    assert shown["Cache-Control"] == "no-store"
    assert secret not in viewer_client.get(TOKENS).text
    assert secret not in str(ApiToken.objects.values().get())
    assert bearer(secret) == viewer


def test_what_the_database_keeps_is_no_token(admin, bearer):
    token, _ = services.create_token(user=admin, name="script")

    with pytest.raises(AuthenticationFailed):
        bearer(token.digest)


def test_only_its_owner_sees_and_revokes_a_token(admin_client, viewer_client, admin, bearer):
    token, secret = services.create_token(user=admin, name="Nightly export")
    url = reverse("accounts:token_revoke", args=[token.pk])
    assert "Nightly export" not in viewer_client.get(TOKENS).text
    assert viewer_client.post(url).status_code == 404
    assert bearer(secret) == admin

    admin_client.post(url)

    with pytest.raises(AuthenticationFailed, match="revoked"):
        bearer(secret)


def test_an_inactive_users_token_does_not_work(admin, bearer):
    _, secret = services.create_token(user=admin, name="script")
    User.objects.update(is_active=False)

    with pytest.raises(AuthenticationFailed):
        bearer(secret)


def test_use_is_noted_once_a_day(admin, client):
    _, secret = services.create_token(user=admin, name="script")

    def writes():
        with CaptureQueriesContext(connection) as queries:
            assert client.get("/api/v1/rounds/", headers={"Authorization": f"Token {secret}"}).status_code == 200
        return sum(query["sql"].startswith("UPDATE") for query in queries)

    assert (writes(), writes()) == (1, 0)
    assert ApiToken.objects.get().last_used_on == timezone.localdate()
