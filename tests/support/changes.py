"""For each route that changes something, a request that it acts on in the `World`, and how to tell that it did."""

from collections.abc import Callable
from typing import NamedTuple

from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.models import Organisation, User
from allocation.files.findings import Source
from allocation.models import Import, Job, Round
from allocation.services import arrivals, imports, publishing, repairs, runs, withdrawals
from allocation.services.public_seed import announce_source
from allocation.services.rounds import update_round
from tests.conftest import PASSWORD
from tests.support.rounds import committee, drain
from tests.support.world import PERSONAL, ROSTER


class Change(NamedTuple):
    """`effect` is the action that the log then has once more, or reads something from the world that must differ.

    `prepare` puts the world in a state that allows the change. It may return the row that the address is about.
    `data` and `query` are dictionaries, or make one from the world and that row.
    """

    effect: str | Callable
    data: dict | Callable = {}
    prepare: Callable = lambda world: None
    query: dict | Callable = {}

    def observe(self, world):
        if isinstance(self.effect, str):
            return world.round.events.filter(action=self.effect).count()
        return self.effect(world)


def on(code):
    return lambda world: committee(world.round, code)


def the_leaver(world):
    return world.leaver


def cancelled(world):
    withdrawals.cancel_committee(committee=committee(world.round, "D"), actor=world.admin)
    return committee(world.round, "D")


def published(world):
    publishing.publish_committee(committee=committee(world.round, "B"), actor=world.admin)
    return committee(world.round, "B")


def repaired(world):
    repairs.apply_repair(job=Job.objects.get(pk=world.repair.pk), actor=world.admin)


def without_a_proposal(world):
    world.round.jobs.filter(kind=Job.Kind.REPAIR).delete()


def closed(world):
    drain(arrivals.close_round(round=world.round, actor=world.admin))


def placing_everyone(world):
    update_round(round=world.round, actor=world.admin, place_everyone=True)


def announced(world):
    announce_source(round=world.round, actor=world.admin, source="The lottery")


def queued(world):
    return runs.start_run(round=world.round, actor=world.admin).job


def running(world):
    job = queued(world)
    Job.objects.filter(pk=job.pk).update(status=Job.Status.RUNNING)
    return job


def failed(world):
    job = queued(world)
    Job.objects.filter(pk=job.pk).update(status=Job.Status.FAILED)
    return job


def previewed(world):
    sources = {"roster": Source("roster.csv", f"{ROSTER}\nlate,,,,,,B".encode())}
    return drain(imports.start_import(round=world.round, actor=world.admin, sources=sources))


def jobs(kind):
    return lambda world: world.round.jobs.filter(kind=kind).count()


def job_states(world):
    return list(world.round.jobs.values_list("status", "stop_requested"))


def batches(world):
    return Import.objects.filter(round=world.round.pk).count()


def rounds(world):
    return Round.objects.filter(organisation=world.admin.organisation).count()


def organisation(world):
    return Organisation.objects.get(pk=world.admin.organisation_id).name


def members(world):
    return list(User.objects.filter(organisation=world.admin.organisation).order_by("pk").values("role", "is_active"))


def invitations(world):
    return world.admin.organisation.invitations.count()


def tokens(world):
    return world.admin.tokens.count()


def account(world):
    return User.objects.values_list("email", "password").get(pk=world.admin.pk)


def upload(world, row):
    return {"roster": SimpleUploadedFile("roster.csv", ROSTER.encode())}


def suggestion(world, row):
    return {"committee": "C", "shown": world.review.pk}


SETTINGS = {"name": "New", "problem": "diverse", "vocabulary": "courses", "algorithm": "greedy", "seed": 1, "slack": 0}
REASON = {"reason": "Asked"}
PERSON = f"{PERSONAL}7"
PIN = {"candidate": PERSON, "committee": "A", "rule": "bar"}
QUOTA = {"committee": "B", "attribute": "area", "max": 3}
NEW_PASSWORD = dict.fromkeys(("new_password1", "new_password2"), "another few words")

CHANGES = {
    "post accounts:profile": Change(account, {"email": "new@example.edu", "password": PASSWORD}),
    "post accounts:password_change": Change(account, {"old_password": PASSWORD, **NEW_PASSWORD}),
    "post accounts:tokens": Change(tokens, {"name": "New"}),
    "post accounts:token_revoke": Change(tokens),
    "post accounts:organisation": Change(organisation, {"name": "New"}),
    "post accounts:members": Change(invitations, {"role": "viewer"}),
    "post accounts:member_role": Change(members, {"role": "admin"}),
    "post accounts:member_remove": Change(members),
    "post accounts:invitation_withdraw": Change(invitations),
    "post round_create": Change(rounds, SETTINGS),
    "post round_settings": Change("round.update", SETTINGS),
    "post round_delete": Change(rounds, lambda world, row: {"name": world.round.name}),
    "post round_close": Change(jobs("close")),
    "post round_reopen": Change("round.reopen", prepare=closed),
    "post round_publish": Change("round.publish", prepare=repaired),
    "post round_unpublish": Change("round.unpublish", prepare=published),
    "post job_retry": Change(job_states, prepare=failed),
    "post job_cancel": Change(job_states, prepare=queued),
    "post job_stop": Change(job_states, prepare=running),
    "post import_upload": Change(batches, upload),
    "post import_preview": Change(jobs("preview"), lambda world, row: {"preview": row.preview["job"]}, previewed),
    "post import_files": Change(jobs("preview"), upload),
    "post import_discard": Change(batches),
    "post candidate_add": Change("candidate.add", {"id": "new", "places": 1}),
    "post candidate_edit": Change("candidate.update", {"name": "New", "places": 1}),
    "post candidate_remove": Change("candidate.remove"),
    "post candidate_move": Change("candidate.move", REASON, query={"target": "B"}),
    "post candidate_withdraw": Change("candidate.withdraw", REASON),
    "post candidate_restore": Change("candidate.restore", prepare=the_leaver),
    "post candidate_erase": Change("candidate.erase"),
    "post erase": Change("candidate.erase", {"code": PERSON}),
    "post pins": Change("pin.save", PIN),
    "post pin_remove": Change("pin.remove"),
    "post committee_add": Change("committee.add", {"id": "E"}),
    "post committee_edit": Change("committee.update", {"name": "New"}),
    "post committee_remove": Change("committee.remove"),
    "post committee_open": Change(jobs("arrival"), prepare=on("D")),
    "post committee_schedule": Change("committee.schedule", {"opens_at": "2999-01-01T09:00"}, on("D")),
    "post committee_suggestion": Change("suggestion.apply", suggestion, on("C")),
    "post committee_repair": Change("committee.repair", lambda world, row: {"shown": world.repair.pk}),
    "post committee_publish": Change("committee.publish", prepare=on("B")),
    "post committee_unpublish": Change("committee.unpublish", prepare=published),
    "post committee_cancel": Change("committee.cancel", REASON),
    "post committee_restore": Change("committee.restore", prepare=cancelled),
    "post quotas": Change("quota.set", {"every": "", "every-attribute": "area", "every-count": 2}),
    "post rule_edit": Change("round.update", {"attribute": "area"}, query={"kind": "apart"}),
    "post rule_remove": Change("round.update", prepare=placing_everyone, query={"kind": "place_everyone"}),
    "post quota_add": Change("quota.save", QUOTA),
    "post quota_edit": Change("quota.save", QUOTA),
    "post quota_remove": Change("quota.remove"),
    "post quotas_clear": Change("quota.clear", query={"attribute": "area"}),
    "post version_restore": Change(jobs("restore"), lambda world, row: {"shown": world.round.revision}),
    "post allocate": Change("run.start", {"algorithm": "greedy"}),
    "post board_open": Change(jobs("arrival"), lambda world, row: {"one": row.pk}, on("D")),
    "post board_add": Change("committee.add", {"id": "E", "open_to": "all"}),
    "post board_what_if": Change("run.start"),
    "post compare_algorithms": Change("run.start"),
    "post compare_aims": Change("run.start"),
    "post draw_announce": Change("seed.announce", {"source": "A draw"}),
    "post draw_enter": Change("seed.enter", {"value": "1 2 3"}, prepare=announced),
    "post draw_withdraw": Change("seed.withdraw", prepare=announced),
    "post review_try": Change(jobs("run"), suggestion),
    "post review_apply": Change("suggestion.apply", suggestion),
    "post run_try": Change(jobs("run"), {"committee": "C"}),
    "post run_apply": Change("suggestion.apply", {"committee": "C"}),
    "post run_adopt": Change("run.adopt"),
    "post run_delete": Change("run.delete"),
    "put api:organisation": Change(organisation, {"name": "New"}),
    "put api:member-detail": Change(members, {"role": "admin"}),
    "delete api:member-detail": Change(members),
    "post api:invitation-list": Change(invitations, {"role": "viewer"}),
    "delete api:invitation-detail": Change(invitations),
    "post api:token-list": Change(tokens, {"name": "New"}),
    "delete api:token-detail": Change(tokens),
    "post api:round-list": Change(rounds, SETTINGS),
    "patch api:round-detail": Change("round.update", {"name": "New"}),
    "delete api:round-detail": Change(rounds),
    "post api:round-open": Change(jobs("arrival"), {"committees": ["D"]}),
    "post api:round-close": Change(jobs("close")),
    "post api:round-reopen": Change("round.reopen", prepare=closed),
    "post api:round-publish": Change("round.publish", prepare=repaired),
    "post api:round-unpublish": Change("round.unpublish", prepare=published),
    "post api:round-erase": Change("candidate.erase", {"candidate": PERSON}),
    "post api:import-list": Change(jobs("import"), upload),
    "post api:preview-list": Change(batches, upload),
    "patch api:preview-detail": Change(jobs("preview"), upload),
    "delete api:preview-detail": Change(batches),
    "post api:preview-confirm": Change(jobs("import"), prepare=previewed),
    "post api:candidate-list": Change("candidate.add", {"id": "new"}),
    "patch api:candidate-detail": Change("candidate.update", {"name": "New"}),
    "delete api:candidate-detail": Change("candidate.remove"),
    "post api:candidate-withdraw": Change("candidate.withdraw", REASON),
    "post api:candidate-restore": Change("candidate.restore", prepare=the_leaver),
    "post api:committee-list": Change("committee.add", {"id": "E"}),
    "patch api:committee-detail": Change("committee.update", {"name": "New"}),
    "delete api:committee-detail": Change("committee.remove"),
    "post api:committee-open": Change(jobs("arrival"), prepare=on("D")),
    "post api:committee-schedule": Change("committee.schedule", {"opens_at": "2999-01-01T09:00Z"}, on("D")),
    "post api:committee-publish": Change("committee.publish", prepare=on("B")),
    "post api:committee-unpublish": Change("committee.unpublish", prepare=published),
    "post api:committee-cancel": Change("committee.cancel", REASON),
    "post api:committee-restore": Change("committee.restore", prepare=cancelled),
    "post api:committee-repair": Change(jobs("repair"), prepare=without_a_proposal),
    "post api:quota-list": Change("quota.save", QUOTA),
    "patch api:quota-detail": Change("quota.save", {"max": 3}),
    "delete api:quota-detail": Change("quota.remove"),
    "post api:quota-every-group": Change("quota.set", {"attribute": "area", "count": 2}),
    "post api:quota-mirror": Change("quota.set", {"attribute": "area", "points": 10}),
    "post api:quota-clear": Change("quota.clear", {"attribute": "area"}),
    "post api:cap-list": Change("cap.save", {"attribute": "supervisor", "max_formed": 3}),
    "patch api:cap-detail": Change("cap.save", {"max_formed": 3}),
    "delete api:cap-detail": Change("cap.remove"),
    "post api:pin-list": Change("pin.save", PIN),
    "delete api:pin-detail": Change("pin.remove"),
    "post api:move-list": Change("candidate.move", {"candidate": PERSON, "target": "B", **REASON}),
    "post api:version-restore": Change(jobs("restore")),
    "post api:round-run-list": Change("run.start", {"algorithm": "greedy"}),
    "post api:round-run-all-algorithms": Change("run.start"),
    "post api:round-run-all-aims": Change("run.start"),
    "post api:seed-announce": Change("seed.announce", {"source": "The lottery"}),
    "post api:seed-enter": Change("seed.enter", {"value": "4 8 15"}, announced),
    "post api:seed-withdraw": Change("seed.withdraw", prepare=announced),
    "delete api:run-detail": Change("run.delete"),
    "post api:run-adopt": Change("run.adopt"),
    "post api:run-try-suggestion": Change(jobs("run"), {"committee": "C"}),
    "post api:run-apply-suggestion": Change("suggestion.apply", {"committee": "C"}),
    "post api:job-cancel": Change(job_states, prepare=queued),
    "post api:job-stop": Change(job_states, prepare=running),
    "post api:job-retry": Change(job_states, prepare=failed),
    "post api:job-apply": Change("committee.repair", prepare=lambda world: world.repair),
}
"""By method and route."""

QUESTIONS = {"post api:move-preview": {"candidate": PERSON, "target": "B"}}
"""Posts that only ask, with their data."""
