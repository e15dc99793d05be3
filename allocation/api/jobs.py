"""Work that a worker does, to poll, cancel and retry."""

from typing import Any, cast

from django.db.models import QuerySet
from django.urls import reverse
from django_filters import rest_framework as filters
from rest_framework import exceptions, mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.links import absolute_url
from allocation.api.base import Resource, post_action
from allocation.models import Job
from allocation.queries.visibility import visibility_for
from allocation.services import jobs, repairs

FOR_VIEWERS = (Job.Kind.RUN, Job.Kind.ARRIVAL, Job.Kind.FILL, Job.Kind.CLOSE)
"""The kinds whose results list no person."""


class IssueSerializer(serializers.Serializer):
    file = serializers.CharField()
    line = serializers.IntegerField(allow_null=True)
    column = serializers.CharField()
    message = serializers.CharField()
    nearest = serializers.CharField(help_text="The nearest match, if any.")
    option = serializers.CharField(help_text="The option that settles it, if any.")


class TransferSerializer(serializers.Serializer):
    candidate = serializers.CharField()
    source = serializers.CharField(help_text="Blank if they had no seat.")  # type: ignore[assignment]
    target = serializers.CharField(help_text="Blank if they lose the seat.")


class JobSerializer(serializers.ModelSerializer):
    """The fields from `formed` on appear once the job has ended, and only for the kinds that they belong to."""

    url = serializers.SerializerMethodField()
    committee = serializers.CharField(source="committee.code", allow_null=True)
    run = serializers.IntegerField(source="run.pk", allow_null=True)
    formed = serializers.BooleanField(source="result.formed", required=False)
    size = serializers.IntegerField(source="result.size", required=False)
    moved = serializers.IntegerField(source="result.moved", required=False)
    unchosen = serializers.IntegerField(
        source="result.unchosen", required=False, help_text="After a closing: the seats that placing everyone gave."
    )
    reason = serializers.CharField(source="result.reason", required=False)
    event = serializers.IntegerField(source="result.event", required=False, help_text="Its transfers say who moved.")
    warnings = IssueSerializer(source="result.warnings", many=True, required=False)
    changes = serializers.DictField(source="result.changes", required=False)
    found = serializers.BooleanField(source="result.found", required=False, help_text="Whether there is a repair.")
    proven = serializers.BooleanField(source="result.proven", required=False)
    moves = TransferSerializer(source="result.moves", many=True, required=False)

    class Meta:
        model = Job
        fields = [
            *("id", "url", "kind", "status", "progress", "note", "error", "round", "committee", "run"),
            *("created_at", "finished_at", "formed", "size", "moved", "unchosen", "reason", "event"),
            *("warnings", "changes", "found", "proven", "moves"),
        ]

    def get_fields(self) -> dict[str, serializers.Field]:
        # Declared on the class, it would hide the serializer's own `errors`.
        return super().get_fields() | {"errors": IssueSerializer(source="result.errors", many=True, required=False)}

    def to_representation(self, job: Job) -> dict[str, Any]:
        """Screened here, as one list holds the jobs of several rounds."""
        by_round = cast(dict, self.context).setdefault("visibilities", {})
        if job.round_id not in by_round:
            by_round[job.round_id] = visibility_for(self.context["request"].user, job.round)
        return by_round[job.round_id].screen(super().to_representation(job))

    def get_url(self, job: Job) -> str:
        return absolute_url(self.context["request"], reverse("api:job-detail", args=[job.pk]))


def accepted(view: Resource, job: Job | None) -> Response:
    """202 with the job to poll, or 204 if there was no need for one."""
    return view.show(JobSerializer, job, 202) if job else Response(status=204)


class JobFilter(filters.FilterSet):
    # Django guards against a number too large for the database on an id, but not on a foreign key.
    round = filters.NumberFilter("round__id")

    class Meta:
        model = Job
        fields = ["kind", "status"]


class JobViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, Resource):
    serializer_class = JobSerializer
    filterset_class = JobFilter
    for_viewers = ("list", "retrieve")

    def get_queryset(self) -> QuerySet[Job]:
        found = Job.objects.filter(round__in=self.rounds).select_related("round", "committee", "run")
        if self.action == "list" and not getattr(self.user, "is_admin", False):
            found = found.filter(kind__in=FOR_VIEWERS)
        return found.defer("committee__supply", "run__report", "run__locked", "run__reasons", "run__suggestions")

    def check_object_permissions(self, request: Request, job: Job) -> None:
        if job.kind not in FOR_VIEWERS and not self.user.is_admin:
            raise exceptions.PermissionDenied("Only administrators can read a job of this kind.")

    @post_action(answer=JobSerializer)
    def cancel(self, request: Request, **_: Any) -> Response:
        """End the job and keep nothing of it."""
        jobs.cancel_job(job=self.get_object())
        return self.show(JobSerializer, self.get_object())

    @post_action(answer=JobSerializer)
    def stop(self, request: Request, **_: Any) -> Response:
        """Ask a run to finish early and keep its answer so far."""
        jobs.stop_job(job=self.get_object())
        return self.show(JobSerializer, self.get_object())

    @post_action(answer={202: JobSerializer})
    def retry(self, request: Request, **_: Any) -> Response:
        """Queue a failed or cancelled job again."""
        jobs.retry_job(job=self.get_object())
        return accepted(self, self.get_object())

    @post_action()
    def apply(self, request: Request, **_: Any) -> None:
        """Make the moves that a repair proposed."""
        repairs.apply_repair(job=self.get_object(), actor=self.user)
