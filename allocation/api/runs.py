"""Runs: starting them, and their results."""

from math import isnan
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.links import absolute_url
from allocation.api import fields
from allocation.api.base import Resource, RoundResource, list_action, post_action
from allocation.api.jobs import JobSerializer, TransferSerializer, accepted
from allocation.api.seeds import SeedOriginSerializer
from allocation.engine.model import Ending
from allocation.models import Job, Run, RunPlacement
from allocation.models.rounds import AIMS, ALGORITHMS
from allocation.queries import run_results
from allocation.queries.public_seed import seed_origin
from allocation.run_settings import RULES
from allocation.services import adoption, runs, suggestions


class ProofSerializer(serializers.Serializer):
    """What `best` proved. The goals of the run's aim, in order: those that are at their best, and then the others."""

    proven = serializers.ListField(child=serializers.CharField())
    unproven = serializers.ListField(child=serializers.CharField())
    done = serializers.IntegerField(help_text="How many classes of priority, or turns of the draw, are proven.")
    total = serializers.IntegerField(help_text="How many there are.")


def _counts(meaning: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.IntegerField(), allow_null=True, help_text=meaning)


class RunSerializer(serializers.ModelSerializer):
    """The figures are null until it has succeeded. Cancel, stop or retry it through its `job`.

    Those from `by_rank` to `proof` stay null for a run of an earlier release.
    """

    url = serializers.SerializerMethodField()
    status = serializers.ChoiceField(Job.Status.choices, source="job.status")
    progress = serializers.FloatField(source="job.progress")
    note = serializers.CharField(source="job.note")
    error = serializers.CharField(source="job.error")
    ended = serializers.ChoiceField([one.value for one in Ending], allow_null=True, help_text="Why it ended.")
    by_rank = _counts("How many places there are at rank 1, 2, and so on.")
    by_places = _counts("How many of those who chose hold 0 places, 1, and so on.")
    first_choices = serializers.IntegerField(allow_null=True, help_text="Places at rank 1.")
    worst_rank = serializers.IntegerField(allow_null=True)
    with_nothing = serializers.IntegerField(allow_null=True, help_text="People who chose, and hold no place.")
    proof = ProofSerializer(allow_null=True)

    class Meta:
        model = Run
        fields = [
            *("id", "url", "status", "progress", "note", "error", "job", "round", "number", "kind", "created_at"),
            *("problem", "algorithm", "seed", "time_limit", *RULES),
            *("pins_honoured", "formed", "placed", "rank_sum", "unchosen", "bound", "optimal", "ended", "seconds"),
            *("by_rank", "by_places", "first_choices", "worst_rank", "with_nothing", "proof", "comparison"),
        ]

    def get_url(self, run: Run) -> str:
        return absolute_url(self.context["request"], reverse("api:run-detail", args=[run.pk]))


class TimeLimitSerializer(serializers.Serializer):
    time_limit = serializers.FloatField(
        min_value=0, max_value=runs.MAX_TIME_LIMIT, default=runs.DEFAULT_TIME_LIMIT, help_text="Seconds, for `best`."
    )

    def validate_time_limit(self, seconds: float) -> float:
        if isnan(seconds):
            raise serializers.ValidationError("A valid number is required.")
        return seconds


class AllAimsSerializer(TimeLimitSerializer):
    algorithm = serializers.ChoiceField(ALGORITHMS, default="best")


class RunOptionsSerializer(AllAimsSerializer):
    """The aim, the seed and the relaxations default to the round's."""

    prefer = serializers.ChoiceField(AIMS, required=False)
    seed = fields.seed()
    slack = fields.slack()
    waive_absent_groups = fields.Flag(required=False)


class RunPlacementSerializer(serializers.ModelSerializer):
    groups = serializers.ListField(source="group_labels", child=serializers.CharField())

    class Meta:
        model = RunPlacement
        fields = ["candidate", "name", "groups", "committee", "rank", "unchosen", "reason"]


class ChangeSerializer(serializers.Serializer):
    attribute = serializers.CharField(allow_null=True)
    value = serializers.CharField(allow_null=True)
    field = serializers.CharField()
    to = serializers.CharField()


class SuggestionSerializer(serializers.Serializer):
    committee = serializers.CharField()
    changes = ChangeSerializer(many=True)
    seats = serializers.IntegerField()
    text = serializers.CharField()
    proven = serializers.BooleanField(help_text="Whether no smaller change is enough.")


class UnformedSerializer(serializers.Serializer):
    committee = serializers.CharField()
    reason = serializers.CharField()


class SuggestionChoiceSerializer(serializers.Serializer):
    committee = fields.code()


class PlacementQuerySerializer(serializers.Serializer):
    candidate = fields.code(required=False)
    committee = fields.code(required=False)
    placed = fields.Flag(required=False)
    unchosen = fields.Flag(required=False)


class ComparisonQuerySerializer(serializers.Serializer):
    to = fields.count(help_text="Another run of the same round.")


class RunFilter(filters.FilterSet):
    status = filters.ChoiceFilter("job__status", choices=Job.Status.choices)

    class Meta:
        model = Run
        fields = ["algorithm", "prefer", "comparison"]


class RoundRunViewSet(mixins.ListModelMixin, RoundResource):
    serializer_class = RunSerializer
    filterset_class = RunFilter
    for_viewers = ("list", "side_by_side")

    def get_queryset(self) -> QuerySet[Run]:
        return run_results.runs_of(self.round)

    @extend_schema(request=RunOptionsSerializer, responses={202: RunSerializer})
    def create(self, request: Request, **_: Any) -> Response:
        """Start a what-if on the inputs as they are now."""
        run = runs.start_run(round=self.round, actor=self.user, **self.parse(RunOptionsSerializer))
        return self.show(RunSerializer, run, 202)

    @post_action(TimeLimitSerializer, {202: RunSerializer(many=True)}, detail=False, url_path="all-algorithms")
    def all_algorithms(self, request: Request, **_: Any) -> Response:
        """Start a run of each algorithm, on the same inputs and seed."""
        started = runs.compare_algorithms(round=self.round, actor=self.user, **self.parse(TimeLimitSerializer))
        return self.show(RunSerializer, started, 202)

    @post_action(AllAimsSerializer, {202: RunSerializer(many=True)}, detail=False, url_path="all-aims")
    def all_aims(self, request: Request, **_: Any) -> Response:
        """Start a run of each aim, on the same inputs and seed. Each has the whole time limit."""
        started = runs.compare_aims(round=self.round, actor=self.user, **self.parse(AllAimsSerializer))
        return self.show(RunSerializer, started, 202)

    @list_action(RunSerializer, detail=False, url_path="side-by-side", pagination_class=None)
    def side_by_side(self, request: Request, **_: Any) -> Response:
        """The runs that `all-aims` started last."""
        return self.show(RunSerializer, run_results.aims_side_by_side(self.round))


class RunViewSet(mixins.RetrieveModelMixin, Resource):
    serializer_class = RunSerializer
    for_viewers = ("retrieve", "report", "reasons", "suggestions", "seed")

    def get_queryset(self) -> QuerySet[Run]:
        return Run.objects.filter(round__in=self.rounds).select_related("job").defer("reasons", "suggestions")

    def subject(self) -> Run:
        return self.get_object()

    def finished(self) -> Run:
        run: Run = self.get_object()
        run_results.require_result(run)
        return run

    def destroy(self, request: Request, **_: Any) -> None:
        runs.delete_run(run=self.get_object(), actor=self.user)

    @post_action()
    def adopt(self, request: Request, **_: Any) -> None:
        """Make this the round's current allocation. Refused if the inputs have changed since."""
        adoption.adopt_run(run=self.get_object(), actor=self.user)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def report(self, request: Request, **_: Any) -> Response:
        """Every figure of the fairness report. Its `version` says how it is laid out.

        A viewer gets it without the `withheld_attributes`, whose values could identify people.
        """
        return Response(self.visibility.report(self.finished()))

    @extend_schema(responses=SeedOriginSerializer)
    @action(detail=True)
    def seed(self, request: Request, **_: Any) -> Response:
        """What was true of its seed when the run was made."""
        return self.show(SeedOriginSerializer, seed_origin(self.get_object()))

    @list_action(UnformedSerializer)
    def reasons(self, request: Request, **_: Any) -> Response:
        """Why each committee that did not form did not."""
        rows = [{"committee": code, "reason": reason} for code, reason in sorted(self.finished().reasons.items())]
        return self.show_page(UnformedSerializer, rows)

    @list_action(RunPlacementSerializer, PlacementQuerySerializer)
    def placements(self, request: Request, **_: Any) -> Response:
        """A row for each placement and for each person without one, with why they got nothing better."""
        rows, query = self.finished().placements.all(), self.parse_query(PlacementQuerySerializer)
        if "placed" in query:
            rows = rows.exclude(committee="") if query.pop("placed") else rows.filter(committee="")
        return self.show_page(RunPlacementSerializer, rows.filter(**query))

    @list_action(TransferSerializer, ComparisonQuerySerializer)
    def moves(self, request: Request, **_: Any) -> Response:
        """Who moves between this run and another."""
        run = self.finished()
        other = get_object_or_404(run.round.runs, pk=self.parse_query(ComparisonQuerySerializer)["to"])
        return self.show_page(TransferSerializer, run_results.movement(run, other).moves)

    @list_action(SuggestionSerializer)
    def suggestions(self, request: Request, **_: Any) -> Response:
        """The smallest change that lets each unformed committee form, easiest first."""
        return self.show_page(SuggestionSerializer, self.finished().suggestions)

    @post_action(SuggestionChoiceSerializer, {202: RunSerializer}, url_path="suggestions/try")
    def try_suggestion(self, request: Request, **_: Any) -> Response:
        """Try one as a what-if."""
        choice = self.parse(SuggestionChoiceSerializer)
        return self.show(
            RunSerializer, suggestions.try_suggestion(run=self.get_object(), actor=self.user, **choice), 202
        )

    @post_action(SuggestionChoiceSerializer, {202: JobSerializer}, url_path="suggestions/apply")
    def apply_suggestion(self, request: Request, **_: Any) -> Response:
        """Change the bounds and form the committee: in the current allocation if this is it, else in a new run."""
        choice = self.parse(SuggestionChoiceSerializer)
        return accepted(self, suggestions.apply_suggestion(run=self.get_object(), actor=self.user, **choice))
