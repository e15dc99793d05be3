from collections.abc import Iterable

from django.db import models

from allocation.engine.model import Algorithm, Ending, Proof
from allocation.models.fields import CODE_LENGTH, NAME_LENGTH
from allocation.models.rounds import ALGORITHMS, PROBLEMS, RuleSettings


class Snapshot(models.Model):
    """A round's inputs at one revision, shared by the runs made from them. A trial's inputs have no revision."""

    round = models.ForeignKey("Round", models.CASCADE, related_name="snapshots")
    inputs_revision = models.PositiveIntegerField(null=True, blank=True)
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_snapshot_per_revision", fields=["round", "inputs_revision"])]

    def __str__(self) -> str:
        return f"Snapshot {self.pk}"


class RunManager(models.Manager["Run"]):
    def get_queryset(self) -> models.QuerySet["Run"]:
        # These two can be megabytes each.
        return super().get_queryset().defer("report", "locked")


class Run(RuleSettings):
    """An allocation of a snapshot with its report. Nothing changes it once its job has succeeded, but an erasure."""

    class Kind(models.TextChoices):
        SOLVE = "solve", "Run"
        TRIAL = "trial", "Suggestion"
        REVIEW = "review", "Current allocation"

    round = models.ForeignKey("Round", models.CASCADE, related_name="runs")
    job = models.OneToOneField("Job", models.CASCADE, related_name="run")
    kind = models.CharField(max_length=20, choices=Kind, default=Kind.SOLVE)
    number = models.PositiveIntegerField(null=True, blank=True, help_text="From 1 in each round. A review has none.")
    comparison = models.PositiveIntegerField(
        null=True, blank=True, help_text="Runs of every aim that were started together share the first one's number."
    )
    created_at = models.DateTimeField(auto_now_add=True)

    snapshot = models.ForeignKey(Snapshot, models.RESTRICT, null=True, blank=True, related_name="runs")
    inputs_revision = models.PositiveIntegerField(null=True, blank=True, help_text="None for inputs that were made up.")
    problem_revision = models.PositiveIntegerField(null=True, blank=True, help_text="The round's, for those inputs.")
    revision = models.PositiveIntegerField(help_text="The round's revision when the run was made.")
    locked = models.JSONField(default=dict, blank=True, help_text="The members of the committees that it must keep.")
    base = models.ForeignKey("self", models.SET_NULL, null=True, blank=True, related_name="trials")
    suggestion = models.JSONField(null=True, blank=True, help_text="What a trial changes about its base.")

    problem = models.CharField(max_length=20, choices=PROBLEMS)
    algorithm = models.CharField(max_length=20, choices=ALGORITHMS)
    seed = models.PositiveBigIntegerField()
    seed_event = models.ForeignKey(
        "Event", models.SET_NULL, null=True, blank=True, related_name="+", help_text="The latest on a public source."
    )
    time_limit = models.FloatField()

    pins_honoured = models.PositiveIntegerField(null=True, blank=True)
    formed = models.PositiveIntegerField(null=True, blank=True)
    placed = models.PositiveIntegerField(null=True, blank=True)
    rank_sum = models.PositiveBigIntegerField(null=True, blank=True)
    unchosen = models.PositiveIntegerField(null=True, blank=True, help_text="Seats that only placing everyone gave.")
    by_rank = models.JSONField(null=True, blank=True, help_text="How many places there are at rank 1, 2, and so on.")
    by_places = models.JSONField(null=True, blank=True, help_text="How many choosers hold 0 places, 1, and so on.")
    proof = models.JSONField(null=True, blank=True, help_text="The fields of a Proof. Only `best` gives one.")
    bound = models.PositiveIntegerField(null=True, blank=True)
    optimal = models.BooleanField(null=True, blank=True)
    seconds = models.FloatField(null=True, blank=True)
    made_with = models.CharField(
        max_length=100, blank=True, default="", db_default="", help_text="The software's versions."
    )
    reasons = models.JSONField(default=dict, blank=True, help_text="Why each unformed committee did not form.")
    suggestions = models.JSONField(default=list, blank=True)
    report = models.JSONField(null=True, blank=True)
    erased = models.PositiveIntegerField(default=0, help_text="People whom the report counts, but who have no row.")
    erasures = models.PositiveIntegerField(default=0, help_text="Those since it was made. Each may have rewritten it.")

    objects = RunManager()

    class Meta:
        ordering = ["-id"]
        base_manager_name = "objects"

    def __str__(self) -> str:
        return self.get_kind_display() if self.kind == self.Kind.REVIEW else f"Run {self.number}"

    @property
    def outdated(self) -> bool:
        """Whether the round now differs from this run's inputs in anything that the engine reads."""
        return self.problem_revision != self.round.problem_revision

    @property
    def first_choices(self) -> int | None:
        """Places at rank 1. Like the next two, it is None without a result, and for a run of an earlier release."""
        return None if self.by_rank is None else sum(self.by_rank[:1])

    @property
    def worst_rank(self) -> int | None:
        """Also None where no place was chosen."""
        return len(self.by_rank) if self.by_rank else None

    @property
    def with_nothing(self) -> int | None:
        """People who chose, and hold no place."""
        return None if self.by_places is None else sum(self.by_places[:1])

    @property
    def proven(self) -> Proof | None:
        if not (proof := self.proof):
            return None
        return Proof(tuple(proof["proven"]), tuple(proof["unproven"]), proof["done"], proof["total"])

    @property
    def ended(self) -> Ending | None:
        """Why it ended, once it has a result. A review or a trial only has the early ending of the run behind it."""
        result = self.job.result
        if "ended" in result:
            return result["ended"] and Ending(result["ended"])
        # Runs of the first release only say whether they finished.
        if self.kind != self.Kind.SOLVE or "finished" not in result:
            return None
        if result["finished"]:
            return Ending.COMPLETED if Algorithm(self.algorithm).online else Ending.PROVED
        return Ending.STOPPED if self.job.stop_requested else Ending.UNRECORDED


SEPARATOR = "\x1f"
EVERY_COMMITTEE = "*"


def pack(labels: Iterable[str]) -> str:
    """A list as one text, in which a query can look for a whole item on either database."""
    return "".join(f"{SEPARATOR}{label}{SEPARATOR}" for label in labels)


def unpack(packed: str) -> list[str]:
    return [label for label in packed.split(SEPARATOR) if label]


class RunPlacementQuerySet(models.QuerySet["RunPlacement"]):
    def in_group(self, attribute: str, value: str) -> "RunPlacementQuerySet":
        return self.filter(groups__contains=pack([f"{attribute}={value}"]))

    def applied_to(self, committee: str) -> "RunPlacementQuerySet":
        """Those whom a report counts as its applicants: they chose it and are not barred, or have to be in it."""
        item = pack([committee])
        chose = models.Q(choices__contains=item) | models.Q(choices=EVERY_COMMITTEE)
        chose |= models.Q(implied__contains=item) | models.Q(implied=EVERY_COMMITTEE)
        required = models.Q(pins__contains=item) | models.Q(committee=committee, unchosen=False)
        return self.filter((chose & ~models.Q(bars__contains=item)) | required)


class RunPlacement(models.Model):
    """A row of a run's assignments: a placement, or a candidate with none. It outlives changes to the roster."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="placements", db_index=False)
    candidate = models.CharField(max_length=CODE_LENGTH)
    name = models.CharField(max_length=NAME_LENGTH, blank=True)
    groups = models.TextField(blank=True, help_text="Each `attribute=value`, packed.")
    choices = models.TextField(blank=True, help_text="The committees chosen, best first and packed, or `*` for all.")
    pins = models.TextField(blank=True, help_text="The committees that they are pinned to, packed.")
    bars = models.TextField(blank=True, help_text="The committees that they are barred from, packed.")
    implied = models.TextField(
        blank=True, db_default="", help_text="As `choices`: where they follow their team, or had to be kept."
    )
    committee = models.CharField(max_length=CODE_LENGTH, blank=True)
    rank = models.PositiveIntegerField(null=True, blank=True)
    unchosen = models.BooleanField(db_default=False, help_text="Whether only placing everyone gave them this seat.")
    reason = models.TextField(blank=True)

    objects = RunPlacementQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(name="run_members", fields=["run", "committee"])]
        constraints = [models.UniqueConstraint(name="one_row_per_pair", fields=["run", "candidate", "committee"])]

    def __str__(self) -> str:
        return self.name or self.candidate

    @property
    def group_labels(self) -> list[str]:
        return unpack(self.groups)
