"""Pins and bars: first each row by itself, then against the roster and the committees."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple
from unicodedata import normalize

from allocation.files import limits
from allocation.files.inputs import Inputs, Person, PinRow, fold
from allocation.files.log import Log, listing, suggest
from allocation.files.options import Role
from allocation.files.read.catalogue import Catalogue
from allocation.files.read.frame import Frame
from allocation.files.read.records import assign_columns, records
from allocation.files.values import quote

_RULES: Mapping[str, Literal["pin", "bar"]] = {
    **dict.fromkeys(("pin", "pinned", "force", "must", "require", "include", "assign"), "pin"),
    **dict.fromkeys(("bar", "barred", "ban", "block", "forbid", "exclude", "never"), "bar"),
}


class WrittenPin(NamedTuple):
    """A row in the user's spelling. One that was saved earlier has no line and no column keys."""

    row: PinRow
    line: int | None = None
    keys: Mapping[Role, str] = {}


def read_pins(frame: Frame, log: Log) -> list[WrittenPin]:
    columns = assign_columns(frame, log, [(Role.ID,), (Role.COMMITTEE,), (Role.RULE,)])
    written = []
    for record in records(frame, columns, log, limits.PAIRS):
        candidate = record.text(Role.ID, limits.NAME_LENGTH, required=True)
        committee = record.text(Role.COMMITTEE, limits.NAME_LENGTH, required=True)
        rule = _RULES.get(normalize("NFKC", fold(record.cells[Role.RULE])).rstrip("."))
        if not rule:
            record.error(f'{quote(record.cells[Role.RULE])} is not a rule. Write "pin" or "bar".', Role.RULE)
        elif candidate and committee:
            written.append(WrittenPin(PinRow(candidate, committee, rule), record.line, record.keys))
    return written


def resolve_pins(written: Sequence[WrittenPin], inputs: Inputs, log: Log) -> tuple[PinRow, ...]:
    """The rows in the spelling of the roster and the committee list. A person is named by id, address or login.

    A file's row replaces a saved one before it.
    """
    if not written:
        return ()
    catalogue = Catalogue(inputs.committees)
    people = by_unique(inputs.people, "id", "email", "login")
    ids = [person.id for person in inputs.people]
    found: dict[tuple[str, str], WrittenPin] = {}
    for row, line, keys in written:
        person, committee = people.get(fold(row.candidate)), catalogue.find(row.committee)
        if not person:
            nearest = log.nearest(row.candidate, ids)
            complaint = f"{quote(row.candidate)} is not on the roster.{suggest(nearest)}"
            log.dangling(row.rule, complaint, nearest, line, keys.get(Role.ID, ""))
        if not committee:
            log.dangling(row.rule, *catalogue.complaint(row.committee, log), line, keys.get(Role.COMMITTEE, ""))
        if not person or not committee:
            continue
        earlier = found.get((person.id, committee))
        if not earlier or not earlier.line:
            found[person.id, committee] = WrittenPin(PinRow(person.id, committee, row.rule), line, keys)
        elif earlier.row.rule != row.rule:
            message = f"{quote(person.id)} is both pinned to and barred from {quote(committee)}{_on([earlier.line])}."
            log.error(f"{message} Delete one row.", line, keys.get(Role.RULE, ""))
    _require_enough_places(found.values(), people, log)
    return tuple(pin.row for pin in found.values())


def _require_enough_places(pins: Iterable[WrittenPin], people: Mapping[str, Person], log: Log) -> None:
    pinned: dict[str, list[WrittenPin]] = defaultdict(list)
    for pin in sorted(pins, key=lambda pin: pin.line or 0):
        if pin.row.rule == "pin":
            pinned[pin.row.candidate].append(pin)
    for id, own in pinned.items():
        places = people[fold(id)].places
        if len(own) > places:
            saved = [pin.row.committee for pin in own if not pin.line]
            counting = f", counting the saved ones to {listing(saved)}" if saved else ""
            log.error(
                f"{quote(id)} has more pins than their {places} place(s){counting}"
                f"{_on([pin.line for pin in own[:places]])}. Delete a pin, or give them more places.",
                own[places].line,
                own[places].keys.get(Role.ID, ""),
            )


def by_unique(people: Sequence[Person], *fields: str) -> dict[str, Person]:
    """People by each folded text that only they have in one of these fields. An earlier field outranks a later."""
    found: dict[str, Person] = {}
    for field in reversed(fields):
        texts = [fold(getattr(person, field)) for person in people]
        uses = Counter(texts)
        found |= {text: person for text, person in zip(texts, people, strict=True) if text and uses[text] == 1}
    return found


def _on(lines: Sequence[int | None]) -> str:
    others = ", ".join(f"line {line}" for line in lines[:10] if line)
    return f" (see also {others})" if others else ""
