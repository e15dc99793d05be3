"""Finds the people whom a cell names, by id, address, login or name."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from allocation.files.inputs import fold
from allocation.files.names import Identity, Tokens, parts_of, words_of

Named = dict[str, list[str]]
"""For each entry of a cell, the ids that it can mean: none, one or several."""

_BETWEEN = re.compile(r"\s*[,/&+|]\s*|\s+(?:and|und|et)\s+")
_BRACKETED = re.compile(r"[(<\[]([^()<>\[\]]*)[)>\]]")


class Directory:
    """An id outranks an address or a login, and those a name. Names are indexed only if a cell needs them."""

    def __init__(self, people: Iterable[Identity]) -> None:
        self._people = list(people)
        self._ids = {fold(id): [id] for id, *_ in self._people}

    def named_in(self, text: str, *, loosely: bool = False) -> Named:
        """A cell that names nobody is one entry. `loosely`, a first name or a surname alone is enough."""
        if found := self._find(text, loosely):
            return {text: found}
        entries: Named = {}
        for entry in filter(None, _BETWEEN.split(text)):
            # In "Sam (s1234)" the brackets say which Sam. In "s1234 s5678" only a space is between two people.
            spellings = entry, *_BRACKETED.findall(entry), _BRACKETED.sub("", entry)
            found = min(filter(None, (self._find(one, loosely) for one in spellings)), key=len, default=[])
            handles = {word: self._by_handle(word) for word in entry.split()}
            entries |= handles if not found and all(handles.values()) else {entry: found}
        return entries if any(entries.values()) else {text: []}

    def _find(self, text: str, loosely: bool) -> list[str]:
        if found := self._by_handle(text):
            return found
        name = tuple(sorted(words_of(text)))
        whole, partial = self._names
        parts = tuple(parts_of(name))
        return whole.get(name) or (partial.get(parts, []) if loosely or len(parts) > 1 else [])

    def _by_handle(self, text: str) -> list[str]:
        key = fold(text).rstrip(".")
        return self._ids.get(fold(text)) or self._ids.get(key) or self._handles.get(key, [])

    @cached_property
    def _handles(self) -> dict[str, list[str]]:
        index = defaultdict(list)
        for id, _, email, login in self._people:
            # A spreadsheet takes the zeros off a number.
            for handle in {fold(email), fold(login), id.lstrip("0") if id.isdecimal() else ""} - {""}:
                index[handle].append(id)
        return index

    @cached_property
    def _names(self) -> tuple[dict[Tokens, list[str]], dict[Tokens, list[str]]]:
        """By all the words of a name in any order, and by its first and its last, together and alone."""
        whole, partial = defaultdict(list), defaultdict(list)
        for id, name, _, _ in self._people:
            if words := words_of(name or (id if " " in id else "")):
                whole[tuple(sorted(words))].append(id)
            if parts := parts_of(words):
                for key in {tuple(sorted((parts[0], parts[-1]))), (parts[0],), (parts[-1],)}:
                    partial[key].append(id)
        return whole, partial
