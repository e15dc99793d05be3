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
_TELLING = re.compile(r"@|\d{4}")
"""In an address or an id that is no ordinary word of a sentence."""
_LONGEST_NAME = 4
"""In words, where a name stands in a sentence."""


class Directory:
    """An id outranks an address or a login, and those a name. Names are indexed only if a cell needs them."""

    def __init__(self, people: Iterable[Identity]) -> None:
        self._people = list(people)
        self._ids = {fold(id): [id] for id, *_ in self._people}

    def named_in(self, text: str, *, loosely: bool = False) -> Named:
        """A cell that names nobody is one entry. `loosely`, part of a name will do, or a name in a sentence."""
        if found := self._find(text, loosely):
            return {text: found}
        entries: Named = {}
        for entry in filter(None, _BETWEEN.split(text)):
            # In "Sam (s1234)" the brackets say which Sam. In "s1234 s5678" only a space is between two people.
            spellings = entry, *_BRACKETED.findall(entry), _BRACKETED.sub("", entry)
            found = min(filter(None, (self._find(one, loosely) for one in spellings)), key=len, default=[])
            handles = {word: self._by_handle(word) for word in entry.split()}
            if not found and all(handles.values()):
                entries |= handles
            else:
                entries |= (loosely and not found and self._in_sentence(entry)) or {entry: found}
        return entries if any(entries.values()) else {text: []}

    def _in_sentence(self, text: str) -> Named:
        """Only full names, addresses and long ids: "will" and "may" are first names too."""
        words, start = [word.strip(".!?:()<>[]") for word in text.split()], 0
        entries: Named = {}
        while start < len(words):
            runs = [" ".join(words[start : start + size]) for size in range(_LONGEST_NAME, 1, -1)]
            runs = [run for run in runs if " " in run] + [words[start]] * bool(_TELLING.search(words[start]))
            entry = next((run for run in runs if self._find(run, False)), "")
            if entry:
                entries[entry] = self._find(entry, False)
            start += entry.count(" ") + 1
        return entries

    def _find(self, text: str, loosely: bool) -> list[str]:
        if found := self._by_handle(text):
            return found
        name = tuple(sorted(words_of(text)))
        whole, partial = self._names
        parts = tuple(parts_of(name))
        return whole.get(name) or (partial.get(parts, []) if loosely or len(parts) > 1 else [])

    def _by_handle(self, text: str) -> list[str]:
        # A column of numbers with blanks in it is often saved as 42.0.
        key = fold(text).rstrip(".").removesuffix(".0")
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
