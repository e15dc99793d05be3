"""A round's caps, and what there is to say of its rules before a run."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from allocation.api import fields
from allocation.api.base import RoundResource, list_action
from allocation.files.inputs import CapRow
from allocation.files.tables import CAPS
from allocation.models import Cap
from allocation.queries.conflicts import conflicts_of, findings_of
from allocation.queries.rule_offers import offers_of
from allocation.reports.conflicts import Clash
from allocation.services import caps
from allocation.store.locking import locked


class CapSerializer(fields.RowSerializer):
    """A row of the cap file. `*` is every value, and a named value replaces it. A viewer sees no named value."""

    table = CAPS
    id = serializers.IntegerField(read_only=True)


class CapViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, RoundResource):
    serializer_class = CapSerializer
    filterset_fields = ["attribute"]
    for_viewers = ("list", "retrieve")

    def get_queryset(self) -> QuerySet[Cap]:
        return self.round.caps.all()

    def create(self, request: Request, **_: Any) -> Response:
        """The attribute is one of the committees'. A formed committee that now breaks the cap is flagged."""
        row = CapRow(**self.parse(CapSerializer))
        return self.show(CapSerializer, caps.save_cap(round=self.round, row=row, actor=self.user), 201)

    def partial_update(self, request: Request, **_: Any) -> Response:
        cap, changes = self.get_object(), self.parse(CapSerializer, partial=True)
        with locked(self.round, cap):
            saved = caps.save_cap(round=self.round, row=caps.row_of(cap)._replace(**changes), cap=cap, actor=self.user)
        return self.show(CapSerializer, saved)

    def destroy(self, request: Request, **_: Any) -> None:
        caps.remove_cap(cap=self.get_object(), actor=self.user)


class ConflictSerializer(serializers.Serializer):
    kind = serializers.CharField(help_text=f"One of: {', '.join(Clash)}.")
    text = serializers.CharField(source="detail", help_text="For a viewer it names no person and no value.")
    candidates = serializers.ListField(source="people", child=serializers.CharField(), help_text="Empty for a viewer.")
    committees = serializers.ListField(child=serializers.CharField())


class FindingSerializer(serializers.Serializer):
    rule = serializers.CharField(help_text="The round's setting that names the column.")
    text = serializers.CharField()
    candidates = serializers.ListField(source="people", child=serializers.CharField())


class OfferedCapSerializer(serializers.Serializer):
    attribute = serializers.CharField()
    value = serializers.CharField(allow_null=True)
    max_members = serializers.IntegerField(allow_null=True)
    max_formed = serializers.IntegerField(allow_null=True)
    max_each = serializers.IntegerField(allow_null=True)


class OfferSerializer(serializers.Serializer):
    kind = serializers.CharField(help_text="A bound of a cap, or a setting of the round.")
    attribute = serializers.CharField()
    number = serializers.IntegerField(allow_null=True, help_text="For a cap on every value, if the column gives it.")
    caps = OfferedCapSerializer(many=True, help_text="A cap for each value, if the committees have a column of them.")
    highest_first = serializers.BooleanField()


class RuleViewSet(RoundResource):
    for_viewers = ("warnings",)

    @list_action(ConflictSerializer, detail=False)
    def warnings(self, request: Request, **_: Any) -> Response:
        """What can never work about teams, separations and caps. The quotas have warnings of their own."""
        return self.show_page(ConflictSerializer, self.visibility.screen(conflicts_of(self.round)))

    @list_action(FindingSerializer, detail=False)
    def findings(self, request: Request, **_: Any) -> Response:
        """What the columns of `together` and `apart` say in vain, such as a wish that is not mutual."""
        return self.show_page(FindingSerializer, findings_of(self.round))

    @list_action(OfferSerializer, detail=False)
    def offers(self, request: Request, **_: Any) -> Response:
        """The rules that the columns suggest. To take one up, change the round or add the caps."""
        return self.show_page(OfferSerializer, offers_of(self.round))
