"""What a column can hold. Files, forms and the API all judge a value by the `parse` of its type."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple
from unicodedata import normalize

from allocation.files.inputs import fold
from allocation.files.labels import is_given, parse_text, parse_value
from allocation.files.limits import ID_LENGTH, NAME_LENGTH
from allocation.files.values import parse_count, parse_priority, parse_share, quote

_NO_BOUND = frozenset(("-", "–", "—", "none", "no limit", "unlimited", "no max", "no min", "∞"))
_RULES = {
    **dict.fromkeys(("pin", "pinned", "force", "must", "require", "include", "assign"), "pin"),
    **dict.fromkeys(("bar", "barred", "ban", "block", "forbid", "exclude", "never"), "bar"),
}


class CellType(NamedTuple):
    """`parse` takes a cell to a value of the type `holds`, or raises ValueError with a sentence for the user."""

    parse: Callable[[str], Any]
    holds: type = str
    length: int = 0
    """The longest text, if it is free text."""
    choices: tuple[str, ...] = ()
    refers_to: str = ""
    """The noun of the table whose row it names."""


def _text(length: int, refers_to: str = "") -> CellType:
    return CellType(partial(parse_text, length), length=length, refers_to=refers_to)


def _bound(parse: Callable[[str], Any], holds: type, *also_none: str) -> CellType:
    none = _NO_BOUND.union(also_none)
    return CellType(lambda text: None if text.casefold() in none else parse(text), holds)


def _parse_address(text: str) -> str:
    text = parse_text(NAME_LENGTH, text)
    return text if is_given(text) else ""


def _parse_places(text: str) -> int:
    # Nearly every cell is one of these two, and a roster can be long.
    return 1 if text in ("", "1") else parse_count(text) or 0


def _parse_rule(text: str) -> str:
    if rule := _RULES.get(normalize("NFKC", fold(text)).rstrip(".")):
        return rule
    raise ValueError(f'{quote(text)} is not a rule. Write "pin" or "bar".')


ID = _text(ID_LENGTH)
NAME = _text(NAME_LENGTH)
ADDRESS = CellType(_parse_address, length=NAME_LENGTH)
VALUE = CellType(parse_value, length=ID_LENGTH)
# A row may be named by its name, which can be longer than an id.
CANDIDATE = _text(NAME_LENGTH, refers_to="candidate")
COMMITTEE = _text(NAME_LENGTH, refers_to="committee")
PLACES = CellType(_parse_places, int)
COUNT = _bound(parse_count, int, "n/a")
SHARE = _bound(parse_share, Fraction, "n/a")
# As a capacity "n/a" may mean "not known yet", which must not become "unlimited".
CAPACITY = _bound(parse_count, int)
PRIORITY = CellType(parse_priority, float)
RULE = CellType(_parse_rule, choices=("pin", "bar"))
