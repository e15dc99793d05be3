"""What a roster column means once a round names it: who stays together, who is kept apart and who goes first.

A cell holds labels, which bind all who share one, or names other people. Nothing here raises for what a cell holds:
`findings` says what could not be used. Time is linear in the roster.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from allocation.files.directory import Directory, Named
from allocation.files.inputs import Person
from allocation.files.log import listing
from allocation.files.rule_headers import asks_for_people
from allocation.files.values import is_placeholder, parse_priority, quote
from allocation.run_settings import RunSettings

_SHORT = re.compile(r"\d{1,3}|[^\W\d]")
"""As likely to be the number or the letter of a team as somebody's id."""
_LABEL = re.compile(r"(?i)(?:team|group|pair|set)\b.{0,30}|[^\W\d]{0,8}[-_ ]?\d{1,3}|[^\W\d]")
_NO_WISH = re.compile(
    r"(?i)(?:no[ -]?(?:one|body|team|group|partner|pref\w*)?|no,? thank(?:s| you)|nope|not really|any(?: ?one|body)?"
    r"|not applicable|nil|false|keine?r?"
    r"|(?:working |work )?(?:alone|solo|individual(?:ly)?|on my own)|(?:i )?do(?:n['’]?t| not) (?:mind|care|know))[.!]?"
    r"|\(erased\)"
)
_REFUSAL = re.compile(r"(?i)\b(?:not|never|except|any\w* but)\b|n['’]t\b")


class Finding(NamedTuple):
    """`rule` is the setting that it is about. `text` names people, so it is for administrators."""

    rule: str
    text: str
    people: tuple[str, ...] = ()
    error: bool = False
    """Whether it is a priority that is no number, which counts as a blank."""


def teams(people: Sequence[Person], attribute: str) -> tuple[frozenset[str], ...]:
    """Sets of two or more ids. A wish binds only when it is mutual. Teams that share a member are one team."""
    column = _Column(people, attribute, "together")
    mutual = (frozenset(wish) for wish in column.wishes if wish[::-1] in column.wishes)
    return _merged((*column.labelled, *mutual))


def kept_apart(people: Sequence[Person], attribute: str) -> tuple[frozenset[str], ...]:
    """Sets of two or more ids, no two of which may meet. A wish binds even if only one of the two has it."""
    column = _Column(people, attribute, "apart")
    return tuple(sorted({*column.labelled, *map(frozenset, column.wishes)}, key=sorted))


def priorities(people: Sequence[Person], attribute: str, *, highest_first: bool = False) -> dict[str, float]:
    """A number for everyone who has one, their best if several. The lowest is served first."""
    found: dict[str, float] = {}
    for value, holders in _holders(people, attribute).items():
        with suppress(ValueError):
            if (number := parse_priority(value)) is not None:
                number = -number if highest_first else number
                found |= {id: min(number, found.get(id, number)) for id in holders}
    return found


def findings(people: Sequence[Person], settings: RunSettings) -> list[Finding]:
    """What the cells of these settings' columns say in vain, or could be taken to say otherwise."""
    found: list[Finding] = []
    for rule, attribute in ("together", settings.together), ("apart", settings.apart):
        if attribute and people:
            found += _Column(people, attribute, rule).findings()
    for value, holders in _holders(people, settings.priority).items() if settings.priority else ():
        try:
            parse_priority(value)
        except ValueError as fault:
            text = f"{fault} Until then {listing(holders, 3)} will be served last."
            found.append(Finding("priority", text, tuple(holders), error=True))
    return found


def named_in_cells(people: Sequence[Person], attribute: str, rule: str) -> dict[str, Named]:
    """The values that name people, with whom each entry fits. Any other value is a label or a placeholder."""
    return _Column(people, attribute, rule).named


def is_no_wish(value: str) -> bool:
    return is_placeholder(value) or bool(_NO_WISH.fullmatch(value))


class _Column:
    """Each value is a label, a placeholder or the names of people, some of whom may not be on the roster."""

    def __init__(self, people: Sequence[Person], attribute: str, rule: str) -> None:
        self.people, self.attribute, self.rule = people, attribute, rule
        self.holders = {value: ids for value, ids in _holders(people, attribute).items() if not is_no_wish(value)}
        self.asks = asks_for_people(attribute)
        self.notes: list[str] = []
        self._drop_zero()
        directory = Directory((p.id, p.name, p.email, p.login) for p in people if self.holders)
        named = {value: directory.named_in(value, loosely=self.asks) for value in self.holders}
        known = {value: entries for value, entries in named.items() if any(entries.values())}
        if known and self._are_labels(known):
            self.named: dict[str, Named] = {}
        else:
            shapes = {_shape(person.id) for person in people} if known or self.asks else set()
            self.named = {v: e for v, e in named.items() if v in known or self._is_absent(v, len(known), shapes)}
        self.wishes = self._wishes(self.named)
        self.labelled = [frozenset(ids) for v, ids in self.holders.items() if v not in self.named and len(ids) > 1]

    def _drop_zero(self) -> None:
        """0 is a team like 1 and 2, unless far more people have it."""
        others = max((len(ids) for value, ids in self.holders.items() if value != "0"), default=0)
        if len(self.holders.get("0", ())) > 2 * others > 0:
            self.notes.append(f"{len(self.holders.pop('0')):,} people have 0, which is read as a blank.")

    def _wishes(self, named: Mapping[str, Named]) -> set[tuple[str, str]]:
        """Who names whom, beyond doubt."""
        return {
            (holder, ids[0])
            for value, entries in named.items()
            if not self._refuses(value)
            for ids in entries.values()
            for holder in self.holders[value]
            if len(ids) == 1 and holder != ids[0]
        }

    def _refuses(self, value: str) -> bool:
        """Whether it is like "anyone but Sam", which is no wish to be with Sam."""
        return self.rule == "together" and bool(_REFUSAL.search(value))

    def _are_labels(self, known: Mapping[str, Named]) -> bool:
        """Whether values that fit people are labels all the same: a team's number, or the name of its leader."""
        wishes = self._wishes(known)
        mutual = sum(wish[::-1] in wishes for wish in wishes)
        shared = [value for value in known if len(self.holders[value]) > 1]
        if not shared or 3 * mutual >= len(wishes) > 0:
            return False
        led = [v for v in shared if len(ids := known[v].get(v, [])) == 1 and ids[0] in self.holders[v]]
        if 2 * len(led) > len(shared) and not self.asks:
            return True
        if self.asks or not all(map(_SHORT.fullmatch, known)):
            return False
        labels = self.rule == "together" or 2 * len(shared) > len(known)
        if self.rule == "apart":
            reading = "labels: those who share one are kept apart" if labels else "the ids of other people"
            self.notes.append(f"Values such as {quote(shared[0])} could be labels or ids, and are read as {reading}.")
        return labels

    def _is_absent(self, value: str, known: int, shapes: set[str]) -> bool:
        """Whether a value that fits nobody is meant as a person. Two who name the same stranger are not tied."""
        if "@" in value or (re.search(r"\d", value) and _shape(value) in shapes and (known or len(value) > 3)):
            return True
        if _LABEL.fullmatch(value):
            return False
        if " " in value:
            return self.asks or 2 * known >= len(self.holders)
        return self.asks and (known > 0 or value.casefold() in ("yes", "true"))

    def findings(self) -> Iterator[Finding]:
        names = {person.id: person.name or person.id for person in self.people}

        def finding(text: str, people: Iterable[str] = ()) -> Finding:
            return Finding(self.rule, f"In {quote(self.attribute)}: {text}", tuple(people))

        yield from map(finding, self.notes)
        for value, entries in self.named.items():
            holders = self.holders[value]
            who = listing([names[id] for id in holders], 3)
            if self._refuses(value):
                yield finding(f"{who} wrote {quote(value)}, which may be a refusal and so binds nobody.", holders)
                continue
            for entry, ids in entries.items():
                if len(ids) > 1:
                    text = f"{who} named {quote(entry)}, which fits {listing(ids, 3)} and so binds nobody. Give an id."
                    yield finding(text, holders)
                elif not ids and not is_no_wish(entry):
                    yield finding(f"{who} named {quote(entry)}, which fits nobody who takes part.", holders)
        if self.rule == "together":
            team_of = {id: team for team in teams(self.people, self.attribute) for id in team}
            for one, other in sorted(self.wishes):
                if other not in team_of.get(one, ()):
                    text = f"{quote(names[one])} named {quote(names[other])}, who did not name them back."
                    yield finding(f"{text} They are not kept together.", (one, other))
        if not (self.labelled or self.named):
            yield finding("no two people share a value and nobody names another, so the rule binds nobody.")


def _holders(people: Iterable[Person], attribute: str) -> dict[str, list[str]]:
    by_value = defaultdict(list)
    for person in people:
        for name, value in person.groups:
            if name == attribute:
                by_value[value].append(person.id)
    return by_value


def _shape(id: str) -> str:
    """What the ids of one roster have in common: "s0042" and "S17" are both "s#"."""
    return re.sub(r"\d+", "#", id.casefold())


def _merged(sets: Iterable[frozenset[str]]) -> tuple[frozenset[str], ...]:
    team_of: dict[str, set[str]] = {}
    for ids in sets:
        parts = {id(team_of[one]): team_of[one] for one in ids if one in team_of}.values()
        team = max(parts, key=len, default=set())
        for one in ids.union(*(part for part in parts if part is not team)):
            team.add(one)
            team_of[one] = team
    return tuple(sorted(map(frozenset, {id(team): team for team in team_of.values()}.values()), key=min))
