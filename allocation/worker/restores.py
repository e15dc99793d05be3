"""A worker's side of taking a round back to a version."""

from collections import defaultdict

from django.db.models import Max
from django.utils import dateformat, timezone
from django.utils.dateparse import parse_datetime

from allocation.files.inputs import Person, fold
from allocation.models import Candidate, Committee, Job, Pin, Round
from allocation.queries.public_seed import fixed_seed
from allocation.services.restores import CHANGED
from allocation.store.activity import record
from allocation.store.bulk import batches, insert_rows
from allocation.store.changes import inputs_changed, moves_between, save_moves
from allocation.store.differences import Difference, Differences, compare
from allocation.store.errors import Refused
from allocation.store.job_queue import end, in_line
from allocation.store.loading import load_allocation, load_inputs
from allocation.store.locking import read_whole
from allocation.store.round_state import RoundState, state_of
from allocation.store.storing import store_inputs
from allocation.store.versions import Kept, undoable, unpack_version
from allocation.worker.leases import Lease, Outdated


def go_back(lease: Lease) -> None:
    """Restore the job's version in one transaction, which first keeps the round as it is."""
    job, round = lease.job, lease.job.round
    lease.report(0.1, "Comparing the version with the round")
    # An erasure changes the round and its versions together, so both are read at one revision.
    inputs, then = read_whole(
        round, lambda: (load_inputs(round, everything=True), unpack_version(round, job.payload["version"]))
    )
    revision, differences = round.inputs_revision, compare(inputs, then.inputs)

    lease.report(0.4, "Saving")
    with undoable(round, inputs=inputs), lease.succeeding() as result:
        if job.payload["revision"] not in (None, round.revision):
            raise Refused(CHANGED)
        version = round.versions.select_related("event").filter(pk=job.payload["version"]).first()
        if round.inputs_revision != revision or version is None:
            raise Outdated
        for unfinished in in_line(round):
            end(unfinished, Job.Status.CANCELLED)
        moves = moves_between(load_allocation(round), then.state.allocation)
        _put_back(round, then, differences)
        when = dateformat.format(timezone.localtime(version.event.at), "j M Y, H:i:s T")
        event = record(round, job.actor, "version.restore", f"Went back to before the change of {when}.", moves=moves)
        result.update(event=event.pk, changes=differences.counts())


def _put_back(round: Round, then: Kept, differences: Differences) -> None:
    round.committees.update(published=False)
    roster = _retake_places_in_roster(round, differences["roster"], then.state)
    store_inputs(round, then.inputs, Differences(differences, roster=roster, pins=Difference([], [], [])))
    _put_back_pins(round, then)
    save_moves(round, moves_between(load_allocation(round), then.state.allocation))
    _put_back_candidates(round, then.state)
    _put_back_committees(round, then.state)

    arrivals = round.jobs.filter(kind=Job.Kind.ARRIVAL, status=Job.Status.SUCCEEDED)
    arrivals.update(undone=True)
    for batch in batches(then.state.arrivals):
        arrivals.filter(pk__in=batch).update(undone=False)

    for field, value in then.state.round.items():
        setattr(round, field, value)
    # Going back must be no way round the seed that a public source has fixed.
    if (seed := fixed_seed(round)) is not None:
        round.seed = seed
    if not round.runs.filter(pk=round.adopted_run_id or 0).exists():
        round.adopted_run = None
    # This has the checker judge every committee, and flags any that an erasure has broken since.
    inputs_changed(round, outdates_runs="problem_revision" not in then.state.round)


def _retake_places_in_roster(round: Round, roster: Difference[Person], state: RoundState) -> Difference[Person]:
    """Give those who return an empty row with the key that they had, as keys order the roster and every export.

    A key above the highest in use could be handed out again, and needs no keeping: new rows go last anyway.
    """
    highest = Candidate.objects.aggregate(highest=Max("pk", default=0))["highest"]
    keys = {person.id: key for person in roster.added if (key := state.candidates[person.id]["id"]) < highest}
    in_use = Candidate.objects.values_list("pk", flat=True)
    used = {pk for batch in batches(keys.values()) for pk in in_use.filter(pk__in=batch)}
    keys = {code: key for code, key in keys.items() if key not in used}
    insert_rows(
        Candidate,
        ["id", "round", "code", "folded", "name", "email", "places", "open_to_all", "withdrawn"],
        ((key, round.pk, code, fold(code), "", "", 1, False, False) for code, key in keys.items()),
    )
    returning = [(Person(person.id, choices={}), person) for person in roster.added if person.id in keys]
    added = [person for person in roster.added if person.id not in keys]
    return roster._replace(added=added, changed=roster.changed + returning)


def _put_back_pins(round: Round, then: Kept) -> None:
    Pin.objects.filter(committee__round=round).delete()
    candidate, committee = (dict(rows.values_list("code", "pk")) for rows in (round.candidates, round.committees))
    reasons = {(person, place): reason for person, place, reason in then.state.pin_reasons}
    rows = ((candidate[p.candidate], committee[p.committee], p.rule, reasons.get(p[:2], "")) for p in then.inputs.pins)
    insert_rows(Pin, ["candidate", "committee", "rule", "reason"], rows)


def _put_back_candidates(round: Round, state: RoundState) -> None:
    """Few people differ, and in few ways, so those who need the same values get them in one query."""
    needing = defaultdict(list)
    for code, now in state_of(round).candidates.items():
        then = state.candidates[code]
        if values := tuple((field, value) for field, value in then.items() if field != "id" and value != now[field]):
            needing[values].append(now["id"])
    for values, people in needing.items():
        for batch in batches(people):
            Candidate.objects.filter(pk__in=batch).update(**dict(values))


def _put_back_committees(round: Round, state: RoundState) -> None:
    for code, pk in round.committees.values_list("code", "pk"):
        fields = state.committees[code]
        # A time that has passed would open the committee again at once.
        opens_at = fields["opens_at"] and parse_datetime(fields["opens_at"])
        opens_at = opens_at if opens_at and opens_at > timezone.now() else None
        Committee.objects.filter(pk=pk).update(**fields | {"opens_at": opens_at})
