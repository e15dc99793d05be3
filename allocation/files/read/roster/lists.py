"""A cell that lists committees, whose names may themselves hold commas."""

import re
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from allocation.files import limits
from allocation.files.inputs import fold
from allocation.files.read.catalogue import Catalogue

_SEPARATOR = re.compile(r"([;=,|>\n])")
_FULL_WIDTH = str.maketrans("；，、＝｜＞／", ";,,=|>/")
_NUMBERING = re.compile(r"(?:\d{1,3}[.):]|[-•*])\s+")


class Item(NamedTuple):
    """One entry. `committee` is None if `text` names none, or several; `tied` joins it to the entry before."""

    text: str
    committee: str | None
    tied: bool = False


class Splitter:
    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue

    def split(self, cell: str, *, commas: bool = True) -> tuple[list[Item], bool]:
        """The entries that leave the least text unrecognised, and whether another reading does as well.

        Unless the column lists with `commas`, an entry is only split at one if that makes all of it known: the rest
        of an unknown "Art, ancient" is not the course "Art". Linear in the cell's length.
        """
        if not cell.isascii() and not self.catalogue.matches(cell):
            cell = cell.translate(_FULL_WIDTH)
        if plain := self._plain_list(cell):
            return plain, False
        tokens = _SEPARATOR.split(cell, maxsplit=4 * limits.COMMITTEES)
        count = len(tokens) // 2 + 1
        unknown, rivals, ends = [0] * (count + 1), [False] * (count + 1), [0] * count
        for start in reversed(range(count)):
            readings = []
            for end in range(min(count, start + self._longest), start, -1):
                text = _join(tokens, start, end)
                known = not text or self._knows(text)
                if end == start + 1 or (known and tokens[2 * start].strip() and tokens[2 * end - 2].strip()):
                    readings.append((unknown[end] + (not known), end))
            unknown[start], ends[start] = min(readings, key=lambda reading: reading[0])
            rivals[start] = rivals[ends[start]] or sum(cost == 0 for cost, _ in readings) > 1

        spans, start = [], 0
        while start < count:
            spans.append((start, ends[start]))
            start = ends[start]
        if unknown[0] and not commas:
            spans = self._rejoin(tokens, spans)
        items = [
            Item(text, self._find(text), start > 0 and tokens[2 * start - 1] == "=")
            for start, end in spans
            if (text := _join(tokens, start, end))
        ]
        return items, commas and rivals[0]

    def share_known(self, cells: Iterable[str]) -> float:
        """How much of the cells' entries are committees, from 0 to 1."""
        known = [self._knows(item.text) for cell in cells for item in self.split(cell[:2000])[0]]
        return sum(known) / len(known) if known else 0

    def _plain_list(self, cell: str) -> list[Item]:
        """Spaces and slashes are common inside names, so they only separate entries that are all known."""
        ids, names = cell.split(), [name.strip() for name in cell.split("/")]
        if len(ids) > 1 and all(id in self.catalogue.ids for id in ids):
            items = [Item(id, id) for id in ids]
        elif len(names) > 1 and fold(cell) != "n/a" and all(map(self.catalogue.find, names)):
            items = [Item(name, self.catalogue.find(name)) for name in names]
        else:
            return []
        return [] if self.catalogue.matches(cell) else items

    def _knows(self, text: str) -> bool:
        return bool(self.catalogue.matches(text) or self._find(text))

    def _find(self, text: str) -> str | None:
        numbering = _NUMBERING.match(text)
        return self.catalogue.find(text) or (self.catalogue.find(text[numbering.end() :]) if numbering else None)

    def _rejoin(self, tokens: list[str], spans: list[tuple[int, int]]) -> list[tuple[int, int]]:
        runs: list[list[tuple[int, int]]] = []
        for start, end in spans:
            if start == 0 or tokens[2 * start - 1] != ",":
                runs.append([])
            runs[-1].append((start, end))
        joined = []
        for run in runs:
            known = all(self._knows(text) for span in run if (text := _join(tokens, *span)))
            joined += run if known else [(run[0][0], run[-1][1])]
        return joined

    @cached_property
    def _longest(self) -> int:
        """How many pieces the separators cut a name into, at most."""
        texts = ((row.id + row.name).translate(_FULL_WIDTH) for row in self.catalogue.committees)
        return 1 + max((len(_SEPARATOR.findall(text)) for text in texts), default=0)


def _join(tokens: list[str], start: int, end: int) -> str:
    return "".join(tokens[2 * start : 2 * end - 1]).strip()
