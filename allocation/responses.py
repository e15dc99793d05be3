"""The response that the pages and the API share."""

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from allocation.queries.downloads import Download


def attachment(download: Download, filename: str) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, filename) or ""}
    return HttpResponse(download.data, content_type=download.content_type, headers=headers)
