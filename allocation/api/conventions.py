"""What every route has in common: one error shape, paging, and one format for each answer."""

from collections.abc import Iterable
from typing import Any

from django.core import exceptions as django_errors
from django.http import Http404
from rest_framework import exceptions, negotiation, pagination
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from allocation.services.errors import Refused


class Conflict(exceptions.APIException):
    status_code = 409
    default_code = "refused"


class Pagination(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


class OneFormat(negotiation.DefaultContentNegotiation):
    """The address decides the format, so a script that asks a `.csv` route for text/csv gets no 406."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type


def handle_error(error: Exception, context: dict[str, Any]) -> Response | None:
    """Every error is `{"code", "detail"}`. Invalid input adds `fields`, with the messages for each."""
    # Not at the top: that module reads the settings that name this one.
    from rest_framework.views import exception_handler

    if isinstance(error, Refused):
        error = Conflict(str(error))
    elif isinstance(error, django_errors.ValidationError):
        error = Conflict(" ".join(error.messages))
    elif isinstance(error, Http404):
        error = exceptions.NotFound()
    elif isinstance(error, django_errors.PermissionDenied):
        error = exceptions.PermissionDenied()
    elif isinstance(error, RecursionError):
        error = exceptions.ParseError("The request is nested too deeply.")
    response = exception_handler(error, context)
    if response is not None and isinstance(error, exceptions.ValidationError):
        by_field = error.detail if isinstance(error.detail, dict) else {"non_field_errors": error.detail}
        fields = {_printable(str(field)): _messages(detail) for field, detail in by_field.items()}
        detail = " ".join(f"{field}: {' '.join(messages)}" for field, messages in fields.items())
        response.data = {"code": "invalid", "detail": detail, "fields": fields}
    elif response is not None and isinstance(error, exceptions.APIException):
        response.data = {"code": error.default_code, "detail": _printable(str(error.detail))}
    return response


def _messages(detail: Any) -> list[str]:
    if isinstance(detail, dict | list):
        return [text for part in (detail.values() if isinstance(detail, dict) else detail) for text in _messages(part)]
    return [_printable(str(detail))]


def _printable(text: str) -> str:
    """A message can quote the request, and JSON can carry half a surrogate pair, which UTF-8 cannot."""
    return text.encode(errors="replace").decode()
