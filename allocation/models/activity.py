from typing import Any, NoReturn

from django.db import models

from allocation.models.fields import CODE_LENGTH, NAME_LENGTH


class Event(models.Model):
    """A line of the activity log, which only grows. Erasing a person blanks the lines about them.

    `summary` names no person: a line is about at most one, whose id is in `candidate`.
    """

    round = models.ForeignKey("Round", models.CASCADE, related_name="events")
    at = models.DateTimeField(auto_now_add=True)
    actor = models.CharField(max_length=150, blank=True, help_text="A user's name as it was; blank for a schedule.")
    action = models.CharField(max_length=40)
    summary = models.TextField()
    candidate = models.CharField(max_length=CODE_LENGTH, blank=True)
    committee = models.CharField(max_length=CODE_LENGTH, blank=True)
    reason = models.CharField(max_length=NAME_LENGTH, blank=True)
    before = models.JSONField(null=True, blank=True)
    after = models.JSONField(null=True, blank=True)
    inputs_revision = models.PositiveIntegerField(help_text="The round's, once this had happened.")
    problem_revision = models.PositiveIntegerField(default=0, help_text="The round's, once this had happened.")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.summary

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("The activity log is append-only.")
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("The activity log is append-only.")


class Transfer(models.Model):
    """One person's change of seat in an event, by id. No source means that they joined, no target that they left."""

    event = models.ForeignKey(Event, models.CASCADE, related_name="transfers")
    candidate = models.CharField(max_length=CODE_LENGTH, db_index=True)
    source = models.CharField(max_length=CODE_LENGTH, blank=True)
    target = models.CharField(max_length=CODE_LENGTH, blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.source or '-'} to {self.target or '-'}"
