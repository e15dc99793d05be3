"""Every write to accounts. A refusal is a `ValidationError` with a sentence for the user, and changes nothing."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Model, QuerySet
from django.utils import timezone

from accounts import keys
from accounts.models import ApiToken, Invitation, MemberRole, Organisation, User

logger = logging.getLogger(__name__)

INVITATION_DAYS = 7
UNNAMED_ORGANISATION = "My organisation"


def first_organisation() -> Organisation:
    """The oldest organisation, made if there is none. The demo and the first administrator both go there."""
    with transaction.atomic():
        return Organisation.objects.order_by("pk").first() or Organisation.objects.create(name=UNNAMED_ORGANISATION)


def organisation_named(name: str) -> Organisation:
    """The organisation of that name in any letter case, made if there is none."""
    organisation = Organisation.objects.filter(name__iexact=name.strip()).first()
    if organisation is None:
        organisation = Organisation(name=name.strip())
        _save(organisation)
    return organisation


def rename_organisation(*, actor: User, name: str) -> None:
    with _administering(actor) as organisation:
        organisation.name = name.strip()
        _save(organisation)


def members(organisation: Organisation) -> QuerySet[User]:
    return organisation.users.filter(is_active=True).order_by("role", "username")


def add_user(*, organisation: Organisation, username: str, role: str, password: str | None, email: str = "") -> User:
    """Add a member. Without a password they can use API tokens only, until one is set."""
    user = User(organisation=organisation, username=User.normalize_username(username), role=role, email=email)
    if password is not None:
        validate_password(password, user)
    user.set_password(password)
    _save(user)
    if user.is_admin:
        # The link to the first administrator may sit in a log, and is no longer needed.
        organisation.invitations.filter(created_by=None).delete()
    logger.info("User %d joined organisation %d as %s.", user.pk, organisation.pk, role)
    return user


def change_email(*, user: User, email: str) -> None:
    user.email = email
    user.clean_fields()
    user.save(update_fields=["email"])


def change_role(*, actor: User, member: User, role: str) -> None:
    """The last administrator stays one, even when two demote each other at once."""
    if role not in MemberRole.values:
        raise ValidationError("The role must be admin or viewer.")
    with _administering(actor) as organisation:
        if role != MemberRole.ADMIN:
            _step_down(organisation, member)
        members(organisation).filter(pk=member.pk).update(role=role)
    member.refresh_from_db()
    logger.info("User %d made user %d %s.", actor.pk, member.pk, role)


def remove_member(*, actor: User, member: User) -> None:
    """End the member's sessions, tokens and invitations. Only their username stays, for the activity log."""
    with _administering(actor) as organisation:
        _step_down(organisation, member)
        member.tokens.all().delete()
        member.is_active, member.email = False, ""
        member.set_unusable_password()
        member.save(update_fields=["is_active", "email", "password"])
    logger.info("User %d removed user %d.", actor.pk, member.pk)


def open_invitations() -> QuerySet[Invitation]:
    return Invitation.objects.filter(expires_at__gt=timezone.now())


def find_invitation(secret: str) -> Invitation | None:
    """The invitation that this link opens, unless it has been used, been withdrawn or expired."""
    return open_invitations().filter(digest=keys.digest(secret)).select_related("organisation").first()


def invite(*, actor: User, role: str, note: str = "") -> tuple[Invitation, str]:
    """An invitation, and its secret, which cannot be had again."""
    with _administering(actor) as organisation:
        return _invite(organisation, role, actor, note)


def invite_first_administrator() -> str | None:
    """While the first organisation has no administrator, the secret of a link that makes one. It voids earlier ones."""
    with transaction.atomic():
        Invitation.objects.filter(created_by=None).delete()
        organisation = first_organisation()
        if members(organisation).filter(role=MemberRole.ADMIN).exists():
            return None
        return _invite(organisation, MemberRole.ADMIN, None, "")[1]


def withdraw_invitation(*, actor: User, invitation: Invitation) -> None:
    with _administering(actor) as organisation:
        organisation.invitations.filter(pk=invitation.pk).delete()


def accept_invitation(
    *, invitation: Invitation, username: str, password: str, email: str = "", organisation_name: str = ""
) -> User:
    """Use the link up and add its member. Of two people who race for one link, one gets in."""
    with transaction.atomic():
        organisation = _lock(invitation.organisation_id)
        used, _ = open_invitations().filter(pk=invitation.pk).delete()
        if not used:
            raise ValidationError("This link has been used or withdrawn. Ask for a new one.")
        if invitation.is_setup and organisation_name:
            organisation.name = organisation_name
            _save(organisation)
        return add_user(
            organisation=organisation, username=username, role=invitation.role, password=password, email=email
        )


def create_token(*, user: User, name: str) -> tuple[ApiToken, str]:
    """A token, and its secret, which cannot be had again."""
    secret = keys.new_secret()
    token = ApiToken(user=user, name=name, prefix=secret[:6], digest=keys.digest(secret))
    _save(token)
    logger.info("User %d made token %d.", user.pk, token.pk)
    return token, secret


def revoke_token(*, token: ApiToken) -> None:
    logger.info("User %d revoked token %d.", token.user_id, token.pk)
    token.delete()


@contextmanager
def _administering(actor: User) -> Iterator[Organisation]:
    """One administrator at a time changes an organisation, and only if they still are one once it is their turn."""
    with transaction.atomic():
        organisation = _lock(actor.organisation_id)
        if not members(organisation).filter(pk=actor.pk, role=MemberRole.ADMIN).exists():
            raise PermissionDenied
        yield organisation


def _lock(organisation_id: int) -> Organisation:
    # SQLite ignores the row lock, but there the transaction itself excludes every other writer.
    return Organisation.objects.select_for_update(no_key=True).get(pk=organisation_id)


def _step_down(organisation: Organisation, member: User) -> None:
    if member.organisation_id != organisation.pk:
        raise PermissionDenied
    if not members(organisation).filter(role=MemberRole.ADMIN).exclude(pk=member.pk).exists():
        raise ValidationError("An organisation needs an administrator. Make someone else one first.")
    # Otherwise a link that they kept would let them back in.
    member.invitations.all().delete()


def _invite(organisation: Organisation, role: str, actor: User | None, note: str) -> tuple[Invitation, str]:
    organisation.invitations.filter(expires_at__lte=timezone.now()).delete()
    secret = keys.new_secret()
    invitation = Invitation(
        organisation=organisation,
        role=role,
        note=note,
        digest=keys.digest(secret),
        created_by=actor,
        expires_at=timezone.now() + timedelta(days=INVITATION_DAYS),
    )
    _save(invitation, optional=["created_by"])
    return invitation, secret


def _save(row: Model, optional: list[str] | None = None) -> None:
    row.full_clean(exclude=optional)
    try:
        with transaction.atomic():
            row.save()
    except IntegrityError as error:
        raise ValidationError("Someone else has just taken that name. Choose another.") from error
