"""The cells that keep people together or apart, without one person. Everyone else's ties stay as they are."""

from collections.abc import Collection, Mapping, Sequence
from itertools import count

from allocation.engine.model import Group
from allocation.files.inputs import Person, fold
from allocation.files.mentions import Mentions
from allocation.files.naming import LONG_ID, Identity
from allocation.store.ties import without_naming


class TiedCells:
    """Those of a round and of its copies. `key` is the person's folded id, and `rules` has each attribute's rule."""

    def __init__(self, key: str, rules: Mapping[str, str]) -> None:
        self.key, self.rules = key, rules
        # Both by whether the person is on the roster: only then can a team that bears their name be told from a wish.
        self._rosters: dict[bool, list[list[Person]]] = {True: [], False: []}
        self._held: dict[bool, set[Group]] = {True: set(), False: set()}

    def add(self, people: Sequence[Person]) -> None:
        """A roster that has no new value is not kept."""
        roster = [
            Person(p.id, p.name, p.email, tuple(g for g in p.groups if g.attribute in self.rules), login=p.login)
            for p in (people if self.rules else ())
        ]
        listed = any(fold(person.id) == self.key for person in roster)
        if not (held := {group for person in roster for group in person.groups}) <= self._held[listed]:
            self._rosters[listed].append(roster)
            self._held[listed] |= held

    def __contains__(self, group: Group) -> bool:
        return any(group in held for held in self._held.values())

    def without(self, identities: Collection[Identity], mentions: Mentions) -> dict[Group, str]:
        """What becomes of each value that names them: the other people in it, or for a label another label."""
        # A short id in a label, as in "Team 7", is the team's number.
        telling = Mentions([(id * (len(id) >= LONG_ID), *rest) for id, *rest in identities], ())  # type: ignore[misc]

        def goes(entry: str, ids: list[str]) -> bool:
            return self.key in map(fold, ids) if ids else mentions.found_in_answer(entry)

        left: dict[Group, str] = {}
        id, name, email, login = max(identities, key=lambda identity: identity[1:], default=(self.key, "", "", ""))
        with_them = ([*roster, Person(id, name, email, login=login)] for roster in self._rosters[False])
        for roster in (*self._rosters[True], *with_them):
            for attribute, rule in self.rules.items():
                left = without_naming(roster, attribute, rule, goes) | left
            for group in sorted({group for person in roster for group in person.groups} - left.keys()):
                is_theirs = telling.found_in_answer(group.value) and mentions.found_in_answer(group.value)
                left[group] = self._new_label(left.values()) if is_theirs else group.value
        return {group: value for group, value in left.items() if value != group.value}

    def _new_label(self, given: Collection[str]) -> str:
        taken = {*given, *(group.value for held in self._held.values() for group in held)}
        return next(label for number in count(1) if (label := f"Group {number} (renamed)") not in taken)
