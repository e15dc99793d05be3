"""What a roster column means once a round names it: who stays together, who is kept apart and who goes first."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from allocation.files.inputs import Person


def teams(people: Sequence["Person"], attribute: str) -> tuple[frozenset[str], ...]:
    """Sets of two or more ids. Teams that share a member are one team."""
    return _merged(_sharing(people, attribute))


def kept_apart(people: Sequence["Person"], attribute: str) -> tuple[frozenset[str], ...]:
    """Sets of two or more ids, no two of which may meet."""
    return tuple(sorted(set(_sharing(people, attribute)), key=sorted))


def priorities(people: Sequence["Person"], attribute: str, *, highest_first: bool = False) -> dict[str, float]:
    """A number for everyone who has one. The lowest is served first."""
    sign = -1 if highest_first else 1
    own = {p.id: [sign * float(value) for name, value in p.groups if name == attribute] for p in people}
    return {id: min(numbers) for id, numbers in own.items() if numbers}


def _sharing(people: Iterable["Person"], attribute: str) -> list[frozenset[str]]:
    by_value = defaultdict(set)
    for person in people:
        for name, value in person.groups:
            if name == attribute:
                by_value[value].add(person.id)
    return [frozenset(ids) for ids in by_value.values() if len(ids) > 1]


def _merged(sets: Iterable[frozenset[str]]) -> tuple[frozenset[str], ...]:
    team_of: dict[str, set[str]] = {}
    for ids in sets:
        parts = {id(team_of[one]): team_of[one] for one in ids if one in team_of}.values()
        team = max(parts, key=len, default=set())
        for one in ids.union(*(part for part in parts if part is not team)):
            team.add(one)
            team_of[one] = team
    return tuple(sorted(map(frozenset, {id(team): team for team in team_of.values()}.values()), key=min))
