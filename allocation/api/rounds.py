"""Rounds, and what is done to a whole round."""

from typing import Any

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from allocation.api import fields
from allocation.api.base import RoundResource, post_action
from allocation.api.jobs import JobSerializer, accepted
from allocation.api.runs import RunSerializer
from allocation.files import limits
from allocation.models import Job, Round
from allocation.queries.lookups import CommitteeNames
from allocation.run_settings import RULES
from allocation.services import arrivals, erasure, publishing, rounds, runs


def _column(meaning: str) -> serializers.CharField:
    return fields.code(required=False, allow_blank=True, help_text=f"An attribute of the roster, or blank. {meaning}")


class RoundSerializer(serializers.ModelSerializer):
    seed = fields.seed()
    slack = fields.slack()
    attributes = serializers.ListField(child=serializers.CharField(), read_only=True)
    together = _column("People who share a value, or name each other, hold the same committees.")
    apart = _column("No committee holds two people who share a value, or of whom one names the other.")
    priority = _column("It holds a number. The lowest is served first, unless `highest_first`, and a blank last.")
    place_everyone = fields.Flag(
        required=False,
        help_text="Give the seats that are left to those who did not choose them. Set after the closing, it changes "
        "no seat until you adopt a new run, or reopen the round and close it again.",
    )

    class Meta:
        model = Round
        read_only_fields = ["state", "candidate_count", "adopted_run"]
        fields = [
            *("id", "name", "problem", "vocabulary", "algorithm", "seed", *RULES),
            *("state", "attributes", "candidate_count", "adopted_run", "created_at"),
        ]


class OpeningSerializer(serializers.Serializer):
    committees = serializers.ListField(
        child=fields.code(), required=False, max_length=limits.COMMITTEES, help_text="By default, all that are planned."
    )


class PublishingSerializer(serializers.Serializer):
    fill_first = serializers.BooleanField(default=False, help_text="Give out the remaining seats first, on a worker.")


class ErasureSerializer(serializers.Serializer):
    candidate = fields.code()


class RoundFilter(filters.FilterSet):
    name = filters.CharFilter(lookup_expr="icontains")

    class Meta:
        model = Round
        fields = ["problem", "state"]


PUBLISHING = post_action(PublishingSerializer, {202: JobSerializer, 204: None})


class RoundViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, RoundResource):
    serializer_class = RoundSerializer
    filterset_class = RoundFilter
    lookup_url_kwarg = "round_id"
    for_viewers = ("list", "retrieve", "review")

    def get_queryset(self) -> QuerySet[Round]:
        return self.rounds

    def find_owner(self) -> None:
        if self.detail:
            super().find_owner()

    def create(self, request: Request) -> Response:
        """Without a `seed` the round draws its own."""
        settings = self.parse(RoundSerializer)
        round = rounds.create_round(organisation=self.user.organisation, actor=self.user, **settings)
        return self.show(RoundSerializer, round, 201)

    def partial_update(self, request: Request, **_: Any) -> Response:
        rounds.update_round(round=self.round, actor=self.user, **self.parse(RoundSerializer, partial=True))
        return self.show(RoundSerializer, self.round)

    def destroy(self, request: Request, **_: Any) -> None:
        """Delete the round for good, with its people, runs and activity log."""
        rounds.delete_round(round=self.round)

    @post_action(OpeningSerializer, {202: JobSerializer(many=True)})
    def open(self, request: Request, **_: Any) -> Response:
        """Open several committees, in the round's order. The last job ends last."""
        codes = self.parse(OpeningSerializer).get("committees")
        chosen = None
        if codes is not None:
            meant = set(map(CommitteeNames(self.round).code, codes))
            chosen = [committee for committee in self.round.committees.only("code", "round") if committee.code in meant]
        queued = arrivals.open_committees(round=self.round, actor=self.user, committees=chosen)
        for job in queued:
            Job.run.related.set_cached_value(job, None)  # Saves a query for each.
        return self.show(JobSerializer, queued, 202)

    @post_action(answer={202: JobSerializer})
    def close(self, request: Request, **_: Any) -> Response:
        """No more arrivals: give out the remaining seats of the formed committees."""
        return accepted(self, arrivals.close_round(round=self.round, actor=self.user))

    @post_action()
    def reopen(self, request: Request, **_: Any) -> None:
        """Take arrivals again."""
        arrivals.reopen_round(round=self.round, actor=self.user)

    @PUBLISHING
    def publish(self, request: Request, **_: Any) -> Response:
        """Publish every formed committee, so that nothing moves its members."""
        options = self.parse(PublishingSerializer)
        return accepted(self, publishing.publish_round(round=self.round, actor=self.user, **options))

    @post_action()
    def unpublish(self, request: Request, **_: Any) -> None:
        publishing.unpublish_round(round=self.round, actor=self.user)

    @extend_schema(responses=RunSerializer)
    @action(detail=True)
    def review(self, request: Request, **_: Any) -> Response:
        """The run that holds the report on the current allocation. Poll this route: each change makes a new one."""
        return self.show(RunSerializer, runs.current_review(round=self.round))

    @post_action(ErasureSerializer)
    def erase(self, request: Request, **_: Any) -> None:
        """Erase a person for good, from earlier runs and the activity log too."""
        erasure.erase_candidate(round=self.round, code=self.parse(ErasureSerializer)["candidate"], actor=self.user)
