"""Who gets in."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth import middleware
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django_htmx.http import HttpResponseClientRedirect
from django_htmx.middleware import HtmxDetails

from accounts import caseless
from accounts.models import User


class SignedInRequest(HttpRequest):
    """What a view receives once `LoginRequiredMiddleware` has let it through."""

    user: User


class LoginRequiredMiddleware(middleware.LoginRequiredMiddleware):
    def handle_no_permission(self, request: HttpRequest, view_func: Any) -> Any:
        htmx = HtmxDetails(request)
        if not htmx:
            return super().handle_no_permission(request, view_func)
        # An ordinary redirect would put the sign-in page inside the fragment that was polling.
        return HttpResponseClientRedirect(redirect_to_login(htmx.current_url_abs_path or "/").url)


def current_user(request: HttpRequest) -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


def require_admin(request: HttpRequest) -> User:
    """Answer a viewer with 403."""
    user = current_user(request)
    if not user.is_admin:
        raise PermissionDenied
    return user


def admin_required(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @wraps(view)
    def guarded(request: SignedInRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        require_admin(request)
        return view(request, *args, **kwargs)

    return guarded


def throttled_name(request: HttpRequest, credentials: dict[str, str] | None) -> str:
    """The name under which failed sign-ins are counted. Letter case makes no new username, so it buys no new tries."""
    return fold((credentials or request.POST).get("username") or "")


def fold(username: str) -> str:
    return caseless.fold(User.normalize_username(username).replace("\0", "").strip())
