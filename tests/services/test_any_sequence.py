"""Whatever an administrator does, in whatever order, the round stays sound."""

import itertools
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest
from django.db.models import QuerySet

from allocation.engine.check import Checker
from allocation.engine.model import Aim, Group
from allocation.files.findings import Source
from allocation.files.inputs import CapRow, CommitteeRow, Inputs, Person, PinRow, QuotaRow
from allocation.files.options import ReadOptions
from allocation.files.write.canonical import inputs_csv
from allocation.models import Event, Job, Pin, Round, Run
from allocation.queries import candidate_outcomes, committee_members, downloads
from allocation.services import (
    additions,
    adoption,
    arrivals,
    caps,
    editing,
    erasure,
    imports,
    jobs,
    moves,
    publishing,
    quotas,
    repairs,
    restores,
    rounds,
    runs,
    suggestions,
    withdrawals,
)
from allocation.services.errors import Refused
from allocation.store import job_queue
from allocation.store.changes import SeatMove, inputs_changed
from allocation.store.loading import load, load_inputs
from allocation.store.snapshots import current_inputs
from tests.support.counts import assert_counts_agree
from tests.support.rounds import drain, members, round_of, undone

SEEDS = 3
MOST_STEPS = 400
TRIES = 25
"""At one step, each with other things picked. Most moves picked at random break a rule."""
AREAS, YEARS = ["Art", "Law", "Maths"], ["1", "2"]
MAY_CHANGE_PUBLISHED = {"withdraw", "cancel", "erase", "repair", "remove_person", "replace_roster", "go_back"}


class NothingToPick(Exception):
    pass


class Administrator:
    """Each public method is one thing that they might do, to something picked at random."""

    ATTRIBUTES, CAPS, RULES = ("area", "year"), (), {}

    def __init__(self, user, random):
        self.user, self.random, self.numbers = user, random, itertools.count()
        codes = list("ABCDE")
        inputs = Inputs(
            self.ATTRIBUTES,
            tuple(self._person(f"p{n}", codes) for n in range(18)),
            tuple(self._row(code) for code in codes),
            (QuotaRow(None, "area", "Law", min=1), QuotaRow(None, "year", None, max_share=Fraction(2, 3))),
            caps=self.CAPS,
        )
        problem, algorithm = random.choice(["diverse", "proportional"]), random.choice(["augmenting"] * 3 + ["greedy"])
        self.pk = round_of(user, inputs, problem, algorithm=algorithm, **self.RULES).pk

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
        if isinstance(rows, QuerySet):
            rows = rows.order_by("pk")  # The same sequence on every database.
        if not (rows := list(rows)):
            raise NothingToPick
        return self.random.choice(rows)

    def _committee(self, **only):
        return self._any(self._round.committees.filter(**only))

    def _candidate(self, **only):
        return self._any(self._round.candidates.filter(**only))

    def _codes(self):
        return [committee.code for committee in self._round.committees.all()]

    def _new_people(self, count):
        return [self._person(f"late{next(self.numbers)}", self._codes()) for _ in range(count)]

    def _import(self, people, mode):
        inputs = replace(load_inputs(self._round, everything=True), people=tuple(people))
        sources = {"roster": Source("roster.csv", inputs_csv(inputs, "roster"))}
        options = ReadOptions({"orphans": "drop"})
        self._wait_for(
            imports.import_now(round=self._round, actor=self.user, sources=sources, options=options, mode=mode)
        )

    def _wait_for(self, job):
        assert drain(job).status == "succeeded", job.result or job.error

    def _check_promise(self, waiter, committee):
        """Whoever is said to be able to join can be moved in."""
        if waiter.can_join:
            move = SeatMove(waiter.candidate, waiter.leaves or "", committee.code)
            assert moves.preview_move(round=self._round, steps=moves.steps_for(self._round, [move])).objections == []

    def open(self):
        arrivals.open_committee(committee=self._committee(size=0), actor=self.user)

    def open_all(self):
        arrivals.open_committees(round=self._round, actor=self.user)

    def close(self):
        arrivals.close_round(round=self._any(Round.objects.filter(state="open")), actor=self.user)

    def reopen(self):
        arrivals.reopen_round(round=self._any(Round.objects.exclude(state="open")), actor=self.user)

    def publish(self):
        options = {"actor": self.user, "fill_first": self._any([True, False])}
        if self.random.random() < 0.2:
            publishing.publish_round(round=self._round, **options)
        else:
            publishing.publish_committee(committee=self._committee(published=False), **options)

    def unpublish(self):
        committee = self._committee(published=True)
        if self.random.random() < 0.5:
            publishing.unpublish_round(round=self._round, actor=self.user)
        else:
            publishing.unpublish_committee(committee=committee, actor=self.user)

    def move(self):
        person, target = self._candidate(), self._any([None, *self._round.committees.all()])
        source = self._any([None, *candidate_outcomes.seats_of(person) * 3])
        partner = self._any([None, *(seat.candidate for seat in target.placements.all())]) if target else None
        steps = moves.steps_of(person, source, target, partner)
        moves.move(round=self._round, steps=steps, reason="Asked", actor=self.user)

    def withdraw(self):
        withdrawals.withdraw_candidate(candidate=self._candidate(withdrawn=False), actor=self.user)

    def restore_person(self):
        withdrawals.restore_candidate(candidate=self._candidate(withdrawn=True), actor=self.user)

    def cancel(self):
        withdrawals.cancel_committee(committee=self._committee(state__in=["formed", "not_formed"]), actor=self.user)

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
        person = self._candidate()
        editing.update_candidate(candidate=person, actor=self.user, person=self._person(person.code, self._codes()))

    def edit_committee(self):
        committee = self._committee()
        editing.update_committee(committee=committee, actor=self.user, row=self._row(committee.code))

    def add_quota(self):
        row = QuotaRow(self._committee().code, "area", self._any([None, *AREAS]), max=self.random.randint(1, 3))
        quotas.save_quota(round=self._round, actor=self.user, row=row)

    def remove_quota(self):
        quotas.remove_quota(quota=self._any(self._round.quotas.exclude(committee=None)), actor=self.user)

    def add_people(self):
        self._import(self._new_people(3), "add")

    def replace_roster(self):
        self._import([*load_inputs(self._round, everything=True).people[1:], *self._new_people(2)], "replace")

    def go_back(self):
        self._wait_for(restores.restore_version(version=self._any(self._round.versions.all()), actor=self.user))

    def remove_committee(self):
        editing.remove_committee(committee=self._committee(code__gt="E"), actor=self.user)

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
        changes |= {"seed": self.random.randrange(100), "prefer": self._any(list(Aim))}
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
        candidate_outcomes.outcomes_of(person, list(candidate_outcomes.committees_of(person)))
        for waiter in committee_members.waiting_for(committee):
            self._check_promise(waiter, committee)
        committee_members.quota_standings(committee)
        downloads.download(
            self._any([self._round, *Run.objects.filter(job__status="succeeded")]), self._any(downloads.FILES)
        )


class AdministratorWithRules(Administrator):
    """The same, in a round with every rule that spans people or committees."""

    ATTRIBUTES = "area", "year", "team", "feud"
    CAPS = CapRow("supervisor", None, max_members=9), CapRow("period", None, max_formed=3, max_each=1)
    RULES = {"together": "team", "apart": "feud", "priority": "year"}

    def _person(self, code, committees):
        person, random = super()._person(code, committees), self.random
        ties = [Group(name, f"Group {random.randrange(3)}") for name in ("team", "feud") if random.random() < 0.3]
        return person._replace(groups=(*person.groups, *ties))

    def _row(self, code):
        groups = Group("supervisor", self._any(["Dr Kim", "Dr Lee", "Dr Roy"])), Group("period", self._any("123"))
        least = self.random.randint(1, 3)
        return CommitteeRow(code, min_size=least, max_size=least + self.random.randint(1, 3), groups=groups)

    def set_cap(self):
        attribute, value = self._any(self._committee().groups)
        bound, most = self._any([("max_members", self.random.randint(4, 12)), ("max_formed", self._any([1, 2, 3]))])
        caps.set_bound(round=self._round, actor=self.user, attribute=attribute, value=value, bound=bound, to=most)

    def remove_cap(self):
        caps.remove_cap(cap=self._any(self._round.caps.exclude(value="")), actor=self.user)

    def change_rule(self):
        rule, on = self._any([*self.RULES.items(), ("highest_first", True), *[("place_everyone", True)] * 2])
        rounds.update_round(round=self._round, actor=self.user, **{rule: self._any([on, on, type(on)()])})


def floors_of(administrator):
    """How often each action must be carried out, and not refused, in every sequence."""
    members = {**vars(Administrator), **vars(type(administrator))}
    actions = (name for name, member in members.items() if name[0] != "_" and callable(member))
    return Counter(dict.fromkeys(actions, 2) | {"open": 5, "move": 6})


PREPARES = {
    "remove_quota": ["add_quota"],
    "remove_committee": ["add_committee"],
    "remove_cap": ["set_cap"],
    "unpin": ["pin"],
    "reopen": ["close"],
    **{action: ["reopen", "add_committee"] for action in ("open", "open_all", "cancel_or_retry")},
    "unpublish": ["publish"],
    "restore_person": ["withdraw"],
    "restore_committee": ["cancel"],
    "repair": ["withdraw", "add_quota", "add_people", "remove_quota", "run_and_adopt"],
    "follow_suggestion": ["edit_committee", "add_committee", "reopen", "open_all", "unpublish"],
}
"""What may give an action something to act on. One of them follows when it was refused."""
MAY_WRITE_BEFORE_A_REFUSAL = {"repair", "run_and_adopt", "follow_suggestion", "cancel_or_retry"}


def carried_out(administrator, action):
    for _ in range(1 if action in MAY_WRITE_BEFORE_A_REFUSAL else TRIES):
        before = list(Round.objects.values()), Event.objects.count()
        try:
            getattr(administrator, action)()
        except (Refused, NothingToPick):
            assert (
                action in MAY_WRITE_BEFORE_A_REFUSAL or (list(Round.objects.values()), Event.objects.count()) == before
            )
        else:
            return True
    return False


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
    assert not Counter(waiting) - Counter(job_queue.in_line(round).values_list("committee", flat=True))
    assert current_inputs(round) == load_inputs(round)


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.parametrize("kind", [Administrator, AdministratorWithRules])
def test_no_sequence_of_actions_leaves_a_round_unsound(admin, admin_client, kind, seed):
    random, done, refused = Random(seed), Counter(), None
    administrator = kind(admin, random)
    floors = floors_of(administrator)
    for _ in range(MOST_STEPS):
        if not (owed := floors - done):
            break
        action = random.choice(PREPARES.get(refused) or list(owed.elements() if random.random() < 0.8 else floors))
        print(action)
        round = administrator._round
        published = {c.code: members(round)[c.code] for c in round.committees.filter(published=True)}
        refused = None if carried_out(administrator, action) else action
        done[action] += not refused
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

    assert floors - done == Counter()
    assert_counts_agree(admin_client, drain(round))
