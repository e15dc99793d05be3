from django.db import models

from allocation.models.fields import CODE_LENGTH, NAME_LENGTH


class Group(models.Model):
    round = models.ForeignKey("Round", models.CASCADE, related_name="groups")
    attribute = models.CharField(max_length=CODE_LENGTH)
    value = models.CharField(max_length=CODE_LENGTH)
    size = models.PositiveIntegerField(default=0, help_text="Members who have not withdrawn.")

    class Meta:
        constraints = [models.UniqueConstraint(name="one_group", fields=["round", "attribute", "value"])]

    def __str__(self) -> str:
        return f"{self.attribute}={self.value}"


class Candidate(models.Model):
    class Outcome(models.TextChoices):
        PLACED = "placed", "Placed"
        UNPLACED = "unplaced", "Chose, but not placed"
        NO_CHOICES = "no-choices", "Made no choice"
        WITHDRAWN = "withdrawn", "Withdrawn"

    round = models.ForeignKey("Round", models.CASCADE, related_name="candidates")
    code = models.CharField(max_length=CODE_LENGTH, help_text="The id in the user's files.")
    folded = models.TextField(help_text="The code without letter case, which the databases fold differently.")
    name = models.CharField(max_length=NAME_LENGTH, blank=True)
    email = models.CharField(max_length=NAME_LENGTH, blank=True)
    login = models.CharField(max_length=NAME_LENGTH, blank=True, db_default="")
    places = models.PositiveIntegerField(default=1)
    open_to_all = models.BooleanField(default=False, help_text="May join every committee, and has no choices.")
    withdrawn = models.BooleanField(default=False)
    joined_revision = models.PositiveIntegerField(
        db_default=0, help_text="The inputs revision from which they have been asking for a seat."
    )
    groups = models.ManyToManyField(Group, related_name="candidates")

    # Kept by store.changes, so that no page has to go through the roster.
    outcome = models.CharField(max_length=20, choices=Outcome, db_default=Outcome.UNPLACED)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(name="one_candidate_per_id", fields=["round", "folded"])]
        indexes = [
            models.Index(name="open_to_all", fields=["round"], condition=models.Q(open_to_all=True)),
            models.Index(name="by_outcome", fields=["round", "outcome", "id"]),
        ]

    def __str__(self) -> str:
        return self.name or self.code


class Choice(models.Model):
    candidate = models.ForeignKey(Candidate, models.CASCADE, related_name="choices", db_index=False)
    committee = models.ForeignKey("Committee", models.CASCADE, related_name="choices")
    rank = models.PositiveIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_choice_per_pair", fields=["candidate", "committee"]),
            models.CheckConstraint(name="ranks_start_at_one", condition=models.Q(rank__gte=1)),
        ]

    def __str__(self) -> str:
        return f"Choice {self.rank}"


class Pin(models.Model):
    """A pin or a bar."""

    class Rule(models.TextChoices):
        PIN = "pin"
        BAR = "bar"

    candidate = models.ForeignKey(Candidate, models.CASCADE, related_name="pins", db_index=False)
    committee = models.ForeignKey("Committee", models.CASCADE, related_name="pins")
    rule = models.CharField(max_length=3, choices=Rule)
    reason = models.CharField(max_length=NAME_LENGTH, blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(name="one_rule_per_pair", fields=["candidate", "committee"]),
            models.CheckConstraint(name="pin_or_bar", condition=models.Q(rule__in=["pin", "bar"])),
        ]

    def __str__(self) -> str:
        return self.get_rule_display()
