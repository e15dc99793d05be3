"""What follows any change to a round's inputs or its allocation. Call these while the round is `locked`."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence
from fractions import Fraction
from itertools import zip_longest
from math import inf
from typing import NamedTuple

from allocation.engine.check import Checker, Rule, Violation
from allocation.engine.model import Allocation, Pair
from allocation.models import Candidate, Committee, Placement, Round
from allocation.reports.rules import describe
from allocation.store.bulk import batches, insert_rows
from allocation.store.counts import recount_groups, recount_sizes, recount_supply, restate_outcomes
from allocation.store.loading import Loaded, load, load_around, load_caps, sharing_caps
from allocation.store.rows import keys_by_code
from allocation.store.snapshots import drop_unused_snapshots
from allocation.store.withheld_attributes import screen_attributes

FEW_COMMITTEES = 50
"""Past this many, reading the whole round is as quick as reading around them."""

RULES_IN_A_FLAG = 5


class SeatMove(NamedTuple):
    """One person's change of seat, by id. No source means that they join, no target that they leave."""

    candidate: str
    source: str
    target: str


def moves_between(before: Allocation, after: Allocation) -> list[SeatMove]:
    changed = sorted(code for code in before.keys() | after.keys() if before.get(code) != after.get(code))
    nobody: frozenset[str] = frozenset()
    return moves_of(
        added=(Pair(a, code) for code in changed for a in after.get(code, nobody) - before.get(code, nobody)),
        removed=(Pair(a, code) for code in changed for a in before.get(code, nobody) - after.get(code, nobody)),
    )


def moves_of(added: Iterable[Pair], removed: Iterable[Pair]) -> list[SeatMove]:
    """Pair each seat that a person gave up with one that they gained."""
    seats: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for side, pairs in enumerate((removed, added)):
        for candidate, committee in pairs:
            seats[candidate][side].append(committee)
    return [
        SeatMove(candidate, source, target)
        for candidate in sorted(seats)
        for source, target in zip_longest(*seats[candidate], fillvalue="")
    ]


def after_moves(allocation: Allocation, moves: Iterable[SeatMove]) -> Allocation:
    after = dict(allocation)
    for candidate, source, target in moves:
        if source:
            after[source] -= {candidate}
        if target:
            after[target] = after.get(target, frozenset()) | {candidate}
    return {code: members for code, members in after.items() if members}


def with_teams(moves: Sequence[SeatMove], checker: Checker, allocation: Allocation) -> list[SeatMove]:
    """These moves, then those that take each mover's team along. The allocation must have all of their seats."""
    along, moving = [], {move.candidate for move in moves}
    for candidate, source, target in moves:
        for mate in sorted(checker.teams.get(candidate, frozenset()) - moving):
            moving.add(mate)
            seats = [code for code, members in allocation.items() if mate in members]
            person, leaves, joins = checker.candidates[mate], source * (source in seats), target * (target not in seats)
            if joins and not leaves and len(seats) >= person.places:
                # The team is split, as after a late change to the roster. They leave where they sit without the mover.
                away = sorted(code for code in seats if candidate not in allocation[code])
                leaves = max(away, key=lambda code: person.rank(code) or inf, default="")
            if leaves or joins:
                along.append(SeatMove(mate, leaves, joins))
    return [*moves, *along]


def save_moves(round: Round, moves: Collection[SeatMove]) -> None:
    """Change the current allocation. The caller has had the outcome checked."""
    committee = keys_by_code(round.committees.all(), {code for move in moves for code in move[1:] if code})
    candidate = keys_by_code(round.candidates.all(), {move.candidate for move in moves})
    leaving = defaultdict(list)
    for move in moves:
        if move.source:
            leaving[committee[move.source]].append(candidate[move.candidate])
    for source, people in leaving.items():
        for batch in batches(people):
            Placement.objects.filter(committee=source, candidate__in=batch).delete()
    joining = ((candidate[move.candidate], committee[move.target]) for move in moves if move.target)
    insert_rows(Placement, ["candidate", "committee"], joining)
    for batch in batches({committee[move.target] for move in moves if move.target}):
        forming = Committee.objects.filter(pk__in=batch, size=0)
        forming.update(seed=round.seed, formed_revision=round.inputs_revision)
    recount_sizes(round, committee.values())
    for batch in batches(candidate.values()):
        restate_outcomes(Candidate.objects.filter(pk__in=batch))
    round_changed(round)


def round_changed(round: Round) -> None:
    """Save the round under a new revision, which outdates its report and any decision that a worker has in hand."""
    round.revision += 1
    round.save()


def inputs_changed(round: Round, touched: Collection[Committee] | None = None, *, outdates_runs: bool = True) -> None:
    """Start a new revision of the inputs, count again, and flag the formed committees that now break a rule.

    Name the committees that the change can have `touched`, and only the people around them are read. Those that
    share a cap with them are judged too.
    `outdating` says which changes leave runs as good as they were.
    """
    round.inputs_revision += 1
    if outdates_runs:
        round.problem_revision = round.inputs_revision
    round.candidate_count = round.candidates.filter(withdrawn=False).count()
    round_changed(round)
    restate_outcomes(round.candidates.all())
    drop_unused_snapshots(round)
    if touched is not None and (sharing := sharing_caps(load_caps(round), touched)):
        touched = {*touched, *round.committees.filter(code__in=sharing, size__gt=0)}
    # A group that comes or goes changes what `*` means for every committee.
    if recount_groups(round) or touched is None or len(touched) > FEW_COMMITTEES:
        touched = list(round.committees.all())
        loaded = load(round)
    else:
        touched = list(round.committees.filter(pk__in=[committee.pk for committee in touched]))
        loaded = load_around(round, touched)
    screen_attributes(round)
    recount_sizes(round, [committee.pk for committee in touched])
    recount_supply(touched, loaded.problem)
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


def made_worse(before: Sequence[Violation], after: Sequence[Violation]) -> list[Violation]:
    """A flagged committee may be mended a step at a time: only what a move breaks or makes worse counts against it."""
    excess = {_subject(found): _excess(found) for found in before}
    return [found for found in after if _excess(found) > excess.get(_subject(found), -1)]


def _subject(violation: Violation) -> Hashable:
    """A cap on several committees is one bound, whichever of them it is reported for."""
    pooled = violation.rule in (Rule.MAX_MEMBERS, Rule.MAX_FORMED)
    return (violation._replace(committee="") if pooled else violation).subject


def _excess(violation: Violation) -> Fraction:
    """How many seats a bound is missed by."""
    is_share = violation.rule in (Rule.MIN_SHARE, Rule.MAX_SHARE)
    return abs(violation.found - Fraction(violation.limit) * (violation.size if is_share else 1))
