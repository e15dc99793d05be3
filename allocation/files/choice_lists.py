"""Lists of choices in a round where an id holds `;` or `=`. Each id then stands in quotes: `"E=mc2";"ART"="BIO"`."""

import re
from collections.abc import Collection, Container, Iterable

from allocation.files.inputs import fold
from allocation.files.labels import BETWEEN_CHOICES

_QUOTED = re.compile(r'"((?:[^"]|"")++)"')
_LIST = re.compile(rf"{_QUOTED.pattern}(?:\s*+[;=]\s*+{_QUOTED.pattern})*+")


def needs_quotes(ids: Iterable[str]) -> bool:
    # The reader would join the = of a tie and a stroke that follows it into one sign, ≠.
    return any(BETWEEN_CHOICES.search(id) or id.startswith("\N{COMBINING LONG SOLIDUS OVERLAY}") for id in ids)


def in_quotes(id: str) -> str:
    return '"' + id.replace('"', '""') + '"'


def read_quoted(text: str, known: Container[str]) -> dict[str, int] | None:
    """The rank of each id. None unless the text is such a list, of known ids, with none twice."""
    if not _LIST.fullmatch(text):
        return None
    pieces, rank = _QUOTED.split(text), 1
    choices: dict[str, int] = {}
    for before, quoted in zip(pieces[:-1:2], pieces[1::2], strict=True):
        id = quoted.replace('""', '"')
        if id not in known or id in choices:
            return None
        choices[id] = rank = rank + (";" in before)
    return choices


class Lookalikes:
    """The ids that are also a list of other ids, such as `A;B` beside `A` and `B`. Only an old round can hold one."""

    def __init__(self, ids: Collection[str]) -> None:
        known = set(map(fold, ids))
        compound = filter(BETWEEN_CHOICES.search, ids)
        self._ids = {_outline(id): id for id in compound if known.issuperset(map(fold, BETWEEN_CHOICES.split(id)))}

    def find_in(self, text: str) -> str | None:
        """One that a list without quotes may or may not mean."""
        outline = _outline(text) if self._ids else ""
        return next((id for part, id in self._ids.items() if part in outline), None)


def _outline(text: str) -> str:
    return ";" + "".join(map(fold, re.split("([;=])", text))).replace("=", ";=;") + ";"
