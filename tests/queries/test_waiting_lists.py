"""Waiting lists, repairs and reasons rest on how the allocation was made, and on who was there."""

from io import BytesIO

import pytest
from python_calamine import CalamineWorkbook

from allocation.engine import generate
from allocation.engine.lottery import ticket
from allocation.files.findings import Source
from allocation.files.inputs import Person
from allocation.queries import candidate_outcomes
from allocation.queries.committee_members import waiting_for
from allocation.queries.downloads import download
from allocation.queries.run_results import report_of
from allocation.reports.sections import method
from allocation.services import editing, imports, repairs
from allocation.services.adoption import adopt_run
from allocation.services.arrivals import close_round, open_committee, open_committees, reopen_round
from allocation.services.moves import preview_move, steps_of
from allocation.services.publishing import publish_committee
from allocation.services.rounds import update_round
from allocation.services.runs import current_review, start_run
from allocation.services.withdrawals import restore_candidate, withdraw_candidate
from tests.support.rounds import allocate, candidate, committee, csv_round, drain, generated_round, members

EARLY = [f"p{n}" for n in range(8)]
ROSTER = "\n".join(["id,choices", *(f"{code},A;B" for code in EARLY), "silent,"])
# With the round's seed, these two hold the first and the last ticket of all.
LUCKY, *_, UNLUCKY = sorted((f"late{n}" for n in range(200)), key=lambda code: ticket(7, code))


@pytest.fixture
def round(admin):
    return csv_round(admin, ROSTER, "id,min_size,max_size\nA,2,2\nB,1,3")


def in_lottery_order(people, seed=7):
    return sorted(people, key=lambda code: ticket(seed, code))


def listed(round, code="A"):
    round.refresh_from_db()
    return [one.candidate for one in waiting_for(committee(round, code))]


def reason(round, code):
    round.refresh_from_db()
    return candidate_outcomes.outcomes_of(
        candidate(round, code), list(candidate_outcomes.committees_of(candidate(round, code)))
    )[0].reason


def reported(round):
    round.refresh_from_db()
    return report_of(drain(current_review(round=round)))


def open_one(round, admin, code):
    return drain(open_committee(committee=committee(round, code), actor=admin))


def adopt(round, admin, **options):
    adopt_run(run=drain(start_run(round=round, actor=admin, **options)), actor=admin)


def by_form(round, admin, code=LUCKY):
    editing.add_candidate(round=round, actor=admin, person=Person(code, "", "", (), {"A": 1}, 1))
    return code


def by_import(round, admin):
    roster = Source("roster.csv", ROSTER.replace("\n", f"\n{LUCKY},A\n", 1).encode())
    drain(imports.import_now(round=round, actor=admin, sources={"roster": roster}))
    return LUCKY


def by_choosing_at_last(round, admin):
    person = Person("silent", "", "", (), {"A": 1}, 1)
    editing.update_candidate(candidate=candidate(round, "silent"), actor=admin, person=person)
    return "silent"


def test_new_settings_change_nothing_that_is_said_of_the_allocation(round, admin):
    allocate(round, admin)
    before = listed(round), download(round, "assignments.csv")
    update_round(round=round, actor=admin, seed=8, algorithm="greedy")
    reopen_round(round=round, actor=admin)
    drain(close_round(round=round, actor=admin), round)

    assert (listed(round), download(round, "assignments.csv")) == before
    assert (reported(round)["algorithm"], reported(round)["seed"]) == ("augmenting", 7)


def test_each_committee_keeps_the_lottery_under_which_it_formed(round, admin):
    update_round(round=round, actor=admin, algorithm="greedy")
    open_one(round, admin, "A")
    assert reason(round, listed(round)[0]).lottery
    update_round(round=round, actor=admin, seed=8, algorithm="augmenting")
    open_one(round, admin, "B")

    assert listed(round) == in_lottery_order(EARLY)[2:]
    assert members(round)["B"] + listed(round, "B") == in_lottery_order(listed(round), 8)
    assert [method[:2] for method in round.current_methods] == [("greedy", 7), ("augmenting", 8)]
    assert (reported(round)["algorithm"], reported(round)["seed"]) == ("augmenting", 8)
    assert not reason(round, listed(round)[0]).lottery


def test_an_opening_after_an_adopted_run_is_recorded_beside_it(round, admin):
    adopt(round, admin, seed=1)
    before = listed(round)
    editing.add_committee(round=round, actor=admin, row=editing.CommitteeRow("C", "", 1, 1))
    editing.add_candidate(round=round, actor=admin, person=Person("x", "", "", (), {"C": 1}, 1))
    open_one(round, admin, "C")

    assert listed(round) == before == in_lottery_order(before, 1)
    assert [method[:2] for method in round.current_methods] == [("best", 1), ("augmenting", 7)]


def test_the_report_and_the_workbook_tell_the_settings_then_from_those_now(round, admin):
    def facts():
        book = CalamineWorkbook.from_filelike(BytesIO(download(round, "results.xlsx").data))
        return method.section(reported(round)).blocks[0][0], book.get_sheet_by_name("Summary").to_python()

    open_one(round, admin, "A")
    assert [label for label, _ in facts()[0]] == ["Aim", "Algorithm", "Ties", "Relaxations"]
    update_round(round=round, actor=admin, problem="diverse", slack=2)
    first = "Augmenting with seed 7, to fill the most places, with no relaxation"

    for rows in facts():
        assert dict(rows)["Seats given out by"] == first
    assert (dict(facts()[0])["Relaxations now"], dict(facts()[1])["Slack now"]) == ("Slack 2 on shares", 2)

    update_round(round=round, actor=admin, algorithm="greedy", seed=8)
    open_one(round, admin, "B")
    second = "Greedy with seed 8, to form the most courses, with a slack of 2"
    for rows in facts():
        assert [text for label, text in rows if label == "Seats given out by"] == [first, second]


@pytest.mark.parametrize("apply_late", [by_form, by_import, by_choosing_at_last])
def test_a_latecomer_comes_last_on_the_list_and_in_a_repair(round, admin, apply_late):
    allocate(round, admin)
    before = listed(round)
    late = apply_late(round, admin)
    assert listed(round) == [*before, late]
    assert [one.late for one in waiting_for(committee(round, "A"))] == [False] * len(before) + [True]

    withdraw_candidate(candidate=candidate(round, members(round)["A"][0]), actor=admin)
    job = drain(repairs.propose_repair(committee=committee(round, "A"), actor=admin))
    assert [move["candidate"] for move in job.result["moves"]] == before[:1]


def test_a_latecomer_is_not_told_that_the_lottery_decided(admin):
    round = allocate(csv_round(admin, ROSTER.replace("A;B", "A"), "id,max_size\nA,2"), admin)
    by_form(round, admin, UNLUCKY)
    by_form(round, admin, LUCKY)

    assert listed(round)[-2:] == [UNLUCKY, LUCKY]
    assert reason(round, listed(round)[0]).lottery
    assert not reason(round, UNLUCKY).lottery
    assert "applied or came back after it had formed" in reason(round, UNLUCKY).text
    rows = download(round, "assignments.csv").data.decode().splitlines()
    assert "after it had formed" in next(row for row in rows if row.startswith(f"{UNLUCKY},"))


def test_nobody_is_late_for_a_committee_that_formed_after_they_came(round, admin):
    allocate(round, admin)
    publish_committee(committee=committee(round, "A"), actor=admin)
    editing.add_candidate(round=round, actor=admin, person=Person(UNLUCKY, "", "", (), {"A": 1, "B": 2}, 1))
    before = listed(round)
    adopt(round, admin, algorithm="greedy", seed=7)

    assert listed(round) == before
    late = {code: [one.candidate for one in waiting_for(committee(round, code)) if one.late] for code in "AB"}
    assert late == {"A": [UNLUCKY], "B": []}
    assert UNLUCKY in listed(round, "B")


def test_only_a_withdrawal_that_missed_the_draw_costs_a_turn(round, admin):
    first, _, _, fourth, *others = in_lottery_order(EARLY)
    withdraw_candidate(candidate=candidate(round, first), actor=admin)
    allocate(round, admin)
    withdraw_candidate(candidate=candidate(round, fourth), actor=admin)
    for code in first, fourth:
        restore_candidate(candidate=candidate(round, code), actor=admin)

    assert listed(round) == [fourth, *others, first]


def test_each_row_says_what_stands_in_the_way(admin):
    roster = "id,major,choices\nin,X,A\nlaw,Law,A;B\nart,Art,A;B\nart2,Art,B\nonly,X,A;C\nkept,X,A;D\nfree,X,E;A"
    committees = "id,min_size,max_size\nB,3,3\nC,1,1\nD,1,1\nA,1,9\nE,5,5"
    round = csv_round(admin, roster, committees, "committee,attribute,value,min\nB,major,Law,1", algorithm="greedy")
    withdraw_candidate(candidate=candidate(round, "free"), actor=admin)
    drain(*open_committees(round=round, actor=admin))
    restore_candidate(candidate=candidate(round, "free"), actor=admin)
    editing.update_committee(committee=committee(round, "B"), actor=admin, row=editing.CommitteeRow("B", "", 1, 3))
    publish_committee(committee=committee(round, "D"), actor=admin)

    def rows():
        return {one.candidate: (one.obstacle, one.reason) for one in waiting_for(committee(round, "A"))}

    blocked = {
        "law": ("needed", "Without them, B would be below its minimum of 1 for major Law."),
        "kept": ("place_published", "D is published, so they cannot leave it."),
    }
    assert rows() == blocked | dict.fromkeys(["art", "only", "free"], (None, ""))
    publish_committee(committee=committee(round, "A"), actor=admin)
    reopen_first = "published", "They can join once A is reopened for changes."
    assert rows() == blocked | dict.fromkeys(["art", "only", "free"], reopen_first)


def test_someone_with_two_seats_leaves_the_one_that_can_spare_them(admin):
    roster = "id,places,choices\nin,1,A\ntwo,2,A;B;C\nother,1,B\nthird,1,C"
    round = csv_round(admin, roster, "id,min_size,max_size\nB,2,2\nC,2,2\nA,1,9", algorithm="greedy")
    drain(*open_committees(round=round, actor=admin))
    editing.update_committee(committee=committee(round, "B"), actor=admin, row=editing.CommitteeRow("B", "", 1, 2))

    assert [(one.leaves, one.can_join) for one in waiting_for(committee(round, "A"))] == [("B", True)]


def test_the_only_member_of_a_project_may_leave_it_as_in_a_move(admin):
    round = allocate(csv_round(admin, "id,choices\nin,A\nonly,A;B", "id,max_size\nA,1\nB,1"), admin)
    editing.update_committee(committee=committee(round, "A"), actor=admin, row=editing.CommitteeRow("A", "", 1, 2))

    assert [(one.candidate, one.leaves, one.can_join) for one in waiting_for(committee(round, "A"))] == [
        ("only", "B", True)
    ]
    steps = steps_of(candidate(round, "only"), committee(round, "B"), committee(round, "A"))
    assert preview_move(round=round, steps=steps).objections == []


def test_a_row_says_yes_exactly_where_the_move_is_accepted(admin):
    round = generated_round(admin, generate.electives(40, 4, 3, seed=1), algorithm="greedy")
    drain(*open_committees(round=round, actor=admin))
    formed = members(round)
    for code in list(formed)[:2]:
        editing.update_committee(committee=committee(round, code), actor=admin, row=editing.CommitteeRow(code, "", 2))
    withdraw_candidate(candidate=candidate(round, formed[max(formed)][0]), actor=admin)

    answers = set()
    for target in round.committees.filter(size__gt=0):
        for one in waiting_for(target):
            steps = steps_of(candidate(round, one.candidate), one.leaves and committee(round, one.leaves), target)
            assert one.can_join == (not preview_move(round=round, steps=steps).objections)
            answers.add(one.obstacle)
    assert answers >= {None, "needed"}
