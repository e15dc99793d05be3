"""Several rows about one person."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from allocation.files import limits
from allocation.files.inputs import Person, fold
from allocation.files.log import Log, Unreadable
from allocation.files.options import Role
from allocation.files.read.roster.choices import dense
from allocation.files.values import quote


class PersonRow(NamedTuple):
    """`blank` says which of the places and the choices were left blank, in a file that is added to a roster."""

    line: int
    person: Person
    blank: tuple[Role, ...] = ()


def one_per_id(
    entries: Iterable[PersonRow], log: Log, column: str, *, row_per_choice: bool, pairs: bool
) -> list[PersonRow]:
    """In order of first appearance. Stops as soon as there are too many people or choices.

    `pairs` says that rows look like a person and one course, so that merging them is the natural reading.
    """
    found: dict[str, PersonRow] = {}
    merged: dict[str, dict[str, int]] = {}
    chosen, policy = 0, ""
    for entry in entries:
        line, person, _ = entry
        key = fold(person.id)
        first = found.setdefault(key, entry)
        chosen += len(person.choices or ())
        if len(found) > limits.CANDIDATES:
            raise Unreadable(limits.refusal(limits.CANDIDATES, "candidates"), line)
        if chosen > limits.PAIRS:
            raise Unreadable(limits.refusal(limits.PAIRS, "candidate-committee pairs"), line)
        if first is entry:
            continue
        if _same(first.person, person):
            message = f"This row repeats line {first.line}, and is left out. If they are two people, give each an id."
            log.warn(message, line, column)
            continue
        if not policy and not row_per_choice:
            policy = log.decide("duplicates", "merge" if pairs else "")
            if pairs and not log.options.answer("duplicates"):
                log.warn("People have several rows, so each row is read as one choice.", line, option="duplicates")
        if row_per_choice or policy == "merge":
            choices = merged.setdefault(key, dict(first.person.choices or {}))
            found[key] = _merge(first, entry, choices, log, column, ranked=row_per_choice)
        elif policy:
            found[key] = entry if policy == "last" else first
            message = f"{quote(person.id)} is also on line {first.line}. Line {found[key].line} counts."
            log.warn(message, line, column, option="duplicates")
        else:
            message = (
                f"{quote(person.id)} also has a different row on line {first.line}. Delete one, or say which counts."
            )
            log.error(message, line, column, option="duplicates")

    for key in found if row_per_choice else merged:
        line, person, blank = found[key]
        if person.choices is not None:
            found[key] = PersonRow(line, person._replace(choices=dense(merged.get(key, person.choices))), blank)
    return list(found.values())


def one_per_email(entries: list[PersonRow], log: Log, column: str, *, numbered_responses: bool) -> list[PersonRow]:
    """Where the id only numbers the responses, one address under two ids is probably one person answering twice."""
    seen: dict[str, PersonRow] = {}
    dropped = set()
    for entry in entries:
        first = seen.setdefault(fold(entry.person.email), entry) if "@" in entry.person.email else entry
        if first is entry:
            continue
        policy = log.decide("repeated_email", "" if numbered_responses else "all")
        fact = f"{quote(entry.person.email)} is also on line {first.line}, under another id."
        if not policy:
            message = f"{fact} Delete one response, or say which counts."
            log.error(message, entry.line, column, option="repeated_email")
        elif policy == "all":
            log.warn(f"{fact} They are read as different people.", entry.line, column, option="repeated_email")
        else:
            kept, lost = (entry, first) if policy == "last" else (first, entry)
            seen[fold(entry.person.email)] = kept
            dropped.add(lost.line)
            log.warn(f"{fact} Line {kept.line} counts.", entry.line, column, option="repeated_email")
    return [entry for entry in entries if entry.line not in dropped]


def _same(one: Person, other: Person) -> bool:
    alike = (one.groups, one.choices, one.places) == (other.groups, other.choices, other.places)
    return alike and _details(one) == _details(other)


def _details(person: Person) -> tuple[str, ...]:
    return fold(person.name), fold(person.email), fold(person.login)


def _merge(
    first: PersonRow, later: PersonRow, choices: dict[str, int], log: Log, column: str, *, ranked: bool
) -> PersonRow:
    """Adds the later row to `choices`. Its other cells must agree with the first's or be blank."""
    one, other = first.person, later.person
    added: Mapping[str, int] = other.choices or {}
    if not ranked and log.decide("choice_order", "tied") == "ranked":
        after = max(choices.values(), default=0)
        added = {committee: after + rank for committee, rank in added.items() if committee not in choices}
    known = {group.attribute for group in one.groups}
    restated = {group.attribute for group in other.groups} & known
    differs = (
        any(a and b and a != b for a, b in zip(_details(one), _details(other), strict=True))
        or {g for g in one.groups if g.attribute in restated} != {g for g in other.groups if g.attribute in restated}
        or (other.places not in (1, one.places) and one.places != 1)
        or any(choices.get(committee, level) != level for committee, level in added.items())
    )
    policy = log.decide("duplicates") if differs else ""
    if differs and policy not in ("first", "last"):
        message = (
            f"{quote(other.id)} has other details, or another rank for this course, than in their rows from "
            f"line {first.line} on. Make the rows agree, or say whether the first or the last counts."
        )
        log.error(message, later.line, column, option="duplicates")
    choices.update(added if policy == "last" else {c: level for c, level in added.items() if c not in choices})
    if policy == "last":
        one, other, known = other, one, {group.attribute for group in other.groups}
    groups = one.groups + tuple(group for group in other.groups if group.attribute not in known)
    places = other.places if one.places == 1 else one.places
    name, email, login = one.name or other.name, one.email or other.email, one.login or other.login
    blank = tuple(role for role in first.blank if role in later.blank)
    return PersonRow(first.line, Person(first.person.id, name, email, groups, one.choices, places, login), blank)
