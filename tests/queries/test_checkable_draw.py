"""The download's own command is run on it, so that each promise and each caveat is seen to be true."""

import csv
import io
import json
import shlex
import subprocess
import sys
import zipfile

import pytest

from allocation.engine import generate
from allocation.files.inputs import CommitteeRow
from allocation.models import Job, Run
from allocation.queries import checkable_draw
from allocation.queries.checkable_draw import caveats
from allocation.queries.downloads import download
from allocation.services.adoption import adopt_run
from allocation.services.arrivals import close_round, open_committee
from allocation.services.editing import update_committee
from allocation.services.erasure import erase_candidate
from allocation.services.errors import Refused
from allocation.services.moves import Step, move
from allocation.services.public_seed import announce_source, enter_value
from allocation.services.publishing import publish_committee
from allocation.services.rounds import update_round
from allocation.services.runs import current_review, start_run
from allocation.services.withdrawals import cancel_committee, withdraw_candidate
from tests.support.rounds import allocate, candidate, committee, csv_round, drain, generated_round, members

ROSTER = "id,name,email,choices\n" + "\n".join(
    f"s{n},Person {name},{name}@example.edu,{choices}"
    for n, (name, choices) in enumerate(zip(["Ash", "Elm", "Fir", "Oak"], ["A;B", "A;B", "A;C", "C;A"], strict=True))
)


class Draw:
    def __init__(self, data):
        self.archive = zipfile.ZipFile(io.BytesIO(data))
        self.settings = json.loads(self.archive.read("settings.json"))
        self.caveats = " ".join(self.settings["caveats"])
        self.expected = seats_in(self.archive.read("expected.csv"))

    def again(self, folder):
        self.archive.extractall(folder)
        command = [sys.executable, "-m", *shlex.split(self.settings["command"])]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        return seats_in((folder / "again" / "assignments.csv").read_bytes())


def seats_in(data):
    return {(row["id"], row["committee"]) for row in csv.DictReader(io.StringIO(data.decode("utf-8-sig")))}


def draw(subject):
    subject.refresh_from_db()
    return Draw(download(subject, "draw.zip").data)


def adopted(round, admin, **options):
    run = drain(start_run(round=round, actor=admin, **options))
    adopt_run(run=run, actor=admin)
    return run


@pytest.fixture
def round(admin):
    return csv_round(admin, ROSTER, "id,max_size\nA,2\nB,2\nC,2", algorithm="greedy")


@pytest.mark.parametrize("prefer", ["worst-off", "lottery"])
def test_the_command_repeats_a_downloaded_run(admin, admin_client, tmp_path, prefer):
    round = generated_round(admin, generate.electives(60, 6, 3, seed=2))
    announce_source(round=round, actor=admin, source="Saturday's lottery")
    enter_value(round=round, actor=admin, value="4 8 15")
    run = drain(start_run(round=round, actor=admin, prefer=prefer))

    found = Draw(admin_client.get(f"/api/v1/runs/{run.pk}/draw.zip").content)

    assert (found.caveats, caveats(run)) == ("", [])
    assert (found.settings["prefer"], found.settings["seed_value"]) == (prefer, "4 8 15")
    assert len(found.expected) >= 60
    assert found.again(tmp_path) == found.expected == seats_in(download(run, "assignments.csv").data)


def test_openings_are_replayed_in_the_order_in_which_they_came(admin, tmp_path):
    round = csv_round(admin, ROSTER, "id,min_size,max_size\nA,2,2\nB,2,2\nC,2,2", algorithm="greedy")
    for code in "BCA":
        drain(open_committee(committee=committee(round, code), actor=admin))
    drain(close_round(round=round, actor=admin))
    update_round(round=round, actor=admin, seed=8, prefer="lottery")

    found = draw(round)

    assert (found.caveats, found.settings["seed"], found.settings["prefer"]) == ("", 7, "average")
    assert found.again(tmp_path) == found.expected == {("s0", "B"), ("s1", "B"), ("s2", "C"), ("s3", "C")}
    assert draw(drain(current_review(round=round))).settings == found.settings


def test_a_withdrawal_and_a_cancelled_committee_do_not_stop_it(round, admin, tmp_path):
    cancel_committee(committee=committee(round, "A"), actor=admin)
    withdraw_candidate(candidate=candidate(round, "s0"), actor=admin)
    found = draw(drain(start_run(round=round, actor=admin)))
    assert found.again(tmp_path) == found.expected == {("s1", "B"), ("s2", "C"), ("s3", "C")}


def test_it_says_how_many_the_command_would_seat_otherwise(round, admin, monkeypatch):
    with pytest.raises(Refused, match="Nothing has been allocated"):
        draw(round)
    drain(open_committee(committee=committee(round, "B"), actor=admin))
    assert "seats 2 students otherwise" in draw(round).caveats
    assert "also opens the 2 courses" in draw(round).caveats
    monkeypatch.setattr(checkable_draw, "REPLAY_SECONDS", 0)
    assert "took too long" in draw(round).caveats


def test_an_adopted_run_stands_for_the_round_until_a_seat_changes(round, admin, tmp_path):
    run = adopted(round, admin, seed=3)
    update_committee(committee=committee(round, "B"), actor=admin, row=CommitteeRow("B", "", None, 3))
    assert download(round, "draw.zip") == download(run, "draw.zip")
    assert caveats(round) == []

    mover = members(round)["A"][0]
    step = Step(candidate(round, mover), committee(round, "A"), None)
    move(round=round, steps=[step], reason="Asked", actor=admin)

    found = draw(round)
    assert "seats of 1 student have changed since run 1 was adopted, and so have the inputs" in found.caveats
    assert caveats(round) == found.settings["caveats"]
    assert (mover, "") in found.expected
    assert draw(run).caveats == ""


def test_published_committees_and_erasures_void_the_promise(round, admin):
    plain = drain(start_run(round=round, actor=admin))
    publish_committee(committee=committee(allocate(round, admin), "A"), actor=admin)
    assert "kept the members of 1 course" in draw(drain(start_run(round=round, actor=admin))).caveats

    erase_candidate(round=round, code="s3", actor=admin)

    found = draw(plain)
    assert "had 1 student more" in found.caveats
    assert not any(b"s3" in found.archive.read(name) for name in found.archive.namelist())


def test_a_run_that_was_cut_short_or_is_old_promises_nothing(round, admin):
    run = drain(start_run(round=round, actor=admin))
    Job.objects.filter(run=run).update(result={"finished": False, "ended": "time_limit"})
    Run.objects.filter(pk=run.pk).update(made_with="")

    found = draw(run)

    for said in found.caveats, " ".join(caveats(run)):
        assert "time limit" in said
        assert "not recorded" in said
    assert b"CANNOT BE PROMISED" in found.archive.read("README.txt")


def test_it_holds_no_name_or_address(round, admin):
    archive = draw(allocate(round, admin)).archive
    text = b"".join(map(archive.read, archive.namelist()))
    assert (b"s1" in text, b"Elm" in text, b"example.edu" in text) == (True, False, False)
