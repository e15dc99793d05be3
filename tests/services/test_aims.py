"""An aim is no rule: it decides the next seats, and those already given keep the aim that gave them."""

import io

import pytest
from python_calamine import CalamineWorkbook

from allocation.engine.model import Aim
from allocation.files.inputs import CommitteeRow
from allocation.models import Run
from allocation.queries.downloads import download
from allocation.queries.history import differences
from allocation.queries.run_results import aims_side_by_side
from allocation.services.adoption import adopt_run
from allocation.services.arrivals import close_round, open_committee
from allocation.services.editing import update_committee
from allocation.services.errors import Refused
from allocation.services.restores import restore_version
from allocation.services.rounds import update_round
from allocation.services.runs import compare_aims, current_review, delete_run, start_run
from allocation.services.suggestions import apply_suggestion, try_suggestion
from tests.support.rounds import allocate, committee, csv_round, drain, members


@pytest.fixture
def round(admin):
    """Three can have a first choice if p4 takes a fourth, or everyone one of their top two."""
    roster = "id,choices\np1,A;B\np2,B;C\np3,C;D\np4,A;B;C;D\np5,"
    return csv_round(admin, roster, "id,max_size\nA,1\nB,1\nC,1\nD,1")


def reasons(subject):
    return download(subject, "assignments.csv").data.decode()


def test_every_aim_runs_side_by_side(round, admin):
    assert aims_side_by_side(round) == []
    compare_aims(round=round, actor=admin, algorithm="greedy")
    started = compare_aims(round=round, actor=admin)
    drain(start_run(round=round, actor=admin, algorithm="greedy"))

    runs = aims_side_by_side(round)

    assert (runs, [run.prefer for run in runs]) == (started, list(Aim))
    assert len({(run.snapshot_id, run.seed) for run in runs}) == 1
    figures = {run.prefer: (run.placed, run.first_choices, run.worst_rank, run.with_nothing) for run in runs}
    assert (figures["worst-off"], figures["first-choices"]) == ((4, 1, 2, 0), (4, 3, 4, 0))
    assert all(run.proven.proven and not run.proven.unproven for run in runs)
    delete_run(run=runs[0], actor=admin)
    assert aims_side_by_side(round) == runs[1:]


def test_a_run_without_figures_has_none():
    run = Run()
    assert (run.first_choices, run.worst_rank, run.with_nothing, run.proven) == (None,) * 4


def test_changing_the_aim_outdates_nothing_and_adopting_takes_the_runs(round, admin):
    run = drain(start_run(round=round, actor=admin, prefer="first-choices"))
    revision = round.inputs_revision
    update_round(round=round, actor=admin, prefer="lottery")
    assert (round.inputs_revision, start_run(round=round, actor=admin).prefer) == (revision, "lottery")

    adopt_run(run=Run.objects.get(pk=run.pk), actor=admin)

    assert (drain(round).prefer, round.current_aim) == ("first-choices", "first-choices")
    assert ("prefer", "lottery", "first-choices") in differences(round.events.get(action="run.adopt"))
    drain(restore_version(version=round.versions.first(), actor=admin), round)
    assert (round.prefer, members(round)) == ("lottery", {})


def test_an_unknown_aim_is_refused(round, admin):
    for change in update_round, start_run:
        with pytest.raises(Refused, match="prefer must be average or worst-off"):
            change(round=round, actor=admin, prefer="fair")
    assert (drain(round).prefer, round.runs.count()) == ("average", 0)


def test_seats_are_explained_by_the_aim_that_gave_them(round, admin):
    run = drain(start_run(round=round, actor=admin, prefer="worst-off"))
    adopt_run(run=run, actor=admin)
    before = reasons(drain(round))

    update_round(round=round, actor=admin, prefer="lottery")

    review = drain(current_review(round=round))
    assert (review.prefer, review.proof, round.methods_to_list) == ("worst-off", run.proof, [])
    assert reasons(round) == reasons(review) == before
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(download(round, "results.xlsx").data))
    assert ["Aim", "Worst off first"] in workbook.get_sheet_by_name("Summary").to_python()


@pytest.mark.parametrize(("second", "credited"), [("average", True), ("lottery", False)])
def test_no_reason_credits_the_ticket_where_several_aims_gave_the_seats(admin, second, credited):
    round = csv_round(admin, "id,choices\np1,A\np2,A\np3,B\np4,B", "id,max_size\nA,1\nB,1", algorithm="greedy")
    drain(open_committee(committee=committee(round, "A"), actor=admin))
    update_round(round=round, actor=admin, prefer=second)
    drain(open_committee(committee=committee(round, "B"), actor=admin), round)

    assert {method.prefer for method in round.current_methods} == {"average", second}
    for subject in round, drain(current_review(round=round)):
        assert ("The lottery decided" in reasons(subject)) == credited


@pytest.mark.parametrize(("prefer", "seated"), [("average", 1), ("worst-off", 2)])
def test_openings_follow_an_aim_that_was_changed_between_them(admin, prefer, seated):
    roster = "id,places,choices\np1,2,A=B\np2,2,A=B"
    round = csv_round(admin, roster, "id,max_size\nA,1\nB,1", algorithm="greedy")
    drain(open_committee(committee=committee(round, "A"), actor=admin))
    update_round(round=round, actor=admin, prefer=prefer)
    open_committee(committee=committee(round, "B"), actor=admin)
    drain(close_round(round=round, actor=admin))
    assert len({person for people in members(round).values() for person in people}) == seated


def test_the_current_allocation_keeps_its_runs_proof_only_until_something_changes(round, admin):
    adopt_run(run=drain(start_run(round=round, actor=admin)), actor=admin)
    assert "placed" in drain(current_review(round=drain(round))).proven.proven
    update_committee(committee=committee(round, "A"), actor=admin, row=CommitteeRow("A", max_size=2))
    assert drain(current_review(round=round)).proven is None


def test_a_suggestion_outlasts_a_change_of_aim(admin):
    round = allocate(csv_round(admin, "id,choices\np1,A\np2,B", "id,min_size\nA,2\nB,1", prefer="lottery"), admin)
    update_round(round=round, actor=admin, prefer="average")
    review = drain(current_review(round=round))
    assert drain(try_suggestion(run=review, committee="A", actor=admin)).prefer == "lottery"
    assert drain(apply_suggestion(run=review, committee="A", actor=admin)).result["formed"]
