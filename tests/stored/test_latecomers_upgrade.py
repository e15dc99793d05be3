"""The migration works out from the activity log what the services now write down as it happens."""

from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection

from allocation.files.findings import Source
from allocation.files.inputs import Person
from allocation.models import Candidate, Committee, Round
from allocation.services import editing, imports, withdrawals
from allocation.services.adoption import adopt_run
from allocation.services.arrivals import close_round, open_committee
from allocation.services.erasure import erase_candidate
from allocation.services.publishing import publish_committee
from allocation.services.rounds import create_round, update_round
from allocation.services.runs import delete_run, start_run
from tests.support.rounds import allocate, candidate, committee, drain

migration = import_module("allocation.migrations.0007_derive_methods_and_latecomers")


def upload(round, admin, people, **tables):
    tables["roster"] = "id,choices\n" + "\n".join(f"{code},{'' if code == 'z' else 'A;B'}" for code in people)
    sources = {table: Source(f"{table}.csv", text.encode()) for table, text in tables.items()}
    assert drain(imports.import_now(round=round, actor=admin, sources=sources)).status == "succeeded"
    round.refresh_from_db()


def add(round, admin, code):
    editing.add_candidate(round=round, actor=admin, person=Person(code, "", "", (), {"A": 1}, 1))


def open_one(round, admin, code):
    drain(open_committee(committee=committee(round, code), actor=admin))


def adopt(round, admin, **options):
    run = drain(start_run(round=round, actor=admin, **options))
    adopt_run(run=run, actor=admin)
    return run


def settings_changed_afterwards(round, admin):
    update_round(round=round, actor=admin, seed=8)
    allocate(round, admin)
    update_round(round=round, actor=admin, seed=9, algorithm="greedy")
    update_round(round=round, actor=admin, seed=10)


def settings_changed_between_openings(round, admin):
    open_one(round, admin, "A")
    update_round(round=round, actor=admin, seed=8, algorithm="greedy")
    add(round, admin, "x")
    open_one(round, admin, "B")
    update_round(round=round, actor=admin, seed=9)
    drain(close_round(round=round, actor=admin))


def runs_adopted_around_a_published_committee(round, admin):
    first = adopt(round, admin, algorithm="greedy", seed=1)
    publish_committee(committee=committee(round, "A"), actor=admin)
    add(round, admin, "x")
    adopt(round, admin, algorithm="augmenting", seed=2)
    first.round.refresh_from_db()
    delete_run(run=first, actor=admin)


def people_come_and_go(round, admin):
    withdrawals.withdraw_candidate(candidate=candidate(round, "b"), actor=admin)
    allocate(round, admin)
    upload(round, admin, "abcdefzpq")
    add(round, admin, "x")
    add(round, admin, "y")
    erase_candidate(round=round, code="x", actor=admin)
    upload(round, admin, "abdefzpqyrst")
    editing.remove_candidate(candidate=candidate(round, "t"), actor=admin)
    withdrawals.withdraw_candidate(candidate=candidate(round, "d"), actor=admin)
    for code in "bd":
        withdrawals.restore_candidate(candidate=candidate(round, code), actor=admin)
    editing.update_candidate(candidate=candidate(round, "z"), actor=admin, person=Person("z", "", "", (), {"A": 1}, 1))


def facts(round):
    round.refresh_from_db()
    formed = round.committees.filter(size__gt=0).values_list("code", "seed", "formed_revision")
    methods = [method[:2] for method in round.methods]
    return methods, list(formed), dict(round.candidates.values_list("code", "joined_revision"))


@pytest.fixture
def round(admin):
    round = create_round(organisation=admin.organisation, actor=admin, name="Electives", problem="diverse", seed=7)
    upload(round, admin, "abcdefz", committees="id,min_size,max_size\nA,1,2\nB,1,2")
    return round


@pytest.mark.parametrize(
    ("history", "methods", "report_was_true"),
    [
        (allocate, [["augmenting", 7]], True),
        (settings_changed_afterwards, [["augmenting", 8]], False),
        (settings_changed_between_openings, [["augmenting", 7], ["greedy", 8], ["greedy", 9]], False),
        (runs_adopted_around_a_published_committee, [["augmenting", 2], ["greedy", 1]], False),
        (people_come_and_go, [["augmenting", 7]], False),
    ],
)
def test_a_stored_round_gets_the_facts_of_its_history(round, admin, history, methods, report_was_true):
    history(round, admin)
    recorded, revision = facts(round), round.revision
    Round.objects.update(methods=[])
    Committee.objects.update(seed=None, formed_revision=None)
    Candidate.objects.update(joined_revision=0)

    migration.derive(apps, SimpleNamespace(connection=connection))

    assert facts(round) == recorded
    assert round.methods == methods
    assert (round.revision == revision) == report_was_true
