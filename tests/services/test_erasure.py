"""An erased person is nowhere, and everything else still works."""

import sqlite3
import threading
import zlib
from contextlib import closing
from pathlib import Path

import pytest
from django.apps import apps
from django.db import connection

from allocation.engine.model import Group
from allocation.files.findings import Source
from allocation.files.inputs import PinRow
from allocation.models import Pin, Round, Run
from allocation.queries.downloads import FILES, download
from allocation.queries.personal_data import ERASED
from allocation.queries.run_results import report_of
from allocation.services.adoption import why_not_adoptable
from allocation.services.editing import person_of, remove_candidate, remove_pin, save_pin, update_candidate
from allocation.services.erasure import erase_candidate
from allocation.services.errors import Refused
from allocation.services.imports import import_now, start_import
from allocation.services.jobs import retry_job
from allocation.services.moves import move, steps_of
from allocation.services.publishing import publish_round
from allocation.services.restores import restore_version
from allocation.services.rounds import update_round
from allocation.services.runs import current_review, start_run
from allocation.services.suggestions import try_suggestion
from allocation.services.withdrawals import cancel_committee, withdraw_candidate
from allocation.store.ties import Ties, load_ties
from allocation.worker import sweeper
from tests.support.rounds import allocate, candidate, committee, csv_round, drain, members
from tests.support.services import wait_until

ROSTER = """
    id,name,email,area,Who would you rather not work with?,choices
    law1,Secretive Quill,hidden@example.edu,Law,,A;B
    art1,Ben Other,,Art,Secretive Quill,A;B
    law2,Cy Other,,Law,Secretive Quill,B;A
    art2,Di Other,,Art,Ben Other,B;A
    spare,Ed Other,,Art,Ben Other,C;D
    """
COMMITTEES = "id,min_size,max_size\nA,2,2\nB,2,2\nC,2,2\nD,2,2"
QUOTAS = "committee,attribute,value,min\n*,area,*,1\nD,Who would you rather not work with?,Secretive Quill,1"
THEIRS = "law1", "secretive", "quill", "hidden", "maiden", "illness"


@pytest.fixture
def round(admin):
    return allocate(csv_round(admin, ROSTER, COMMITTEES, QUOTAS, problem="diverse"), admin)


def traces_left():
    def readable(value):
        return zlib.decompress(value) if isinstance(value, bytes | memoryview) else value

    models = apps.get_app_config("allocation").get_models(include_auto_created=True)
    stored = repr([list(map(readable, row)) for model in models for row in model._base_manager.values_list()]).lower()
    return [word for word in THEIRS if word in stored]


@pytest.mark.parametrize("removed_first", [False, True])
def test_an_erased_person_leaves_other_peoples_ties_as_they_were(admin, removed_first):
    roster = """
        id,name,email,team,feud,choices
        law1,Secretive Quill,hidden@example.edu,Secretive Quill,,A
        s2,Ben Two,,Secretive Quill,,A
        s3,Cy Three,,Secretive Quill,,A
        s4,Di Four,,,law1,B
        s5,Ed Five,,,law1,B
        s6,Flo Six,,,"hidden@example.edu, Ben Two",B
        """
    round = allocate(csv_round(admin, roster, "id\nA\nB", together="team", apart="feud"), admin)
    drain(start_run(round=round, actor=admin, algorithm="greedy"))
    if removed_first:
        remove_candidate(candidate=candidate(round, "law1"), actor=admin)
    erase_candidate(round=round, code="law1", actor=admin)

    assert traces_left() == []
    expected = Ties(together=(frozenset({"s2", "s3"}),), apart=(frozenset({"s2", "s6"}),))
    assert load_ties(round) == expected
    assert (members(round), round.committees.exclude(flag="").count()) == (
        {"A": ["s2", "s3"], "B": ["s4", "s5", "s6"]},
        0,
    )
    drain(restore_version(version=round.versions.last(), actor=admin), round)
    assert load_ties(round) == expected


def test_erasing_someone_with_a_short_id_spares_the_team_of_that_number(admin):
    round = csv_round(admin, "id,team\n1,2\n2,2\n3,1\n4,1\n5,2", "id\nA", together="team")
    erase_candidate(round=round, code="1", actor=admin)
    assert dict(round.candidates.values_list("code", "groups__value")) == {"2": "2", "3": "1", "4": "1", "5": "2"}


def test_erasure_reaches_a_column_that_no_longer_ties_anyone(admin):
    round = csv_round(admin, "id,x\ns1,s2\ns2,s1\ns3,s1\ns4,", "id\nA", apart="x")
    update_round(round=round, actor=admin, apart="")
    erase_candidate(round=round, code="s1", actor=admin)
    assert not round.groups.exists()


def swap(round, admin, reason):
    steps = steps_of(candidate(round, "law2"), committee(round, "B"), committee(round, "A"), candidate(round, "law1"))
    move(round=round, steps=steps, reason=reason, actor=admin)


@pytest.mark.parametrize("removed_first", [False, True])
def test_an_erased_person_is_nowhere_and_old_runs_still_open(round, admin, removed_first):
    person = candidate(round, "law1")
    for name in "Secretive Maiden", "Secretive Quill":
        update_candidate(candidate=person, actor=admin, person=person_of(person)._replace(name=name))
    swap(round, admin, "Because of an illness")
    save_pin(round=round, actor=admin, row=PinRow("spare", "A", "bar"), reason="Fell out with Ms Maiden")
    save_pin(round=round, actor=admin, row=PinRow("spare", "B", "bar"), reason="Timetable")
    drain(start_run(round=round, actor=admin), current_review(round=round))
    cancel_committee(committee=committee(round, "C"), actor=admin, reason="QUILL complained")
    withdraw_candidate(candidate=candidate(round, "spare"), actor=admin, reason="See hidden@example.edu")
    publish_round(round=round, actor=admin)
    if removed_first:
        remove_candidate(candidate=candidate(round, "law1"), actor=admin)
    assert traces_left() == list(THEIRS)
    assert all("Quill" in str(report_of(run)) for run in round.runs.all())

    erase_candidate(round=round, code="LAW1", actor=admin)

    assert traces_left() == []
    assert not any("Quill" in str(report_of(run)) for run in round.runs.all())
    assert list(Pin.objects.values_list("candidate__code", "reason")) == [
        ("law2", ERASED),
        ("spare", ERASED),
        ("spare", "Timetable"),
    ]
    assert set(round.groups.filter(attribute__startswith="Who").values_list("value", flat=True)) == {
        ERASED,
        "Ben Other",
    }
    assert committee(round, "B").flag
    assert all(download(run, name).data for run in round.runs.all() for name in [*FILES, "report.html"])
    with pytest.raises(Refused, match="holds nothing"):
        erase_candidate(round=round, code="law1", actor=admin)


def test_an_answer_that_was_edited_away_goes_from_the_log(round, admin):
    other = candidate(round, "spare")
    for answer in "Not Quill, please", "Ben Other":
        groups = Group("area", "Art"), Group("Who would you rather not work with?", answer)
        update_candidate(candidate=other, actor=admin, person=person_of(other)._replace(groups=groups))

    erase_candidate(round=round, code="law1", actor=admin)

    assert traces_left() == []
    assert round.events.filter(candidate="spare").first().after["groups"].count("Ben Other, area=Art") == 1


def test_a_withheld_answer_that_only_they_gave_goes_from_reports(admin):
    roster = ROSTER.replace("Law,,A;B", "Law,Ben because of my illness,A;B")
    round = allocate(csv_round(admin, roster, COMMITTEES, QUOTAS), admin)
    run = drain(start_run(round=round, actor=admin))
    assert "illness" in str(report_of(run))

    erase_candidate(round=round, code="law1", actor=admin)

    assert traces_left() == []


def test_a_namesake_who_is_not_on_the_roster_keeps_their_group_and_quota(admin):
    roster, quotas = ROSTER.replace("Art,Ben Other", "Art,Dr Peter Quill"), QUOTAS.replace("Secretive", "Dr Peter")
    round = csv_round(admin, roster, COMMITTEES, quotas)

    erase_candidate(round=round, code="law1", actor=admin)

    assert round.groups.get(value="Dr Peter Quill").size == 2
    assert round.quotas.filter(value="Dr Peter Quill").exists()


def test_going_back_does_not_bring_them_back(round, admin):
    swap(round, admin, "Because of an illness")
    run = drain(start_run(round=round, actor=admin, algorithm="greedy"))
    remove_pin(pin=candidate(round, "law2").pins.get(), actor=admin)
    erase_candidate(round=round, code="law1", actor=admin)

    assert drain(restore_version(version=round.versions.first(), actor=admin)).status == "succeeded"

    assert traces_left() == []
    assert members(round) == {"A": ["art1", "law2"], "B": ["art2"]}
    assert committee(round, "B").flag
    assert "inputs have changed" in why_not_adoptable(Run.objects.get(pk=run.pk))


@pytest.mark.parametrize("stage", ["unread", "previewed", "has errors", "refused"])
def test_someone_who_is_only_in_an_upload_is_erased(round, admin, stage):
    second_row = "\nnewcomer,Hidden Two,Law,B" if stage in ("has errors", "refused") else ""
    files = {"roster": Source("late.csv", f"id,name,area,choices\nnewcomer,Hidden,Law,A{second_row}".encode())}
    (import_now if stage == "refused" else start_import)(round=round, actor=admin, sources=files, mode="add")
    if stage != "unread":
        drain()
    with pytest.raises(Refused, match="holds nothing"):
        erase_candidate(round=round, code="mistyped", actor=admin)
    assert round.imports.exists() == (stage != "refused")
    reason = "Hidden takes the seat" if stage == "previewed" else "Newcomer takes the seat"
    save_pin(round=round, actor=admin, row=PinRow("spare", "A", "bar"), reason=reason)

    erase_candidate(round=round, code="Newcomer", actor=admin)

    assert not round.imports.exists()
    assert "newcomer" not in str(list(round.jobs.values()))
    assert Pin.objects.get().reason == ERASED


def test_a_suggestion_from_before_an_erasure_is_refused_with_the_cause(round, admin):
    run = Run.objects.get(pk=drain(start_run(round=round, actor=admin)).pk)
    code = run.suggestions[0]["committee"]
    waiting = try_suggestion(run=run, committee=code, actor=admin).job
    erase_candidate(round=round, code="art2", actor=admin)

    with pytest.raises(Refused, match="has been erased since this report"):
        try_suggestion(run=run, committee=code, actor=admin)
    retry_job(job=waiting)
    assert "has been erased since this report" in drain(waiting).error


@pytest.mark.django_db(transaction=True)
def test_another_reader_of_the_file_holds_up_nobody_and_the_name_goes_when_it_has_finished(round, admin):
    if connection.vendor != "sqlite":
        return
    path = connection.settings_dict["NAME"]

    def on_disk():
        return any(b"Quill" in file.read_bytes() for file in Path(path).parent.glob(f"{Path(path).name}*"))

    with closing(sqlite3.connect(path, isolation_level=None)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM allocation_candidate").fetchall()
        assert erase_candidate(round=round, code="law1", actor=admin) is False
        assert Round.objects.update(name="Still writable") == 1
        assert on_disk()
        reader.execute("COMMIT")

        stop = threading.Event()
        worker = threading.Thread(target=sweeper.keep_sweeping, args=["worker", ["quick"], stop])
        worker.start()
        try:
            wait_until(lambda: not on_disk(), "the name to leave the disk", seconds=30)
        finally:
            stop.set()
            worker.join()
