"""The five steps of a round: how far it has come, and what to do next."""

from typing import NamedTuple

from django.db.models import Count, Max, Q
from django.urls import reverse

from allocation.models import Job, Round, Run
from allocation.queries.board import Tally, tally
from allocation.queries.spare import spare_in
from allocation.store.caching import once_per_inputs
from allocation.views.rules.kinds import CAPS, SETTINGS


class RoundStep(NamedTuple):
    name: str
    label: str
    url: str
    done: bool
    status: str


class Next(NamedTuple):
    """The thing to do in `step`, as a sentence and a button."""

    step: str
    url: str
    advice: str
    action: str


class Stage(NamedTuple):
    """`runs` have a result, `fresh_runs` are those on today's inputs, and `running` is the id of one under way.

    `spare` has the keys of the committees that did not form and that nobody needed.
    """

    round: Round
    tally: Tally
    spare: frozenset[int]
    rules: int
    runs: int
    fresh_runs: int
    running: int | None

    @property
    def on_board(self) -> bool:
        """Whether committees open one at a time, and no adopted run has settled them all."""
        counts = self.tally
        if counts.waiting or counts.scheduled:
            return True
        return bool(counts.decided and (counts.planned or not (self.round.adopted_run_id and self.round.filled)))

    @property
    def live(self) -> bool:
        """Whether the board still has committees to open or seats to give out."""
        return self.on_board and self.round.state in (Round.State.OPEN, Round.State.CLOSING)

    @property
    def allocated(self) -> bool:
        return not self.live and bool(self.tally.decided or self.fresh_runs)

    @property
    def missed(self) -> int:
        """How many committees did not form, and are not spare."""
        return self.tally.not_formed - len(self.spare)

    @property
    def published(self) -> bool:
        return self.round.state == Round.State.PUBLISHED

    def url(self, name: str, *args: int) -> str:
        return reverse(name, args=[self.round.pk, *args])


def stage_of(round: Round) -> Stage:
    """The same few queries, whatever the round's size."""
    succeeded = Q(job__status=Job.Status.SUCCEEDED)
    runs = round.runs.filter(kind=Run.Kind.SOLVE).aggregate(
        runs=Count("pk", filter=succeeded),
        fresh_runs=Count("pk", filter=succeeded & Q(problem_revision=round.problem_revision)),
        running=Max("pk", filter=Q(job__status__in=Job.UNFINISHED)),
    )
    return Stage(round, tally(round), spare_in(round), once_per_inputs(round, _count_rules), **runs)


def _count_rules(round: Round) -> int:
    bounds = {f"n_{name}": Count("attribute", distinct=True, filter=~Q((name, None))) for name in CAPS}
    capped = round.caps.aggregate(**bounds)
    return round.quotas.count() + sum(capped.values()) + sum(bool(getattr(round, name)) for name in SETTINGS)


def steps_of(stage: Stage, *, admin: bool) -> list[RoundStep]:
    words, people, counts = stage.round.words, stage.round.candidate_count, stage.tally
    rules = "1 rule" if stage.rules == 1 else f"{format(stage.rules, ',') if stage.rules else 'no'} rules"
    return [
        RoundStep(
            name="roster",
            label="Roster",
            url=stage.url("roster" if admin else "groups"),
            done=people > 0,
            status=words.count_candidates(people) if people else "Nobody yet",
        ),
        RoundStep(
            name="committees",
            label=f"{words.committees.capitalize()} and rules",
            url=stage.url("committees"),
            done=counts.listed > 0,
            status=f"{words.count_committees(counts.listed)}, {rules}" if counts.listed else "None yet",
        ),
        RoundStep(
            name="allocate",
            label="Allocate",
            url=stage.url("board" if stage.on_board else "allocate"),
            done=stage.allocated,
            status=_allocate_status(stage),
        ),
        RoundStep(
            name="review",
            label="Review",
            url=stage.url("review"),
            done=stage.published and not counts.flagged,
            status=_review_status(stage),
        ),
        RoundStep(
            name="publish",
            label="Publish",
            url=stage.url("publish"),
            done=stage.published,
            status=_publish_status(stage),
        ),
    ]


def next_step(stage: Stage, current: str) -> Next | None:
    """Where to send an administrator from the step that they are on, or None if the thing to do is here."""
    todo = _todo(stage)
    if todo and todo.step == current == "review" and stage.tally.formed:
        advice = "when you are content, lock the placements and download the lists."
        return Next("publish", stage.url("publish"), advice, "Go to Publish")
    return todo if todo and todo.step != current else None


def _todo(stage: Stage) -> Next | None:
    words, counts = stage.round.words, stage.tally
    if not stage.round.candidate_count:
        advice = f"add the {words.candidates} and their choices."
        return Next("roster", stage.url("import_upload"), advice, "Import the roster")
    if not counts.listed:
        advice = f"list the {words.committees} and set the rules."
        return Next("committees", stage.url("committees"), advice, f"Add {words.committees}")
    if counts.flagged:
        advice = f"repair {words.count_committees(counts.flagged)} whose members now break a rule."
        return Next("repair", f"{stage.url('board')}?show=flagged", advice, "See what to repair")
    if stage.published:
        return None
    if stage.live:
        rest = f"open the other {words.committees}, then " if counts.planned else ""
        advice = f"{rest}close the round, which gives out the remaining seats."
        return Next("allocate", stage.url("board"), advice, "Go to the board")
    if stage.allocated:
        return Next("review", stage.url("review"), "see who was placed, and how fairly.", "Review the result")
    if stage.running:
        return Next("review", stage.url("run", stage.running), "wait for the run to finish.", "See its progress")
    if stage.runs:
        advice = "allocate again, as the inputs have changed since the last run."
    else:
        advice = f"place the {words.candidates}. Nothing is final until you publish."
    return Next("allocate", stage.url("allocate"), advice, "Go to Allocate")


def _allocate_status(stage: Stage) -> str:
    counts = stage.tally
    if stage.live and counts.planned:
        return f"{counts.formed:,} formed, {counts.planned:,} to open"
    if stage.spare and not (stage.missed or counts.waiting or counts.planned):
        return f"{counts.formed:,} formed, {len(stage.spare):,} spare"
    if counts.decided or counts.waiting:
        return f"{counts.formed:,} of {counts.listed:,} formed"
    if stage.running:
        return "Running"
    return "Run finished" if stage.fresh_runs else "Inputs have changed" if stage.runs else "Not started"


def _review_status(stage: Stage) -> str:
    counts = stage.tally
    if counts.flagged:
        return f"{counts.flagged:,} to repair"
    if counts.decided:
        return "1 place filled" if counts.seats == 1 else f"{counts.seats:,} places filled"
    return "Results are ready" if stage.runs else "No results yet"


def _publish_status(stage: Stage) -> str:
    if stage.published:
        return "Published"
    return f"{stage.tally.published:,} published" if stage.tally.published else "Not yet"
