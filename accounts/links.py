"""Addresses that leave the browser: copied into a message or a script."""

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse


def absolute_url(request: HttpRequest, path: str) -> str:
    return (settings.PUBLIC_URL or f"{request.scheme}://{request.get_host()}") + path


def invitation_url(request: HttpRequest, secret: str) -> str:
    return absolute_url(request, reverse("accounts:join", args=[secret]))
