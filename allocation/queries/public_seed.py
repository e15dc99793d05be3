"""Where a seed came from.

The activity log is the only record of a public source, as nothing undoes a line of it, not even going back. Whether a
seed came from the source is never stored: it is found by comparing the two.
"""

from collections.abc import Iterable
from datetime import UTC, datetime
from typing import NamedTuple

from django.db.models import QuerySet

from allocation.engine.lottery import seed_from
from allocation.models import Event, Job, Round, Run
from allocation.queries.run_results import report_of
from allocation.store.run_settings import settings_of

ANNOUNCE, ENTER, WITHDRAW = "seed.announce", "seed.enter", "seed.withdraw"
"""The actions. What was typed is in an event's `reason`, where erasure looks for it."""


class SeedSource(NamedTuple):
    """The last three are blank until its value has been entered."""

    text: str
    announced_at: datetime
    value: str = ""
    entered_at: datetime | None = None
    seed: int | None = None


class SeedOrigin(NamedTuple):
    seed: int
    source: SeedSource | None
    earlier: list[SeedSource]
    """Sources that were withdrawn or replaced, and values that were, oldest first."""
    from_source: bool
    """Whether the source's value gives this seed, and no seat was drawn with another."""
    changed_since: bool
    """Whether the inputs, the rules or the aim are not those that the round had when the value was entered."""
    sentences: list[str]


def seed_events(round: Round) -> QuerySet[Event]:
    """Newest first."""
    return round.events.filter(action__in=[ANNOUNCE, ENTER, WITHDRAW])


def standing_source(round: Round) -> SeedSource | None:
    return _replay(seed_events(round).reverse())[0]


def fixed_seed(round: Round) -> int | None:
    """The seed that the standing source has fixed, which is then the round's."""
    source = standing_source(round)
    return source.seed if source else None


def seed_origin(subject: Round | Run) -> SeedOrigin:
    """For a round, as it is now. For a run, as it was when the run was made."""
    if isinstance(subject, Round):
        events, drawn_with = list(seed_events(subject).reverse()), {method.seed for method in subject.current_methods}
    else:
        events = list(seed_events(subject.round).filter(pk__lte=subject.seed_event_id or 0).reverse())
        live = subject.kind != Run.Kind.SOLVE and subject.job.status == Job.Status.SUCCEEDED
        drawn_with = {method["seed"] for method in report_of(subject).get("methods", ())} if live else set()
    (source, earlier), seed = _replay(events), subject.seed
    fixed = source is not None and source.seed is not None
    matches, others = source is not None and source.seed == seed, sorted(drawn_with - {seed})
    changed = fixed and _changed_since(events[-1], subject)

    sentences = _about_source(source, seed, "has not been" if isinstance(subject, Round) else "had not yet been")
    if others:
        sentences.append(f"Some or all of the seats were given out with seed {' or '.join(map(str, others))} instead.")
    if matches and changed:
        sentences.append("The inputs, the rules or the aim differ from those in force when the value was entered.")
    sentences += map(_about_earlier, earlier)
    return SeedOrigin(seed, source, earlier, matches and not others, changed, sentences)


def _replay(events: Iterable[Event]) -> tuple[SeedSource | None, list[SeedSource]]:
    """The source that stands after these events, and the earlier ones."""
    source: SeedSource | None = None
    earlier = []
    for event in events:
        if source and (event.action != ENTER or source.entered_at):
            earlier.append(source)
        if source and event.after and event.action == ENTER:
            source = source._replace(value=event.reason, entered_at=event.at, seed=event.after["seed"])
        else:
            source = SeedSource(event.reason, event.at) if event.action == ANNOUNCE else None
    return source, earlier


def _changed_since(entered: Event, subject: Round | Run) -> bool:
    then, rules = entered.after or {}, list(settings_of(subject).rules.items())
    if isinstance(subject, Round):
        rules += [("prefer", method.prefer) for method in subject.current_methods if method.seed == then["seed"]]
    return subject.problem_revision != entered.problem_revision or any(then.get(k, now) != now for k, now in rules)


def _about_source(source: SeedSource | None, seed: int, not_been: str) -> list[str]:
    if source is None:
        return [f"No public source vouches for seed {seed}."]
    announced = f"A public source for the seed was announced on {_when(source.announced_at)}: “{source.text}”."
    if source.entered_at is None:
        return [announced, f"Its value {not_been} entered, so it does not vouch for seed {seed}."]
    entered = f"Its value was entered on {_when(source.entered_at)}"
    if seed_from(source.value) == source.seed:
        entered += f" as “{source.value}”, which gives seed {source.seed}."
    else:
        entered += f" and gave seed {source.seed}. The value was erased with a person, so that cannot be checked here."
    if seed != source.seed:
        return [announced, entered, f"This allocation has seed {seed} instead, for which the source does not vouch."]
    return [announced, entered, "Check against the source that this is its value, and that it came out in between."]


def _about_earlier(source: SeedSource) -> str:
    text = f"Set aside earlier: “{source.text}”, announced on {_when(source.announced_at)}"
    if source.entered_at is None:
        return f"{text}, with no value entered."
    return f"{text}, with the value “{source.value}”, entered on {_when(source.entered_at)}."


def _when(moment: datetime) -> str:
    moment = moment.astimezone(UTC)
    return f"{moment.day} {moment:%b %Y at %H:%M} UTC"
