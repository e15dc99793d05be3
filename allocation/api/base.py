"""Who may call what, and the views' shared parts."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, cast

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, permissions, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import User
from allocation.files.inputs import fold
from allocation.models import Round, Run
from allocation.queries.visibility import Visibility, visibility_for


class Resource(viewsets.GenericViewSet):
    """Closed to viewers, but for reading the actions named in `for_viewers`, whose answers are screened."""

    for_viewers: tuple[str, ...] = ()
    lookup_value_converter = "int"

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    @property
    def rounds(self) -> QuerySet[Round]:
        """The only way to a round. The schema generator has no user, and gets none."""
        return Round.objects.filter(organisation=getattr(self.request.user, "organisation_id", 0))

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        self.find_owner()
        reading = request.method in permissions.SAFE_METHODS
        if not self.user.is_admin and not (reading and self.viewers_may_read()):
            raise exceptions.PermissionDenied("Viewers can neither make changes nor see people.")

    def find_owner(self) -> None:
        """Raise Http404 if the address belongs to another organisation, whatever the user's role."""
        if "pk" in self.kwargs:
            get_object_or_404(self.get_queryset(), pk=self.kwargs["pk"])

    def viewers_may_read(self) -> bool:
        return self.action in self.for_viewers

    def subject(self) -> Round | Run | None:
        """What the answer is about, if that is one round or run."""
        return None

    @cached_property
    def visibility(self) -> Visibility:
        subject = None if self.user.is_admin else self.subject()
        return visibility_for(self.user, subject) if subject else Visibility()

    def finalize_response(self, request: Request, response: Response | None, *args: Any, **kwargs: Any) -> Response:
        """An action that returns nothing answers 204."""
        if response is None:
            response = Response(status=204)
        if isinstance(response, Response) and response.status_code == 200:
            response.data = self.visibility.screen(response.data)
        return super().finalize_response(request, response, *args, **kwargs)

    def parse(self, serializer: type[serializers.Serializer], **options: Any) -> dict[str, Any]:
        body = serializer(data=self.request.data, **options)
        _refuse_unknown_fields(body)
        return _validated(body)

    def parse_query(self, serializer: type[serializers.Serializer]) -> dict[str, Any]:
        return _validated(serializer(data=self.request.query_params))

    def show(self, serializer: type[serializers.BaseSerializer], thing: Any, status: int = 200) -> Response:
        many = isinstance(thing, list)
        return Response(serializer(thing, many=many, context={"request": self.request}).data, status)

    def show_page(self, serializer: type[serializers.BaseSerializer], things: Any) -> Response:
        page = self.paginate_queryset(things)
        return self.get_paginated_response(serializer(page, many=True, context={"request": self.request}).data)


class RoundResource(Resource):
    """Something under `rounds/<round_id>/`."""

    @cached_property
    def round(self) -> Round:
        if getattr(self, "swagger_fake_view", False):
            return Round(pk=0)
        return get_object_or_404(self.rounds, pk=self.kwargs["round_id"])

    def find_owner(self) -> None:
        self.round  # noqa: B018

    def subject(self) -> Round | None:
        return self.round if "round_id" in self.kwargs else None

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        return self.visibility.rows(super().filter_queryset(queryset))


class _CodedSchema(AutoSchema):
    def get_override_parameters(self) -> list[Any]:
        id = OpenApiParameter("id", str, OpenApiParameter.PATH, description="The id in your files.")
        return [id] if "{id}" in self.path else []


class CodedResource(RoundResource):
    """Addressed by the id in the user's files, in any letter case. It may hold slashes."""

    schema = _CodedSchema()
    lookup_url_kwarg = "id"
    lookup_value_converter = "path"

    def get_object(self) -> Any:
        return get_object_or_404(self.get_queryset(), folded=fold(self.kwargs["id"]))


def post_action(body: Any = None, answer: Any = None, *, detail: bool = True, **route: Any) -> Callable[[Any], Any]:
    """A POST route and its place in the schema. Without an `answer` it is 204."""
    described = extend_schema(request=body, responses=answer or {204: None}, filters=False)
    return lambda view: described(action(detail=detail, methods=["post"], pagination_class=None, **route)(view))


def list_action(row: Any, query: Any = None, *, detail: bool = True, **route: Any) -> Callable[[Any], Any]:
    """A GET route that answers with a page of rows, to which the resource's own filters do not apply."""
    described = extend_schema(responses=row(many=True), parameters=query and [query], filters=False)
    return lambda view: described(action(detail=detail, **route)(view))


def _refuse_unknown_fields(body: serializers.Serializer) -> None:
    """Passed over, a mistyped name would leave a quota without its bound, or a move without its target."""
    known = [name for name, field in body.fields.items() if not field.read_only]
    sent = body.initial_data if isinstance(body.initial_data, Mapping) else ()
    if unknown := [name for name in sent if name not in known and name != "csrfmiddlewaretoken"]:
        raise serializers.ValidationError(dict.fromkeys(unknown, f"Send only {', '.join(known)}."))


def _validated(serializer: serializers.Serializer) -> dict[str, Any]:
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)
