"""A round as it stood before each large change, and going back to it."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from allocation.api.base import RoundResource, post_action
from allocation.api.jobs import JobSerializer, accepted
from allocation.models import Version
from allocation.queries.restore_preview import preview_restore
from allocation.services.restores import restore_version


class VersionSerializer(serializers.ModelSerializer):
    """The round as it stood just before `event`, which the other fields describe."""

    at = serializers.DateTimeField(source="event.at")
    actor = serializers.CharField(source="event.actor")
    action = serializers.CharField(source="event.action")
    summary = serializers.CharField(source="event.summary")

    class Meta:
        model = Version
        fields = ["id", "event", "at", "actor", "action", "summary"]


class VersionViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, RoundResource):
    serializer_class = VersionSerializer

    def get_queryset(self) -> QuerySet[Version]:
        return self.round.versions.select_related("event")

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def preview(self, request: Request, **_: Any) -> Response:
        """What going back would change. Each pair in `counts` and `settings` is now, then afterwards."""
        return Response(preview_restore(self.get_object()))

    @post_action(answer={202: JobSerializer})
    def restore(self, request: Request, **_: Any) -> Response:
        """Go back to it, undoing every later change. The round as it is now is kept as a version first."""
        return accepted(self, restore_version(version=self.get_object(), actor=self.user))
