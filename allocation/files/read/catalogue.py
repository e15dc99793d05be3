"""Finds the committee that a cell or a header names."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property

from allocation.files.inputs import CommitteeRow, fold
from allocation.files.log import Log, listing, suggest
from allocation.files.values import quote

_LAYOUT = re.compile(r"""[\s:,()\[\]_"'‘’“”、–—-]+""")


class Catalogue:
    """A committee is named by its id, its name, or both together as in "ART: Art history"."""

    def __init__(self, committees: Sequence[CommitteeRow]) -> None:
        self.committees = committees
        self.ids = {row.id: row.id for row in committees}
        self._found: dict[str, Sequence[str]] = {}

    def matches(self, text: str) -> Sequence[str]:
        """The ids that the text can mean, by the strictest spelling that gives any. More than one is ambiguous."""
        if text not in self._found:
            self._found[text] = next(
                (index[key] for spell, index in self._indexes if (key := spell(text)) in index), ()
            )
        return self._found[text]

    def find(self, text: str) -> str | None:
        found = self.matches(text)
        return found[0] if len(found) == 1 else None

    def complaint(self, text: str, log: Log) -> tuple[str, str]:
        """Why `find` gave nothing, and the nearest match."""
        if found := self.matches(text):
            return f"{quote(text)} is the name of {listing(found)}. Use the id of one, or rename them.", ""
        nearest = log.nearest(text, self.spellings)
        return f"{quote(text)} is not on the list of courses or committees.{suggest(nearest)}", nearest

    @cached_property
    def spellings(self) -> list[str]:
        return [text for row in self.committees for text in (row.id, row.name) if text]

    @cached_property
    def _indexes(self) -> list[tuple[Callable[[str], str], dict[str, list[str]]]]:
        ids = [(row.id, row.id) for row in self.committees]
        names = [(row.name, row.id) for row in self.committees if row.name]
        both = [(text, id) for name, id in names for text in (f"{id} {name}", f"{name} {id}")]
        indexes: list[tuple[Callable[[str], str], dict[str, list[str]]]] = []
        for spell, entries in (str, ids), (str, names), (fold, ids), (fold, names), (_loose, ids + names + both):
            index: dict[str, list[str]] = defaultdict(list)
            for key, id in dict.fromkeys((spell(text), id) for text, id in entries):
                if key:
                    index[key].append(id)
            indexes.append((spell, dict(index)))
        return indexes


def _loose(text: str) -> str:
    """Ignores spacing, brackets, full width, styles of dash and quote, and what a spreadsheet does to a numeric id."""
    text = unicodedata.normalize("NFKC", text)
    if number := re.fullmatch(r"0*(\d+)(?:\.0)?", text[:50]):
        return number[1]
    return _LAYOUT.sub(" ", fold(text).replace("&", " and ")).strip()
