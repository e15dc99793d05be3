"""What follows any change to a round's inputs or its allocation. Call these while the round is `locked`."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from itertools import zip_longest
from typing import NamedTuple

from django.db.models import Count, OuterRef, Q, Subquery
from django.db.models.functions import Coalesce

from allocation.engine.check import Checker, Violation
from allocation.engine.model import Allocation, Group, Pair, Problem
from allocation.files.inputs import fold
from allocation.models import Committee, Event, Placement, Round, Transfer
from allocation.reports.rules import describe
from allocation.services.bulk import batches, insert_rows
from allocation.services.loading import Loaded, load, load_around
from allocation.services.snapshots import drop_unused_snapshots

FEW_COMMITTEES = 50
"""Past this many, reading the whole round is as quick as reading around them."""

RULES_IN_A_FLAG = 5


class Move(NamedTuple):
    """One person's change of seat, by id. No source means that they join, no target that they leave."""

    candidate: str
    source: str
    target: str


def moves_between(before: Allocation, after: Allocation) -> list[Move]:
    changed = sorted(code for code in before.keys() | after.keys() if before.get(code) != after.get(code))
    nobody: frozenset[str] = frozenset()
    return moves_of(
        added=(Pair(a, code) for code in changed for a in after.get(code, nobody) - before.get(code, nobody)),
        removed=(Pair(a, code) for code in changed for a in before.get(code, nobody) - after.get(code, nobody)),
    )


def moves_of(added: Iterable[Pair], removed: Iterable[Pair]) -> list[Move]:
    """Pair each seat that a person gave up with one that they gained."""
    seats: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for side, pairs in enumerate((removed, added)):
        for candidate, committee in pairs:
            seats[candidate][side].append(committee)
    return [
        Move(candidate, source, target)
        for candidate in sorted(seats)
        for source, target in zip_longest(*seats[candidate], fillvalue="")
    ]


def after_moves(allocation: Allocation, moves: Iterable[Move]) -> Allocation:
    after = dict(allocation)
    for candidate, source, target in moves:
        if source:
            after[source] -= {candidate}
        if target:
            after[target] = after.get(target, frozenset()) | {candidate}
    return {code: members for code, members in after.items() if members}


def log_moves(event: Event, moves: Iterable[Move]) -> None:
    insert_rows(Transfer, ["event", "candidate", "source", "target"], ((event.pk, *move) for move in moves))


def save_moves(round: Round, moves: Collection[Move]) -> None:
    """Change the current allocation. The caller has had the outcome checked."""
    committee = _ids(round, "committees", {code for move in moves for code in move[1:] if code})
    candidate = _ids(round, "candidates", {move.candidate for move in moves})
    leaving = defaultdict(list)
    for move in moves:
        if move.source:
            leaving[committee[move.source]].append(candidate[move.candidate])
    for source, people in leaving.items():
        for batch in batches(people):
            Placement.objects.filter(committee=source, candidate__in=batch).delete()
    joining = ((candidate[move.candidate], committee[move.target]) for move in moves if move.target)
    insert_rows(Placement, ["candidate", "committee"], joining)
    _resize(round, committee.values())
    round_changed(round)


def round_changed(round: Round) -> None:
    """Save the round under a new revision, which outdates its report and any decision that a worker has in hand."""
    round.revision += 1
    round.save()


def inputs_changed(round: Round, touched: Collection[Committee] | None = None) -> None:
    """Start a new revision of the inputs, count again, and flag the formed committees that now break a rule.

    Name the committees that the change can have `touched`, and only the people around them are read.
    """
    round.inputs_revision += 1
    round.candidate_count = round.candidates.filter(withdrawn=False).count()
    round_changed(round)
    drop_unused_snapshots(round)
    # A group that comes or goes changes what `*` means for every committee.
    if _recount_groups(round) or touched is None or len(touched) > FEW_COMMITTEES:
        touched = list(round.committees.all())
        loaded = load(round)
    else:
        touched = list(round.committees.filter(pk__in=[committee.pk for committee in touched]))
        loaded = load_around(round, touched)
    _resize(round, [committee.pk for committee in touched])
    _recount_supply(touched, loaded.problem)
    update_flags(round, touched, loaded)


def update_flags(round: Round, committees: Collection[Committee], loaded: Loaded) -> None:
    """Flag those that break a rule, and clear the others. `loaded` must be whole for them."""
    broken: dict[str, list[Violation]] = defaultdict(list)
    for violation in Checker(loaded.problem).violations(loaded.allocation, [c.code for c in committees]):
        broken[violation.committee].append(violation._replace(candidate=None))
    names = loaded.names
    for committee in committees:
        rules = list(dict.fromkeys(describe(violation, round.words, names) for violation in broken[committee.code]))
        flag = " ".join(rules[:RULES_IN_A_FLAG])
        if flag != committee.flag:
            Committee.objects.filter(pk=committee.pk).update(flag=flag)


def _ids(round: Round, relation: str, codes: Collection[str]) -> dict[str, int]:
    rows = getattr(round, relation).order_by().values_list("code", "pk")
    return {code: pk for batch in batches(map(fold, codes)) for code, pk in rows.filter(folded__in=batch)}


def _resize(round: Round, committee_ids: Iterable[int]) -> None:
    members = Placement.objects.filter(committee=OuterRef("pk")).values("committee").annotate(n=Count("*")).values("n")
    emptied = f"It has no {round.words.candidates} left."
    for batch in batches(committee_ids):
        committees = Committee.objects.filter(pk__in=batch)
        committees.update(size=Coalesce(Subquery(members), 0))
        committees.filter(size__gt=0).update(state=Committee.State.FORMED, reason="", opens_at=None)
        committees.filter(size=0, state=Committee.State.FORMED).update(
            state=Committee.State.NOT_FORMED, reason=emptied, published=False, flag=""
        )


def _recount_groups(round: Round) -> bool:
    """Update each group's size, and say whether any became or stopped being empty."""
    came_or_went = False
    by_size = defaultdict(list)
    counted = round.groups.annotate(n=Count("candidates", filter=Q(candidates__withdrawn=False)))
    for pk, size, n in counted.values_list("pk", "size", "n"):
        if size != n:
            came_or_went |= 0 in (size, n)
            by_size[n].append(pk)
    for size, groups in by_size.items():
        for batch in batches(groups):
            round.groups.filter(pk__in=batch).update(size=size)
    round.groups.filter(candidates=None).delete()
    return came_or_went


def _recount_supply(committees: Collection[Committee], problem: Problem) -> None:
    profiles: dict[str, Counter[tuple[Group, ...]]] = {committee.code: Counter() for committee in committees}
    open_to_all = Counter(candidate.groups for candidate in problem.candidates if candidate.choices is None)
    for candidate in problem.candidates:
        for code in candidate.choices or ():
            if code in profiles:
                profiles[code][candidate.groups] += 1
    people = {candidate.id: candidate for candidate in problem.candidates}
    for pair in problem.pins | problem.bars:
        candidate = people[pair.candidate]
        if pair.committee in profiles:
            counted = candidate.rank(pair.committee) is not None
            profiles[pair.committee][candidate.groups] += (pair in problem.pins) - counted

    for committee in committees:
        counts = profiles[committee.code]
        counts.update(open_to_all)
        supply: dict[str, Counter[str]] = defaultdict(Counter)
        for groups, count in (+counts).items():
            for attribute, value in groups:
                supply[attribute][value] += count
        if (counts.total(), supply) != (committee.applicants, committee.supply):
            Committee.objects.filter(pk=committee.pk).update(applicants=counts.total(), supply=supply)
