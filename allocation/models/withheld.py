from django.db import models

from allocation.models.fields import CODE_LENGTH


class WithheldAttribute(models.Model):
    """An attribute whose values viewers may not see. Only services.screening writes these, and they hold no value."""

    round = models.ForeignKey("Round", models.CASCADE, related_name="withheld_attributes", db_index=False)
    attribute = models.CharField(max_length=CODE_LENGTH)
    names_people = models.BooleanField(help_text="If not, it singles them out, which can end as the roster grows.")

    class Meta:
        constraints = [models.UniqueConstraint(name="one_verdict_per_attribute", fields=["round", "attribute"])]

    def __str__(self) -> str:
        return self.attribute
