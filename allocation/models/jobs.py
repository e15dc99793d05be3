from django.conf import settings
from django.db import models


class Job(models.Model):
    """Work for a worker. This row is the truth: a message carries only its id."""

    class Kind(models.TextChoices):
        PREVIEW = "preview", "Reading the files"
        IMPORT = "import", "Importing"
        RUN = "run", "Allocating"
        REPAIR = "repair", "Looking for a repair"
        ARRIVAL = "arrival", "Opening"
        FILL = "fill", "Filling seats"
        CLOSE = "close", "Closing the round"
        RESTORE = "restore", "Going back"

    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        SUCCEEDED = "succeeded"
        FAILED = "failed"
        CANCELLED = "cancelled"

    class Queue(models.TextChoices):
        QUICK = "quick"
        LONG = "long"

    UNFINISHED = (Status.QUEUED, Status.RUNNING)
    SEQUENCED = (Kind.ARRIVAL, Kind.FILL, Kind.CLOSE)
    """The kinds that change the current allocation. A round does them one at a time, in the order accepted."""

    round = models.ForeignKey("Round", models.CASCADE, related_name="jobs")
    kind = models.CharField(max_length=20, choices=Kind)
    committee = models.ForeignKey("Committee", models.CASCADE, null=True, blank=True, related_name="jobs")
    sequence = models.PositiveIntegerField(null=True, blank=True)
    payload = models.JSONField(default=dict, blank=True)
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")

    status = models.CharField(max_length=20, choices=Status, default=Status.QUEUED, db_index=True)
    progress = models.FloatField(default=0, help_text="From 0 to 1.")
    note = models.CharField(max_length=200, blank=True, help_text="What the worker is doing now.")
    stop_requested = models.BooleanField(default=False, help_text="Finish early, and keep the answer so far.")
    result = models.JSONField(default=dict, blank=True)
    error = models.TextField(blank=True, help_text="Why it failed. Names no person.")
    undone = models.BooleanField(default=False, help_text="For an arrival: the round has gone back to before it.")

    attempt = models.PositiveIntegerField(default=0, help_text="Only the latest attempt may save.")
    losses = models.PositiveSmallIntegerField(default=0, help_text="Attempts whose worker went silent.")
    lease_until = models.DateTimeField(null=True, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    sent_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(name="one_job_per_turn", fields=["round", "sequence"])]

    def __str__(self) -> str:
        return f"Job {self.pk} ({self.kind})"

    @property
    def finished(self) -> bool:
        return self.status not in self.UNFINISHED

    @property
    def queue(self) -> str:
        return self.Queue.QUICK if self.kind in (*self.SEQUENCED, self.Kind.REPAIR) else self.Queue.LONG


class Worker(models.Model):
    """A worker's sign of life on one queue."""

    name = models.CharField(max_length=255)
    queue = models.CharField(max_length=20, choices=Job.Queue)
    seen_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_heartbeat", fields=["name", "queue"])]

    def __str__(self) -> str:
        return self.name
