import csv
import io

import pytest

from allocation.demo.rounds import add_demo
from allocation.files.inputs import CommitteeRow
from allocation.models import Round, Run
from allocation.queries.downloads import download
from allocation.queries.run_results import aims_side_by_side, run_allocation
from allocation.services.adoption import adopt_run
from allocation.services.arrivals import open_committee, open_committees
from allocation.services.editing import update_committee
from allocation.services.errors import Refused
from allocation.services.publishing import publish_committee, publish_round
from allocation.services.runs import compare_algorithms, current_review, start_run
from allocation.services.suggestions import apply_suggestion, try_suggestion
from allocation.services.withdrawals import withdraw_candidate
from tests.support.rounds import allocate, candidate, committee, csv_round, drain, members


@pytest.fixture
def round(admin):
    """A takes the two people whom B and C need, so arrivals form one committee where two could."""
    roster = "id,name,choices\np1,Ann,A;B\np2,Ben,A;C\np3,Cy,"
    return csv_round(admin, roster, "id,min_size,max_size\nA,2,2\nB,1,1\nC,1,1", problem="diverse")


def finished(round, admin, **options):
    return drain(start_run(round=round, actor=admin, **options))


def assignments(source):
    rows = csv.DictReader(io.StringIO(download(source, "assignments.csv").data.decode("utf-8-sig")))
    return {row["id"]: row for row in rows}


def test_a_run_is_a_what_if_until_it_is_adopted(round, admin):
    allocate(round, admin)
    run = finished(round, admin)
    assert (run.algorithm, run.seed, run.formed, run.bound, run.optimal) == ("best", round.seed, 2, 2, True)
    assert members(round) == {"A": ["p1", "p2"]}

    adopt_run(run=run, actor=admin)
    assert members(round) == {"B": ["p1"], "C": ["p2"]}
    assert (committee(round, "A").state, committee(round, "A").reason) == ("not_formed", run.reasons["A"])


def test_a_run_keeps_the_inputs_that_it_was_started_on(round, admin):
    run = start_run(round=round, actor=admin)
    withdraw_candidate(candidate=candidate(round, "p1"), actor=admin)
    rows = assignments(drain(run))
    assert (rows["p1"]["committee"], rows["p1"]["name"], rows["p3"]["committee"]) == ("B", "Ann", "")
    assert rows["p3"]["reason"]
    assert "p1" not in assignments(round)


def test_a_run_whose_inputs_have_changed_is_refused_with_the_change(round, admin):
    run = finished(round, admin)
    update_committee(committee=committee(round, "B"), actor=admin, row=CommitteeRow("B", "", 1, 2))
    with pytest.raises(Refused, match="Edited B"):
        adopt_run(run=run, actor=admin)
    assert members(round) == {}


def test_a_published_committee_outlasts_runs_old_and_new(round, admin):
    earlier = finished(round, admin)
    allocate(round, admin)
    publish_committee(committee=committee(round, "A"), actor=admin)
    with pytest.raises(Refused, match="A is published"):
        adopt_run(run=earlier, actor=admin)
    assert run_allocation(finished(round, admin)) == {"A": {"p1", "p2"}}


def test_adoption_waits_for_openings(round, admin):
    run = finished(round, admin)
    open_committees(round=round, actor=admin)
    with pytest.raises(Refused, match="still being decided"):
        adopt_run(run=run, actor=admin)


def test_the_round_takes_on_the_relaxations_of_an_adopted_run(admin):
    round = csv_round(admin, "id,g,choices\np1,x,A\np2,y,", "id\nA", "committee,attribute,value,min\n*,g,*,1")
    adopt_run(run=finished(round, admin, waive_absent_groups=True), actor=admin)
    round.refresh_from_db()
    assert (round.waive_absent_groups, members(round), committee(round, "A").flag) == (True, {"A": ["p1"]}, "")


def test_all_four_algorithms_share_one_snapshot(round, admin):
    runs = compare_algorithms(round=round, actor=admin)
    drain(*runs)
    assert {run.algorithm: run.formed for run in runs} == {"greedy": 1, "low-degree": 1, "augmenting": 1, "best": 2}
    assert round.snapshots.count() == 1


def test_an_empty_round_cannot_be_run(admin):
    round = Round.objects.create(organisation=admin.organisation, name="Empty", problem="diverse")
    with pytest.raises(Refused, match="Upload a roster"):
        start_run(round=round, actor=admin)


def test_the_review_is_made_again_only_when_the_round_has_changed(round, admin):
    first = drain(current_review(round=round))
    assert (first.formed, current_review(round=round)) == (0, first)

    second = drain(current_review(round=allocate(round, admin)))
    assert (second.formed, list(Run.objects.all())) == (1, [second])


def test_publishing_does_not_make_an_allocation_the_best_possible(round, admin):
    publish_round(round=allocate(round, admin), actor=admin)
    review = drain(current_review(round=round))
    assert (review.formed, review.bound >= 2, review.optimal) == (1, True, False)


@pytest.fixture
def short_of_law(admin):
    roster = "id,area,choices\np1,Law,A\np2,Art,A\np3,Art,A\np4,Art,B"
    quotas = "committee,attribute,value,min,max\nA,area,*,2,3"
    return csv_round(admin, roster, "id\nA\nB", quotas, problem="diverse")


def test_trying_a_suggestion_changes_nothing_and_applying_it_forms_the_committee(short_of_law, admin):
    round = allocate(short_of_law, admin)
    review = drain(current_review(round=round))
    trial = drain(try_suggestion(run=review, committee="A", actor=admin))
    assert (trial.formed, round.quotas.count(), list(members(round))) == (2, 1, ["B"])
    with pytest.raises(Refused, match="Apply the suggestion"):
        adopt_run(run=trial, actor=admin)

    assert drain(apply_suggestion(run=trial, committee="A", actor=admin)).result["formed"]
    assert members(round) == {"A": ["p1", "p2", "p3"], "B": ["p4"]}
    assert list(round.quotas.values_list("value", "min", "max")) == [("", 2, 3), ("Law", 1, 3)]
    with pytest.raises(Refused, match="latest report"):
        apply_suggestion(run=review, committee="A", actor=admin)


def test_a_suggestion_about_a_what_if_gives_a_run_to_adopt(short_of_law, admin):
    job = drain(apply_suggestion(run=finished(short_of_law, admin), committee="A", actor=admin))
    assert members(short_of_law) == {}
    adopt_run(run=job.run, actor=admin)
    assert sorted(members(short_of_law)) == ["A", "B"]


def test_opening_a_committee_that_an_adopted_run_formed_answers_at_once(round, admin):
    adopt_run(run=finished(round, admin), actor=admin)
    job = open_committee(committee=committee(round, "B"), actor=admin)
    assert (job.status, job.result["formed"]) == ("succeeded", True)


def test_the_demo_is_added_once_with_results(organisation, settings, tmp_path):
    settings.DATA_DIR = tmp_path
    add_demo(organisation)
    reviews = [current_review(round=round) for round in organisation.rounds.all()]
    assert {review.problem for review in reviews} == {"diverse", "proportional"}
    assert all(review.formed > 10 and review.placed > 50 for review in reviews)
    rounds = {round.vocabulary: round for round in organisation.rounds.filter(name__contains="synthetic")}
    assert rounds.keys() == {"courses", "committees", "projects", "activities"}
    assert rounds["projects"].together
    assert rounds["activities"].caps.filter(attribute="period", max_each=1).exists()
    assert (len(aims_side_by_side(rounds["courses"])), rounds["courses"].adopted_run.prefer) == (4, "worst-off")

    organisation.rounds.first().delete()
    add_demo(organisation)
    assert organisation.rounds.count() == 3
