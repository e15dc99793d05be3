"""Finding what a user means by the text that they typed. Each refusal names the nearest match."""

from collections import defaultdict
from collections.abc import Iterable

from django.db.models import Q

from allocation.engine.model import Group
from allocation.files.inputs import fold, value_key
from allocation.files.labels import tidy
from allocation.files.log import closest, suggest
from allocation.files.values import quote
from allocation.models import Candidate, Committee, Round
from allocation.store.applicants import within_reach
from allocation.store.caching import once_per_inputs
from allocation.store.errors import Refused


class CommitteeNames:
    """A round's committees by id, or by a name that only one of them has. One query."""

    def __init__(self, round: Round) -> None:
        self._words = round.words
        self._names = dict(round.committees.values_list("code", "name"))
        self._meant: dict[str, list[str]] = defaultdict(list)
        for code, name in self._names.items():
            if name:
                self._meant[fold(name)].append(code)
        # An id that is not tidy, which an old round can hold, is also known by what can be typed for it.
        for spell in tidy, str:
            self._meant |= {fold(spell(code)): [code] for code in self._names}

    def __contains__(self, text: object) -> bool:
        return isinstance(text, str) and bool(self._codes(text))

    def code(self, text: str) -> str:
        codes = self._codes(text)
        if not codes:
            hint = _hint(text, [*self._names, *self._names.values()]) or "Give the id or name of one on the list."
            raise Refused(f"There is no {self._words.committee} {quote(text)}. {hint}")
        if len(codes) > 1:
            raise Refused(f"Several {self._words.committees} are named {quote(text)}. Give an id, such as {codes[0]}.")
        return codes[0]

    def text(self, code: str) -> str:
        """The most readable text that `code()` takes back to this id."""
        name = self._names[code]
        readable = (text for text in ("" if "=" in name else tidy(name), tidy(code)) if text)
        return next((text for text in readable if self._codes(text) == [code]), code)

    def texts(self) -> list[str]:
        return [self.text(code) for code in self._names]

    def _codes(self, text: str) -> list[str]:
        return self._meant.get(fold(text)) or self._meant.get(fold(tidy(text)), [])


def named(text: str) -> Q:
    """The candidates or committees with this text in their id or name."""
    text = text.strip()
    return Q(code__icontains=text) | Q(name__icontains=text) if text else Q()


def committees_near(candidate: Candidate) -> set[Committee]:
    """The committees that a change to this person can bear on: those whose applicants or members include them.

    Where people are kept together or apart it is all, as a changed cell or name can make or break anyone's tie.
    """
    round = candidate.round
    return set(
        round.committees.filter(Q() if round.tying_attributes else within_reach(candidate, candidate.pins.all()))
    )


def find_committee(round: Round, text: str) -> Committee:
    by_id = round.committees.filter(folded=fold(text)).first()
    return by_id or round.committees.get(code=CommitteeNames(round).code(text))


def find_candidate(round: Round, text: str) -> Candidate:
    """By id, or by an address or name that only one person has."""
    text, words = text.strip(), round.words
    found = list(round.candidates.filter(folded=fold(text)) or round.candidates.filter(folded=fold(tidy(text))))
    if text and not found:
        found = list(round.candidates.filter(Q(email__iexact=text) | Q(name__iexact=text))[:2])
    if not found:
        raise Refused(f"There is no {words.candidate} {quote(text)}. Give an id, address or full name from the roster.")
    if len(found) > 1:
        raise Refused(f"Several {words.candidates} match {quote(text)}. Give an id instead.")
    return found[0]


def find_attribute(round: Round, text: str) -> str:
    if attribute := _spelled(text, round.attributes):
        return attribute
    hint = _hint(text, round.attributes) or "Import a roster that has it as a column."
    raise Refused(f"The roster has no attribute {quote(text)}. {hint}")


def committee_groups(round: Round) -> dict[str, dict[str, list[str]]]:
    """The ids of the committees, by attribute and then by value. A value may be a person, so it is not for viewers."""
    return once_per_inputs(round, _committee_groups)


def _committee_groups(round: Round) -> dict[str, dict[str, list[str]]]:
    found: dict[str, dict[str, list[str]]] = {}
    for code, groups in round.committees.values_list("code", "groups"):
        for attribute, value in groups:
            found.setdefault(attribute, {}).setdefault(value, []).append(code)
    return found


def find_committee_attribute(round: Round, text: str) -> str:
    known, words = committee_groups(round), round.words
    if attribute := _spelled(text, known):
        return attribute
    hint = _hint(text, known) or f"Give it to {words.a_committee}, or import a list that has it as a column."
    raise Refused(f"No {words.committee} has the attribute {quote(text)}. {hint}")


def spell_committee_groups(round: Round, groups: Iterable[Group]) -> tuple[Group, ...]:
    """As `spell_groups`, by the committees and the caps. An attribute may be new."""
    stored = [(attribute, value) for attribute, values in committee_groups(round).items() for value in values]
    stored[:0] = round.caps.values_list("attribute", "value")
    attributes = {value_key(attribute): attribute for attribute, _ in stored}
    named = [Group(attributes.setdefault(value_key(attribute), attribute), value) for attribute, value in groups]
    return _in_spelling_of(stored, named)


def spell_groups(round: Round, groups: Iterable[Group]) -> tuple[Group, ...]:
    """The groups without repeats, each in the spelling that the roster or a quota already has for it."""
    stored = (
        group
        for rows in (round.quotas, round.groups)
        for group in rows.order_by().values_list("attribute", "value").distinct()
    )
    return _in_spelling_of(stored, [Group(find_attribute(round, attribute), value) for attribute, value in groups])


def _spelled(text: str, attributes: Iterable[str]) -> str:
    return next((attribute for attribute in attributes if value_key(attribute) == value_key(tidy(text))), "")


def _in_spelling_of(stored: Iterable[tuple[str, str]], groups: Iterable[Group]) -> tuple[Group, ...]:
    exact = dict.fromkeys(stored)
    known = {(attribute, value_key(value)): value for attribute, value in exact}
    spelled = []
    for attribute, value in groups:
        if (attribute, value) not in exact:
            value = known.setdefault((attribute, value_key(value)), value)
        spelled.append(Group(attribute, value))
    return tuple(dict.fromkeys(spelled))


def _hint(text: str, known: Iterable[str]) -> str:
    spellings = {fold(item): item for item in known}
    return suggest(spellings[nearest]).lstrip() if (nearest := closest(fold(text), spellings, 0.6)) else ""
