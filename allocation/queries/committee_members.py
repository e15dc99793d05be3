"""Where one committee stands in the current allocation: its quotas, its members and who could join. Writes nothing."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from django.db.models import Exists, F, OuterRef, Q, QuerySet

from allocation.engine.model import Problem, Quota
from allocation.engine.repair.previews import Level, effect
from allocation.engine.repair.waiting import Waiting, waiting_list
from allocation.models import Candidate, Committee, Pin, Placement, Round
from allocation.queries.history import look_up
from allocation.queries.waiting_lists import Judge, Waiter, WaitingList
from allocation.queries.waivers import without_waived
from allocation.store.loading import Loaded, load_around, load_draws, load_people
from allocation.store.locking import read_whole


class QuotaStanding(NamedTuple):
    """`level` is the group's count against its band at today's size, or None where the quota is waived."""

    quota: Quota
    level: Level | None
    applicants: int

    @property
    def broken(self) -> bool:
        return self.level is not None and not self.level.holds

    @property
    def has_shares(self) -> bool:
        return self.quota.min_share > 0 or self.quota.max_share < 1

    @property
    def short(self) -> bool:
        """Whether too few of the group applied, at any size."""
        return self.level is not None and self.applicants < self.quota.min


def load_members(round: Round, committees: Collection[Committee], also: Collection[Candidate] = ()) -> Loaded:
    """Enough of the round to judge these committees as they are: their members and `also`, but no other applicant."""
    loaded = _load_seated(round, committees, also)
    return loaded._replace(problem=_without_waived(round, loaded.problem, committees))


def quota_standings(committee: Committee) -> list[QuotaStanding]:
    """Each quota in force, with `*` expanded. Reads only the committee's members."""
    _, problem, allocation = _load_seated(committee.round, [committee])
    written = next((one for one in problem.committees if one.id == committee.code), None)
    if written is None:
        return []
    shifts = effect(_without_waived(committee.round, problem, [committee]), allocation, allocation, committee.code)
    levels = {shift.group: shift.after for shift in shifts}
    return [
        QuotaStanding(quota, levels.get(quota.group), committee.applicants_in(*quota.group)) for quota in written.quotas
    ]


def members_of(committee: Committee) -> QuerySet[Placement]:
    """Its placements, each with `rank` and `pinned`, best rank first."""
    pin = Pin.objects.filter(candidate=OuterRef("candidate"), committee=committee, rule=Pin.Rule.PIN)
    seats = Placement.objects.with_rank().filter(committee=committee).annotate(pinned=Exists(pin))
    return seats.select_related("candidate").order_by(F("rank").asc(nulls_last=True), "candidate__name", "candidate")


def waiting_for(committee: Committee) -> WaitingList:
    """The waiting list of a formed committee, in order. Reads all its applicants."""
    round, people = committee.round, []
    if committee.state == Committee.State.FORMED:
        (_, problem, allocation), draws = read_whole(
            round, lambda: (load_around(round, [committee]), load_draws(round))
        )
        if committee.code in allocation:
            people = waiting_list(problem, allocation, committee.code, seed=round.current_seed, draws=draws)
    return WaitingList(people, partial(_judge, committee))


def _judge(committee: Committee, people: list[Waiting]) -> list[Waiter]:
    round = committee.round
    # Until a full committee has a seat, it does not matter whether another could spare them.
    leaving = [code for one in people if not one.seats for code in one.could_leave]
    rows = look_up(round, [one.candidate for one in people], leaving)
    published = set(round.committees.filter(published=True).values_list("code", flat=True))
    sources = [row for row in rows.committees.values() if row.code not in published]
    loaded = load_members(round, [committee, *sources], list(rows.candidates.values()))
    judge = Judge(committee, loaded, [row.code for row in sources], published)
    return [judge.waiter(one) for one in people]


def _load_seated(round: Round, committees: Collection[Committee], also: Collection[Candidate] = ()) -> Loaded:
    seated = Placement.objects.filter(committee__in=committees).values("candidate")
    # Not through `round.candidates`: given that condition, SQLite walks the whole roster.
    people = Candidate.objects.filter(Q(pk__in=seated) | Q(pk__in=[one.pk for one in also]))
    return read_whole(round, lambda: load_people(round, people, committees))


def _without_waived(round: Round, problem: Problem, committees: Collection[Committee]) -> Problem:
    if not problem.waive_absent_groups:
        return problem
    return replace(problem, committees=without_waived(round, problem.committees, committees), waive_absent_groups=False)
