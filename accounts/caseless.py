"""Lookups that ignore letter case in every alphabet, and alike on every database.

SQLite knows the case of ASCII letters only, and what PostgreSQL knows depends on its locale. So neither is asked: the
text becomes a pattern that lists each letter's forms, such as `[éÉ][mM]`, which both match in their own fast code.
`register` puts these in place of Django's `iexact`, `icontains`, `istartswith` and `iendswith`.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import Any

from django.core.exceptions import EmptyResultSet
from django.db import models

_PAST_CASED_LETTERS = 0x20000
"""Unicode has letters with case in its first two planes only."""


def fold(text: str) -> str:
    """Equal for any two texts that `iexact` takes for one."""
    return "".join(map(_plain, _without_sharp_s(_composed(text))))


def register() -> None:
    for field in models.CharField, models.TextField:
        for lookup in IExact, IContains, IStartsWith, IEndsWith:
            field.register_lookup(lookup)


class _Caseless(models.Lookup):
    """Compares with a given text, not with another column."""

    at_start = at_end = False

    def as_sqlite(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        start, end = ("" if fixed else "*" for fixed in (self.at_start, self.at_end))
        patterns = [start + _pattern(text, _escape_glob) + end for text in self._spellings()]
        return self._matches(compiler, connection, "GLOB", patterns)

    def as_postgresql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        start, end = "^" if self.at_start else "", "$" if self.at_end else ""
        patterns = [start + _pattern(text, re.escape) + end for text in self._spellings()]
        return self._matches(compiler, connection, "~", patterns)

    def _spellings(self) -> list[str]:
        if not isinstance(self.rhs, str):
            raise TypeError(f"{self.lookup_name} takes a text, not an expression.")
        # No such text can be stored, and each is an error on one of the databases. Folding at most doubles a text.
        longest = self.lhs.output_field.max_length
        if "\0" in self.rhs or (longest and len(_composed(self.rhs)) > 2 * longest):
            raise EmptyResultSet
        return sorted({self.rhs, _composed(self.rhs)})

    def _matches(self, compiler: Any, connection: Any, operator: str, patterns: list[str]) -> tuple[str, list[Any]]:
        column, params = self.process_lhs(compiler, connection)
        if "s" in fold(self.rhs):
            column = f"REPLACE(REPLACE({column}, 'ß', 'ss'), 'ẞ', 'ss')"
        either = " OR ".join([f"{column} {operator} %s"] * len(patterns))
        return f"({either})", [param for pattern in patterns for param in (*params, pattern)]


class IContains(_Caseless):
    lookup_name = "icontains"


class IStartsWith(_Caseless):
    lookup_name = "istartswith"
    at_start = True


class IEndsWith(_Caseless):
    lookup_name = "iendswith"
    at_end = True


class IExact(_Caseless):
    lookup_name = "iexact"
    at_start = at_end = True


def _pattern(text: str, escape: Callable[[str], str]) -> str:
    forms = (_forms().get(_plain(letter), letter) for letter in _without_sharp_s(text))
    return "".join(f"[{letters}]" if len(letters) > 1 else escape(letters) for letters in forms)


def _escape_glob(sign: str) -> str:
    return f"[{sign}]" if sign in "*?[" else sign


def _composed(text: str) -> str:
    """With each accent on its letter, as stored. Lowering a Turkish İ leaves a dot behind, which has no such form."""
    return unicodedata.normalize("NFC", text).replace("i\N{COMBINING DOT ABOVE}", "i")


def _without_sharp_s(text: str) -> str:
    return text.replace("ß", "ss").replace("ẞ", "ss")


def _plain(letter: str) -> str:
    """The one letter that stands for all its forms. Going through upper case makes the Turkish i's one letter too."""
    folded = letter.upper().casefold()
    return folded if len(folded) == 1 else letter.lower()[0]


@cache
def _forms() -> dict[str, str]:
    """All the forms of each letter that has case, by the plain one."""
    forms: dict[str, str] = defaultdict(str)
    for letter in map(chr, range(_PAST_CASED_LETTERS)):
        if letter.lower() != letter or letter.upper() != letter:
            forms[_plain(letter)] += letter
    return dict(forms)
