"""A round's tables as the user wrote them, and the one way from there to the engine's Problem."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from allocation.engine.model import Aim, Allocation, Candidate, Cap, Committee, Group, Objective, Pair, Problem, Quota


class Person(NamedTuple):
    """`choices` maps a committee id to its rank, best first; None means that they may join everything."""

    id: str
    name: str = ""
    email: str = ""
    groups: tuple[Group, ...] = ()
    choices: Mapping[str, int] | None = None
    places: int = 1
    login: str = ""

    def rank(self, committee: str) -> int | None:
        return 1 if self.choices is None else self.choices.get(committee)


class CommitteeRow(NamedTuple):
    id: str
    name: str = ""
    min_size: int | None = None
    max_size: int | None = None
    groups: tuple[Group, ...] = ()
    """Its attributes, such as its supervisor or its period."""

    def values(self, attribute: str) -> list[str]:
        return [value for name, value in self.groups if name == attribute]


class QuotaRow(NamedTuple):
    """None is `*` for the committee and the value, and a blank for a bound."""

    committee: str | None
    attribute: str
    value: str | None
    min: int | None = None
    max: int | None = None
    min_share: Fraction | None = None
    max_share: Fraction | None = None


class PinRow(NamedTuple):
    candidate: str
    committee: str
    rule: Literal["pin", "bar"]


class CapRow(NamedTuple):
    """None is `*` for the value, and a blank for a bound."""

    attribute: str
    value: str | None
    max_members: int | None = None
    max_formed: int | None = None
    max_each: int | None = None


@dataclass(frozen=True)
class Inputs:
    """Every id, attribute and value has one spelling throughout. `attributes` are the roster's, in column order."""

    attributes: tuple[str, ...] = ()
    people: tuple[Person, ...] = ()
    committees: tuple[CommitteeRow, ...] = ()
    quotas: tuple[QuotaRow, ...] = ()
    pins: tuple[PinRow, ...] = ()
    caps: tuple[CapRow, ...] = ()

    @property
    def committee_attributes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(group.attribute for row in self.committees for group in row.groups))

    @property
    def committee_names(self) -> dict[str, str]:
        return {row.id: row.name or row.id for row in self.committees}


def fold(text: str) -> str:
    """What two spellings of one id, attribute or value have in common."""
    return text.strip().casefold()


def value_key(text: str) -> str:
    """What two spellings of an attribute or a value have in common, stray inner spaces aside."""
    return " ".join(fold(text).split())


def in_column_order(committees: Sequence[CommitteeRow]) -> tuple[CommitteeRow, ...]:
    """Each row's attributes in the order in which the list first has them, which is how a file of it reads back."""
    position = {name: at for at, name in enumerate(Inputs(committees=tuple(committees)).committee_attributes)}
    return tuple(
        row._replace(groups=tuple(sorted(row.groups, key=lambda group: position[group.attribute])))
        for row in committees
    )


def to_problem(
    inputs: Inputs,
    objective: Objective,
    *,
    slack: int = 0,
    waive_absent_groups: bool = False,
    locked: Allocation | None = None,
    together: str = "",
    apart: str = "",
    priority: str = "",
    highest_first: bool = False,
    place_everyone: bool = False,
    prefer: Aim = Aim.AVERAGE,
) -> Problem:
    """Expand every `*`, and leave names and addresses behind. `together`, `apart` and `priority` are attributes."""
    from allocation.files import ties  # It reads the rows that this module defines.

    groups = {group for groups in {person.groups for person in inputs.people} for group in groups}
    return Problem(
        objective=objective,
        candidates=tuple(Candidate(p.id, p.groups, p.choices, p.places) for p in inputs.people),
        committees=expand_committees(inputs.committees, inputs.quotas, sorted(groups)),
        pins=frozenset(Pair(row.candidate, row.committee) for row in inputs.pins if row.rule == "pin"),
        bars=frozenset(Pair(row.candidate, row.committee) for row in inputs.pins if row.rule == "bar"),
        slack=slack,
        waive_absent_groups=waive_absent_groups,
        locked=locked or {},
        caps=expand_caps(inputs.committees, inputs.caps),
        together=ties.teams(inputs.people, together) if together else (),
        apart=ties.kept_apart(inputs.people, apart) if apart else (),
        priority=ties.priorities(inputs.people, priority, highest_first=highest_first) if priority else {},
        place_everyone=place_everyone,
        prefer=prefer,
    )


def expand_caps(committees: Sequence[CommitteeRow], caps: Sequence[CapRow]) -> tuple[Cap, ...]:
    """A cap for each value of the committees that some row bounds. A named value replaces `*`."""
    rows: dict[tuple[str, str | None], Any] = {(row.attribute, row.value): row[2:] for row in caps}
    sharing: dict[Group, list[str]] = defaultdict(list)
    for committee in committees if rows else ():
        for group in committee.groups:
            sharing[group].append(committee.id)
    bounds = {group: rows.get(group) or rows.get((group.attribute, None), (None,)) for group in sorted(sharing)}
    return tuple(Cap(group, frozenset(sharing[group]), *own) for group, own in bounds.items() if set(own) - {None})


def expand_committees(
    committees: Sequence[CommitteeRow], quotas: Sequence[QuotaRow], groups: Sequence[Group]
) -> tuple[Committee, ...]:
    """Give each committee its quotas, where `groups` are those found in the roster.

    For one committee and group the most specific row wins: a named committee first, then a named value.
    """
    by_attribute: dict[str, list[Group]] = defaultdict(list)
    for group in groups:
        by_attribute[group.attribute].append(group)
    by_committee: dict[str | None, dict[Group, Quota]] = defaultdict(dict)
    for row in sorted(quotas, key=lambda row: row.value is not None):
        min_share = Fraction(0) if row.min_share is None else row.min_share
        max_share = Fraction(1) if row.max_share is None else row.max_share
        for group in by_attribute[row.attribute] if row.value is None else [Group(row.attribute, row.value)]:
            by_committee[row.committee][group] = Quota(group, row.min or 0, row.max, min_share, max_share)

    general = by_committee[None]
    shared = tuple(general[group] for group in sorted(general))

    def quotas_of(committee: str) -> tuple[Quota, ...]:
        if committee not in by_committee:
            return shared
        merged = general | by_committee[committee]
        return tuple(merged[group] for group in sorted(merged))

    return tuple(Committee(row.id, max(1, row.min_size or 1), row.max_size, quotas_of(row.id)) for row in committees)
