"""The five steps of a round: which are done, and what to do next."""

from typing import NamedTuple

from django.db.models import Count, Q, Sum
from django.urls import reverse

from allocation.models import Committee, Job, Round, Run


class Step(NamedTuple):
    """`advice` and `action` are the sentence and the button that lead to the step from another."""

    name: str
    label: str
    url: str
    done: bool
    status: str
    advice: str
    action: str


def steps_of(round: Round, *, admin: bool) -> list[Step]:
    """Three queries, whatever the round's size."""
    words = round.words
    counts = round.committees.exclude(state=Committee.State.CANCELLED).aggregate(
        listed=Count("pk"),
        formed=Count("pk", filter=Q(state=Committee.State.FORMED)),
        released=Count("pk", filter=Q(published=True)),
        flagged=Count("pk", filter=~Q(flag="")),
        placed=Sum("size", default=0),
    )
    listed, formed, released, flagged = (counts[key] for key in ("listed", "formed", "released", "flagged"))
    quotas = round.quotas.count()
    has_run = round.runs.filter(kind=Run.Kind.SOLVE, job__status=Job.Status.SUCCEEDED).exists()
    published = round.state == Round.State.PUBLISHED
    outcome = f"{counts['placed']:,} placed" if formed else "Results are ready" if has_run else "No results yet"

    def url(name: str) -> str:
        return reverse(name, args=[round.pk])

    return [
        Step(
            name="roster",
            label="Roster",
            url=url("roster" if admin else "groups"),
            done=round.candidate_count > 0,
            status=words.count_candidates(round.candidate_count) if round.candidate_count else "Nobody yet",
            advice=f"add the {words.candidates} and their choices.",
            action="Add the roster",
        ),
        Step(
            name="committees",
            label=f"{words.committees.capitalize()} and quotas",
            url=url("committees"),
            done=listed > 0,
            status=f"{words.count_committees(listed)}, {_count_quotas(quotas)}" if listed else "None yet",
            advice=f"list the {words.committees} and set their quotas.",
            action=f"Add {words.committees}",
        ),
        Step(
            name="allocate",
            label="Allocate",
            url=url("allocate"),
            done=bool(formed or has_run),
            status=f"{formed:,} of {listed:,} formed" if formed else "Run finished" if has_run else "Not started",
            advice=f"place the {words.candidates}. Nothing is final until you publish.",
            action="Go to Allocate",
        ),
        Step(
            name="review",
            label="Review",
            url=url("review"),
            done=published and not flagged,
            status=f"{flagged:,} to repair" if flagged else outcome,
            advice="see who was placed, and how fairly.",
            action="Review the result",
        ),
        Step(
            name="publish",
            label="Publish",
            url=url("publish"),
            done=published,
            status="Published" if published else f"{released:,} published" if released else "Not yet",
            # A run's result has to be adopted before there is anything to publish.
            advice="when you are content, lock the placements and download the lists." if formed else "",
            action="Go to Publish",
        ),
    ]


def first_undone(steps: list[Step]) -> Step:
    return next((step for step in steps if not step.done), steps[-1])


def next_step(steps: list[Step], current: str) -> Step | None:
    """Where to send the user from the step that they are on, or None if the thing to do is here."""
    *_, review, publish = steps
    todo = first_undone(steps)
    if publish.done or (todo is review and current == publish.name):
        return None
    if todo is review and current == review.name:
        return publish if publish.advice else None
    return None if todo.name == current else todo


def _count_quotas(number: int) -> str:
    return "1 quota" if number == 1 else f"{format(number, ',') if number else 'no'} quotas"
