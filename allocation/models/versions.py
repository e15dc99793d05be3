from django.db import models


class VersionManager(models.Manager["Version"]):
    def get_queryset(self) -> models.QuerySet["Version"]:
        # These two can be megabytes each.
        return super().get_queryset().defer("inputs", "state")


class Version(models.Model):
    """A round as it stood just before `event`. Nothing changes it, but an erasure."""

    round = models.ForeignKey("Round", models.CASCADE, related_name="versions")
    event = models.OneToOneField("Event", models.CASCADE, related_name="version")
    inputs = models.BinaryField(help_text="A snapshot, with those who had withdrawn or were cancelled.")
    state = models.BinaryField(help_text="All else that going back needs, as services.round_state writes it.")

    objects = VersionManager()

    class Meta:
        ordering = ["-id"]
        base_manager_name = "objects"

    def __str__(self) -> str:
        return f"Version {self.pk}"
