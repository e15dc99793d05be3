"""The rules that a round's columns suggest. None is ever applied unasked."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from allocation.files import rule_headers
from allocation.files.inputs import CapRow, CommitteeRow, Inputs
from allocation.files.read.periods import is_period_header
from allocation.files.read.slots import DAY_AND_TIME
from allocation.files.ties import is_no_wish
from allocation.files.values import parse_count, parse_priority
from allocation.run_settings import COLUMN_RULES, RunSettings

_YES_OR_NO = frozenset(("yes", "y", "true", "n"))


class Offer(NamedTuple):
    """`kind` is a bound of a cap, or one of COLUMN_RULES. A cap with neither `number` nor `caps` needs a number."""

    kind: str
    attribute: str
    number: int | None = None
    caps: tuple[CapRow, ...] = ()
    """A row for each value, with the bound that the committees' attribute `source` gives it."""
    source: str = ""
    highest_first: bool = False


def offers(
    roster: Mapping[str, Mapping[str, int]],
    committees: Sequence[CommitteeRow],
    caps: Sequence[CapRow],
    settings: RunSettings,
    *,
    several_places: bool = True,
) -> list[Offer]:
    """Those that are not in force. `roster` has, for each attribute, how many people hold each value.

    Periods matter only where someone has `several_places`.
    """
    bounded = {(row.attribute, kind) for row in caps for kind, bound in row._asdict().items() if isinstance(bound, int)}
    found = [
        offer
        for offer in _of_committees(committees)
        if (offer.attribute, offer.kind) not in bounded and (several_places or offer.kind != "max_each")
    ]
    used = {getattr(settings, rule) for rule in COLUMN_RULES}
    for attribute, values in roster.items():
        kind = _rule_of(attribute, values)
        if kind and attribute not in used and not getattr(settings, kind):
            highest_first = kind == "priority" and rule_headers.says_marks(attribute)
            found.append(Offer(kind, attribute, highest_first=highest_first))
    return found


def offers_for(inputs: Inputs, settings: RunSettings) -> list[Offer]:
    roster: dict[str, Counter[str]] = {name: Counter() for name in inputs.attributes if _hint(name)}
    for person in inputs.people if roster else ():
        for attribute, value in person.groups:
            if attribute in roster:
                roster[attribute][value] += 1
    several = any(person.places > 1 for person in inputs.people)
    return offers(roster, inputs.committees, inputs.caps, settings, several_places=several)


def _hint(header: str) -> str:
    if rule_headers.says_apart(header):
        return "apart"
    if rule_headers.says_together(header):
        return "together"
    return "priority" if rule_headers.says_priority(header) or rule_headers.says_marks(header) else ""


def _rule_of(attribute: str, values: Mapping[str, int]) -> str:
    """What the header hints at, if the values bear it out."""
    kind = _hint(attribute)
    if kind == "priority":
        try:
            return kind if len(set(map(parse_priority, values)) - {None}) > 1 else ""
        except ValueError:
            return ""
    answers = [value for value in values if not is_no_wish(value) and value.casefold() not in _YES_OR_NO]
    binds = rule_headers.asks_for_people(attribute) or kind == "apart" or any(values[one] > 1 for one in answers)
    return kind if answers and binds else ""


def _of_committees(committees: Sequence[CommitteeRow]) -> Iterator[Offer]:
    sharing: dict[str, Counter[str]] = defaultdict(Counter)
    for row in committees:
        for attribute, value in row.groups:
            sharing[attribute][value] += 1
    loads = [attribute for attribute in sharing if rule_headers.says_load(attribute)]
    # Two courses on one day need not clash, nor two at one time of day.
    is_time = DAY_AND_TIME.__eq__ if DAY_AND_TIME in sharing else is_period_header
    for attribute, values in sharing.items():
        shared = max(values.values()) > 1
        if rule_headers.says_supervisor(attribute):
            if loads and (rows := _loads(committees, attribute, loads[0])):
                yield Offer("max_members", attribute, caps=rows, source=loads[0])
            elif shared:
                yield Offer("max_members", attribute)
        elif shared and (is_time(attribute) or rule_headers.says_course(attribute)):
            yield Offer("max_each", attribute, 1)


def _loads(committees: Sequence[CommitteeRow], attribute: str, source: str) -> tuple[CapRow, ...]:
    """A load need stand in only one of a supervisor's rows. None is offered if two rows disagree."""
    loads: dict[str, int] = {}
    for row in committees:
        own, stated = row.values(attribute), row.values(source)
        # With two supervisors and one number, it could be the load of either.
        for value, text in zip(own, stated, strict=True) if len(own) == len(stated) else ():
            try:
                load = parse_count(text) or 0
            except ValueError:
                return ()
            if loads.setdefault(value, load) != load:
                return ()
    return tuple(CapRow(attribute, value, load) for value, load in loads.items())
