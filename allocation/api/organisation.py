"""The caller's organisation: its name, members and invitations, and the caller's own tokens."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from accounts import services
from accounts.links import invitation_url
from accounts.models import ApiToken, Invitation, MemberRole, Organisation, User
from allocation.api.base import Resource


class OrganisationSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=Organisation._meta.get_field("name").max_length)


class OrganisationViewSet(Resource):
    serializer_class = OrganisationSerializer
    for_viewers = ("retrieve",)

    def retrieve(self, request: Request) -> Response:
        return self.show(OrganisationSerializer, self.user.organisation)

    def update(self, request: Request) -> Response:
        data = self.parse(OrganisationSerializer)
        services.rename_organisation(actor=self.user, **data)
        return self.show(OrganisationSerializer, data)


class MemberSerializer(serializers.ModelSerializer):
    role = serializers.ChoiceField(MemberRole.choices)
    email = serializers.CharField(read_only=True)

    class Meta:
        model = User
        fields = ["id", "username", "email", "role"]
        read_only_fields = ["username"]


class MemberViewSet(mixins.ListModelMixin, Resource):
    serializer_class = MemberSerializer
    filterset_fields = ["role"]
    queryset = User.objects.none()

    def get_queryset(self) -> QuerySet[User]:
        return services.members(self.user.organisation)

    def update(self, request: Request, **_: Any) -> Response:
        """Change a role. The last administrator stays one."""
        member = self.get_object()
        services.change_role(actor=self.user, member=member, **self.parse(MemberSerializer))
        return self.show(MemberSerializer, member)

    def destroy(self, request: Request, **_: Any) -> None:
        services.remove_member(actor=self.user, member=self.get_object())


class InvitationSerializer(serializers.ModelSerializer):
    class Meta:
        model = Invitation
        fields = ["id", "role", "note", "expires_at"]
        read_only_fields = ["expires_at"]


class NewInvitationSerializer(InvitationSerializer):
    url = serializers.CharField(help_text="The one-time link. It is shown only here.")

    class Meta(InvitationSerializer.Meta):
        fields = [*InvitationSerializer.Meta.fields, "url"]


class InvitationViewSet(mixins.ListModelMixin, Resource):
    serializer_class = InvitationSerializer
    queryset = Invitation.objects.none()

    def get_queryset(self) -> QuerySet[Invitation]:
        return services.open_invitations().filter(organisation=self.user.organisation)

    @extend_schema(responses={201: NewInvitationSerializer})
    def create(self, request: Request) -> Response:
        invitation, secret = services.invite(actor=self.user, **self.parse(InvitationSerializer))
        return Response({**InvitationSerializer(invitation).data, "url": invitation_url(request, secret)}, 201)

    def destroy(self, request: Request, **_: Any) -> None:
        services.withdraw_invitation(actor=self.user, invitation=self.get_object())


class TokenSerializer(serializers.ModelSerializer):
    class Meta:
        model = ApiToken
        fields = ["id", "name", "prefix", "created_at", "last_used_on"]


class NewTokenSerializer(TokenSerializer):
    token = serializers.CharField(help_text="It is shown only here.")

    class Meta(TokenSerializer.Meta):
        fields = [*TokenSerializer.Meta.fields, "token"]


class TokenViewSet(mixins.ListModelMixin, Resource):
    serializer_class = TokenSerializer
    queryset = ApiToken.objects.none()
    for_viewers = ("list",)

    def get_queryset(self) -> QuerySet[ApiToken]:
        return self.user.tokens.all()

    @extend_schema(responses={201: NewTokenSerializer})
    def create(self, request: Request) -> Response:
        token, secret = services.create_token(user=self.user, **self.parse(TokenSerializer))
        return Response({**TokenSerializer(token).data, "token": secret}, 201)

    def destroy(self, request: Request, **_: Any) -> None:
        services.revoke_token(token=self.get_object())
