"""Who may use the product. A user belongs to one organisation and sees nothing of any other."""

from typing import ClassVar

from django.contrib.auth.models import AbstractUser, UserManager
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Lower


def _refuse_twin(row: models.Model, field: str, message: str) -> None:
    """The constraints go by the database's idea of letter case, which may cover ASCII only."""
    rows, text = type(row)._default_manager.all(), getattr(row, field)
    unchanged = rows.filter(pk=row.pk, **{field: text}).exists()
    if not unchanged and rows.filter(**{f"{field}__iexact": text}).exclude(pk=row.pk).exists():
        raise ValidationError({field: message})


class MemberRole(models.TextChoices):
    ADMIN = "admin", "Administrator"
    VIEWER = "viewer", "Viewer"


class Organisation(models.Model):
    name = models.CharField(max_length=200)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                Lower("name"),
                name="organisation_name_unique",
                violation_error_message="Another organisation has that name.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        _refuse_twin(self, "name", "Another organisation has that name.")


class MemberManager(UserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        """Phones capitalise the first letter, so letter case makes no new username.

        An old database can hold both Émile and émile. Each then signs in with their own spelling.
        """
        alike = list(self.filter(username__iexact=username)[:2])
        return alike[0] if len(alike) == 1 else self.get(username=username)


class User(AbstractUser):
    """A removed member stays as an inactive row, so that the activity log can still name them."""

    organisation = models.ForeignKey(Organisation, on_delete=models.CASCADE, related_name="users")
    role = models.CharField(max_length=10, choices=MemberRole, default=MemberRole.VIEWER)

    objects: ClassVar[MemberManager] = MemberManager()

    class Meta:
        constraints = [
            models.CheckConstraint(condition=models.Q(role__in=MemberRole.values), name="user_role_known"),
            models.UniqueConstraint(
                Lower("username"), name="user_username_unique", violation_error_message="That username is taken."
            ),
        ]

    def clean(self) -> None:
        super().clean()
        _refuse_twin(self, "username", "That username is taken.")

    @property
    def is_admin(self) -> bool:
        """Administrators change things and see people. Viewers see rounds, reports and totals."""
        return self.role == MemberRole.ADMIN


class Invitation(models.Model):
    """A one-time link to join. Only a hash of its secret is kept, and using the link deletes the row."""

    organisation = models.ForeignKey(Organisation, on_delete=models.CASCADE, related_name="invitations")
    role = models.CharField(max_length=10, choices=MemberRole)
    note = models.CharField(max_length=100, blank=True, help_text="Whom it is for, as a reminder.")
    digest = models.CharField(max_length=64, unique=True, editable=False)
    # Empty for the link that `serve` prints for the first administrator.
    created_by = models.ForeignKey(User, null=True, on_delete=models.CASCADE, related_name="invitations")
    created_at = models.DateTimeField(auto_now_add=True)
    expires_at = models.DateTimeField()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(condition=models.Q(role__in=MemberRole.values), name="invitation_role_known")
        ]

    def __str__(self) -> str:
        return f"Invitation {self.pk}"

    @property
    def is_setup(self) -> bool:
        return self.created_by_id is None


class ApiToken(models.Model):
    """Lets a script act as its user. Only a hash of the secret is kept, and revoking it deletes the row."""

    user = models.ForeignKey(User, on_delete=models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100)
    prefix = models.CharField(max_length=12, editable=False, help_text="The first characters, to tell tokens apart.")
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_on = models.DateField(null=True, editable=False)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name
