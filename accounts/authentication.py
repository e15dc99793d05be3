"""`Authorization: Token …` for the API."""

from django.utils import timezone
from rest_framework import authentication, exceptions

from accounts import keys
from accounts.models import ApiToken, User


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        tokens = ApiToken.objects.filter(digest=keys.digest(key), user__is_active=True)
        token = tokens.select_related("user__organisation").first()
        if token is None:
            raise exceptions.AuthenticationFailed("This token is unknown or has been revoked.")
        return token.user, token


def note_use(token: ApiToken) -> None:
    # A date and not a time, so that a script that polls writes once a day.
    today = timezone.localdate()
    if token.last_used_on != today:
        ApiToken.objects.filter(pk=token.pk).update(last_used_on=today)
