"""A round's committees."""

from typing import Any

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from allocation.api import fields
from allocation.api.base import CodedResource, list_action, post_action
from allocation.api.jobs import JobSerializer, accepted
from allocation.api.rounds import PUBLISHING, PublishingSerializer
from allocation.engine.model import Group
from allocation.files import limits
from allocation.files.inputs import CommitteeRow
from allocation.files.tables import COMMITTEES
from allocation.models import Committee
from allocation.queries import committee_members
from allocation.queries.waiting_lists import Hindrance
from allocation.services import additions, arrivals, editing, publishing, repairs, withdrawals
from allocation.store.locking import locked


class CommitteeSerializer(serializers.ModelSerializer):
    id = serializers.CharField(source="code")
    attributes = fields.AttributesField(source="groups", help_text="Such as its supervisor. Empty for a viewer.")
    applicants = serializers.IntegerField(help_text="Candidates who may join: nobody, while it is cancelled.")
    supply = serializers.DictField(child=serializers.DictField(child=serializers.IntegerField()))

    class Meta:
        model = Committee
        fields = [
            *COMMITTEES.fields,
            *("attributes", "state", "opens_at", "published", "size", "reason", "flag", "applicants", "supply"),
        ]


class CommitteeChangeSerializer(fields.RowSerializer):
    table = COMMITTEES
    attributes = fields.AttributesField(
        required=False, help_text="Replaces the values of those sent. An empty list clears one, and the others stay."
    )

    def validate(self, data: dict[str, Any]) -> dict[str, Any]:
        """Into the fields of a CommitteeRow."""
        if "attributes" in data:
            pairs = data.pop("attributes").items()
            data["groups"] = tuple(Group(attribute, value) for attribute, values in pairs for value in values or [""])
        return data


class NewCommitteeSerializer(CommitteeChangeSerializer):
    id = fields.code()
    open_to_all = serializers.BooleanField(default=False, help_text="Make it everyone's last choice.")
    applicants = serializers.ListField(
        child=fields.code(),
        required=False,
        max_length=limits.CANDIDATES,
        help_text="Make it the last choice of these candidates.",
    )

    def validate(self, data: dict[str, Any]) -> dict[str, Any]:
        if data["open_to_all"] and "applicants" in data:
            raise serializers.ValidationError("Give either open_to_all or applicants.")
        return super().validate(data)


class ScheduleSerializer(serializers.Serializer):
    opens_at = serializers.DateTimeField(allow_null=True, help_text="Null clears it.")


class WaitingSerializer(serializers.Serializer):
    candidate = serializers.CharField()
    rank = serializers.IntegerField(allow_null=True, help_text="Null for someone who only follows their team.")
    team = serializers.ListField(child=serializers.CharField(), help_text="The others who would join with them.")
    leaves = serializers.CharField(allow_null=True, help_text="The committee that they would give up.")
    seats = serializers.IntegerField(allow_null=True, help_text="If it is full, how many members they could replace.")
    late = serializers.BooleanField(help_text="They applied or came back after it formed, and so come last.")
    can_join = serializers.BooleanField(help_text="Whether they could be given a seat now, with nobody else moved.")
    obstacle = serializers.CharField(allow_null=True, help_text=f"If not, one of: {', '.join(Hindrance)}.")
    reason = serializers.CharField(help_text="The obstacle as a sentence.")


class CommitteeFilter(filters.FilterSet):
    flagged = filters.BooleanFilter(method="filter_flagged")

    class Meta:
        model = Committee
        fields = ["state", "published"]

    def filter_flagged(self, committees: QuerySet[Committee], name: str, flagged: bool) -> QuerySet[Committee]:
        return committees.exclude(flag="") if flagged else committees.filter(flag="")


class CommitteeViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, CodedResource):
    serializer_class = CommitteeSerializer
    filterset_class = CommitteeFilter
    for_viewers = ("list", "retrieve")

    def get_queryset(self) -> QuerySet[Committee]:
        return self.round.committees.all()

    @extend_schema(request=NewCommitteeSerializer)
    def create(self, request: Request, **_: Any) -> Response:
        """Add one, also in the middle of a round."""
        data = self.parse(NewCommitteeSerializer)
        open_to_all, applicants = data.pop("open_to_all"), data.pop("applicants", None)
        row = CommitteeRow(**data)
        if open_to_all or applicants is not None:
            committee = additions.add_late_committee(round=self.round, row=row, applicants=applicants, actor=self.user)
        else:
            committee = editing.add_committee(round=self.round, row=row, actor=self.user)
        return self.show(CommitteeSerializer, committee, 201)

    @extend_schema(request=CommitteeChangeSerializer)
    def partial_update(self, request: Request, **_: Any) -> Response:
        committee, changes = self.get_object(), self.parse(CommitteeChangeSerializer)
        with locked(self.round, committee):
            row = editing.row_of(committee)._replace(**changes)
            editing.update_committee(committee=committee, row=row, actor=self.user)
        return self.show(CommitteeSerializer, committee)

    def destroy(self, request: Request, **_: Any) -> None:
        editing.remove_committee(committee=self.get_object(), actor=self.user)

    @post_action(answer={202: JobSerializer})
    def open(self, request: Request, **_: Any) -> Response:
        """The committee arrives. While it is waiting or formed, this changes nothing."""
        return accepted(self, arrivals.open_committee(committee=self.get_object(), actor=self.user))

    @post_action(ScheduleSerializer)
    def schedule(self, request: Request, **_: Any) -> None:
        """Set the time at which it opens by itself."""
        arrivals.schedule_committee(committee=self.get_object(), actor=self.user, **self.parse(ScheduleSerializer))

    @PUBLISHING
    def publish(self, request: Request, **_: Any) -> Response:
        options = self.parse(PublishingSerializer)
        return accepted(self, publishing.publish_committee(committee=self.get_object(), actor=self.user, **options))

    @post_action()
    def unpublish(self, request: Request, **_: Any) -> None:
        publishing.unpublish_committee(committee=self.get_object(), actor=self.user)

    @post_action(fields.ReasonSerializer)
    def cancel(self, request: Request, **_: Any) -> None:
        """Take it out of the round. Its members become free."""
        withdrawals.cancel_committee(
            committee=self.get_object(), actor=self.user, **self.parse(fields.ReasonSerializer)
        )

    @post_action()
    def restore(self, request: Request, **_: Any) -> None:
        withdrawals.restore_committee(committee=self.get_object(), actor=self.user)

    @post_action(answer={202: JobSerializer})
    def repair(self, request: Request, **_: Any) -> Response:
        """Look for the repair of a flagged committee that moves the fewest people. Then `apply` the job."""
        return accepted(self, repairs.propose_repair(committee=self.get_object(), actor=self.user))

    @list_action(WaitingSerializer, url_path="waiting-list")
    def waiting_list(self, request: Request, **_: Any) -> Response:
        """Those who would rather be here and whom its own quotas do not rule out, in order. See `can_join`."""
        return self.show_page(WaitingSerializer, committee_members.waiting_for(self.get_object()))
