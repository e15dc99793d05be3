from django.db import models
from django.db.models import Case, F, OuterRef, Q, Subquery, When

from allocation.models.candidates import Choice
from allocation.models.fields import CODE_LENGTH, NAME_LENGTH, GroupsField, ShareField


class Committee(models.Model):
    class State(models.TextChoices):
        PLANNED = "planned", "Planned"
        WAITING = "waiting", "Waiting"
        FORMED = "formed", "Formed"
        NOT_FORMED = "not_formed", "Not formed"
        CANCELLED = "cancelled", "Cancelled"

    OPENABLE = (State.PLANNED, State.NOT_FORMED)
    PENDING = (State.PLANNED, State.WAITING)
    """Not decided yet."""

    round = models.ForeignKey("Round", models.CASCADE, related_name="committees")
    code = models.CharField(max_length=CODE_LENGTH, help_text="The id in the user's files.")
    folded = models.TextField(help_text="The code without letter case, which the databases fold differently.")
    name = models.CharField(max_length=NAME_LENGTH, blank=True)
    min_size = models.PositiveIntegerField(null=True, blank=True)
    max_size = models.PositiveIntegerField(null=True, blank=True)
    groups = GroupsField(default=tuple, db_default=[], blank=True, help_text="Its attributes, each with a value.")
    position = models.PositiveIntegerField(help_text="The order of arrival when all are opened.")

    state = models.CharField(max_length=20, choices=State, default=State.PLANNED)
    opens_at = models.DateTimeField(null=True, blank=True, db_index=True)
    published = models.BooleanField(default=False)
    reason = models.TextField(blank=True, help_text="Why it did not form. Names no person.")
    flag = models.TextField(blank=True, help_text="The rules that a formed committee now breaks. Names no person.")

    # How it last formed, which fixes the order of its waiting list.
    seed = models.PositiveBigIntegerField(null=True, blank=True, help_text="The lottery under which it formed.")
    formed_revision = models.PositiveIntegerField(
        null=True, blank=True, help_text="The inputs revision at which it formed. Whoever joined later is a latecomer."
    )

    # Kept by store.changes, so that no page has to count the roster.
    size = models.PositiveIntegerField(default=0)
    applicants = models.PositiveIntegerField(default=0, help_text="Candidates who may join.")
    supply = models.JSONField(default=dict, help_text="Those candidates by attribute, then by value.")

    class Meta:
        ordering = ["position", "id"]
        constraints = [
            models.UniqueConstraint(name="one_committee_per_id", fields=["round", "folded"]),
            models.CheckConstraint(name="sizes_in_order", condition=Q(min_size__lte=F("max_size"))),
            models.CheckConstraint(name="only_formed_is_published", condition=Q(published=False) | Q(state="formed")),
        ]

    def __str__(self) -> str:
        return self.name or self.code

    def applicants_in(self, attribute: str, value: str) -> int:
        return self.supply.get(attribute, {}).get(value, 0)


class Quota(models.Model):
    """A row as the user wrote it. No committee means every committee, and a blank value every value."""

    round = models.ForeignKey("Round", models.CASCADE, related_name="quotas")
    committee = models.ForeignKey(Committee, models.CASCADE, null=True, blank=True, related_name="quotas")
    attribute = models.CharField(max_length=CODE_LENGTH)
    value = models.CharField(max_length=CODE_LENGTH, blank=True)
    min = models.PositiveIntegerField(null=True, blank=True)
    max = models.PositiveIntegerField(null=True, blank=True)
    min_share = ShareField(null=True, blank=True)
    max_share = ShareField(null=True, blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(name="one_quota_per_group", fields=["committee", "attribute", "value"]),
            models.UniqueConstraint(
                name="one_general_quota_per_group", fields=["round", "attribute", "value"], condition=Q(committee=None)
            ),
            models.CheckConstraint(name="counts_in_order", condition=Q(min__lte=F("max"))),
        ]

    def __str__(self) -> str:
        return f"{self.attribute}={self.value or '*'}"


class Cap(models.Model):
    """A row as the user wrote it. A blank value means every value."""

    round = models.ForeignKey("Round", models.CASCADE, related_name="caps")
    attribute = models.CharField(max_length=CODE_LENGTH)
    value = models.CharField(max_length=CODE_LENGTH, blank=True)
    max_members = models.PositiveIntegerField(null=True, blank=True)
    max_formed = models.PositiveIntegerField(null=True, blank=True)
    max_each = models.PositiveIntegerField(null=True, blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(name="one_cap_per_group", fields=["round", "attribute", "value"])]

    def __str__(self) -> str:
        return f"{self.attribute}={self.value or '*'}"


class PlacementQuerySet(models.QuerySet["Placement"]):
    def with_rank(self) -> "PlacementQuerySet":
        """Add `rank`, which is None for a seat that was not chosen."""
        choice = Choice.objects.filter(candidate=OuterRef("candidate"), committee=OuterRef("committee"))
        return self.annotate(
            rank=Case(
                When(candidate__open_to_all=True, then=1),
                default=Subquery(choice.values("rank")),
                output_field=models.IntegerField(),
            )
        )


class Placement(models.Model):
    """A seat in the round's current allocation. Only store.changes writes these."""

    candidate = models.ForeignKey("Candidate", models.CASCADE, related_name="placements", db_index=False)
    committee = models.ForeignKey(Committee, models.CASCADE, related_name="placements")

    objects = PlacementQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_seat_per_pair", fields=["candidate", "committee"])]

    def __str__(self) -> str:
        return f"Placement {self.pk}"
