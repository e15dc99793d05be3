import secrets
from typing import NamedTuple, cast

from django.db import models

from allocation.engine.model import Aim, Algorithm, Objective
from allocation.files.tables import table_labels
from allocation.models.fields import CODE_LENGTH
from allocation.reports.stored import MethodFigures
from allocation.reports.words import VOCABULARIES, Words

PROBLEMS = [(objective.value, objective.value) for objective in Objective]
ALGORITHMS = [(algorithm.value, algorithm.value) for algorithm in Algorithm]
ONLINE_ALGORITHMS = [(algorithm.value, algorithm.value) for algorithm in Algorithm if algorithm.online]
AIMS = [(aim.value, aim.value) for aim in Aim]

MAX_SEED = 2**53 - 1
"""The largest whole number that every JSON reader keeps exact."""
MAX_SLACK = 1000


def draw_seed() -> int:
    return secrets.randbelow(900_000) + 100_000


class Method(NamedTuple):
    """Settings under which seats are given out. What is None is not known, for seats from the first release."""

    algorithm: str
    seed: int
    problem: str | None = None
    slack: int | None = None
    waive_absent_groups: bool | None = None
    priority: str = ""
    highest_first: bool = False
    place_everyone: bool = False
    prefer: str = Aim.AVERAGE.value


class RuleSettings(models.Model):
    """The columns that a round and a run both have for `run_settings.RULES`."""

    slack = models.PositiveSmallIntegerField(default=0)
    waive_absent_groups = models.BooleanField(default=False)
    together = models.CharField(max_length=CODE_LENGTH, blank=True, default="", db_default="")
    apart = models.CharField(max_length=CODE_LENGTH, blank=True, default="", db_default="")
    priority = models.CharField(max_length=CODE_LENGTH, blank=True, default="", db_default="")
    highest_first = models.BooleanField(default=False, db_default=False)
    place_everyone = models.BooleanField(default=False, db_default=False)
    prefer = models.CharField(max_length=20, choices=AIMS, default=Aim.AVERAGE.value, db_default=Aim.AVERAGE.value)

    class Meta:
        abstract = True

    @property
    def tying_attributes(self) -> set[str]:
        """Those that keep people together or apart. Their values may be people."""
        return {self.together, self.apart} - {""}


class Round(RuleSettings):
    """One term's electives or one call for committees, with its current allocation."""

    class Vocabulary(models.TextChoices):
        COURSES = "courses", "Students and courses"
        COMMITTEES = "committees", "Candidates and committees"
        PROJECTS = "projects", "Students and projects"
        ACTIVITIES = "activities", "Students and activities"

    class State(models.TextChoices):
        OPEN = "open"
        CLOSING = "closing"
        CLOSED = "closed"
        PUBLISHED = "published"

    organisation = models.ForeignKey("accounts.Organisation", models.CASCADE, related_name="rounds")
    name = models.CharField(max_length=200)
    problem = models.CharField(max_length=20, choices=PROBLEMS)
    vocabulary = models.CharField(max_length=20, choices=Vocabulary, default=Vocabulary.COURSES)
    algorithm = models.CharField(max_length=20, choices=ONLINE_ALGORITHMS, default=Algorithm.AUGMENTING.value)
    seed = models.PositiveBigIntegerField(default=draw_seed)
    created_at = models.DateTimeField(auto_now_add=True)

    attributes = models.JSONField(default=list, help_text="The roster's attributes, in column order.")
    candidate_count = models.PositiveIntegerField(default=0, help_text="Candidates who have not withdrawn.")

    state = models.CharField(max_length=20, choices=State, default=State.OPEN)
    filled = models.BooleanField(default=False, help_text="Whether the formed committees' seats have been given out.")
    runs_started = models.PositiveIntegerField(default=0, help_text="So that a deleted run's number is not used again.")
    adopted_run = models.ForeignKey("Run", models.SET_NULL, null=True, blank=True, related_name="+")
    methods = models.JSONField(
        default=list, blank=True, help_text="Each Method behind the current allocation, the main one first."
    )

    inputs_revision = models.PositiveIntegerField(default=0, help_text="Goes up when any input changes.")
    problem_revision = models.PositiveIntegerField(
        default=0, help_text="The inputs' revision at which what the engine reads became what it is now."
    )
    revision = models.PositiveIntegerField(default=0, help_text="Goes up when inputs or the allocation change.")

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(name="round_problem", condition=models.Q(problem__in=[p for p, _ in PROBLEMS])),
            models.CheckConstraint(
                name="round_algorithm_is_online", condition=models.Q(algorithm__in=[a for a, _ in ONLINE_ALGORITHMS])
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def words(self) -> Words:
        return VOCABULARIES[self.vocabulary]

    @property
    def table_labels(self) -> dict[str, str]:
        return table_labels(self.words)

    @property
    def next_method(self) -> Method:
        """What the next opening or fill will use. Changing it says nothing about the seats already given out."""
        return Method(*(getattr(self, field) for field in Method._fields))

    @property
    def current_methods(self) -> list[Method]:
        """What made the current allocation. Until something has, what will."""
        return [Method(*method) for method in self.methods] or [self.next_method]

    @property
    def methods_to_list(self) -> list[MethodFigures]:
        """Nothing where one algorithm, seed and aim, with the round's other settings as they are, say it all."""
        first, *others = methods = self.current_methods
        now = self.next_method._replace(algorithm=first.algorithm, seed=first.seed, prefer=first.prefer)
        if not others and (first.problem is None or first == now):
            return []
        return [cast(MethodFigures, method._asdict()) for method in methods]

    @property
    def current_method(self) -> Method:
        """Of several, the one that weighs the most, so that no reason says "moves nobody" where people were moved."""
        return max(self.current_methods, key=lambda method: list(Algorithm).index(Algorithm(method.algorithm)))

    @property
    def current_algorithm(self) -> Algorithm:
        return Algorithm(self.current_method.algorithm)

    @property
    def current_seed(self) -> int:
        return self.current_method.seed

    @property
    def current_aim(self) -> Aim:
        return Aim(self.current_method.prefer)
