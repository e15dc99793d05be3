"""A round's quotas, pins and bars."""

from typing import Any

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from allocation.api import fields
from allocation.api.base import RoundResource, list_action, post_action
from allocation.files.inputs import PinRow, QuotaRow
from allocation.files.tables import PINS, QUOTAS
from allocation.models import Pin, Quota
from allocation.queries import quota_supply
from allocation.services import editing, quotas
from allocation.store.locking import locked


class QuotaSerializer(fields.RowSerializer):
    """A row of the quota file. `*` is every committee, or every value."""

    table = QUOTAS
    id = serializers.IntegerField(read_only=True)


class AttributeSerializer(serializers.Serializer):
    attribute = fields.code()


class EveryGroupSerializer(AttributeSerializer):
    count = fields.count(min_value=1)


class MirrorSerializer(AttributeSerializer):
    points = fields.count(min_value=1, max_value=100)


class WarningSerializer(serializers.Serializer):
    committee = serializers.CharField()
    kind = serializers.CharField()
    text = serializers.CharField()
    never_forms = serializers.BooleanField()


class QuotaFilter(filters.FilterSet):
    committee = filters.CharFilter("committee__code")
    attribute = filters.CharFilter()


class QuotaViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, RoundResource):
    serializer_class = QuotaSerializer
    filterset_class = QuotaFilter
    for_viewers = ("list", "retrieve", "warnings")

    def get_queryset(self) -> QuerySet[Quota]:
        return self.round.quotas.select_related("committee").defer("committee__supply")

    def create(self, request: Request, **_: Any) -> Response:
        row = QuotaRow(**self.parse(QuotaSerializer))
        return self.show(QuotaSerializer, quotas.save_quota(round=self.round, row=row, actor=self.user), 201)

    def partial_update(self, request: Request, **_: Any) -> Response:
        quota, changes = self.get_object(), self.parse(QuotaSerializer, partial=True)
        with locked(self.round, quota):
            row = quotas.row_of(quota)._replace(**changes)
            saved = quotas.save_quota(round=self.round, row=row, quota=quota, actor=self.user)
        return self.show(QuotaSerializer, saved)

    def destroy(self, request: Request, **_: Any) -> None:
        quotas.remove_quota(quota=self.get_object(), actor=self.user)

    @list_action(WarningSerializer, detail=False)
    def warnings(self, request: Request, **_: Any) -> Response:
        """What can never form, and which shares the slack voids."""
        return self.show_page(WarningSerializer, quota_supply.warnings_of(self.round))

    @post_action(EveryGroupSerializer, detail=False, url_path="every-group")
    def every_group(self, request: Request, **_: Any) -> None:
        """Make every committee need at least `count` of every value of the attribute."""
        quotas.require_every_group(round=self.round, actor=self.user, **self.parse(EveryGroupSerializer))

    @post_action(MirrorSerializer, detail=False)
    def mirror(self, request: Request, **_: Any) -> None:
        """Hold each value's share of every committee within `points` percentage points of the roster's."""
        quotas.mirror_roster(round=self.round, actor=self.user, **self.parse(MirrorSerializer))

    @post_action(AttributeSerializer, detail=False)
    def clear(self, request: Request, **_: Any) -> None:
        """Remove every quota on the attribute."""
        quotas.clear_quotas(round=self.round, actor=self.user, **self.parse(AttributeSerializer))


class PinSerializer(fields.RowSerializer):
    table = PINS
    id = serializers.IntegerField(read_only=True)
    reason = fields.text()


class PinFilter(filters.FilterSet):
    candidate = filters.CharFilter("candidate__code")
    committee = filters.CharFilter("committee__code")
    rule = filters.ChoiceFilter(choices=Pin.Rule.choices)


class PinViewSet(mixins.ListModelMixin, RoundResource):
    serializer_class = PinSerializer
    filterset_class = PinFilter

    def get_queryset(self) -> QuerySet[Pin]:
        return Pin.objects.filter(committee__round=self.round).select_related("candidate", "committee")

    def create(self, request: Request, **_: Any) -> Response:
        """Add a pin or a bar, in place of any that the pair has."""
        data = self.parse(PinSerializer)
        reason = data.pop("reason", "")
        pin = editing.save_pin(round=self.round, row=PinRow(**data), reason=reason, actor=self.user)
        return self.show(PinSerializer, pin, 201)

    def destroy(self, request: Request, **_: Any) -> None:
        editing.remove_pin(pin=self.get_object(), actor=self.user)
