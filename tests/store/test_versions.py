"""Going back gives the round exactly as it stood."""

from datetime import timedelta

import pytest
from django.utils import timezone

from allocation.files.findings import Source
from allocation.files.inputs import PinRow
from allocation.models import Candidate, Committee, Pin, Round, Run
from allocation.queries import downloads, history, input_files
from allocation.queries.restore_preview import preview_restore
from allocation.queries.run_results import report_of
from allocation.services import arrivals, editing, publishing, quotas, restores, rounds, withdrawals
from allocation.services.adoption import adopt_run, why_not_adoptable
from allocation.services.errors import Refused
from allocation.services.imports import import_now
from allocation.services.restores import restore_version
from allocation.services.runs import current_review, delete_run, start_run
from allocation.store import round_state, versions
from tests.support.rounds import candidate, committee, csv_round, drain, members

ROSTER = "id,name,area,choices\n" + "".join(
    f"p{n},Person {n},{['Law', 'Art'][n % 2]},{['A;B;E', 'B;C=A', 'C;D;A'][n % 3]}\n" for n in range(12)
)
COMMITTEES = "id,name,min_size,max_size\nA,Art,2,4\nB,Biology,2,4\nC,Chemistry,2,4\nD,Dance,2,4\nE,Ethics,2,4"
LATE = b"id,name,area,choices\np5,Renamed,Law,A\nlate1,Late,Law,A\nlate2,Later,Art,B\n"


@pytest.fixture
def round(admin):
    """Half open, with something of everything that a version keeps."""
    round = csv_round(admin, ROSTER, COMMITTEES, "committee,attribute,value,max\n*,area,*,3\nB,area,Law,2")
    for person, rule in ("p3", "bar"), ("p4", "pin"), ("p1", "bar"):
        editing.save_pin(round=round, actor=admin, row=PinRow(person, "A", rule), reason=f"About {person}")
    withdrawals.withdraw_candidate(candidate=candidate(round, "p7"), actor=admin)
    withdrawals.cancel_committee(committee=committee(round, "E"), actor=admin)
    tomorrow = timezone.now().replace(microsecond=0) + timedelta(days=1)
    arrivals.schedule_committee(committee=committee(round, "D"), opens_at=tomorrow, actor=admin)
    arrivals.open_committees(round=round, actor=admin, committees=[committee(round, code) for code in "ABC"])
    drain()
    publishing.publish_committee(committee=committee(round, "A"), actor=admin)
    return drain(round)


def everything(round):
    """Every field of the round and its rows, but for keys and revisions, and every file that it gives."""
    round.refresh_from_db()

    def fields(rows, *left_out):
        return [{key: value for key, value in row.items() if key not in left_out} for row in rows.values()]

    return {
        "round": fields(Round.objects.filter(pk=round.pk), "revision", "inputs_revision", "runs_started"),
        "committees": fields(round.committees.all(), "id", "position"),
        "candidates": fields(round.candidates.all(), "id"),
        "groups": set(round.groups.values_list("attribute", "value", "size")),
        "pins": list(Pin.objects.values_list("candidate__code", "committee__code", "rule", "reason")),
        "inputs": [input_files.input_file(round, name) for name in input_files.FILES if name.endswith(".csv")],
        "assignments": downloads.download(round, "assignments.csv"),
    }


def go_back(round, admin, version=None):
    job = drain(restore_version(version=version or round.versions.first(), actor=admin))
    assert (job.status, job.error) == ("succeeded", "")
    round.refresh_from_db()


def replace_roster(round, admin):
    sources = {"roster": Source("late.csv", LATE), "pins": Source("pins.csv", b"id,committee,rule\n")}
    assert drain(import_now(round=round, actor=admin, sources=sources)).status == "succeeded"


def adopt(round, admin):
    run = drain(start_run(round=round, actor=admin, algorithm="greedy", seed=99, slack=1))
    adopt_run(run=Run.objects.get(pk=run.pk), actor=admin)


CHANGES = {
    "inputs.import": replace_roster,
    "run.adopt": adopt,
    "round.close": lambda round, admin: drain(publishing.publish_round(round=round, actor=admin, fill_first=True)),
    "candidate.remove": lambda round, admin: editing.remove_candidate(candidate=candidate(round, "p4"), actor=admin),
    "committee.remove": lambda round, admin: editing.remove_committee(committee=committee(round, "B"), actor=admin),
    "committee.cancel": lambda round, admin: withdrawals.cancel_committee(committee=committee(round, "A"), actor=admin),
    "pin.remove": lambda round, admin: editing.remove_pin(pin=Pin.objects.first(), actor=admin),
    "quota.remove": lambda round, admin: quotas.remove_quota(quota=round.quotas.first(), actor=admin),
    "quota.clear": lambda round, admin: quotas.clear_quotas(round=round, actor=admin, attribute="area"),
}


@pytest.mark.parametrize("action", CHANGES)
def test_a_change_can_be_undone_and_so_can_the_undoing(round, admin, action):
    before = everything(round)
    CHANGES[action](round, admin)
    after = everything(round)
    assert after != before
    assert round.versions.first().event.action == action

    go_back(round, admin)
    assert everything(round) == before

    assert round.versions.first().event.action == "version.restore"
    go_back(round, admin)
    assert everything(round) == after


def test_every_field_is_kept_or_known_to_need_no_keeping():
    inputs = {"round_id", "code", "folded", "name"}
    of_round = {"id", "organisation_id", "created_at", "attributes", "candidate_count"}
    for model, kept, others in (
        (Round, round_state.ROUND_FIELDS, of_round | {"runs_started", "inputs_revision", "revision"}),
        (Candidate, round_state.CANDIDATE_FIELDS, inputs | {"email", "login", "places", "open_to_all", "outcome"}),
        (
            Committee,
            round_state.COMMITTEE_FIELDS,
            inputs | {"id", "min_size", "max_size", "groups", "position", "flag", "size", "applicants", "supply"},
        ),
    ):
        assert {field.attname for field in model._meta.concrete_fields} == {*kept, *others}


def test_later_changes_are_undone_too_and_waiting_work_is_cancelled(round, admin):
    before = everything(round)
    CHANGES["pin.remove"](round, admin)
    version = round.versions.first()
    drain(arrivals.open_committee(committee=committee(round, "D"), actor=admin))
    withdrawals.restore_candidate(candidate=candidate(round, "p7"), actor=admin)
    withdrawals.restore_committee(committee=committee(round, "E"), actor=admin)
    rounds.update_round(round=round, actor=admin, problem="diverse", seed=8, waive_absent_groups=True)
    rounds.update_round(round=round, actor=admin, name="Renamed", vocabulary="committees")
    restoring = restore_version(version=version, actor=admin)
    waiting = arrivals.open_committee(committee=committee(round, "E"), actor=admin)
    closing = arrivals.close_round(round=round, actor=admin)

    drain(restoring, waiting, closing)

    assert [job.status for job in (restoring, waiting, closing)] == ["succeeded", "cancelled", "cancelled"]
    assert everything(round) == before
    assert drain(round).name != "Renamed"
    assert round.vocabulary == "courses"
    assert history.last_arrival(committee(round, "D")) is None
    assert [step["committee"] for step in report_of(drain(current_review(round=round)))["timeline"]] == ["A", "B", "C"]


def test_a_run_made_before_the_change_can_be_adopted_again(round, admin):
    run = drain(start_run(round=round, actor=admin, algorithm="greedy"))
    replace_roster(round, admin)
    later = drain(start_run(round=round, actor=admin, algorithm="greedy"))
    go_back(round, admin)

    assert "inputs have changed" in why_not_adoptable(Run.objects.get(pk=later.pk))
    adopt_run(run=Run.objects.get(pk=run.pk), actor=admin)


def test_a_version_outlives_the_run_that_it_came_from(round, admin):
    adopt(round, admin)
    adopted, seats = drain(round).adopted_run, members(round)
    go_back(round, admin)
    delete_run(run=adopted, actor=admin)

    go_back(round, admin)

    assert (members(round), round.adopted_run) == (seats, None)


def test_an_opening_time_that_has_passed_opens_nothing(round, admin):
    round.committees.filter(code="D").update(opens_at=timezone.now() - timedelta(minutes=1))
    CHANGES["pin.remove"](round, admin)

    go_back(round, admin)

    assert committee(round, "D").opens_at is None


def test_the_preview_counts_what_going_back_does(round, admin):
    seats = sum(map(len, members(round).values()))
    replace_roster(round, admin)
    left = sum(map(len, members(round).values()))

    preview = preview_restore(round.versions.first())

    assert preview["counts"]["candidates"] == [3, 12]
    assert preview["counts"]["seats"] == [left, seats]
    assert preview["counts"]["published"] == [int("A" in members(round)), 1]
    assert preview["seats"] == {"gained": seats - left, "moved": 0, "lost": 0, "published_given_up": 0}
    assert [preview["changes"]["roster"][change] for change in ("added", "changed", "removed")] == [11, 1, 2]


def test_a_preview_that_is_out_of_date_restores_nothing(round, admin):
    CHANGES["pin.remove"](round, admin)
    version, seen = round.versions.first(), drain(round).revision
    job = restore_version(version=version, actor=admin, seen_revision=seen)
    assert restore_version(version=version, actor=admin, seen_revision=seen) == job
    withdrawals.withdraw_candidate(candidate=candidate(round, "p0"), actor=admin)
    before = everything(round)

    assert (drain(job).status, job.error) == ("failed", restores.CHANGED)
    assert everything(round) == before
    with pytest.raises(Refused, match="has changed since"):
        restore_version(version=version, actor=admin, seen_revision=seen)


def test_many_changes_of_one_kind_push_out_no_other(round, admin, monkeypatch):
    monkeypatch.setattr(versions, "KEPT", 2)
    CHANGES["quota.remove"](round, admin)
    for person in "p0", "p1", "p2":
        editing.remove_candidate(candidate=candidate(round, person), actor=admin)

    assert list(round.versions.values_list("event__action", "event__candidate")) == [
        ("candidate.remove", "p2"),
        ("candidate.remove", "p1"),
        ("quota.remove", ""),
        ("committee.cancel", ""),
    ]


def test_what_changes_nothing_keeps_no_version(round, admin):
    withdrawals.cancel_committee(committee=committee(round, "E"), actor=admin)
    with pytest.raises(Refused):
        editing.remove_committee(committee=committee(round, "A"), actor=admin)

    assert round.versions.count() == 1
