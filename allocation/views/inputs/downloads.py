"""Downloads of a round's own inputs, and of blank templates for them."""

from django.http import Http404, HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from allocation.models import Round
from allocation.queries import input_files
from allocation.responses import attachment
from allocation.views.access import admin_display


@require_safe
def template(request: HttpRequest, filename: str) -> HttpResponse:
    return attachment(input_files.blank_file(_known(filename)), filename)


@admin_display
def inputs(request: HttpRequest, round: Round, filename: str) -> HttpResponse:
    return attachment(input_files.input_file(round, _known(filename)), filename)


def _known(filename: str) -> str:
    if filename not in input_files.FILES:
        raise Http404
    return filename
