"""From the round's rows to Inputs, a Problem and an Allocation."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet

from allocation.engine.lottery import Draws
from allocation.engine.model import Allocation, Cap, Group, Problem
from allocation.files.inputs import Inputs, Person, expand_caps, expand_committees, fold
from allocation.files.tables import CAPS, COMMITTEES, PINS, QUOTAS, RULE_TABLES, TableSpec
from allocation.models import Candidate, Choice, Committee, Pin, Placement, Round
from allocation.pipeline import problem_of
from allocation.store.applicants import asking
from allocation.store.caching import once_per_inputs
from allocation.store.rows import FEW_CODES, load_rows, stored
from allocation.store.run_settings import settings_of
from allocation.store.ties import load_ties, tied_to, without_the_withdrawn


class Loaded(NamedTuple):
    """A round, or a part of one, in the engine's terms. Nothing in `problem` is locked."""

    inputs: Inputs
    problem: Problem
    allocation: Allocation

    @property
    def names(self) -> dict[str, str]:
        return self.inputs.committee_names

    def locking(self, committees: Iterable[str]) -> Problem:
        """The problem in which these committees keep exactly the members that they have."""
        return replace(self.problem, locked={code: self.allocation[code] for code in committees})


def load_inputs(round: Round, *, everything: bool = False) -> Inputs:
    """The round's tables. Withdrawn people and cancelled committees are left out, unless `everything` is asked for."""
    if everything:
        return _inputs(round, round.candidates.all(), round.committees.all())
    inputs = _inputs(round, round.candidates.filter(withdrawn=False), _running(round))
    return replace(inputs, people=tuple(without_the_withdrawn(round, inputs.people)))


def load_allocation(round: Round) -> Allocation:
    return as_allocation(Placement.objects.filter(committee__round=round))


def load(round: Round, inputs: Inputs | None = None) -> Loaded:
    """The whole round. Pass its `inputs` if you have them already."""
    inputs = inputs or load_inputs(round)
    return Loaded(inputs, problem_of(inputs, settings_of(round)), load_allocation(round))


def load_around(round: Round, committees: Collection[Committee], also: Collection[Candidate] = ()) -> Loaded:
    """Just enough of the round to judge a few committees: whoever is in them or may join them, and `also`."""
    named = Candidate.objects.filter(pk__in=[candidate.pk for candidate in also]).values("pk")
    near = asking(round, committees, named, Placement.objects.filter(committee__in=committees).values("candidate"))
    return load_people(round, Candidate.objects.filter(pk__in=near), committees)


def load_people(round: Round, people: QuerySet[Candidate], committees: Collection[Committee]) -> Loaded:
    """The round with only these people and all their seats. Only `committees` have their own quotas.

    So that those can be judged, it also has whoever counts towards their caps, and every team is whole.
    """
    caps, ties = load_caps(round), load_ties(round)
    if sharing := sharing_caps(caps, committees):
        seats = Placement.objects.filter(committee__round=round, committee__code__in=sharing)
        people = _and_also(people, seats.values("candidate"))
    if ties.together:
        mates = tied_to(set(people.values_list("code", flat=True)), ties.together)
        named = round.candidates.filter(folded__in=map(fold, mates)) if len(mates) <= FEW_CODES else round.candidates
        people = _and_also(people, named.values("pk"))
    people = people.filter(withdrawn=False)
    tables = [table for table in RULE_TABLES if caps or table is not CAPS]
    inputs = _inputs(round, people, _running(round), [committee.pk for committee in committees], tables)

    # A `*` and a tie go by the whole roster, not only by these people.
    expanded = expand_committees(inputs.committees, inputs.quotas, held_groups(round))
    problem = problem_of(replace(inputs, committees=()), settings_of(round, together="", apart=""))
    problem = replace(problem, committees=expanded, caps=caps, **ties._asdict())
    return Loaded(inputs, problem, as_allocation(Placement.objects.filter(candidate__in=people)))


def load_caps(round: Round) -> tuple[Cap, ...]:
    return once_per_inputs(round, _read_caps)


def _read_caps(round: Round) -> tuple[Cap, ...]:
    rows = load_rows(CAPS, round.caps.all())
    return expand_caps(load_rows(COMMITTEES, _running(round)), rows) if rows else ()


def sharing_caps(caps: Iterable[Cap], committees: Collection[Committee]) -> set[str]:
    """The other committees whose members count towards a cap of these. `max_each` needs only a person's own seats."""
    codes = {committee.code for committee in committees}
    pooled = (cap.committees for cap in caps if (cap.max_members, cap.max_formed) != (None, None))
    return tied_to(codes, pooled)


def held_groups(round: Round) -> list[Group]:
    """Those that a `*` stands for: somebody who has not withdrawn is in each."""
    return sorted(Group(*row) for row in round.groups.filter(size__gt=0).values_list("attribute", "value"))


def load_draws(round: Round) -> Draws:
    """How the current allocation's committees formed, and who has come since the first of them did."""
    rows = round.committees.filter(size__gt=0).values_list("code", "formed_revision", "seed")
    formed = {code: revision for code, revision, _ in rows if revision is not None}
    late = round.candidates.filter(joined_revision__gt=min(formed.values(), default=round.inputs_revision))
    methods = round.current_methods
    # Reasons go by today's priorities, so they cannot vouch for a lottery that was drawn under others.
    orders = {(method.priority, method.priority and method.highest_first) for method in (*methods, round.next_method)}
    several_lotteries = len({(method.seed, method.prefer) for method in methods}) > 1 or len(orders) > 1
    return Draws(
        formed=formed,
        joined=dict(late.order_by().values_list("code", "joined_revision")),
        seeds={code: seed for code, _, seed in rows if seed is not None},
        mixed={code for code, _, _ in rows} if several_lotteries else (),
    )


def immovable(round: Round) -> list[str]:
    """The committees that no arrival may touch: published ones, and flagged ones until they are repaired."""
    return list(round.committees.exclude(published=False, flag="").values_list("code", flat=True))


def awaiting_repair(round: Round) -> list[str]:
    """Those of the immovable committees that are not published."""
    return list(round.committees.filter(published=False).exclude(flag="").values_list("code", flat=True))


def _and_also(people: QuerySet[Candidate], keys: QuerySet[Any]) -> QuerySet[Candidate]:
    return Candidate.objects.filter(pk__in=people.order_by().values("pk").union(keys.order_by()))


def _running(round: Round) -> QuerySet[Committee]:
    return round.committees.exclude(state=Committee.State.CANCELLED)


def as_allocation(seats: QuerySet[Any], ends: tuple[str, str] = ("committee__code", "candidate__code")) -> Allocation:
    members = defaultdict(list)
    for committee, candidate in seats.order_by().values_list(*ends):
        members[committee].append(candidate)
    return {committee: frozenset(people) for committee, people in members.items()}


def _inputs(
    round: Round,
    candidates: QuerySet[Candidate],
    committees: QuerySet[Committee],
    quotas_of: list[int] | None = None,
    tables: Iterable[TableSpec] = RULE_TABLES,
) -> Inputs:
    # Given any list of committees, or their round, SQLite would look for a pin under every pair with a candidate.
    listed = Exists(committees.filter(pk=OuterRef("committee")))
    among = {"candidate": Q(candidate__in=candidates), "committee": Q(listed)}
    rules = {}
    for table in tables:
        rows = Pin.objects.all() if table is PINS else stored(round, table)
        for column in table.columns:
            if column.type.refers_to:
                named = among[column.field] if table is not QUOTAS or quotas_of is None else Q(committee__in=quotas_of)
                rows = rows.filter(Q((column.field, None)) | named if column.star else named)
        rules[table.name] = load_rows(table, rows)
    return Inputs(tuple(round.attributes), _people(round, candidates), load_rows(COMMITTEES, committees), **rules)


def _people(round: Round, candidates: QuerySet[Candidate]) -> tuple[Person, ...]:
    group = {pk: Group(*row) for pk, *row in round.groups.values_list("pk", "attribute", "value")}
    groups: dict[int, list[Group]] = defaultdict(list)
    memberships = Candidate.groups.through.objects.filter(candidate__in=candidates).order_by("pk")
    for candidate, group_id in memberships.values_list("candidate", "group"):
        groups[candidate].append(group[group_id])

    # A choice of a cancelled committee stays: whoever made it did choose, and counts in every rate.
    codes = dict(round.committees.values_list("pk", "code"))
    choices: dict[int, dict[str, int]] = defaultdict(dict)
    chosen = Choice.objects.filter(candidate__in=candidates).order_by("candidate", "rank", "pk")
    for candidate, committee, rank in chosen.values_list("candidate", "committee", "rank"):
        choices[candidate][codes[committee]] = rank

    after_choices = Person._fields[Person._fields.index("choices") + 1 :]
    rows = candidates.values_list("pk", "open_to_all", "code", "name", "email", *after_choices)
    return tuple(
        Person(code, name, email, tuple(groups[pk]), None if open_to_all else choices[pk], *rest)
        for pk, open_to_all, code, name, email, *rest in rows
    )
