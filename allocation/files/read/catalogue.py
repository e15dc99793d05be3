"""Finds the committee that a cell or a header names."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from allocation.engine.model import Group
from allocation.files.inputs import CommitteeRow, fold
from allocation.files.log import Log, listing, suggest
from allocation.files.read.periods import is_period_header
from allocation.files.rule_headers import says_course, says_section
from allocation.files.values import quote

_LAYOUT = re.compile(r"""[\s:,()\[\]_"'‘’“”、–—-]+""")

_SECTION_ID = re.compile(r"(.*\w)[-_./ ]\w{1,2}")


class Catalogue:
    """A committee is named by its id, its name, or both together as in "ART: Art history".

    A course is named in the same ways, and matches each of its sections.
    """

    def __init__(self, committees: Sequence[CommitteeRow]) -> None:
        self.committees = committees
        self.ids = {row.id: row.id for row in committees}
        self._found: dict[str, Sequence[str]] = {}

    def matches(self, text: str) -> Sequence[str]:
        """The ids that the text can mean, by the strictest spelling that gives any. More than one is ambiguous."""
        if text and text in self.ids:  # The usual case, which needs none of the looser spellings.
            return [text]
        if text not in self._found:
            self._found[text] = next(
                (index[key] for spell, index in self._indexes if (key := spell(text)) in index), ()
            )
        return self._found[text]

    def find(self, text: str) -> str | None:
        found = self.matches(text)
        return found[0] if len(found) == 1 else None

    def sections(self, text: str) -> Sequence[str]:
        """The ids of the sections, if the text names a course that has several. Two namesakes need not be such."""
        found = self.matches(text)
        if len(found) < 2:
            return () if found else self._by_stem.get(_loose(text), ())
        rows = [self._rows[id] for id in found]
        labels = {frozenset(g for g in row.groups if says_section(g[0]) or is_period_header(g[0])) for row in rows}
        alike = set(found) <= set(self._by_stem.get(_stem(found[0]), ()))
        return found if alike or len(labels) > 1 or self.course_of(found) else ()

    def may_have_sections(self) -> bool:
        return bool(self._by_stem) or any(len(ids) > 1 for _, index in self._indexes for ids in index.values())

    def every(self, text: str) -> Sequence[str]:
        """The one committee that the text names, or all the sections of the course."""
        return found if len(found := self.matches(text)) == 1 else self.sections(text)

    def course_of(self, ids: Sequence[str]) -> str:
        """The attribute that says that these, and no others, are one course's sections. Blank if there is none."""
        groups = self._rows[ids[0]].groups
        return next((group.attribute for group in groups if set(self._by_course.get(group, ())) == set(ids)), "")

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
    def _rows(self) -> dict[str, CommitteeRow]:
        return {row.id: row for row in self.committees}

    @cached_property
    def _by_course(self) -> dict[Group, list[str]]:
        found = defaultdict(list)
        for row in self.committees:
            for group in row.groups:
                if says_course(group.attribute):
                    found[group].append(row.id)
        return found

    @cached_property
    def _by_stem(self) -> dict[str, list[str]]:
        """BIO-A and BIO-B, under "bio"."""
        found = defaultdict(list)
        for id in self.ids:
            found[_stem(id)].append(id)
        return {stem: ids for stem, ids in found.items() if stem and len(ids) > 1}

    def _course_names(self) -> Iterator[tuple[str, str]]:
        for (_, course), ids in self._by_course.items():
            for id in ids:
                # A section's name ends with what tells it from the others, in brackets.
                name = self._rows[id].name.rpartition(" (")[0] or self._rows[id].name
                yield from ((text, id) for text in (course, name, f"{course} {name}", f"{name} {course}"))

    @cached_property
    def _indexes(self) -> list[tuple[Callable[[str], str], dict[str, list[str]]]]:
        ids = [(row.id, row.id) for row in self.committees]
        names = [(row.name, row.id) for row in self.committees if row.name]
        both = [(text, id) for name, id in names for text in (f"{id} {name}", f"{name} {id}")]
        indexes: list[tuple[Callable[[str], str], dict[str, list[str]]]] = []
        exact = (str, ids), (str, names), (fold, ids), (fold, names)
        for spell, entries in *exact, (_loose, ids + names + both), (_loose, list(self._course_names())):
            index: dict[str, list[str]] = defaultdict(list)
            for key, id in dict.fromkeys((spell(text), id) for text, id in entries):
                if key:
                    index[key].append(id)
            indexes.append((spell, dict(index)))
        return indexes


def _stem(id: str) -> str:
    return _loose(found[1]) if (found := _SECTION_ID.fullmatch(id)) else ""


def _loose(text: str) -> str:
    """Ignores spacing, brackets, full width, styles of dash and quote, and what a spreadsheet does to a numeric id."""
    text = unicodedata.normalize("NFKC", text)
    if number := re.fullmatch(r"0*(\d+)(?:\.0)?", text[:50]):
        return number[1]
    return _LAYOUT.sub(" ", fold(text).replace("&", " and ")).strip()
