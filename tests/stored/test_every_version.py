"""What a release has stored must open in every later one. Never edit a sample: add one for each new version."""

import json
import zlib
from fractions import Fraction
from pathlib import Path

import pytest
from django.urls import reverse

from allocation.engine.model import Group
from allocation.files import snapshot
from allocation.files.inputs import CapRow, CommitteeRow, Person, PinRow, QuotaRow
from allocation.models import Run
from allocation.reports import stored
from allocation.reports.reasons.people import split_line
from allocation.services.restores import restore_version
from allocation.services.runs import start_run
from allocation.services.suggestions import try_suggestion
from allocation.store import round_state
from tests.support.rounds import candidate, committee, csv_round, drain, members, round_of

SAMPLES = Path(__file__).parent
CAP = "attribute,value,max_formed\nroom,*,1"


def sample_inputs(version):
    return snapshot.load(zlib.compress((SAMPLES / f"snapshot-{version}.json").read_bytes()))


def run_with_report(admin, version):
    """A run of the sample round, with a report as that version stored it."""
    report = json.loads((SAMPLES / f"report-{version}.json").read_bytes())
    assert report["version"] == version
    run = drain(start_run(round=round_of(admin, sample_inputs(1), "diverse"), actor=admin, algorithm="greedy"))
    Run.objects.filter(pk=run.pk).update(report=report, suggestions=report["suggestions"])
    return Run.objects.get(pk=run.pk)


@pytest.fixture
def old_run(admin):
    return run_with_report(admin, 1)


@pytest.mark.parametrize("version", range(1, snapshot.VERSION + 1))
def test_a_snapshot_loads(version):
    inputs = sample_inputs(version)

    groups = Group("faculty", "Law"), Group("faculty", "Maths")
    choices = {"ART": 1, "BIO": 2, "CHEM": 2}
    assert inputs.attributes == ("faculty",)
    assert inputs.people[0].login == ("s007" if version > 1 else "")
    assert inputs.people[0]._replace(login="") == Person(
        id="007", name="Student 007", email="007@example.edu", groups=groups, choices=choices, places=2
    )
    assert [person.choices for person in inputs.people[-2:]] == [{}, None]
    slots = (Group("slot", "Mon"), Group("slot", "Wed")) if version > 2 else ()
    assert inputs.committees[0] == CommitteeRow(id="ART", name="Art", min_size=2, max_size=3, groups=slots)
    caps = CapRow("slot", None, max_each=1), CapRow("slot", "Mon", max_members=9, max_formed=2)
    assert inputs.caps == (caps if version > 2 else ())
    shares = {"min_share": Fraction(1, 3), "max_share": Fraction(1, 2)}
    assert inputs.quotas == (
        QuotaRow(committee=None, attribute="faculty", value=None, max=3),
        QuotaRow(committee="ART", attribute="faculty", value="Law", min=1, max=2, **shares),
    )
    assert inputs.pins == (
        PinRow(candidate="s7", committee="HISTORY", rule="pin"),
        PinRow(candidate="s2", committee="BIO", rule="bar"),
    )


def test_a_snapshot_of_a_later_version_is_not_misread():
    with pytest.raises(ValueError, match=f"not {snapshot.VERSION + 1}"):
        snapshot.load(zlib.compress(json.dumps({"version": snapshot.VERSION + 1}).encode()))


@pytest.mark.parametrize("format", range(1, round_state.FORMAT + 1))
def test_a_round_goes_back_to_a_stored_version(admin, format):
    round = csv_round(admin, "id\nsomeone", "id,room\nELSE,1", caps=CAP, place_everyone=True, prefer="lottery")
    inputs, state = ((SAMPLES / name).read_bytes() for name in ("snapshot-2.json", f"round-state-{format}.json"))
    version = round.versions.create(
        event=round.events.first(), inputs=zlib.compress(inputs), state=zlib.compress(state)
    )

    assert drain(restore_version(version=version, actor=admin)).status == "succeeded"

    assert members(drain(round)) == {"BIO": ["007", "s3", "s4"], "GREEK": ["s5"]}
    assert (round.place_everyone, round.caps.count(), committee(round, "BIO").groups) == (False, 0, ())
    assert (round.prefer, round.current_aim) == ("average", "average")
    assert (round.problem, round.methods) == ("diverse", [["augmenting", 7]])
    assert (committee(round, "GREEK").published, committee(round, "FILM").state) == (True, "cancelled")
    assert (candidate(round, "s6").withdrawn, candidate(round, "s2").pins.get().reason) == (True, "Took it last year")


def test_a_report_is_drawn_on_every_page_and_as_a_file(admin_client, admin, old_run):
    def page(name, *args, **query):
        response = admin_client.get(reverse(name, args=[old_run.round_id, *args], query=query))
        assert response.status_code == 200
        return response.content.decode()

    for html in page("run", old_run.pk), page("run_print", old_run.pk), page("run_download", old_run.pk, "report.html"):
        assert "2 of 9 courses are formed. That is within 2 of the limit" in html
        assert "Changed after it was formed: 1 too many with faculty Law." in html
        assert "Too few applied. It needs 3 students; 2 applied." in html
        assert "History can form, with 1 student, if you raise its capacity from 0 to 1." in html
        assert "With and without quotas" in html
        assert "Formed and placed over the openings" in html
    assert "1 to 2; 1/3 to 50%" in page("run_committee", old_run.pk, id="ART")
    assert "<b>7 students</b>" in page("run_people", old_run.pk)
    new_run = drain(start_run(round=old_run.round, actor=admin, algorithm="greedy"))
    assert "Placement rate by faculty" in page("compare", run=[old_run.pk, new_run.pk])


def test_a_report_with_every_rule_is_drawn(admin_client, admin):
    run = run_with_report(admin, 2)
    page = admin_client.get(reverse("run", args=[run.round_id, run.pk])).text
    file = admin_client.get(reverse("run_download", args=[run.round_id, run.pk, "report.html"])).text

    for html in page, file:
        assert "All 12 students are placed, in 3 projects." in html
        assert "1 of 12 places was not chosen" in html
        assert "1 is at the cap and 1 has room" in html
        assert "Placed together" in html
        assert "Placement and ranks by priority" in html
        assert "Aim: Best on average" in html
    assert "Supervisor One" in page
    assert "Supervisor One" not in file


@pytest.mark.parametrize("version", range(3, stored.VERSION + 1))
def test_a_report_with_an_aim_is_drawn(admin_client, admin, version):
    run = run_with_report(admin, version)

    for route in ("run",), ("run_download", "report.html"):
        html = admin_client.get(reverse(route[0], args=[run.round_id, run.pk, *route[1:]])).text
        assert "Aim: Worst off first" in html
        assert "Not proven: the fewest places at the worst rank" in html
        assert "got a first choice 94% of the time, against 65%" in html


def test_a_suggestion_can_still_be_tried(admin, old_run):
    trial = drain(try_suggestion(run=old_run, committee="HISTORY", actor=admin))

    assert list(trial.placements.filter(committee="HISTORY").values_list("candidate", flat=True)) == ["s7"]


def test_a_persons_reason_is_still_split_by_choice():
    line = "Pinned: History did not form. Choices 1 and 2: Ethics and Film did not form. Choice 3: Art is full."

    assert split_line(line) == [
        ("Pinned", "History did not form."),
        ("Choices 1 and 2", "Ethics and Film did not form."),
        ("Choice 3", "Art is full."),
    ]
