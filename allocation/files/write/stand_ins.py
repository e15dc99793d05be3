"""A round that names nobody and is the same round to the engine: it keeps only what a rule reads.

A stand-in sorts as the text that it replaces does: an id by its ticket, an attribute or a value by its spelling.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from allocation.engine.lottery import ticket
from allocation.engine.model import Group, Problem
from allocation.files.inputs import CapRow, CommitteeRow, Inputs, Person, PinRow, QuotaRow, in_column_order, to_problem
from allocation.files.names import parts_of, words_of
from allocation.files.naming import headings_that_name, naming_attributes
from allocation.files.read.periods import is_period
from allocation.files.read.sections import free_name
from allocation.files.rule_headers import mentions_supervisor
from allocation.run_settings import RunSettings

_CODE = re.compile(r"[A-Za-z]|(?=.*[0-9])[A-Za-z0-9][A-Za-z0-9_./-]*")
_LETTERS = re.compile(r"[a-z]{2,}")
_TITLE_OR_ADDRESS = re.compile(r"(?i)\b(?:dr|prof|professor|mrs?|miss|mx)\b\.? ?[^\W\d]|\bms\.? [^\W\d]|\S@\S")
_COLUMNS = {"together": "team", "apart": "kept_apart", "priority": "priority_class"}


class Unnamed(NamedTuple):
    """The roster is in ticket order. `people` and `committees` give each old id its new one, which may be the same."""

    inputs: Inputs
    settings: RunSettings
    people: Mapping[str, str]
    committees: Mapping[str, str]


def without_names(inputs: Inputs, settings: RunSettings) -> Unnamed:
    """Teams and separations become numbered sets, and priorities, which may be marks, numbered classes."""
    inputs = _with_cancelled(inputs)
    problem = to_problem(inputs, settings.problem, **settings.rules)
    people = _people_ids(inputs.people, problem.together, settings.seed)
    committees = _committee_ids(inputs, settings.seed)
    in_roster, in_list = _roster_groups(inputs), _committee_groups(inputs)
    attributes = tuple(dict.fromkeys(group.attribute for group in in_roster.values()))

    columns: dict[str, str] = {}
    cells: dict[str, list[Group]] = defaultdict(list)
    for rule, name in _COLUMNS.items():
        for person, value in _cells(problem, rule, people):
            column = columns.get(rule) or columns.setdefault(rule, free_name([name], attributes))
            cells[person].append(Group(column, value))

    kept = cache(partial(_renamed, in_roster))
    lowest = {member: min(team, key=str.casefold) for team in problem.together for member in team}
    in_order = sorted(inputs.people, key=lambda p: (ticket(settings.seed, lowest.get(p.id, p.id)), p.id.casefold()))
    unnamed = Inputs(
        attributes=(*attributes, *columns.values()),
        people=tuple(
            Person(
                people[p.id],
                groups=(*kept(p.groups), *cells.get(p.id, ())),
                choices=p.choices and {committees[id]: rank for id, rank in p.choices.items()},
                places=p.places,
            )
            for p in in_order
        ),
        committees=in_column_order(
            [
                CommitteeRow(committees[row.id], "", row.min_size, row.max_size, _renamed(in_list, row.groups))
                for row in inputs.committees
            ]
        ),
        quotas=tuple(
            QuotaRow._make((row.committee and committees[row.committee], *_subject(in_roster, row), *row[3:]))
            for row in inputs.quotas
        ),
        pins=tuple(sorted(PinRow(people[row.candidate], committees[row.committee], row.rule) for row in inputs.pins)),
        caps=tuple(
            CapRow(*_subject(in_list, row), *row[2:]) for row in inputs.caps if Group(row.attribute, "") in in_list
        ),
    )
    together, apart, priority = (columns.get(rule, "") for rule in _COLUMNS)
    settings = replace(settings, together=together, apart=apart, priority=priority, highest_first=False)
    return Unnamed(unnamed, settings, people, committees)


def _with_cancelled(inputs: Inputs) -> Inputs:
    """A choice of a cancelled committee still lengthens its list and holds its rank, so it comes back with no seats."""
    chosen = {id for person in inputs.people for id in person.choices or ()}
    cancelled = sorted(chosen.difference(row.id for row in inputs.committees))
    return replace(inputs, committees=(*inputs.committees, *(CommitteeRow(id, max_size=0) for id in cancelled)))


def _people_ids(people: Sequence[Person], teams: Iterable[frozenset[str]], seed: int) -> dict[str, str]:
    """A team's other members get its lowest id with a number added, so that it stays the lowest."""
    if _are_codes(people):
        return {person.id: person.id for person in people}
    in_order = [sorted(team, key=str.casefold) for team in teams]
    others = {member for _, *rest in in_order for member in rest}
    ids = _drawn_alike("P", [person.id for person in people if person.id not in others], partial(ticket, seed))
    for lowest, *rest in in_order:
        ids |= zip(rest, _numbered(f"{ids[lowest]}-", len(rest)), strict=True)
    return ids


def _are_codes(people: Sequence[Person]) -> bool:
    """Whether every id is like 007 or s1234. More than two letters in a row are a name, unless most ids share them."""
    if not all(_CODE.fullmatch(person.id) for person in people):
        return False
    letters = [set(_LETTERS.findall(person.id.lower())) for person in people]
    uses = Counter(run for own in letters for run in own)
    return all(len(run) == 2 or count > max(2, len(people) / 2) for run, count in uses.items()) and not any(
        own and not own.isdisjoint(words_of(person.name)) for person, own in zip(people, letters, strict=True)
    )


def _committee_ids(inputs: Inputs, seed: int) -> dict[str, str]:
    """A project may go by the name of its supervisor, or of the student who proposed it."""
    ids = [row.id for row in inputs.committees]
    staff = {group for row in inputs.committees for group in row.groups if mentions_supervisor(group.attribute)}
    surnames = {part for _, name in staff for part in parts_of(words_of(name)) if part.isalpha()}
    if _any_names(ids, inputs) or any(
        not surnames.isdisjoint(re.findall(r"[^\W\d]+", " ".join(words_of(id)))) for id in ids
    ):
        return _drawn_alike("C", ids, partial(ticket, seed))
    return {id: id for id in ids}


def _roster_groups(inputs: Inputs) -> dict[Group, Group]:
    """Those that some quota reads."""
    subjects = {(row.attribute, row.value) for row in inputs.quotas}
    held = {group for groups in {person.groups for person in inputs.people} for group in groups}
    read = {group for group in held if (group.attribute, None) in subjects}
    read |= {Group(attribute, value or "") for attribute, value in subjects}
    naming = naming_attributes(inputs) if read else set()

    def is_harmless(attribute: str, values: Collection[str]) -> bool:
        return not (attribute in naming or mentions_supervisor(attribute) or any(map(_TITLE_OR_ADDRESS.search, values)))

    return _group_stand_ins(read, inputs, is_harmless)


def _committee_groups(inputs: Inputs) -> dict[Group, Group]:
    """Those of a capped attribute. A supervisor's name can stand under any header, so only periods are kept."""
    held = {group for row in inputs.committees for group in row.groups}
    capped = {row.attribute for row in inputs.caps} & {group.attribute for group in held}
    named = {Group(row.attribute, row.value or "") for row in inputs.caps}
    read = {group for group in held | named if group.attribute in capped}
    return _group_stand_ins(read, inputs, lambda _, values: all(map(is_period, values)))


def _group_stand_ins(
    groups: Iterable[Group], inputs: Inputs, is_harmless: Callable[[str, Collection[str]], bool]
) -> dict[Group, Group]:
    """A blank value stands for the attribute itself."""
    by_attribute: dict[str, list[str]] = defaultdict(list)
    for attribute, value in sorted(groups):
        by_attribute[attribute] += [value] * bool(value)
    names = _numbered("attribute_", len(by_attribute)) if _any_names(by_attribute, inputs) else list(by_attribute)
    stand_ins = {}
    for name, (attribute, values) in zip(names, by_attribute.items(), strict=True):
        shown = values if is_harmless(attribute, values) else _numbered("value_", len(values))
        for old, new in zip(("", *values), ("", *shown), strict=True):
            stand_ins[Group(attribute, old)] = Group(name, new)
    return stand_ins


def _renamed(stand_ins: Mapping[Group, Group], groups: tuple[Group, ...]) -> tuple[Group, ...]:
    return tuple(sorted(stand_ins[group] for group in groups if group in stand_ins))


def _subject(stand_ins: Mapping[Group, Group], row: QuotaRow | CapRow) -> tuple[str, str | None]:
    attribute, value = stand_ins[Group(row.attribute, row.value or "")]
    return attribute, value or None


def _any_names(texts: Collection[str], inputs: Inputs) -> bool:
    identities = ((p.id, p.name, p.email, p.login) for p in inputs.people)
    return any(map(_TITLE_OR_ADDRESS.search, texts)) or bool(headings_that_name(texts, identities))


def _cells(problem: Problem, rule: str, ids: Mapping[str, str]) -> list[tuple[str, str]]:
    """Old ids, each with a value of the rule's column. Sets are numbered by the new ids, to tell nothing of the old."""
    if rule == "priority":
        classes = {number: str(at) for at, number in enumerate(sorted(set(problem.priority.values())), 1)}
        return [(person, classes[number]) for person, number in problem.priority.items()]
    sets = sorted(getattr(problem, rule), key=lambda members: sorted(ids[member] for member in members))
    return [(person, f"Set {number}") for number, members in enumerate(sets, 1) for person in members]


def _drawn_alike(prefix: str, ids: Collection[str], draw: Callable[[str], bytes]) -> dict[str, str]:
    return dict(zip(sorted(ids, key=draw), sorted(_numbered(prefix, len(ids)), key=draw), strict=True))


def _numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number:0{len(str(count))}}" for number in range(1, count + 1)]
