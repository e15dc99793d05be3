"""Which of a roster's attributes name people, as the answers to "Who would you rather not work with?" do.

A full name, an address or a long id is telling by itself. Part of a name, or a short id, is not: Law is a major and a
surname, and 2 is a year and an id. Those are weighed by the heading and by the rest of the column.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import combinations

from allocation.files.inputs import Inputs
from allocation.files.names import FILLER, Tokens, parts_of, words_of
from allocation.files.names import Identity as Identity
from allocation.files.read.headers import HeaderKind, roster_kind

Sizes = Mapping[str, int]
"""How many people hold each of an attribute's values."""

LONG_ID = 5
"""With fewer characters, an id is as likely to be a year, a term or a section."""
LONGEST_NAME = 8
"""In words."""
COMMON = 10
"""A value that so many hold may be a place that is also somebody's name, if few other values are names."""
LARGE_ROSTER = 1000
"""Among more people than this, most colours, languages and countries are part of somebody's name."""
SHORT_LIST = 50

_ADDRESS = re.compile(r"[^@\s]@[^@\s]+\.\w")
_ASKS_WHO = re.compile(
    r"^(?:q? ?\d+ )?who\b|\b(?:whom|(?:any|some)(?:one|body)|alongside)\b|^(?:personal )?conflicts?(?: of interest)?$"
    r"|\b(?:work|working|be|sit|paired|grouped|placed|together|not|share) with\b"
    r"|\b(?:(?:partner|friend|buddy|buddies|(?:team|class|room|group) ?mate|peer|enemy|enemies)s?"
    r"|avoid|apart(?: from)?|together|^with)(?: (?:\d+|names?|ids?|e ?mail|requests?))*$"
)
_PERSONAL_KINDS = (HeaderKind.NAME, HeaderKind.FIRST_NAME, HeaderKind.LAST_NAME)


def naming_attributes(inputs: Inputs) -> set[str]:
    attributes: dict[str, Counter[str]] = defaultdict(Counter)
    for (attribute, value), size in Counter(group for person in inputs.people for group in person.groups).items():
        attributes[attribute][value] = size
    for quota in inputs.quotas:
        if quota.value:
            attributes[quota.attribute].setdefault(quota.value, 0)
    return name_people(attributes, ((p.id, p.name, p.email, p.login) for p in inputs.people))


def name_people(attributes: Mapping[str, Sizes], people: Iterable[Identity]) -> set[str]:
    """The attributes whose values name any of the people, or read as names. Linear in the people and the values."""
    if not attributes:
        return set()
    words = {value: words_of(value) for sizes in attributes.values() for value in sizes}
    roster = _Roster(people, {word for value in words.values() for word in value})
    return {attribute for attribute, sizes in attributes.items() if _names_people(attribute, sizes, words, roster)}


def headings_that_name(headings: Iterable[str], people: Iterable[Identity]) -> set[str]:
    """A form's grid has a column for each person: "Would you work with them? [Their Name]"."""
    words = {heading: words_of(heading) for heading in headings}
    words = {heading: text for heading, text in words.items() if len(text) > 1 or not "".join(text).isalpha()}
    if not words:
        return set()
    roster = _Roster(people, {word for text in words.values() for word in text})
    return {heading for heading, text in words.items() if roster.is_named_in(text)}


class _Roster:
    """The ways to refer to the people who have a word in common with some value."""

    def __init__(self, people: Iterable[Identity], vocabulary: set[str]) -> None:
        self.size = 0
        self.telling: set[Tokens] = set()
        """Full names, two parts of one name, and long ids. The words of each are sorted."""
        self.name_parts: set[str] = set()
        self.short_ids: set[str] = set()
        for code, name, email, login in people:
            self.size += 1
            handles = code, email.partition("@")[0], login.partition("@")[0]
            if not vocabulary.isdisjoint(words_of(" ".join((name, *handles)))):
                self._add_name(words_of(name)[:LONGEST_NAME])
                for handle in filter(None, map(words_of, handles)):
                    self._add_handle(handle)

    def _add_name(self, name: Tokens) -> None:
        parts = sorted(parts_of(name))
        self.name_parts.update(parts)
        self.telling.update(combinations(parts, 2))
        if len(name) > 1:
            self.telling.add(tuple(sorted(name)))

    def _add_handle(self, handle: Tokens) -> None:
        joined = "".join(handle)
        if joined.isalpha() and len(handle) == 1:
            self.name_parts.update(parts_of(handle))
        elif len(joined) >= LONG_ID:
            self.telling.add(tuple(sorted(handle)))
        else:
            self.short_ids.add(joined)

    def is_named_in(self, value: Tokens) -> bool:
        return any(tuple(sorted(run)) in self.telling for run in _runs(value))

    def is_hinted_at_in(self, value: Tokens) -> bool:
        return any(word in self.name_parts or word in self.short_ids for word in (*value, "".join(value)))

    def has_parts(self, value: Tokens) -> bool:
        return bool(parts := parts_of(value)) and self.name_parts.issuperset(parts)

    def has_ids(self, value: Tokens) -> bool:
        return "".join(value) in self.short_ids or self.short_ids.issuperset(set(value) - FILLER)


def _names_people(attribute: str, sizes: Sizes, words: Mapping[str, Tokens], roster: _Roster) -> bool:
    answers = {value: size for value, size in sizes.items() if _is_answer(words[value])}
    named = [size for value, size in answers.items() if _ADDRESS.search(value) or roster.is_named_in(words[value])]
    if named and (min(named) < COMMON or 10 * len(named) >= len(answers)):
        return True
    kind = roster_kind(attribute)
    if kind is HeaderKind.ATTRIBUTE or not answers:
        return False
    if kind in _PERSONAL_KINDS:
        return True
    if _ASKS_WHO.search(" ".join(words_of(attribute))):
        # Whoever is named may have left before anything was known of them, so the look of a name is enough.
        rare = 2 * sum(size <= 2 for size in answers.values()) > len(answers)
        return rare or any(roster.is_hinted_at_in(words[value]) or _reads_as_person(value) for value in answers)

    remarks = [words[value] for value, size in answers.items() if size == 1]
    are_remarks = 2 * len(remarks) > len(answers) and roster.size <= LARGE_ROSTER
    if are_remarks and any(len(remark) > 1 and not roster.name_parts.isdisjoint(remark) for remark in remarks):
        return True
    most_answered = 2 * sum(answers.values()) > roster.size
    if 2 * sum(roster.has_parts(words[value]) for value in answers) > len(answers):
        return not (most_answered and roster.size > LARGE_ROSTER and len(answers) <= SHORT_LIST)
    ids = ["".join(words[value]) for value in answers if roster.has_ids(words[value])]
    return 2 * len(ids) > len(answers) and not _is_scale(ids, most_answered)


def _is_scale(codes: Collection[str], most_answered: bool) -> bool:
    """Whether short codes are ages, credits or terms S1 and S2, which only happen to be ids too."""
    if all(map(str.isdecimal, codes)):
        numbers = list(map(int, codes))
        return most_answered or max(numbers) <= 10 or all(number % 5 == 0 for number in numbers)
    steps = {int(digits) for code in codes for digits in re.findall(r"\d+", code)}
    return most_answered and len(steps) > 1 and max(steps) <= len(steps)


def _reads_as_person(value: str) -> bool:
    """Two capitalised words, or something like an id."""
    capitalised = [word for word in re.findall(r"\w\w+", value) if word[0].isupper() and word.lower() not in FILLER]
    return len(capitalised) > 1 or bool(re.search(r"[^\W\d]\d|\d{3}", value))


def _is_answer(value: Tokens) -> bool:
    return value != ("n", "a") and not FILLER.issuperset(value)


def _runs(value: Tokens) -> Iterator[Tokens]:
    for start in range(len(value)):
        for end in range(start + 1, min(start + LONGEST_NAME, len(value)) + 1):
            yield value[start:end]
