"""A round's teams, and who is kept apart. A cell may name anyone, so both are read from the whole roster's column."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from allocation.engine.model import Group
from allocation.files import ties
from allocation.files.inputs import Person
from allocation.models import Candidate, Round
from allocation.store.bulk import batches


class Ties(NamedTuple):
    """As in a Problem."""

    together: tuple[frozenset[str], ...] = ()
    apart: tuple[frozenset[str], ...] = ()


def load_ties(round: Round) -> Ties:
    """Linear in the roster, and free in a round with neither rule."""
    return ties_among(round, tied_roster(round))


def tied_roster(round: Round) -> list[Person]:
    """Everyone who has not withdrawn, with only what their ties are read from. Nobody, in a round without ties."""
    if not round.tying_attributes:
        return []
    groups: dict[int, list[Group]] = defaultdict(list)
    cells = Candidate.groups.through.objects.filter(group__round=round, group__attribute__in=round.tying_attributes)
    for candidate, *group in cells.order_by("pk").values_list("candidate", "group__attribute", "group__value"):
        groups[candidate].append(Group(*group))
    rows = round.candidates.filter(withdrawn=False).values_list("pk", "code", "name", "email", "login")
    return [Person(code, name, email, tuple(groups[pk]), login=login) for pk, code, name, email, login in rows]


def ties_among(round: Round, people: Sequence[Person]) -> Ties:
    return Ties(
        together=ties.teams(people, round.together) if round.together else (),
        apart=ties.kept_apart(people, round.apart) if round.apart else (),
    )


def tied_to(people: Collection[str], sets: Iterable[frozenset[str]]) -> set[str]:
    """Whoever else is in one of the sets with any of these people."""
    return {other for ids in sets if not ids.isdisjoint(people) for other in ids}.difference(people)


def team_of(candidate: Candidate) -> list[Candidate]:
    """The others in their team."""
    return _rows(candidate.round, tied_to({candidate.code}, load_ties(candidate.round).together))


def kept_from(candidate: Candidate) -> list[Candidate]:
    return _rows(candidate.round, tied_to({candidate.code}, load_ties(candidate.round).apart))


def _rows(round: Round, codes: Collection[str]) -> list[Candidate]:
    return [row for batch in batches(sorted(codes)) for row in round.candidates.filter(code__in=batch)]
