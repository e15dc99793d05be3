"""A seed from a public source."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from allocation.api import fields
from allocation.api.base import RoundResource, post_action
from allocation.queries.public_seed import seed_origin
from allocation.services import public_seed


class SeedSourceSerializer(serializers.Serializer):
    text = serializers.CharField()
    announced_at = serializers.DateTimeField()
    value = serializers.CharField(allow_blank=True)
    entered_at = serializers.DateTimeField(allow_null=True)
    seed = serializers.IntegerField(allow_null=True, help_text="What the value gives.")


class SeedOriginSerializer(serializers.Serializer):
    seed = serializers.IntegerField()
    public_source = SeedSourceSerializer(source="source", allow_null=True)
    earlier = SeedSourceSerializer(many=True, help_text="Sources and values that were withdrawn or replaced.")
    from_source = serializers.BooleanField(help_text="The value gives this seed, and no seat was drawn with another.")
    changed_since = serializers.BooleanField(
        help_text="The inputs, the rules or the aim differ from those in force when the value was entered."
    )
    sentences = serializers.ListField(child=serializers.CharField(), help_text="All of this in words.")


class AnnouncementSerializer(serializers.Serializer):
    def get_fields(self) -> dict[str, serializers.Field]:
        # As an attribute, this name would hide the serializer's own `source`.
        meaning = "What will fix the seed, and exactly how its value will be written."
        return {"source": fields.text(required=True, allow_blank=False, help_text=meaning)}


class SeedValueSerializer(serializers.Serializer):
    value = fields.text(required=True, allow_blank=False, help_text="What the source gave, written as announced.")


class SeedViewSet(RoundResource):
    lookup_url_kwarg = "round_id"
    for_viewers = ("origin",)

    @extend_schema(responses=SeedOriginSerializer)
    @action(detail=True, url_path="seed")
    def origin(self, request: Request, **_: Any) -> Response:
        """Where the round's seed came from, and whether its seats were given out with it."""
        return self.show(SeedOriginSerializer, seed_origin(self.round))

    @post_action(AnnouncementSerializer, SeedOriginSerializer, url_path="seed/announce")
    def announce(self, request: Request, **_: Any) -> Response:
        """Name a public source before its value is known. While it stands, the seed cannot be set by hand."""
        public_seed.announce_source(round=self.round, actor=self.user, **self.parse(AnnouncementSerializer))
        return self.origin(request)

    @post_action(SeedValueSerializer, SeedOriginSerializer, url_path="seed/enter")
    def enter(self, request: Request, **_: Any) -> Response:
        """Enter the source's value, which fixes the seed. It moves nobody."""
        public_seed.enter_value(round=self.round, actor=self.user, **self.parse(SeedValueSerializer))
        return self.origin(request)

    @post_action(answer=SeedOriginSerializer, url_path="seed/withdraw")
    def withdraw(self, request: Request, **_: Any) -> Response:
        """Give the source up. The seed stays, and the source is listed among the `earlier` ones."""
        public_seed.withdraw_source(round=self.round, actor=self.user)
        return self.origin(request)
