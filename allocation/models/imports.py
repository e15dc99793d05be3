from django.db import models

from allocation.files.options import Mode

MODES = [(mode.value, mode.value) for mode in Mode]


class ImportManager(models.Manager["Import"]):
    def get_queryset(self) -> models.QuerySet["Import"]:
        # Few readers need these, and each can be megabytes.
        return super().get_queryset().defer("inputs", "removed")


class Import(models.Model):
    """Files on their way into a round. It is deleted, with them, once it is applied or discarded."""

    round = models.ForeignKey("Round", models.CASCADE, related_name="imports")
    job = models.ForeignKey("Job", models.SET_NULL, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    mode = models.CharField(max_length=20, choices=MODES, default=Mode.REPLACE.value)
    options = models.JSONField(default=dict, blank=True)
    preview = models.JSONField(null=True, blank=True)
    inputs = models.BinaryField(null=True, blank=True, help_text="A snapshot of exactly what the preview shows.")
    inputs_revision = models.PositiveIntegerField(null=True, blank=True, help_text="The round's, at the preview.")
    removed = models.JSONField(null=True, blank=True, help_text="The folded ids that the preview removes, by table.")
    seats_agreed = models.JSONField(
        null=True, blank=True, help_text="The most seats that it may remove: in all, and published. None for any."
    )

    objects = ImportManager()

    def __str__(self) -> str:
        return f"Import {self.pk}"

    @property
    def outdated(self) -> bool:
        """Whether the round's inputs have changed since the preview."""
        return self.inputs_revision not in (None, self.round.inputs_revision)


class Upload(models.Model):
    """A file as it came. It is in the database so that workers on other machines can read it."""

    batch = models.ForeignKey(Import, models.CASCADE, related_name="uploads")
    table = models.CharField(max_length=20)
    name = models.CharField(max_length=255)
    data = models.BinaryField()

    def __str__(self) -> str:
        return self.table
