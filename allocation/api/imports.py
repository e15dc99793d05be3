"""Files into a round: in one step, or by way of a preview."""

from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, parsers, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from allocation.api.base import RoundResource
from allocation.api.jobs import JobSerializer, accepted
from allocation.files import limits
from allocation.files.findings import Source
from allocation.files.options import TABLES, ReadOptions
from allocation.models import Import
from allocation.models.imports import MODES
from allocation.queries.import_losses import Seats, previewed_removals, seats_of
from allocation.services import imports


class FilesSerializer(serializers.Serializer):
    mode = serializers.ChoiceField(
        MODES,
        required=False,
        help_text="`replace`, the default, makes each file its whole table. `add` adds and updates rows by id, and "
        "keeps the rows and columns that the file lacks.",
    )
    options = serializers.JSONField(
        required=False,
        help_text='Settles what is ambiguous: {"answers": {option: answer}, "columns": {table: {header: role}}}',
    )

    def get_fields(self) -> dict[str, serializers.Field]:
        # The reader has the better message for an empty file.
        files = {table: serializers.FileField(required=False, allow_empty_file=True) for table in TABLES}
        return files | super().get_fields()

    def validate_options(self, options: Any) -> ReadOptions:
        try:
            return ReadOptions.from_json(options)
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from None

    def validate(self, data: dict[str, Any]) -> dict[str, Any]:
        sources = {table: _source(data[table]) for table in TABLES if table in data}
        if not sources and not self.partial:
            raise serializers.ValidationError(f"Send at least one file, as any of {', '.join(TABLES)}.")
        return {"sources": sources} | {name: data[name] for name in ("options", "mode") if name in data}


def _source(upload: UploadedFile) -> Source:
    """One byte past the limit is enough for the service to refuse it."""
    return Source(upload.name or "", upload.read(limits.FILE_BYTES + 1))


class FilesResource(RoundResource):
    parser_classes = [parsers.MultiPartParser]

    def parse_files(self, **options: Any) -> dict[str, Any]:
        # Passed over, `?mode=add` would replace the tables.
        if "mode" in self.request.query_params:
            raise serializers.ValidationError({"mode": "Send it as a field beside the files, not in the address."})
        return self.parse(FilesSerializer, **options)


class ImportViewSet(FilesResource):
    @extend_schema(request=FilesSerializer, responses={202: JobSerializer})
    def create(self, request: Request, **_: Any) -> Response:
        """Replace the tables sent, or add to them, all or nothing. Bad data ends the job as `failed`, with `errors`."""
        job = imports.import_now(round=self.round, actor=self.user, **self.parse_files())
        return accepted(self, job)


class SeatsSerializer(serializers.Serializer):
    seats = serializers.IntegerField(source="total", min_value=0, required=False, help_text="Published or not.")
    published_seats = serializers.IntegerField(source="published", min_value=0, required=False)


class PreviewSerializer(serializers.ModelSerializer):
    """`preview` is null until the job has read the files."""

    job = JobSerializer(allow_null=True)
    outdated = serializers.BooleanField(help_text="Whether the round has changed since. Send a PATCH to read again.")
    removes = serializers.SerializerMethodField(help_text="The seats that confirming would remove, as they are now.")

    class Meta:
        model = Import
        fields = ["id", "job", "mode", "options", "outdated", "removes", "preview", "created_at"]

    @extend_schema_field(SeatsSerializer)
    def get_removes(self, batch: Import) -> dict[str, Any]:
        return SeatsSerializer(seats_of(batch.round, previewed_removals(batch))).data


class PreviewViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, FilesResource):
    serializer_class = PreviewSerializer

    def get_queryset(self) -> QuerySet[Import]:
        return self.round.imports.select_related("job__run").order_by("-pk")

    @extend_schema(request=FilesSerializer, responses={202: PreviewSerializer})
    def create(self, request: Request, **_: Any) -> Response:
        """See how the files are read and what they would change, without changing anything."""
        batch = imports.start_import(round=self.round, actor=self.user, **self.parse_files())
        return self.show(PreviewSerializer, batch, 202)

    @extend_schema(request=FilesSerializer, responses={202: JobSerializer})
    def partial_update(self, request: Request, **_: Any) -> Response:
        """Read again, with other options, files or mode."""
        changes = self.parse_files(partial=True)
        return accepted(self, imports.revise_import(batch=self.get_object(), actor=self.user, **changes))

    def destroy(self, request: Request, **_: Any) -> None:
        imports.discard_import(batch=self.get_object())

    @extend_schema(request=None, parameters=[SeatsSerializer], responses={202: JobSerializer})
    @action(detail=True, methods=["post"])
    def confirm(self, request: Request, **_: Any) -> Response:
        """Save exactly what was previewed. With `seats` or `published_seats`, only if no more than those would go.

        The one that is left out is then 0.
        """
        agreed = self.parse_query(SeatsSerializer)
        job = imports.confirm_import(
            batch=self.get_object(), actor=self.user, seats=Seats(**agreed) if agreed else None
        )
        return accepted(self, job)
