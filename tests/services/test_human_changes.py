import pytest
from django.apps import apps

from allocation.files.inputs import CommitteeRow, Person, PinRow
from allocation.models import Event
from allocation.queries.run_results import movement, run_allocation
from allocation.services.arrivals import close_round, open_committee
from allocation.services.editing import add_candidate, save_pin, update_committee
from allocation.services.erasure import erase_candidate
from allocation.services.errors import Refused
from allocation.services.moves import move, preview_move, steps_of
from allocation.services.publishing import publish_committee, publish_round, unpublish_committee
from allocation.services.repairs import apply_repair, propose_repair, proposed_moves
from allocation.services.rounds import delete_round
from allocation.services.runs import current_review, start_run
from allocation.services.withdrawals import cancel_committee, restore_committee, withdraw_candidate
from tests.support.rounds import allocate, candidate, committee, csv_round, drain, members

ROSTER = """
    id,name,area,choices
    law1,Secret Name,Law,A;B
    art1,,Art,A;B
    law2,,Law,B;A
    art2,,Art,B;A
    spare,,Law,C;A
"""
COMMITTEES = "id,min_size,max_size\nA,2,2\nB,2,2\nC,5,5"
QUOTAS = "committee,attribute,value,min\nA,area,*,1\nB,area,*,1"


@pytest.fixture
def round(admin):
    round = csv_round(admin, ROSTER, COMMITTEES, QUOTAS, problem="diverse")
    start_run(round=round, actor=admin)
    allocate(round, admin)
    assert members(round) == {"A": ["art1", "law1"], "B": ["art2", "law2"]}
    return round


def steps(round, who, source, target, swap_with=None):
    ends = (code and committee(round, code) for code in (source, target))
    return steps_of(candidate(round, who), *ends, swap_with and candidate(round, swap_with))


def test_a_swap_becomes_pins_that_a_later_run_keeps(round, admin):
    move(round=round, steps=steps(round, "law1", "A", "B", "law2"), reason="Timetable clash", actor=admin)

    assert members(round) == {"A": ["art1", "law2"], "B": ["art2", "law1"]}
    assert list(candidate(round, "law1").pins.values_list("committee__code", "rule", "reason")) == [
        ("B", "pin", "Timetable clash")
    ]
    event = round.events.get(candidate="law1")
    assert (event.actor, event.before, event.after) == ("registrar", {"committee": "A"}, {"committee": "B"})
    assert "law1" in run_allocation(drain(start_run(round=round, actor=admin)))["B"]


def test_a_move_that_breaks_a_rule_is_shown_and_refused(round, admin):
    swap = steps(round, "law1", "A", "B", "art2")
    preview = preview_move(round=round, steps=swap)
    assert (preview.after["A"], len(preview.objections)) == ({"art1", "art2"}, 2)
    with pytest.raises(Refused, match="Law"):
        move(round=round, steps=swap, reason="Asked", actor=admin)
    assert (members(round)["A"], candidate(round, "law1").pins.count()) == (["art1", "law1"], 0)


@pytest.mark.parametrize(
    ("who", "source", "target", "reason", "message"),
    [
        ("law1", "B", "A", "x", "not in B"),
        ("law1", None, "A", "x", "already in A"),
        ("law1", "A", "A", "x", "different"),
        ("spare", None, "A", "x", "2"),
        ("spare", None, "A", " ", "reason"),
    ],
)
def test_a_move_that_makes_no_sense_is_refused(round, admin, who, source, target, reason, message):
    with pytest.raises(Refused, match=message):
        move(round=round, steps=steps(round, who, source, target), reason=reason, actor=admin)


def test_a_move_cannot_give_someone_more_places_than_they_have(admin):
    round = allocate(csv_round(admin, "id,choices\np1,A\np2,B", "id\nA\nB"), admin)
    with pytest.raises(Refused, match="place"):
        move(round=round, steps=steps(round, "p1", None, "B"), reason="Asked", actor=admin)


def test_a_move_takes_the_place_of_a_pin_to_a_cancelled_committee(admin):
    round = allocate(csv_round(admin, "id,choices\np1,A\np2,B", "id\nA\nB", pins="id,committee,rule\np1,A,pin"), admin)
    cancel_committee(committee=committee(round, "A"), actor=admin)

    move(round=round, steps=steps(round, "p1", None, "B"), reason="A was cancelled", actor=admin)

    assert [pin.committee.code for pin in candidate(round, "p1").pins.all()] == ["B"]


def test_taking_someone_out_bars_them(round, admin):
    move(round=round, steps=steps(round, "law1", "A", None, "spare"), reason="Conflict of interest", actor=admin)
    assert (members(round)["A"], candidate(round, "law1").pins.get().rule) == (["art1", "spare"], "bar")


def test_a_published_committee_is_changed_only_after_reopening(round, admin):
    publish_committee(committee=committee(round, "A"), actor=admin)
    with pytest.raises(Refused, match="A is published"):
        move(round=round, steps=steps(round, "law1", "A", "B", "law2"), reason="Asked", actor=admin)
    unpublish_committee(committee=committee(round, "A"), actor=admin)
    move(round=round, steps=steps(round, "law1", "A", "B", "law2"), reason="Asked", actor=admin)
    assert "law2" in members(round)["A"]


@pytest.mark.parametrize(("fill_first", "size"), [(False, 1), (True, 3)])
def test_publishing_early_can_fill_first_and_the_close_adds_nobody(admin, fill_first, size):
    round = csv_round(admin, "id,choices\np1,A\np2,A\np3,A", "id\nA")
    drain(open_committee(committee=committee(round, "A"), actor=admin))
    publish_committee(committee=committee(round, "A"), actor=admin, fill_first=fill_first)
    drain(close_round(round=round, actor=admin))
    assert (committee(round, "A").published, committee(round, "A").size) == (True, size)


def test_no_arrival_moves_a_published_placement(admin):
    round = csv_round(admin, "id,choices\np1,A;B\np2,C;D;A", "id,min_size,max_size\nA,1,1\nB,1,1\nC,5,5\nD,5,5")
    drain(open_committee(committee=committee(round, "A"), actor=admin))
    publish_committee(committee=committee(round, "A"), actor=admin)
    assert members(allocate(round, admin)) == {"A": ["p1"]}


def test_a_withdrawal_flags_the_committee_and_the_repair_moves_one_person(round, admin):
    publish_round(round=round, actor=admin)
    withdraw_candidate(candidate=candidate(round, "law1"), actor=admin)
    broken = committee(round, "A")
    assert ("Law" in broken.flag, broken.size, broken.round.candidate_count) == (True, 1, 4)
    assert drain(current_review(round=round)).placed == 3

    job = drain(propose_repair(committee=broken, actor=admin))
    assert (job.result["proven"], [step.move for step in proposed_moves(job)]) == (True, [("spare", "", "A")])
    apply_repair(job=job, actor=admin)
    mended = committee(round, "A")
    assert (members(round)["A"], mended.flag, mended.published) == (["art1", "spare"], "", True)
    with pytest.raises(Refused, match="has changed"):
        apply_repair(job=job, actor=admin)


def test_where_no_repair_exists_that_is_proven_and_publishing_is_refused(round, admin):
    withdraw_candidate(candidate=candidate(round, "art1"), actor=admin)
    job = drain(propose_repair(committee=committee(round, "A"), actor=admin))
    assert (job.result["found"], job.result["proven"]) == (False, True)
    with pytest.raises(Refused, match="needs a repair"):
        publish_round(round=round, actor=admin)


def test_an_edit_flags_the_committee_and_undoing_it_clears_the_flag(round, admin):
    update_committee(committee=committee(round, "A"), actor=admin, row=CommitteeRow("A", "", 3, 3))
    assert "3" in committee(round, "A").flag
    update_committee(committee=committee(round, "A"), actor=admin, row=CommitteeRow("A", "", 2, 3))
    assert committee(round, "A").flag == ""


@pytest.mark.parametrize("first", ["A", "B"])
def test_a_new_pin_on_a_placed_person_is_honoured_by_repairs(round, admin, first):
    save_pin(round=round, actor=admin, row=PinRow("law1", "B", "pin"))
    for code in first, "A", "B":
        if committee(round, code).flag:
            apply_repair(job=drain(propose_repair(committee=committee(round, code), actor=admin)), actor=admin)
    assert "law1" in members(round)["B"]
    assert not round.committees.exclude(flag="").exists()


def test_a_flagged_committee_can_be_mended_by_hand_a_step_at_a_time(round, admin):
    update_committee(committee=committee(round, "A"), actor=admin, row=CommitteeRow("A", "", 4, 4))
    with pytest.raises(Refused):
        move(round=round, steps=steps(round, "art1", "A", None), reason="Asked", actor=admin)
    move(round=round, steps=steps(round, "spare", None, "A"), reason="One short", actor=admin)
    assert (committee(round, "A").size, bool(committee(round, "A").flag)) == (3, True)


def test_cancelling_frees_the_members_and_restoring_plans_it_again(round, admin):
    publish_round(round=round, actor=admin)
    cancel_committee(committee=committee(round, "A"), actor=admin)
    assert list(members(round)) == list(run_allocation(drain(start_run(round=round, actor=admin)))) == ["B"]
    restore_committee(committee=committee(round, "A"), actor=admin)
    assert (committee(round, "A").state, committee(round, "A").applicants) == ("planned", 5)


def test_the_activity_log_cannot_be_rewritten(round):
    event = round.events.first()
    with pytest.raises(TypeError, match="append-only"):
        event.save()
    with pytest.raises(TypeError, match="append-only"):
        event.delete()


def test_a_deleted_round_leaves_no_row(round, admin):
    drain(current_review(round=round))
    delete_round(round=round)
    assert not Event.objects.exists()
    assert not any(m.objects.exists() for m in apps.get_app_config("allocation").get_models(include_auto_created=True))


def test_each_persons_outcome_follows_every_change(round, admin):
    def outcomes():
        return {code: outcome for code, outcome in round.candidates.values_list("code", "outcome") if "law" not in code}

    assert outcomes() == {"art1": "placed", "art2": "placed", "spare": "unplaced"}
    withdraw_candidate(candidate=candidate(round, "art1"), actor=admin)
    cancel_committee(committee=committee(round, "B"), actor=admin)
    add_candidate(round=round, person=Person("quiet", choices={}), actor=admin)
    assert outcomes() == {"art1": "withdrawn", "art2": "unplaced", "spare": "unplaced", "quiet": "no-choices"}


def test_an_erased_person_leaves_a_comparison_that_was_made_before(round, admin):
    before = drain(start_run(round=round, actor=admin))
    move(round=round, steps=steps(round, "law1", "A", "B", "law2"), reason="Timetable", actor=admin)
    after = drain(start_run(round=round, actor=admin))
    assert movement(before, after) == ([("law1", "A", "B"), ("law2", "B", "A")], 2, 2, 0, 0)
    erase_candidate(round=round, code="law1", actor=admin)
    assert movement(before, after).moves == [("law2", "B", "A")]
