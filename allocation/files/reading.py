"""The one reader behind the command, the pages and the API."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any

from allocation.files import limits
from allocation.files.findings import Reading, Source
from allocation.files.inputs import CommitteeRow, Inputs, Person, fold, value_key
from allocation.files.log import Log, suggest
from allocation.files.options import TABLES, Mode, ReadOptions
from allocation.files.read.caps import read_caps, resolve_caps
from allocation.files.read.catalogue import Catalogue
from allocation.files.read.committees import read_committees
from allocation.files.read.frame import Frame
from allocation.files.read.pins import resolve_pins
from allocation.files.read.quotas import read_quotas, resolve_quotas
from allocation.files.read.records import Written, read_rows
from allocation.files.read.roster.choices import dense
from allocation.files.read.roster.people import read_roster
from allocation.files.read.sections import one_each
from allocation.files.read.sheets import open_tables
from allocation.files.read.spellings import no_attribute
from allocation.files.tables import RULE_TABLES
from allocation.files.values import quote

_RESOLVERS: Mapping[str, Callable[[list[Written], Inputs, Log], Any]] = {
    "quotas": resolve_quotas,
    "pins": resolve_pins,
    "caps": resolve_caps,
}
"""What checks each of the RULE_TABLES against the rest of the round, and gives its rows in the round's spelling."""


def read_inputs(
    sources: Mapping[str, Source],
    options: ReadOptions | None = None,
    existing: Inputs | None = None,
    *,
    mode: str = Mode.REPLACE,
    attributes: Iterable[str] = (),
    priority: str = "",
) -> Reading:
    """Read the tables in `sources`, take the others from `existing`, and check the round as a whole.

    With the mode "add", a file adds and updates rows, and its table keeps the rows and columns that it lacks.
    A roster must have the `attributes`, as those for teams, and numbers under `priority`, whatever they look like.
    Bad input gives errors, never an exception, and as many of them as can be found at once. Takes linear time.
    """
    if unknown := sources.keys() - TABLES:
        raise ValueError(f"There is no table {min(unknown)!r}.")
    adding = Mode(mode) is Mode.ADD
    log = Log(options or ReadOptions())
    opened = open_tables(sources, log)
    frames = {table: frame for table, (frame, _) in opened.items() if frame}
    logs = {table: opened[table][1] if table in opened else log.about(table) for table in TABLES}
    wanted = [name for name in (*attributes, priority) if name]
    inputs = _assemble(existing or Inputs(), opened.keys(), frames, logs, wanted, priority, adding=adding)
    return Reading(
        inputs=None if log.errors else inputs,
        tables={table: log.tables[table] for table in TABLES if table in log.tables},
        errors=log.issues("errors"),
        warnings=log.issues("warnings"),
        decisions=tuple(log.decisions.values()),
    )


def _assemble(
    saved: Inputs,
    given: Set[str],
    frames: Mapping[str, Frame],
    logs: Mapping[str, Log],
    wanted: Collection[str],
    priority: str,
    *,
    adding: bool,
) -> Inputs:
    """A table that was given but cannot be read counts as empty, and nothing is checked against it."""
    committees = () if "committees" in given else saved.committees
    attributes, people = ((), ()) if "roster" in given else (saved.attributes, saved.people)

    rules = {
        table.name: [] if table.name in given and not adding else [Written(row) for row in table.rows(saved)]
        for table in RULE_TABLES
    }

    def read_rules(name: str, read: Callable[[Frame, Log], list[Written]]) -> None:
        with logs[name].catching():
            rules[name] += read(frames[name], logs[name]) if name in frames else []

    exclusive: list[str] = []
    # Caps come before the committees and quotas before the roster: a column that one names is an attribute.
    kept = saved.committees if adding else committees
    read_rules("caps", lambda frame, log: read_caps(frame, frames.get("committees"), kept, log))
    if "committees" in frames:
        with (log := logs["committees"]).catching():
            capped = _named(rules["caps"])
            committees, course = read_committees(frames["committees"], capped, log, saved.committees, adding=adding)
            exclusive += [course] * bool(course)
            people = _keep_choices(people, saved.committees, committees, log)
    read_rules("quotas", lambda frame, log: read_quotas(frame, Catalogue(committees), log))
    for name in [name for name in rules if name not in ("caps", "quotas")]:
        read_rules(name, read_rows)
    if "roster" in frames and (committees or "committees" in given):
        with (log := logs["roster"]).catching():
            onto = saved if adding and saved.people else None
            named = {value_key(name): set[str]() for name in wanted} | _named(rules["quotas"])
            attributes, (people, committees, more) = read_roster(
                frames["roster"], committees, named, log, onto, priority
            )
            exclusive += more
            _require_attributes(wanted, attributes, log)

    inputs = Inputs(attributes, people, committees)
    with_rows = given & {"roster", *(name for name, rows in rules.items() if rows)}
    unread = given & {table for table, rows in (("roster", people), ("committees", committees)) if not rows}
    if _came_too_early(inputs, given, with_rows, logs) or unread:
        return inputs
    _require_within_limits(inputs, logs["roster" if "roster" in given else "committees"])
    for name, rows in rules.items():
        with logs[name].catching():
            inputs = replace(inputs, **{name: _RESOLVERS[name](rows, inputs, logs[name])})
    return replace(inputs, caps=one_each(inputs.caps, filter(inputs.committee_attributes.__contains__, exclusive)))


def _named(rules: Iterable[Written]) -> dict[str, set[str]]:
    """The values that quotas or caps name, by attribute."""
    values = defaultdict(set)
    for rule in rules:
        values[value_key(rule.row.attribute)].add(value_key(rule.row.value or "*"))
    return dict(values)


def _require_attributes(wanted: Iterable[str], attributes: Sequence[str], log: Log) -> None:
    known = set(map(value_key, attributes))
    for name in dict.fromkeys(wanted):
        if value_key(name) not in known:
            complaint, nearest = no_attribute("The roster", name, attributes, log)
            log.error(
                f"{complaint} A rule names it: add the column, or change the rule.", log.header_line, nearest=nearest
            )


def _came_too_early(inputs: Inputs, given: Set[str], with_rows: Set[str], logs: Mapping[str, Log]) -> bool:
    """Whether a table refers to one that is neither saved nor given, which is an error."""
    if not inputs.committees and "committees" not in given:
        missing = "the list of courses or committees", "that list"
    elif not inputs.people and "roster" not in given:
        missing = "the roster", "the roster"
    else:
        return False
    for table in with_rows:
        logs[table].error(
            f"The {table} cannot be read without {missing[0]}, and there is none yet. "
            f"Upload {missing[1]} first, or together with this file."
        )
    return bool(with_rows)


def _require_within_limits(inputs: Inputs, log: Log) -> None:
    people, committees = len(inputs.people), len(inputs.committees)
    pairs = sum(committees if person.choices is None else len(person.choices) for person in inputs.people)
    for count, limit, what, advice in (
        (people, limits.CANDIDATES, "candidates", "Split the round."),
        (committees, limits.COMMITTEES, "committees", "Split the round."),
        (pairs, limits.PAIRS, "candidate-committee pairs", "Give people fewer choices, or split the round."),
    ):
        if count > limit:
            log.error(f"There are {count:,} {what}, and the limit is {limit:,}. {advice}")


def _keep_choices(
    people: tuple[Person, ...], before: Iterable[CommitteeRow], after: Iterable[CommitteeRow], log: Log
) -> tuple[Person, ...]:
    """The saved people under a new committee list, which may spell an id differently or leave it out."""
    ids = {fold(row.id): row.id for row in after}
    changed = {row.id: ids.get(fold(row.id)) for row in before if ids.get(fold(row.id)) != row.id}
    lost = Counter(c for person in people for c in person.choices or () if c in changed and not changed[c])
    for committee, count in lost.items():
        nearest = log.nearest(committee, ids.values())
        fact = f"{quote(committee)} is no longer on the list, but {count:,} on the roster chose it.{suggest(nearest)}"
        if log.decide("unknown_choices"):
            effect = "Those choices are dropped, and whoever has no other leaves every rate."
            log.warn(f"{fact} {effect}", nearest=nearest, option="unknown_choices")
        else:
            log.error(f"{fact} Put it back, or have such choices dropped.", nearest=nearest, option="unknown_choices")

    def kept(choices: Mapping[str, int]) -> Mapping[str, int]:
        return dense({id: rank for committee, rank in choices.items() if (id := changed.get(committee, committee))})

    return tuple(
        person._replace(choices=kept(person.choices)) if person.choices and changed.keys() & person.choices else person
        for person in people
    )
