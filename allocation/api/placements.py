"""The current allocation, and moves by hand."""

from typing import Any

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from allocation.api import fields
from allocation.api.base import RoundResource, post_action
from allocation.api.jobs import TransferSerializer
from allocation.engine.repair.previews import effect
from allocation.models import Placement
from allocation.queries.lookups import find_candidate, find_committee
from allocation.services import moves


class PlacementSerializer(serializers.Serializer):
    candidate = serializers.CharField(source="candidate.code")
    committee = serializers.CharField(source="committee.code")
    rank = serializers.IntegerField(allow_null=True, help_text="Null for a seat that was not chosen.")


class PlacementFilter(filters.FilterSet):
    candidate = filters.CharFilter("candidate__code")
    committee = filters.CharFilter("committee__code")


class PlacementViewSet(mixins.ListModelMixin, RoundResource):
    serializer_class = PlacementSerializer
    filterset_class = PlacementFilter

    def get_queryset(self) -> QuerySet[Placement]:
        seats = Placement.objects.with_rank().filter(committee__round=self.round).order_by("pk")
        return seats.select_related("candidate", "committee").only("candidate__code", "committee__code")


class StepSerializer(serializers.Serializer):
    candidate = fields.code()
    source = fields.code(required=False, help_text="Left out, they take a free place.")  # type: ignore[assignment]
    target = fields.code(required=False, help_text="Left out, they lose the seat and are barred from it.")
    swap_with = fields.code(required=False, help_text="A candidate who goes the other way.")


class MoveSerializer(StepSerializer):
    reason = fields.text(required=True, allow_blank=False)


class LevelSerializer(serializers.Serializer):
    found = serializers.IntegerField()
    least = serializers.IntegerField()
    most = serializers.IntegerField(allow_null=True)
    holds = serializers.BooleanField()


class ShiftSerializer(serializers.Serializer):
    """One quota of a committee, or its size if the attribute is null."""

    committee = serializers.CharField()
    attribute = serializers.CharField(source="group.attribute", allow_null=True)
    value = serializers.CharField(source="group.value", allow_null=True)
    before = LevelSerializer()
    after = LevelSerializer()


class MovePreviewSerializer(serializers.Serializer):
    objections = serializers.ListField(child=serializers.CharField(), help_text="Any of these would refuse the move.")
    effects = ShiftSerializer(many=True)
    moves = TransferSerializer(many=True, help_text="Those asked for, and then those of their teammates.")


class MoveViewSet(RoundResource):
    @extend_schema(request=MoveSerializer, responses={204: None})
    def create(self, request: Request, **_: Any) -> None:
        """Move or swap people, each with their team. The move becomes a pin; one that breaks a rule is refused."""
        data = self.parse(MoveSerializer)
        moves.move(round=self.round, steps=self.steps(data), reason=data["reason"], actor=self.user)

    @post_action(StepSerializer, MovePreviewSerializer, detail=False)
    def preview(self, request: Request, **_: Any) -> Response:
        """What the move would do to both committees' quotas."""
        seen = moves.preview_move(round=self.round, steps=self.steps(self.parse(StepSerializer)))
        effects = [
            {"committee": committee.code} | shift._asdict()
            for committee in seen.committees
            for shift in effect(seen.problem, seen.before, seen.after, committee.code)
        ]
        found = {"objections": seen.objections, "effects": effects, "moves": [step.move for step in seen.steps]}
        return self.show(MovePreviewSerializer, found)

    def steps(self, data: dict[str, Any]) -> list[moves.Step]:
        source, target = (
            find_committee(self.round, data[end]) if end in data else None for end in ("source", "target")
        )
        partner = find_candidate(self.round, data["swap_with"]) if "swap_with" in data else None
        return moves.steps_of(find_candidate(self.round, data["candidate"]), source, target, partner)
