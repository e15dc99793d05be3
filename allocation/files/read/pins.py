"""Pins and bars, checked against the roster and the committees."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from allocation.files.inputs import Inputs, Person, PinRow, fold
from allocation.files.log import Log, listing, suggest
from allocation.files.options import Role
from allocation.files.read.adding import one_per_key
from allocation.files.read.catalogue import Catalogue
from allocation.files.read.records import Written
from allocation.files.values import quote


def resolve_pins(rows: Sequence[Written], inputs: Inputs, log: Log) -> tuple[PinRow, ...]:
    """The rows in the spelling of the roster and the committee list. A file's row replaces a saved one before it."""
    if not rows:
        return ()
    catalogue = Catalogue(inputs.committees)
    people = by_unique(inputs.people, "id", "email", "login", "name")
    ids = [person.id for person in inputs.people]

    def respelt() -> Iterator[Written]:
        for written in rows:
            row, line, keys, _ = written
            person, committees = people.get(fold(row.candidate)), catalogue.every(row.committee)
            # A bar holds for every section of a course, but a pin must say which.
            if row.rule == "pin" and len(committees) > 1:
                committees = ()
            if not person:
                nearest = log.nearest(row.candidate, ids)
                complaint = f"{quote(row.candidate)} is not on the roster.{suggest(nearest)}"
                log.dangling(row.rule, complaint, nearest, *written.at(Role.ID))
            if not committees:
                log.dangling(row.rule, *catalogue.complaint(row.committee, log), *written.at(Role.COMMITTEE))
            if person:
                yield from (Written(row._replace(candidate=person.id, committee=id), line, keys) for id in committees)

    def on_clash(first: Written, later: Written) -> None:
        fault = f"{quote(later.row.candidate)} is both pinned to and barred from {quote(later.row.committee)}"
        log.error(f"{fault}{_on([first.line])}. Delete one row.", *later.at(Role.RULE))

    pins = one_per_key(respelt(), log, on_clash)
    _require_enough_places(pins, people, log)
    return tuple(pin.row for pin in pins)


def _require_enough_places(pins: Iterable[Written], people: Mapping[str, Person], log: Log) -> None:
    pinned: dict[str, list[Written]] = defaultdict(list)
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
                *own[places].at(Role.ID),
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
