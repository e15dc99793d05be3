"""Files: allocations, inputs, blank templates and the offline report."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import URLPattern, path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request

from allocation.api.base import Resource, RoundResource
from allocation.models import Run
from allocation.queries import downloads, input_files
from allocation.responses import attachment


class ResultFile(Resource):
    filename = ""

    def viewers_may_read(self) -> bool:
        return self.filename in downloads.NAMES_NOBODY


class RunFile(ResultFile):
    def get_queryset(self) -> QuerySet[Run]:
        return Run.objects.filter(round__in=self.rounds).select_related("job", "round")

    def subject(self) -> Run:
        return self.get_object()

    def retrieve(self, request: Request, **_: Any) -> HttpResponse:
        """The run's allocation."""
        return attachment(downloads.download(self.get_object(), self.filename, self.visibility), self.filename)


class RoundFile(ResultFile, RoundResource):
    def retrieve(self, request: Request, **_: Any) -> HttpResponse:
        """The round's current allocation."""
        return attachment(downloads.download(self.round, self.filename, self.visibility), self.filename)


class InputFile(RoundFile):
    def retrieve(self, request: Request, **_: Any) -> HttpResponse:
        """The round's inputs, which import back unchanged."""
        return attachment(input_files.input_file(self.round, self.filename), self.filename)


class TemplateFile(Resource):
    filename = ""
    for_viewers = ("retrieve",)

    def retrieve(self, request: Request) -> HttpResponse:
        """A blank file to fill in."""
        return attachment(input_files.blank_file(self.filename), self.filename)


def routes() -> Iterator[URLPattern]:
    """A route for each file, so that the schema can give each its own type."""
    inputs = dict.fromkeys(input_files.FILES, downloads.CSV) | {input_files.WORKBOOK: downloads.XLSX}
    results = downloads.FILES | downloads.EXTRA_FILES
    for view, name, prefix, files in (
        (RoundFile, "round", "rounds/<int:round_id>", results),
        (InputFile, "round", "rounds/<int:round_id>", inputs),
        (RunFile, "run", "runs/<int:pk>", results | downloads.REPORT_FILE),
        (TemplateFile, "template", "templates", inputs),
    ):
        for filename, content_type in files.items():
            described = extend_schema(responses={(200, content_type.partition(";")[0]): OpenApiTypes.BINARY})
            subclass: type[Resource] = described(type(view.__name__, (view,), {"filename": filename}))
            yield path(f"{prefix}/{filename}", subclass.as_view({"get": "retrieve"}), name=f"{name}-{filename}")
