"""Whatever an administrator does, in whatever order, the round stays sound."""

from collections import Counter
from contextlib import suppress
from fractions import Fraction
from random import Random

import pytest

from allocation.engine.check import Checker
from allocation.engine.model import Group
from allocation.files.inputs import CommitteeRow, Inputs, Person, PinRow, QuotaRow
from allocation.models import Job, Pin, Round, Run
from allocation.services import (
    additions,
    adoption,
    arrivals,
    downloads,
    editing,
    erasure,
    jobs,
    moves,
    outcomes,
    publishing,
    quotas,
    repairs,
    rounds,
    runs,
    standing,
    suggestions,
    withdrawals,
)
from allocation.services.changes import inputs_changed
from allocation.services.errors import Refused
from allocation.services.loading import load, load_inputs
from allocation.services.snapshots import current_inputs
from tests.support.rounds import drain, members, round_of, undone

SEEDS = 3
STEPS = 60
AREAS, YEARS = ["Art", "Law", "Maths"], ["1", "2"]
MAY_CHANGE_PUBLISHED = {"withdraw", "cancel", "erase", "repair", "remove_person"}


class Administrator:
    """Each public method is one thing that they might do, to something picked at random."""

    def __init__(self, user, random):
        self.user, self.random = user, random
        codes = list("ABCDE")
        inputs = Inputs(
            ("area", "year"),
            tuple(self._person(f"p{n}", codes) for n in range(18)),
            tuple(self._row(code) for code in codes),
            (QuotaRow(None, "area", "Law", min=1), QuotaRow(None, "year", None, max_share=Fraction(2, 3))),
        )
        problem, algorithm = random.choice(["diverse", "proportional"]), random.choice(["augmenting"] * 3 + ["greedy"])
        self.pk = round_of(user, inputs, problem, algorithm=algorithm).pk

    @property
    def _round(self):
        return Round.objects.get(pk=self.pk)

    def _person(self, code, committees):
        random = self.random
        groups = Group("area", random.choice(AREAS)), Group("year", random.choice(YEARS))
        chosen = random.sample(committees, min(len(committees), random.choice([0, 2, 3, 3, 4])))
        choices = None if random.random() < 0.1 else {committee: rank for rank, committee in enumerate(chosen, 1)}
        return Person(code, groups=groups, choices=choices, places=random.choice([1, 1, 1, 2]))

    def _row(self, code):
        least = self.random.randint(2, 5)
        return CommitteeRow(code, min_size=least, max_size=least + self.random.randint(0, 2))

    def _any(self, rows):
        if not (rows := list(rows)):
            raise Refused("There is none.")
        return self.random.choice(rows)

    def _committee(self, **only):
        return self._any(self._round.committees.filter(**only))

    def _candidate(self, **only):
        return self._any(self._round.candidates.filter(**only))

    def open(self):
        arrivals.open_committee(committee=self._committee(), actor=self.user)

    def open_all(self):
        arrivals.open_committees(round=self._round, actor=self.user)

    def change_state(self):
        change = [arrivals.close_round, arrivals.reopen_round, arrivals.reopen_round, publishing.unpublish_round]
        self._any(change)(round=self._round, actor=self.user)

    def publish(self):
        options = {"actor": self.user, "fill_first": self._any([True, False])}
        if self.random.random() < 0.2:
            publishing.publish_round(round=self._round, **options)
        else:
            publishing.publish_committee(committee=self._committee(), **options)

    def unpublish(self):
        publishing.unpublish_committee(committee=self._committee(published=True), actor=self.user)

    def move(self):
        person, target = self._candidate(), self._any([None, *self._round.committees.all()])
        source = self._any([None, *outcomes.seats_of(person) * 3])
        partner = self._any([None, *(seat.candidate for seat in target.placements.all())]) if target else None
        steps = moves.steps_of(person, source, target, partner)
        moves.move(round=self._round, steps=steps, reason="Asked", actor=self.user)

    def withdraw(self):
        withdrawals.withdraw_candidate(candidate=self._candidate(), actor=self.user)

    def restore_person(self):
        withdrawals.restore_candidate(candidate=self._candidate(withdrawn=True), actor=self.user)

    def cancel(self):
        withdrawals.cancel_committee(committee=self._committee(), actor=self.user)

    def restore_committee(self):
        withdrawals.restore_committee(committee=self._committee(state="cancelled"), actor=self.user)

    def repair(self):
        drain()
        job = repairs.propose_repair(committee=self._committee(flag__gt=""), actor=self.user)
        repairs.apply_repair(job=drain(job), actor=self.user)

    def pin(self):
        row = PinRow(self._candidate().code, self._committee().code, self._any(["pin", "bar"]))
        editing.save_pin(round=self._round, actor=self.user, row=row)

    def unpin(self):
        editing.remove_pin(pin=self._any(Pin.objects.all()), actor=self.user)

    def edit_person(self):
        person, codes = self._candidate(), [committee.code for committee in self._round.committees.all()]
        editing.update_candidate(candidate=person, actor=self.user, person=self._person(person.code, codes))

    def edit_committee(self):
        committee = self._committee()
        editing.update_committee(committee=committee, actor=self.user, row=self._row(committee.code))

    def add_quota(self):
        row = QuotaRow(self._committee().code, "area", self._any([None, *AREAS]), max=self.random.randint(1, 3))
        quotas.save_quota(round=self._round, actor=self.user, row=row)

    def add_committee(self):
        applicants = self._any([None, [self._candidate().code for _ in range(6)]])
        row = self._row(self._any("FGH"))
        additions.add_late_committee(round=self._round, row=row, applicants=applicants, actor=self.user)

    def remove_person(self):
        editing.remove_candidate(candidate=self._candidate(), actor=self.user)

    def erase(self):
        erasure.erase_candidate(round=self._round, code=self._candidate().code, actor=self.user)

    def relax(self):
        changes = {"slack": self._any([0, 0, 1]), "waive_absent_groups": self._any([True, False])}
        rounds.update_round(round=self._round, actor=self.user, **changes)

    def run_and_adopt(self):
        run = runs.start_run(round=self._round, actor=self.user, algorithm=self._any(["best", "augmenting"]))
        drain()
        adoption.adopt_run(run=Run.objects.get(pk=run.pk), actor=self.user)

    def follow_suggestion(self):
        drain()
        runs.current_review(round=self._round)
        drain()
        review = runs.current_review(round=self._round)
        committee = self._any(review.suggestions)["committee"]
        follow = self._any([suggestions.try_suggestion, suggestions.apply_suggestion])
        follow(run=review, committee=committee, actor=self.user)

    def cancel_or_retry(self):
        jobs.cancel_job(job=arrivals.open_committee(committee=self._committee(size=0), actor=self.user))
        jobs.retry_job(job=self._any(Job.objects.filter(status="cancelled")))

    def look(self):
        person, committee = self._candidate(), self._committee()
        outcomes.outcomes_of(person, list(outcomes.committees_of(person)))
        standing.waiting_for(committee)
        standing.quota_standings(committee)
        downloads.download(self._any([self._round, *Run.objects.all()]), self._any(downloads.FILES))


ACTIONS = [name for name in vars(Administrator) if not name.startswith("_")] + ["open", "move", "repair"] * 2


def kept_figures(round):
    committees = round.committees.exclude(state="cancelled").values_list("code", "size", "applicants", "supply", "flag")
    return list(committees), list(round.candidates.values_list("code", "outcome"))


def assert_sound(round):
    assert not Job.objects.filter(error__contains="unexpected fault").exists()
    loaded = load(round)
    broken = {violation.committee for violation in Checker(loaded.problem).violations(loaded.allocation)}
    assert broken == set(round.committees.exclude(flag="").values_list("code", flat=True))
    assert set(loaded.allocation) == set(round.committees.filter(state="formed").values_list("code", flat=True))
    waiting = round.committees.filter(state="waiting").values_list("pk", flat=True)
    assert not Counter(waiting) - Counter(jobs.in_line(round).values_list("committee", flat=True))
    assert current_inputs(round) == load_inputs(round)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_no_sequence_of_actions_leaves_a_round_unsound(admin, seed):
    random = Random(seed)
    administrator = Administrator(admin, random)
    for action in random.choices(ACTIONS, k=STEPS):
        print(action)
        round = administrator._round
        published = {c.code: members(round)[c.code] for c in round.committees.filter(published=True)}
        with suppress(Refused):
            getattr(administrator, action)()
        if random.random() < 0.7:
            drain()

        round.refresh_from_db()
        assert_sound(round)
        if action not in MAY_CHANGE_PUBLISHED:
            still = set(round.committees.filter(published=True).values_list("code", flat=True))
            assert all(members(round)[code] == published[code] for code in still & published.keys())
        with undone():
            kept = kept_figures(round)
            inputs_changed(round)
            assert kept_figures(round) == kept
