"""A seed is said to come from a public source only while it does."""

import pytest

from allocation.engine.lottery import seed_from
from allocation.queries.history import differences, events_of
from allocation.queries.public_seed import seed_origin
from allocation.queries.restore_preview import preview_restore
from allocation.services.adoption import adopt_run, why_not_adoptable
from allocation.services.arrivals import open_committee
from allocation.services.erasure import erase_candidate
from allocation.services.errors import Refused
from allocation.services.public_seed import announce_source, enter_value, withdraw_source
from allocation.services.restores import restore_version
from allocation.services.rounds import delete_round, update_round
from allocation.services.runs import current_review, start_run
from allocation.services.withdrawals import withdraw_candidate
from tests.support.rounds import allocate, candidate, committee, csv_round, drain

SEED = seed_from("4 8 15")


@pytest.fixture
def round(admin):
    return csv_round(admin, "id,name,choices\n4,Ann Ash,A;B\n8,Ben Elm,A;B\n9,Cy Fir,A", "id,max_size\nA,1\nB,1")


def fix(round, admin, source="Saturday's lottery", value="4 8 15"):
    announce_source(round=round, actor=admin, source=source)
    enter_value(round=round, actor=admin, value=value)


def run_of(round, admin, **options):
    return drain(start_run(round=round, actor=admin, algorithm="greedy", **options))


def said(subject):
    return " ".join(seed_origin(subject).sentences)


def test_the_value_fixes_the_seed_and_each_step_is_logged(round, admin):
    before = run_of(round, admin)
    announce_source(round=round, actor=admin, source="Saturday's lottery")
    waiting = run_of(round, admin)
    for value in " 4  8\n15 ", "4 8 15":
        enter_value(round=round, actor=admin, value=value)
    after, overridden = run_of(round, admin), run_of(round, admin, seed=5)

    assert (round.seed, after.seed) == (SEED, SEED)
    assert [seed_origin(one).from_source for one in (round, after)] == [True, True]
    assert not any(seed_origin(one).from_source for one in (before, waiting, overridden))
    assert said(before) == "No public source vouches for seed 7."
    assert "had not yet been entered" in said(waiting)
    assert "has seed 5 instead" in said(overridden)
    entered, announced = events_of(round, kind="lottery")
    assert (announced.reason, entered.reason) == ("Saturday's lottery", "4 8 15")
    assert differences(entered) == [("seed", 7, SEED)]
    assert seed_origin(round).source == ("Saturday's lottery", announced.at, "4 8 15", entered.at, SEED)
    assert why_not_adoptable(before) == ""
    delete_round(round=round)


def test_bad_steps_are_refused_and_leave_nothing(round, admin):
    for step, typed, why in (
        (enter_value, {"value": "1"}, "Announce one first"),
        (withdraw_source, {}, "none to withdraw"),
        (announce_source, {"source": " \n"}, "source is blank"),
        (announce_source, {"source": "x" * 501}, "limit is 500"),
    ):
        with pytest.raises(Refused, match=why):
            step(round=round, actor=admin, **typed)
    assert (drain(round).seed, events_of(round, kind="lottery").count()) == (7, 0)


def test_the_seed_is_set_by_hand_only_once_the_source_is_withdrawn(round, admin):
    fix(round, admin)
    run = run_of(round, admin)
    update_round(round=round, actor=admin, name="Renamed", seed=SEED)
    with pytest.raises(Refused, match="withdraw"):
        update_round(round=round, actor=admin, seed=1)

    withdraw_source(round=round, actor=admin)
    update_round(round=round, actor=admin, seed=1)

    assert (seed_origin(round).from_source, seed_origin(run).from_source) == (False, True)
    assert "Set aside earlier: “Saturday's lottery”" in said(round)


def test_every_earlier_try_is_told_with_the_seed(round, admin):
    fix(round, admin, "Dice", "6")
    fix(round, admin, value="4 8 16")
    enter_value(round=round, actor=admin, value="4 8 15")

    origin = seed_origin(run_of(round, admin))

    assert origin.from_source
    assert [(one.text, one.value) for one in origin.earlier] == [("Dice", "6"), ("Saturday's lottery", "4 8 16")]


def test_going_back_keeps_the_fixed_seed_but_not_the_claim_for_older_seats(round, admin):
    allocate(round, admin)
    adopt_run(run=run_of(round, admin), actor=admin)
    version = round.versions.first()
    fix(round, admin)
    adopt_run(run=run_of(round, admin), actor=admin)
    assert seed_origin(drain(round)).from_source
    assert "seed" not in preview_restore(version)["settings"]

    drain(restore_version(version=version, actor=admin), round)

    assert (round.seed, seed_origin(round).from_source) == (SEED, False)
    assert "given out with seed 7 instead" in said(round)


def test_seats_from_two_seeds_are_not_from_the_source(round, admin):
    fix(round, admin)
    drain(open_committee(committee=committee(round, "A"), actor=admin))
    assert seed_origin(drain(current_review(round=round))).from_source
    enter_value(round=round, actor=admin, value="4 8 16")
    drain(open_committee(committee=committee(round, "B"), actor=admin), round)
    enter_value(round=round, actor=admin, value="4 8 15")

    for subject in round, drain(current_review(round=round)):
        assert (subject.seed, seed_origin(subject).from_source) == (SEED, False)


def test_what_was_changed_once_the_seed_was_known_is_told(round, admin):
    fix(round, admin)
    same, other_aim = run_of(round, admin), run_of(round, admin, prefer="lottery")
    adopt_run(run=other_aim, actor=admin)
    update_round(round=round, actor=admin, prefer="average")
    assert seed_origin(round).changed_since
    withdraw_candidate(candidate=candidate(round, "9"), actor=admin)

    runs = same, other_aim, run_of(round, admin)
    assert [seed_origin(run).changed_since for run in runs] == [False, True, True]
    assert ["differ from those in force" in said(run) for run in runs] == [False, True, True]


def test_erasure_takes_typed_text_that_names_them_but_spares_winning_numbers(round, admin):
    fix(round, admin, "The dice of Ann Ash", "Ann Ash threw six")
    old = run_of(round, admin)
    fix(round, admin)

    erase_candidate(round=round, code="4", actor=admin)

    assert "Ann" not in said(round) + said(old)
    assert "cannot be checked here" in said(old)
    assert "“4 8 15”, which gives" in said(round)
