"""Rounds for tests, and a stand-in for the broker: `drain` hands each queued job to the real worker code."""

from contextlib import contextmanager
from textwrap import dedent

from django.db import transaction

from allocation.files.cases import from_problem
from allocation.files.findings import Source
from allocation.files.reading import read_inputs
from allocation.models import Job
from allocation.services.arrivals import close_round, open_committees
from allocation.services.rounds import create_round
from allocation.store.loading import load_allocation
from allocation.store.locking import locked
from allocation.store.storing import save_inputs
from allocation.worker.dispatch import work


def round_of(admin, inputs, problem="proportional", **settings):
    settings = {"name": "Electives", "seed": 7} | settings
    round = create_round(organisation=admin.organisation, actor=admin, problem=str(problem), **settings)
    with locked(round):
        save_inputs(round, inputs)
    return round


def csv_round(admin, roster, committees, quotas=None, pins=None, caps=None, **settings):
    """A round from the text of canonical files, which may be indented."""
    tables = {"roster": roster, "committees": committees, "quotas": quotas, "pins": pins, "caps": caps}
    reading = read_inputs({t: Source(f"{t}.csv", dedent(text).strip().encode()) for t, text in tables.items() if text})
    assert not reading.errors, reading.errors
    return round_of(admin, reading.inputs, **settings)


def generated_round(admin, problem, **settings):
    """A round from one of allocation.engine.generate's problems."""
    settings = {"slack": problem.slack, "waive_absent_groups": problem.waive_absent_groups} | settings
    return round_of(admin, from_problem(problem), problem.objective, **settings)


def drain(*rows):
    """Do every queued job, then refresh the rows given, and return the first."""
    while job := Job.objects.filter(status="queued").order_by("pk").first():
        work(job.pk)
    for row in rows:
        row.refresh_from_db()
    return rows[0] if rows else None


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def allocate(round, admin):
    """Open every committee and close the round."""
    open_committees(round=round, actor=admin)
    close_round(round=round, actor=admin)
    return drain(round)


def members(round):
    """The current allocation as {committee id: sorted member ids}."""
    return {committee: sorted(people) for committee, people in sorted(load_allocation(round).items())}


def committee(round, code):
    return round.committees.get(code=code)


def candidate(round, code):
    return round.candidates.get(code=code)
