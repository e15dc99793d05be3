"""A round's candidates and their groups."""

from collections import defaultdict
from typing import Any

from django.db.models import Prefetch, Q, QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from allocation.api import fields
from allocation.api.base import CodedResource, RoundResource, list_action, post_action
from allocation.engine import model
from allocation.files.inputs import Person
from allocation.files.tables import ROSTER
from allocation.models import Candidate, Choice, Group, Placement
from allocation.queries import candidate_outcomes
from allocation.queries.lookups import named
from allocation.services import editing, withdrawals
from allocation.store.locking import locked
from allocation.store.ties import load_ties, tied_to


class CandidateSerializer(serializers.ModelSerializer):
    id = serializers.CharField(source="code")
    attributes = fields.AttributesField(source="groups.all")
    choices = serializers.SerializerMethodField(help_text="Tiers of committee ids, best first. Null is open to all.")
    committees = serializers.SerializerMethodField(help_text="Where they sit in the current allocation.")

    class Meta:
        model = Candidate
        fields = [*ROSTER.fields, "attributes", "choices", "withdrawn", "outcome", "committees"]

    def get_choices(self, candidate: Candidate) -> list[list[str]] | None:
        tiers = defaultdict(list)
        for choice in candidate.choices.all():
            tiers[choice.rank].append(choice.committee.code)
        return None if candidate.open_to_all else list(tiers.values())

    def get_committees(self, candidate: Candidate) -> list[str]:
        return [placement.committee.code for placement in candidate.placements.all()]


class CandidateChangeSerializer(fields.RowSerializer):
    table = ROSTER
    attributes = fields.AttributesField(required=False, help_text="Replaces all that they have.")
    choices = serializers.ListField(
        child=serializers.ListField(child=fields.text(allow_blank=False)),
        required=False,
        allow_null=True,
        help_text="Tiers of committee ids, best first. Null is open to all.",
    )

    def validate(self, data: dict[str, Any]) -> dict[str, Any]:
        """Into the fields of a Person."""
        if "attributes" in data:
            pairs = data.pop("attributes").items()
            data["groups"] = tuple(model.Group(attribute, value) for attribute, values in pairs for value in values)
        if tiers := data.get("choices"):
            data["choices"] = {code: rank for rank, tier in enumerate(tiers, 1) for code in tier}
            if len(data["choices"]) < sum(map(len, tiers)):
                raise serializers.ValidationError({"choices": "A committee is chosen twice."})
        elif tiers is not None:
            data["choices"] = {}
        return data


class NewCandidateSerializer(CandidateChangeSerializer):
    id = fields.code()


class OutcomeSerializer(serializers.Serializer):
    committee = serializers.CharField(source="committee.code")
    rank = serializers.IntegerField(allow_null=True)
    placed = serializers.BooleanField()
    reason = serializers.CharField(source="reason.text", default="")
    lottery = serializers.BooleanField(source="reason.lottery", default=False, help_text="Whether the lottery decided.")


class TiesSerializer(serializers.Serializer):
    team = serializers.ListField(child=serializers.CharField(), help_text="The others in their team.")
    apart = serializers.ListField(child=serializers.CharField(), help_text="Those whom they are kept apart from.")


class CandidateFilter(filters.FilterSet):
    search = filters.CharFilter(method="filter_search", help_text="Part of an id, name or address.")
    group = filters.CharFilter(method="filter_group", help_text="`attribute=value`")
    committee = filters.CharFilter("placements__committee__code", help_text="Members of this committee.")
    placed = filters.BooleanFilter(method="filter_placed")

    class Meta:
        model = Candidate
        fields = ["withdrawn", "outcome"]

    def filter_search(self, people: QuerySet[Candidate], name: str, text: str) -> QuerySet[Candidate]:
        return people.filter(named(text) | Q(email__icontains=text))

    def filter_group(self, people: QuerySet[Candidate], name: str, group: str) -> QuerySet[Candidate]:
        attribute, _, value = group.partition("=")
        return people.filter(groups__attribute=attribute, groups__value=value)

    def filter_placed(self, people: QuerySet[Candidate], name: str, placed: bool) -> QuerySet[Candidate]:
        seated = Q(outcome=Candidate.Outcome.PLACED)
        return people.filter(seated if placed else ~seated)


class CandidateViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, CodedResource):
    serializer_class = CandidateSerializer
    filterset_class = CandidateFilter

    def get_queryset(self) -> QuerySet[Candidate]:
        return self.in_full() if self.action in ("list", "retrieve") else self.round.candidates.all()

    def in_full(self) -> QuerySet[Candidate]:
        choices = Choice.objects.select_related("committee").defer("committee__supply").order_by("rank", "pk")
        seats = Placement.objects.select_related("committee").defer("committee__supply").order_by("committee")
        return self.round.candidates.prefetch_related(
            "groups", Prefetch("choices", choices), Prefetch("placements", seats)
        )

    def show_one(self, candidate: Candidate, status: int = 200) -> Response:
        return self.show(CandidateSerializer, self.in_full().get(pk=candidate.pk), status)

    @extend_schema(request=NewCandidateSerializer)
    def create(self, request: Request, **_: Any) -> Response:
        """Without `choices` they have made none."""
        given = self.parse(NewCandidateSerializer)
        person = Person(choices=given.pop("choices", {}), **given)
        return self.show_one(editing.add_candidate(round=self.round, person=person, actor=self.user), 201)

    @extend_schema(request=CandidateChangeSerializer)
    def partial_update(self, request: Request, **_: Any) -> Response:
        candidate, changes = self.get_object(), self.parse(CandidateChangeSerializer)
        with locked(self.round, candidate):
            person = editing.person_of(candidate)._replace(**changes)
            editing.update_candidate(candidate=candidate, person=person, actor=self.user)
            return self.show_one(candidate)

    def destroy(self, request: Request, **_: Any) -> None:
        """Take them off the roster. Earlier runs keep them, unless they are erased from the round."""
        editing.remove_candidate(candidate=self.get_object(), actor=self.user)

    @post_action(fields.ReasonSerializer)
    def withdraw(self, request: Request, **_: Any) -> None:
        """Free their seats, but not their team's. A committee that then breaks a rule is flagged."""
        withdrawals.withdraw_candidate(
            candidate=self.get_object(), actor=self.user, **self.parse(fields.ReasonSerializer)
        )

    @post_action()
    def restore(self, request: Request, **_: Any) -> None:
        withdrawals.restore_candidate(candidate=self.get_object(), actor=self.user)

    @extend_schema(responses=TiesSerializer, filters=False)
    @action(detail=True)
    def ties(self, request: Request, **_: Any) -> Response:
        """Whom the round's `together` and `apart` tie them to."""
        code, ties = self.get_object().code, load_ties(self.round)
        team, apart = (sorted(tied_to({code}, sets)) for sets in ties)
        return self.show(TiesSerializer, {"team": team, "apart": apart})

    @list_action(OutcomeSerializer)
    def outcomes(self, request: Request, **_: Any) -> Response:
        """What came of each of their choices in the current allocation, and why."""
        candidate = self.get_object()
        page = self.paginate_queryset(candidate_outcomes.committees_of(candidate)) or []
        return self.get_paginated_response(
            OutcomeSerializer(candidate_outcomes.outcomes_of(candidate, page), many=True).data
        )


class GroupSerializer(serializers.ModelSerializer):
    class Meta:
        model = Group
        fields = ["attribute", "value", "size"]


class GroupViewSet(mixins.ListModelMixin, RoundResource):
    serializer_class = GroupSerializer
    filterset_fields = ["attribute"]
    for_viewers = ("list",)

    def get_queryset(self) -> QuerySet[Group]:
        return self.round.groups.order_by("attribute", "value")
