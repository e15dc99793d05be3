"""Only a change to what the engine reads makes a finished run unadoptable."""

import pytest

from allocation.engine.model import Group
from allocation.files.findings import Source
from allocation.files.inputs import PinRow
from allocation.models import Run
from allocation.services import editing
from allocation.services.adoption import adopt_run, why_not_adoptable
from allocation.services.imports import import_now
from allocation.services.runs import start_run
from allocation.views.steps import stage_of
from tests.support.rounds import candidate, committee, csv_round, drain, members

ROSTER = "id,name,email,area,year,choices\na,Ann,a@example.edu,Law,1,ART\nb,Bo,b@example.edu,Law,2,BIO;ART\n"
COMMITTEES = "id,name,max_size\nART,Art,2\nBIO,Biology,2\n"


def person(**changes):
    def edit(round, admin):
        row = candidate(round, "a")
        editing.update_candidate(candidate=row, actor=admin, person=editing.person_of(row)._replace(**changes))

    return edit


def course(**changes):
    def edit(round, admin):
        row = committee(round, "ART")
        editing.update_committee(committee=row, actor=admin, row=editing.row_of(row)._replace(**changes))

    return edit


def upload(table, text):
    return lambda round, admin: drain(import_now(round=round, actor=admin, sources={table: Source("f", text.encode())}))


def pin(rule):
    return lambda round, admin: editing.save_pin(round=round, actor=admin, row=PinRow("a", "ART", rule), reason="Asked")


HARMLESS = [
    person(email="ann@example.edu", name="Anne", login="ann"),
    person(groups=(Group("area", "Law"), Group("year", "3"))),
    course(name="Art history"),
    pin("pin"),
    upload("roster", ROSTER.replace("a@", "ann@")),
    upload("committees", COMMITTEES.replace("Biology", "Life")),
]
OUTDATING = [
    person(places=2),
    person(choices={"ART": 1, "BIO": 2}),
    person(groups=(Group("area", "Maths"), Group("year", "1"))),
    course(max_size=1),
    pin("bar"),
    upload("roster", ROSTER.replace("BIO;ART", "ART;BIO")),
    upload("committees", "id,name,max_size\nBIO,Biology,2\nART,Art,2\n"),
]


@pytest.fixture
def run(admin):
    round = csv_round(admin, ROSTER, COMMITTEES, "attribute,value,max\narea,*,2", "id,committee,rule\na,ART,pin")
    return drain(start_run(round=round, actor=admin, algorithm="greedy"))


def test_corrections_leave_a_run_adoptable(run, admin):
    for correct in HARMLESS:
        before = run.round.inputs_revision
        correct(run.round, admin)
        run = Run.objects.get(pk=run.pk)
        assert run.round.inputs_revision > before
        assert stage_of(run.round).fresh_runs == 1

    adopt_run(run=run, actor=admin)

    assert members(run.round) == {"ART": ["a"], "BIO": ["b"]}


@pytest.mark.parametrize("change", OUTDATING)
def test_any_other_change_outdates_it_and_is_the_one_named(run, admin, change):
    course(name="Drawing")(run.round, admin)
    change(run.round, admin)

    run = Run.objects.get(pk=run.pk)
    assert f"The first change: {run.round.events.first().summary}" in why_not_adoptable(run)
    assert stage_of(run.round).fresh_runs == 0
