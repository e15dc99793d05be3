"""The activity log."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from allocation.api.base import RoundResource, list_action
from allocation.api.jobs import TransferSerializer
from allocation.models import Event


class EventSerializer(serializers.ModelSerializer):
    class Meta:
        model = Event
        fields = ["id", "at", "actor", "action", "summary", "candidate", "committee", "reason", "before", "after"]


class EventViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, RoundResource):
    serializer_class = EventSerializer
    filterset_fields = ["actor", "action", "candidate", "committee"]

    def get_queryset(self) -> QuerySet[Event]:
        return self.round.events.all()

    @list_action(TransferSerializer)
    def transfers(self, request: Request, **_: Any) -> Response:
        """Who joined, left or was moved."""
        return self.show_page(TransferSerializer, self.get_object().transfers.all())
