"""A round's teams, and who is kept apart. A cell may name anyone, so both are read from the whole roster's column."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from allocation.engine.model import Group
from allocation.files import ties
from allocation.files.inputs import Person
from allocation.models import Candidate, Round
from allocation.store.bulk import batches
from allocation.store.caching import once_per_inputs


class Ties(NamedTuple):
    """As in a Problem."""

    together: tuple[frozenset[str], ...] = ()
    apart: tuple[frozenset[str], ...] = ()


def load_ties(round: Round) -> Ties:
    """Linear in the roster, once for each state of the inputs. Free in a round with neither rule."""
    return once_per_inputs(round, _read_ties) if round.tying_attributes else Ties()


def _read_ties(round: Round) -> Ties:
    return ties_among(round, tied_roster(round))


def tied_roster(round: Round) -> Sequence[Person]:
    """Everyone who has not withdrawn, with only what their ties are read from. Nobody, in a round without ties."""
    return without_the_withdrawn(round, _tied(round, withdrawn=False)) if round.tying_attributes else []


def without_the_withdrawn(round: Round, people: Sequence[Person]) -> Sequence[Person]:
    """With ties that name nobody who has withdrawn, as two who named the same leaver would seem to share a label."""
    withdrawn = round.candidates.filter(withdrawn=True).values_list("code", flat=True)
    if not round.tying_attributes or not (gone := set(withdrawn)):
        return people
    everyone, values = _tied(round), dict[Group, str]()
    for rule in ("together", "apart"):
        if attribute := getattr(round, rule):
            values |= without_naming(everyone, attribute, rule, lambda _, ids: bool(ids) and gone.issuperset(ids))
    return with_values(people, {group: value for group, value in values.items() if value != group.value})


def without_naming(
    people: Sequence[Person], attribute: str, rule: str, goes: Callable[[str, list[str]], bool]
) -> dict[Group, str]:
    """What is left of each value that names people. `goes` is asked of each entry, with the ids that it fits."""
    left = {}
    for value, entries in ties.named_in_cells(people, attribute, rule).items():
        kept = [entry for entry, ids in entries.items() if not goes(entry, ids)]
        left[Group(attribute, value)] = value if len(kept) == len(entries) else ", ".join(kept)
    return left


def with_values(people: Sequence[Person], values: Mapping[Group, str]) -> Sequence[Person]:
    """The people with these values in place of those groups'. A blank one drops the group."""

    @cache
    def rewritten(groups: tuple[Group, ...]) -> tuple[Group, ...]:
        changed = (group._replace(value=values.get(group, group.value)) for group in groups)
        return tuple(dict.fromkeys(group for group in changed if group.value))

    return [person._replace(groups=rewritten(person.groups)) for person in people] if values else people


def _tied(round: Round, **only: bool) -> list[Person]:
    groups: dict[int, list[Group]] = defaultdict(list)
    cells = Candidate.groups.through.objects.filter(group__round=round, group__attribute__in=round.tying_attributes)
    for candidate, *group in cells.order_by("pk").values_list("candidate", "group__attribute", "group__value"):
        groups[candidate].append(Group(*group))
    rows = round.candidates.filter(**only).values_list("pk", "code", "name", "email", "login")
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
