"""Caps, teams, separations, priorities and placing everyone, in a stored round."""

import json
import re

import pytest

from allocation.engine.model import Group
from allocation.files.findings import Source
from allocation.files.inputs import CapRow, CommitteeRow, Person, PinRow
from allocation.models import Event
from allocation.queries.candidate_outcomes import committees_of, outcomes_of
from allocation.queries.committee_members import waiting_for
from allocation.services import (
    adoption,
    arrivals,
    caps,
    editing,
    erasure,
    imports,
    moves,
    publishing,
    repairs,
    restores,
    rounds,
    runs,
    suggestions,
)
from allocation.services.additions import add_late_committee
from allocation.services.errors import Refused
from allocation.services.withdrawals import restore_candidate, withdraw_candidate
from allocation.store.loading import load, load_draws, load_inputs
from allocation.store.ties import load_ties
from tests.support.rounds import allocate, candidate, committee, csv_round, drain, members, undone

PROJECTS = "id,max_size,supervisor,period\nA,3,Dr Kim,1\nB,3,Dr Kim,2\nC,3,Dr Lee,1\nD,3,Dr Lee,2"
LOAD = "attribute,value,max_members\nsupervisor,*,3"
TEAMED = "id,team,choices\nt1,red,A;B\nt2,red,\nb1,,B\nb2,,B"
CLASH = "attribute,value,max_each\nperiod,*,1"


def allocated(admin, roster, caps=None, committees=PROJECTS, **rules):
    return allocate(csv_round(admin, roster, committees, caps=caps, **rules), admin)


def move(round, admin, code, source, target, partner=None):
    ends = (end and committee(round, end) for end in (source, target))
    steps = moves.steps_of(candidate(round, code), *ends, partner and candidate(round, partner))
    return moves.move(round=round, steps=steps, reason="Asked", actor=admin)


def flagged(round):
    return "".join(round.committees.exclude(flag="").values_list("code", flat=True))


def edit(round, admin, code, **changes):
    row = candidate(round, code)
    editing.update_candidate(candidate=row, actor=admin, person=editing.person_of(row)._replace(**changes))


def replace_roster(round, admin, roster):
    sources = {"roster": Source("roster.csv", roster.encode())}
    assert drain(imports.import_now(round=round, actor=admin, sources=sources)).status == "succeeded"


def give(round, admin, code, attribute, value):
    row = committee(round, code)
    editing.update_committee(
        committee=row, actor=admin, row=editing.row_of(row)._replace(groups=(Group(attribute, value),))
    )


@pytest.fixture
def loaded(admin):
    """Dr Kim has 3 students, all that the cap allows. Nobody who is in A chose B, or the other way round."""
    round = allocated(admin, "id,choices\na1,A\na2,A\nb1,B\nc1,C", LOAD)
    assert members(round) == {"A": ["a1", "a2"], "B": ["b1"], "C": ["c1"]}
    return round


@pytest.fixture
def teamed(admin):
    """t2 made no choice, and follows t1."""
    round = allocated(admin, TEAMED, together="team")
    assert members(round) == {"A": ["t1", "t2"], "B": ["b1", "b2"]}
    return round


def test_a_move_cannot_pass_a_cap_that_other_committees_have_filled(loaded, admin):
    with pytest.raises(Refused, match="4 students in all, above their cap of 3"):
        move(loaded, admin, "c1", "C", "B")
    move(loaded, admin, "c1", "C", "B", partner="b1")
    assert members(loaded) == {"A": ["a1", "a2"], "B": ["c1"], "C": ["b1"]}


def test_a_move_cannot_form_more_than_a_cap_allows(loaded, admin):
    caps.save_cap(round=loaded, actor=admin, row=CapRow("period", "2", max_formed=1))
    with pytest.raises(Refused, match="2 formed with the same period"):
        move(loaded, admin, "c1", "C", "D")
    move(loaded, admin, "b1", "B", "D")
    assert "B" not in members(loaded)


def test_a_move_cannot_make_a_clash(admin):
    round = allocated(admin, "id,places,choices\ns,2,A;B", CLASH)
    with pytest.raises(Refused, match="2 places with the same period"):
        move(round, admin, "s", "B", "C")
    move(round, admin, "s", "A", "C")
    assert members(round) == {"B": ["s"], "C": ["s"]}


def test_a_move_cannot_end_a_separation(admin):
    round = allocated(admin, "id,feud,choices\nx,north,A\ny,north,B\nz,,A", apart="feud")
    for partner in None, "z":
        with pytest.raises(Refused, match="kept apart"):
            move(round, admin, "y", "B", "A", partner)
    move(round, admin, "y", "B", "A", partner="x")
    assert members(round) == {"A": ["y", "z"], "B": ["x"]}


def test_a_team_moves_swaps_and_leaves_as_one(teamed, admin):
    with pytest.raises(Refused, match="4 students, above its capacity of 3"):
        move(teamed, admin, "t2", "A", "B")
    move(teamed, admin, "b1", "B", "A", partner="t2")
    assert members(teamed) == {"A": ["b1"], "B": ["b2", "t1", "t2"]}
    steps = move(teamed, admin, "t1", "B", None)
    assert [step.candidate.code for step in steps] == ["t1", "t2"]
    assert (members(teamed), flagged(teamed)) == ({"A": ["b1"], "B": ["b2"]}, "")


def test_a_split_team_is_flagged_and_a_move_reunites_it(teamed, admin):
    edit(teamed, admin, "b1", groups=(Group("team", "red"),))
    assert flagged(teamed) == "AB"
    with pytest.raises(Refused, match="one team"):
        move(teamed, admin, "t1", "A", "B", partner="b1")
    move(teamed, admin, "t1", "A", "C")
    assert (members(teamed), flagged(teamed)) == ({"B": ["b2"], "C": ["b1", "t1", "t2"]}, "")


def test_flags_follow_a_cap_in_every_committee_under_it(loaded, admin):
    cap = caps.save_cap(round=loaded, actor=admin, row=CapRow("supervisor", "Dr Kim", max_members=2))
    assert flagged(loaded) == "AB"
    assert "Kim" not in committee(loaded, "A").flag
    withdraw_candidate(candidate=candidate(loaded, "a1"), actor=admin)
    assert flagged(loaded) == ""
    caps.save_cap(round=loaded, actor=admin, row=CapRow("supervisor", "Dr Kim", max_members=1), cap=cap)
    assert flagged(loaded) == "AB"
    caps.remove_cap(cap=cap, actor=admin)
    assert flagged(loaded) == ""


def test_flags_follow_a_committees_attributes(loaded, admin):
    give(loaded, admin, "C", "supervisor", "dr kim")
    assert flagged(loaded) == "ABC"
    give(loaded, admin, "B", "supervisor", "Dr Lee")
    assert flagged(loaded) == ""


def test_a_cap_that_is_broken_is_mended_a_move_at_a_time(loaded, admin):
    caps.set_bound(round=loaded, actor=admin, attribute="supervisor", value="Dr Kim", bound="max_members", to=1)
    move(loaded, admin, "b1", "B", "A")
    move(loaded, admin, "a1", "A", "B")
    move(loaded, admin, "a1", "B", "C")
    assert flagged(loaded) == "A"
    move(loaded, admin, "a2", "A", "C")
    assert flagged(loaded) == ""


def test_a_capped_attribute_stays_with_some_committee(admin):
    round = csv_round(admin, "id\ns", "id,supervisor\nA,Dr Kim\nB,Dr Lee", caps=LOAD)
    give(round, admin, "B", "supervisor", "")
    with pytest.raises(Refused, match="Remove that cap first"):
        give(round, admin, "A", "supervisor", "")
    with pytest.raises(Refused, match="Remove that cap first"):
        editing.remove_committee(committee=committee(round, "A"), actor=admin)
    assert committee(round, "A").groups == (("supervisor", "Dr Kim"),)


def test_a_named_bound_leaves_the_general_ones_in_force(loaded, admin):
    def set_bound(value, bound, to):
        caps.set_bound(round=loaded, actor=admin, attribute="supervisor", value=value, bound=bound, to=to)
        return [row[1:] for row in load_inputs(loaded).caps]

    assert set_bound("Dr Lee", "max_formed", 1) == [(None, 3, None, None), ("Dr Lee", 3, 1, None)]
    assert set_bound(None, "max_members", 4) == [(None, 4, None, None), ("Dr Lee", 4, 1, None)]
    assert set_bound("Dr Lee", "max_formed", None) == [(None, 4, None, None)]


def test_an_offered_cap_for_each_value_leaves_other_bounds_in_force(loaded, admin):
    rows = CapRow("supervisor", "Dr Kim", max_formed=1), CapRow("supervisor", "Dr Lee", max_formed=2)
    caps.save_caps(round=loaded, actor=admin, rows=rows, bound="max_formed")
    assert [row[1:4] for row in load_inputs(loaded).caps] == [(None, 3, None), ("Dr Kim", 3, 1), ("Dr Lee", 3, 2)]
    assert flagged(loaded) == "AB"


def test_flags_follow_the_rules_and_the_cells_that_they_read(admin):
    round = allocated(admin, "id,feud,choices\nx,north,A\ny,north,A\nz,,B")
    rounds.update_round(round=round, actor=admin, apart="FEUD")
    assert (round.apart, flagged(round)) == ("feud", "A")
    edit(round, admin, "y", groups=())
    assert flagged(round) == ""


def test_a_pin_holds_a_place_of_the_whole_team(teamed, admin):
    pin = editing.save_pin(round=teamed, actor=admin, row=PinRow("t2", "C", "pin"))
    assert flagged(teamed) == "A"
    editing.remove_pin(pin=pin, actor=admin)
    assert flagged(teamed) == ""


@pytest.mark.parametrize(
    "leave",
    [
        lambda row, admin: withdraw_candidate(candidate=row, actor=admin),
        lambda row, admin: editing.remove_candidate(candidate=row, actor=admin),
        lambda row, admin: erasure.erase_candidate(round=row.round, code=row.code, actor=admin),
        lambda row, admin: replace_roster(row.round, admin, re.sub(f"{row.code},.*\n", "", TEAMED)),
    ],
    ids=["withdrawn", "removed", "erased", "left out of an import"],
)
@pytest.mark.parametrize(("leaver", "rest", "pins"), [("t1", "t2", (PinRow("t2", "A", "pin"),)), ("t2", "t1", ())])
def test_the_rest_of_a_team_stays_seated(teamed, admin, leave, leaver, rest, pins):
    leave(candidate(teamed, leaver), admin)
    assert (members(teamed)["A"], flagged(teamed), load_inputs(teamed).pins) == ([rest], "", pins)


@pytest.mark.parametrize(
    ("change", "flags", "pins"), [({"groups": ()}, "", (PinRow("t2", "A", "pin"),)), ({"choices": {"B": 1}}, "A", ())]
)
def test_an_edit_pins_a_follower_only_if_their_teammate_leaves_the_team(teamed, admin, change, flags, pins):
    edit(teamed, admin, "t1", **change)
    assert (members(teamed)["A"], flagged(teamed), load_inputs(teamed).pins) == (["t1", "t2"], flags, pins)


def test_two_who_named_the_same_person_are_not_tied_once_that_one_withdraws(admin):
    round = allocated(admin, "id,feud,choices\ns1,s3,A\ns2,s3,A\ns3,,B", apart="feud")
    withdraw_candidate(candidate=candidate(round, "s3"), actor=admin)
    assert (load(drain(round)).problem.apart, flagged(round)) == ((), "")
    restore_candidate(candidate=candidate(round, "s3"), actor=admin)
    assert len(load(drain(round)).problem.apart) == 2


def test_a_member_who_comes_back_is_missed_by_their_team(teamed, admin):
    withdraw_candidate(candidate=candidate(teamed, "t2"), actor=admin)
    restore_candidate(candidate=candidate(teamed, "t2"), actor=admin)
    assert "without all of their team of 2" in committee(teamed, "A").flag
    move(teamed, admin, "t2", None, "A")
    assert (members(teamed)["A"], flagged(teamed)) == (["t1", "t2"], "")


@pytest.mark.parametrize(("listed", "choices", "flags"), [(None, {}, ""), (["t2"], {"E": 1}, "A")])
def test_a_late_committee_leaves_a_follower_following_a_teammate_who_applies(teamed, admin, listed, choices, flags):
    add_late_committee(round=teamed, actor=admin, row=CommitteeRow("E"), applicants=listed)
    assert (editing.person_of(candidate(teamed, "t2")).choices, flagged(teamed)) == (choices, flags)
    editing.remove_committee(committee=committee(teamed, "E"), actor=admin)
    assert (committee(teamed, "B").applicants, flagged(teamed)) == (4, "")


def waiting(round, code):
    return [(one.candidate, one.leaves, one.obstacle, one.reason) for one in waiting_for(committee(drain(round), code))]


def repaired(round, admin, code):
    repairs.apply_repair(job=drain(repairs.propose_repair(committee=committee(round, code), actor=admin)), actor=admin)
    return members(round), flagged(round)


def test_a_waiting_list_knows_a_cap_that_other_committees_have_filled(loaded, admin):
    edit(loaded, admin, "c1", choices={"B": 1, "C": 2})
    editing.add_candidate(round=loaded, actor=admin, person=Person("c2", choices={"C": 1}))
    move(loaded, admin, "c2", None, "C")
    sentence = "With them, the courses with the same supervisor as B would be above their cap of 3 students."
    assert waiting(loaded, "B") == [("c1", "C", "cap", sentence)]
    withdraw_candidate(candidate=candidate(loaded, "a1"), actor=admin)
    assert waiting(loaded, "B") == [("c1", "C", None, "")]


def test_a_team_waits_as_one(teamed, admin):
    editing.add_candidate(round=teamed, actor=admin, person=Person("a1", choices={"A": 1}))
    move(teamed, admin, "a1", None, "A")
    edit(teamed, admin, "t1", choices={"B": 1, "A": 2})
    sentence = "B has 1 seat left, too few for their team of 2."
    assert waiting(teamed, "B") == [("t1", "A", "full", sentence), ("t2", "A", "full", sentence)]
    withdraw_candidate(candidate=candidate(teamed, "b1"), actor=admin)
    found = [(one.candidate, one.rank, one.team, one.can_join) for one in waiting_for(committee(teamed, "B"))]
    assert found == [("t1", 1, ("t2",), True), ("t2", None, ("t1",), True)]


def test_someone_who_waits_would_give_up_the_seat_that_clashes(admin):
    round = allocated(admin, "id,places,choices\ns,3,A;B\na,1,A\nc,1,C", CLASH)
    edit(round, admin, "s", choices={"C": 1, "A": 2, "B": 3})
    assert waiting(round, "C") == [("s", "A", None, "")]


def test_a_repair_brings_nobody_in_past_a_cap(admin):
    committees = "id,min_size,supervisor\nA,2,Dr Kim\nB,1,Dr Kim"
    round = allocated(admin, "id,choices\na1,A\na2,A\nb1,B\nb2,B", LOAD.replace("3", "4"), committees)
    for code in "a3", "b3":
        editing.add_candidate(round=round, actor=admin, person=Person(code, choices={code[0].upper(): 1}))
    withdraw_candidate(candidate=candidate(round, "a1"), actor=admin)
    move(round, admin, "b3", None, "B")
    seats, flags = repaired(round, admin, "A")
    assert (seats["A"], len(seats["B"]), flags) == (["a2", "a3"], 2, "")


def test_one_repair_clears_every_flag_of_a_cap(loaded, admin):
    caps.set_bound(round=loaded, actor=admin, attribute="supervisor", value=None, bound="max_members", to=2)
    seats, flags = repaired(loaded, admin, "A")
    assert (len(seats["A"]), seats["B"], flags) == (1, ["b1"], "")


def test_a_repair_parts_two_who_are_kept_apart_and_seats_a_whole_team(teamed, admin):
    edit(teamed, admin, "b2", groups=(Group("team", "blue"),))
    editing.add_candidate(round=teamed, actor=admin, person=Person("b3", groups=(Group("team", "blue"),), choices={}))
    assert repaired(teamed, admin, "B") == ({"A": ["t1", "t2"], "B": ["b1", "b2", "b3"]}, "")
    rounds.update_round(round=teamed, actor=admin, together="", apart="team", place_everyone=True)
    seats, flags = repaired(teamed, admin, "A")
    assert (len(seats["A"]), flags) == (1, "B")


def test_a_suggestion_raises_one_supervisors_cap(admin):
    committees = "id,min_size,max_size,supervisor\nA,2,2,Dr Kim\nB,1,1,Dr Kim\nC,1,1,Dr Lee"
    round = allocated(admin, "id,choices\na1,A\na2,A\nb1,B\nc1,C", LOAD.replace("3", "2"), committees)
    review = drain(runs.current_review(round=round))
    assert drain(suggestions.try_suggestion(run=review, committee="B", actor=admin)).formed == 3
    assert drain(suggestions.apply_suggestion(run=review, committee="B", actor=admin)).result["formed"]
    assert [row[1:3] for row in load_inputs(round).caps] == [(None, 2), ("Dr Kim", 3)]
    event, label = round.events.get(action="suggestion.apply"), "max_members of its supervisor"
    assert (event.before, event.after, flagged(round)) == ({label: "2"}, {label: "3"}, "")


def test_a_persons_reasons_know_the_rest_of_the_round(admin):
    roster = "id,year,choices\na1,1,A\na2,1,A\nb1,1,B\nc1,1,C\nlate,2,A;C"
    round = allocated(admin, roster, LOAD, PROJECTS.replace("C,3", "C,1"), priority="year")
    person = candidate(round, "late")
    capped, full = (one.reason.text for one in outcomes_of(person, list(committees_of(person))))
    assert ("supervisor" in capped, "3 students" in capped, "year" in full) == (True, True, True), (capped, full)


def test_arrivals_count_what_earlier_jobs_and_published_committees_took(admin):
    committees = "id,min_size,supervisor\nA,2,Dr Kim\nB,2,Dr Kim"
    round = csv_round(admin, "id,choices\na1,A\na2,A\nb1,B\nb2,B", committees, caps=LOAD)

    def opens(code):
        return drain(arrivals.open_committee(committee=committee(round, code), actor=admin)).result["formed"]

    assert opens("A")
    publishing.publish_committee(committee=committee(round, "A"), actor=admin)
    assert not opens("B")
    caps.set_bound(round=round, actor=admin, attribute="supervisor", value=None, bound="max_members", to=4)
    assert opens("B")


@pytest.mark.parametrize(("highest_first", "winner"), [(False, "s1"), (True, "s9")])
def test_an_arrival_serves_in_order_of_priority(admin, highest_first, winner):
    roster = "id,year,choices\nblank,,A\n" + "\n".join(f"s{n},{n},A" for n in range(1, 10))
    round = allocated(admin, roster, None, "id,max_size\nA,1", priority="year", highest_first=highest_first)
    assert members(round) == {"A": [winner]}


def test_seats_given_under_other_priorities_are_not_put_down_to_the_lottery(admin):
    round = allocated(admin, "id,year,choices\nx,1,A\ny,2,A")
    assert (load_draws(round).mixed, round.methods_to_list) == ((), [])
    rounds.update_round(round=round, actor=admin, priority="year")
    assert load_draws(round).mixed == {"A"}
    assert [method["priority"] for method in round.methods_to_list] == [""]


def test_only_the_close_places_everyone_and_only_in_what_has_opened(admin):
    committees = "id,min_size,max_size\nA,1,2\nFEW,2,2\nLATER,1,9"
    roster = "id,choices\na,A\nf,FEW\n" + "\n".join(f"n{n}," for n in range(3))
    round = csv_round(admin, roster, committees, place_everyone=True)
    arrivals.open_committees(round=round, actor=admin, committees=round.committees.exclude(code="LATER"))
    assert members(drain(round)) == {"A": ["a"]}

    closing = drain(arrivals.close_round(round=round, actor=admin))
    assert {code: len(people) for code, people in members(round).items()} == {"A": 2, "FEW": 2}
    assert (closing.result["added"], committee(round, "FEW").reason, flagged(round)) == (3, "", "")
    assert closing.result["unchosen"] == 2

    rounds.update_round(round=round, actor=admin, place_everyone=False)
    assert flagged(round) == "AFEW"


def test_filling_one_committee_places_nobody_who_did_not_choose_it(admin):
    round = csv_round(admin, "id,choices\na,A\nn,", "id\nA", place_everyone=True)
    drain(arrivals.open_committee(committee=committee(round, "A"), actor=admin))
    drain(publishing.publish_committee(committee=committee(round, "A"), actor=admin, fill_first=True))
    assert members(round) == {"A": ["a"]}


def test_an_adopted_run_keeps_its_unchosen_seats(admin):
    round = csv_round(admin, "id,year,choices\na,1,A\nn,2,", "id\nA", place_everyone=True, priority="year")
    run = drain(runs.start_run(round=round, actor=admin))
    assert list(run.placements.values_list("candidate", "rank", "unchosen")) == [("a", 1, False), ("n", None, True)]
    adoption.adopt_run(run=run, actor=admin)
    review = drain(runs.current_review(round=drain(round)))
    assert (review.placed, review.unchosen, review.bound, flagged(round)) == (2, 1, 2, "")
    assert (round.current_method.priority, round.current_method.place_everyone) == ("year", True)


def test_only_what_a_rule_reads_outdates_a_run(admin):
    roster = "id,name,partner,year,choices\nx,Ann Lee,Ben Ray,1,A\ny,Ben Ray,Ann Lee,1,A"
    round = csv_round(admin, roster, PROJECTS, caps=LOAD, together="partner")

    def outdates(change, *args, **changes):
        before = drain(round).problem_revision
        change(round, admin, *args, **changes)
        return drain(round).problem_revision != before

    assert not outdates(give, "A", "period", "3")
    assert outdates(give, "A", "supervisor", "Dr Lee")
    assert not outdates(edit, "x", groups=(Group("partner", "Ben Ray"), Group("year", "2")))
    assert not outdates(edit, "x", email="ann@example.edu")
    assert outdates(edit, "x", name="Anne Other")


def test_going_back_restores_caps_attributes_and_rules(loaded, admin):
    before, seats = load_inputs(loaded), members(loaded)
    caps.remove_cap(cap=loaded.caps.get(), actor=admin)
    version = loaded.versions.first()
    give(loaded, admin, "A", "room", "North")
    rounds.update_round(round=loaded, actor=admin, place_everyone=True, vocabulary="projects")
    move(loaded, admin, "c1", "C", "B")

    assert drain(restores.restore_version(version=version, actor=admin)).status == "succeeded"
    assert (load_inputs(drain(loaded)), members(loaded)) == (before, seats)
    assert (loaded.place_everyone, loaded.vocabulary) == (False, "courses")


def test_the_log_holds_no_value_of_a_committee_a_cap_or_a_team(teamed, admin):
    cap = caps.save_cap(round=teamed, actor=admin, row=CapRow("supervisor", "Dr Kim", max_members=9))
    caps.remove_cap(cap=cap, actor=admin)
    give(teamed, admin, "D", "supervisor", "Dr Kim")
    assert teamed.events.first().after == {"groups": "period=(withheld), supervisor=(changed)"}
    editing.remove_committee(committee=committee(teamed, "D"), actor=admin)
    editing.add_committee(round=teamed, actor=admin, row=CommitteeRow("E", groups=(Group("supervisor", "Dr Kim"),)))
    edit(teamed, admin, "t1", groups=(Group("team", "crimson"),))
    assert teamed.events.first().after == {"groups": "team=(changed)"}
    editing.remove_candidate(candidate=candidate(teamed, "t1"), actor=admin)

    log = json.dumps(list(Event.objects.values_list("summary", "before", "after")))
    assert [word for word in ("Dr ", "=red", "crimson") if word in log] == []


def test_ties_are_read_once_for_each_state_of_the_inputs(teamed, admin, django_assert_num_queries):
    assert load_ties(teamed).together == ({"t1", "t2"},)
    with django_assert_num_queries(0):
        assert load_ties(teamed).together == ({"t1", "t2"},)
    edit(teamed, admin, "b1", groups=(Group("team", "red"),))
    assert load_ties(drain(teamed)).together == ({"b1", "t1", "t2"},)


def test_ties_read_during_a_change_that_is_rolled_back_are_not_kept(teamed, admin):
    with undone():
        edit(teamed, admin, "b1", groups=(Group("team", "red"),))
    withdraw_candidate(candidate=candidate(teamed, "b2"), actor=admin)
    assert (load_ties(drain(teamed)).together, flagged(teamed)) == (({"t1", "t2"},), "")
