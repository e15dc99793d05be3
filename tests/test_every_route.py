"""Every route, as its owner, a viewer, an outsider and nobody, on a round full of data that could leak."""

import io
import re
import zipfile

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, reverse

from accounts import services as accounts
from allocation.files.findings import Source
from allocation.services import downloads, imports, input_files
from allocation.services.repairs import propose_repair
from allocation.services.runs import current_review, start_run
from allocation.services.versions import restore_version
from allocation.services.withdrawals import withdraw_candidate
from tests.support.rounds import allocate, candidate, committee, csv_round, drain, undone

MARKUP = "<img src=x>"
PERSONAL = "personal"
"""In every person's id, name and address, and in the reasons given about them."""
PRIVATE = "private"
"""In the names of the round, its committees and its groups."""

ROSTER = "id,name,email,area,choices\n" + "\n".join(
    f"{PERSONAL}{n},{PERSONAL} {MARKUP},{PERSONAL}{n}@example.edu,{PRIVATE} {n % 2} {MARKUP},{choices}"
    for n, choices in enumerate(["A;B", "A;B", "B;A", "B;A", "C;A", "C;B;A", "A"])
)
COMMITTEES = "id,name,min_size,max_size\n" + "\n".join(
    f"{code},{PRIVATE} {code} {MARKUP},{size},{size}" for code, size in zip("ABC", (2, 2, 3), strict=True)
)

PUBLIC = """
    healthz api:schema api:docs accounts:login accounts:logout accounts:join accounts:password_reset
    accounts:password_reset_confirm
"""
OWN_ACCOUNT = "accounts:profile accounts:password_change accounts:tokens accounts:token_revoke"
VIEWERS_READ = """
    rounds round template groups committees supply quotas allocate board committee publish compare job_status
    review review_print review_committee run run_print run_committee
    review_download/report.html review_download/outcomes.csv run_download/report.html run_download/outcomes.csv
    api:organisation api:token-list api:round-list api:round-detail api:round-review api:group-list
    api:committee-list api:committee-detail api:quota-list api:quota-detail api:quota-warnings api:round-run-list
    api:run-detail api:run-report api:run-reasons api:run-suggestions api:job-list api:job-detail
    api:round-outcomes.csv api:run-outcomes.csv api:run-report.html
    api:template-inputs.xlsx api:template-roster.csv api:template-committees.csv api:template-quotas.csv
    api:template-pins.csv
"""
ADMINS_ONLY = """
    accounts:organisation accounts:members accounts:member_role accounts:member_remove accounts:invitation_withdraw
    round_create round_settings round_delete round_close round_reopen round_publish round_unpublish
    job_retry job_cancel job_stop import_upload import_preview import_files import_discard import_progress
    input_file/inputs.xlsx input_file/roster.csv input_file/pins.csv input_file/committees.csv input_file/quotas.csv
    roster candidate candidate_add candidate_edit candidate_remove candidate_move candidate_withdraw
    candidate_restore candidate_erase erase pins pin_remove activity event version_restore version_progress
    api:version-list api:version-detail api:version-preview api:version-restore
    committee_add committee_edit committee_remove committee_waiting committee_open committee_schedule
    committee_suggestion committee_repair committee_publish committee_unpublish committee_cancel committee_restore
    quota_add quota_edit quota_remove quotas_clear board_open board_add board_what_if compare_algorithms
    review_people review_try review_apply run_people run_try run_apply run_adopt run_delete
    review_download/assignments.csv review_download/results.xlsx review_download/canvas.csv
    review_download/canvas.zip run_download/canvas.zip api:round-canvas.zip api:run-canvas.zip
    run_download/assignments.csv run_download/results.xlsx run_download/canvas.csv
    api:round-open api:round-close api:round-reopen api:round-publish api:round-unpublish api:round-erase
    api:import-list api:preview-list api:preview-detail api:preview-confirm
    api:candidate-list api:candidate-detail api:candidate-withdraw api:candidate-restore api:candidate-outcomes
    api:committee-open api:committee-schedule api:committee-publish api:committee-unpublish api:committee-cancel
    api:committee-restore api:committee-repair api:committee-waiting-list
    api:quota-every-group api:quota-mirror api:quota-clear api:pin-list api:pin-detail
    api:placement-list api:move-list api:move-preview api:event-list api:event-detail api:event-transfers
    api:round-run-all-algorithms api:run-adopt api:run-placements api:run-moves api:run-try-suggestion
    api:run-apply-suggestion api:job-cancel api:job-stop api:job-retry api:job-apply
    api:member-list api:member-detail api:invitation-list api:invitation-detail api:token-detail
    api:round-assignments.csv api:round-results.xlsx api:round-canvas.csv api:round-inputs.xlsx
    api:round-committees.csv api:round-quotas.csv
    api:round-roster.csv api:round-pins.csv api:run-assignments.csv api:run-results.xlsx api:run-canvas.csv
"""
FILENAMES = {
    "review_download": [*downloads.FILES, *downloads.REPORT_FILE],
    "run_download": [*downloads.FILES, *downloads.REPORT_FILE],
    "input_file": input_files.FILES,
}


def routes(resolver=None, namespace="", arguments=()):
    """Each route's name and the names of its arguments. One that serves several files counts once for each."""
    for entry in (resolver or get_resolver()).url_patterns:
        own = (*arguments, *entry.pattern.regex.groupindex)
        if isinstance(entry, URLResolver):
            yield from routes(entry, f"{entry.namespace}:" if entry.namespace else namespace, own)
        elif entry.name in FILENAMES:
            yield from ((f"{entry.name}/{filename}", own) for filename in FILENAMES[entry.name])
        else:
            yield f"{namespace}{entry.name}", own


class World:
    """A round in which every page has something to show."""

    def __init__(self, admin, viewer):
        quotas, pins = "committee,attribute,value,min\n*,area,*,1", f"id,committee,rule\n{PERSONAL}6,B,bar"
        round = csv_round(admin, ROSTER, COMMITTEES, quotas, pins, problem="diverse", name=f"{PRIVATE} {MARKUP}")
        allocate(round, admin)
        leaver = committee(round, "A").placements.first().candidate
        withdraw_candidate(candidate=leaver, actor=admin, reason=f"{PERSONAL} {MARKUP}")
        self.repair = propose_repair(committee=committee(round, "A"), actor=admin)
        files = {"roster": Source(f"{MARKUP}.csv", f"{ROSTER}\n{PERSONAL}9,,,,{MARKUP}".encode())}
        self.batch = imports.start_import(round=round, actor=admin, sources=files)
        self.failed_import = imports.import_now(round=round, actor=admin, sources=files)
        self.round, self.run = round, start_run(round=round, actor=admin)
        drain(current_review(round=round))
        person = candidate(round, f"{PERSONAL}6")
        self.ids = {"candidate": person.code, "committee": "A"}
        self.keys = {
            "import_progress": self.failed_import,
            "import|preview": self.batch,
            "candidate": person,
            "committee": committee(round, "A"),
            "quota": round.quotas.get(),
            "pin": person.pins.get(),
            "event": round.events.get(action="candidate.withdraw"),
            "version_progress": restore_version(version=round.versions.get(), actor=admin),
            "version": round.versions.get(),
            "run": self.run,
            "job": self.run.job,
            "member": viewer,
            "invitation": accounts.invite(actor=admin, role="viewer", note=f"{PRIVATE} {MARKUP}")[0],
            "token": accounts.create_token(user=admin, name=f"{PRIVATE} {MARKUP}")[0],
        }

    def url(self, route, arguments, round=None):
        name, _, filename = route.partition("/")
        subject = name.rpartition(":")[2]
        values = {
            "round_id": (round or self.round).pk,
            "pk": next((row.pk for start, row in self.keys.items() if re.match(start, subject)), None),
            "id": self.ids.get(subject.partition("-")[0]),
            "filename": filename or "roster.csv",
            **dict.fromkeys(("secret", "uidb64", "token"), "unknown"),
        }
        query = f"?id=A&run={self.run.pk}&run=current&to={self.run.pk}"
        return reverse(name, kwargs={argument: values[argument] for argument in arguments}) + query


@pytest.fixture
def world(admin, viewer):
    return World(admin, viewer)


def answers(client, url):
    """The answer to each method that the route has, its text, and whether it wrote anything."""
    for method in ("get", "post", "put", "patch", "delete") if url.startswith("/api/") else ("get", "post"):
        with undone(), CaptureQueriesContext(connection) as queries:
            response = getattr(client, method)(url)
            wrote = any(re.match(r"\s*(INSERT|UPDATE|DELETE)", query["sql"]) for query in queries)
        yield method, response, text_of(response), wrote


def text_of(response):
    if response.content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(response.content)) as workbook:
            return "".join(workbook.read(name).decode() for name in workbook.namelist())
    # The offline report holds Plotly's own source, which has every common word in it.
    return re.sub(r"(?s)<script>.*?</script>|<style>.*?</style>", "", response.content.decode())


def walk(world, client, names):
    wanted = set(" ".join(names).split())
    for route, arguments in routes():
        if route in wanted:
            for answer in answers(client, world.url(route, arguments)):
                yield route, bool(arguments) and route != "template", *answer


def test_every_route_is_listed_here():
    listed = " ".join([PUBLIC, OWN_ACCOUNT, VIEWERS_READ, ADMINS_ONLY]).split()
    assert sorted(route for route, _ in routes()) == sorted(listed)


def test_the_owner_reaches_everything_and_markup_stays_text(world, admin_client):
    shown = set()
    for route, _, method, response, text, _ in walk(world, admin_client, [OWN_ACCOUNT, VIEWERS_READ, ADMINS_ONLY]):
        assert response.status_code in (200, 202, 204, 302, 400, 405, 409, 415), (route, method)
        if response.get("Content-Type", "").startswith("text/html"):
            assert MARKUP not in text, (route, method)
        assert "<" not in response.get("Content-Disposition", ""), route
        if PERSONAL in text:
            shown.add(route)
    assert {"roster", "run_people", "import_preview", "api:run-results.xlsx", "api:event-list"} <= shown


def test_a_viewer_reads_totals_sees_nobody_and_changes_nothing(world, viewer_client):
    for route, _, method, response, text, wrote in walk(world, viewer_client, [VIEWERS_READ, ADMINS_ONLY]):
        if method == "get" and route in VIEWERS_READ.split():
            assert response.status_code in (200, 302), route
        else:
            assert response.status_code in (403, 404, 405), (route, method)
            assert response.status_code != 404 or "token" in route, (route, method)
        assert (PERSONAL in text, wrote) == (False, False), (route, method)


def test_a_viewer_cannot_read_the_jobs_that_name_people(world, viewer_client):
    for job in world.repair, world.batch.job, world.failed_import:
        assert viewer_client.get(reverse("api:job-detail", args=[job.pk])).status_code == 403
        assert PERSONAL not in text_of(viewer_client.get(reverse("job_status", args=[job.round_id, job.pk])))


def test_an_outsider_finds_nothing(world, outsider_client):
    everything = [OWN_ACCOUNT, VIEWERS_READ, ADMINS_ONLY]
    for route, owned, method, response, text, wrote in walk(world, outsider_client, everything):
        if owned:
            assert (response.status_code in (404, 405), wrote) == (True, False), (route, method)
        assert (PERSONAL in text, PRIVATE in text) == (False, False), (route, method)


def test_an_outsiders_own_round_is_no_way_to_anothers_rows(world, outsider, outsider_client):
    own = csv_round(outsider, "id\nx", "id\nX")
    for route, arguments in routes():
        if "round_id" in arguments and {"pk", "id"} & set(arguments):
            for method, response, _, wrote in answers(outsider_client, world.url(route, arguments, own)):
                assert (response.status_code in (400, 404, 405, 415), wrote) == (True, False), (route, method)


def test_ids_in_bodies_and_queries_are_scoped_too(world, outsider, outsider_client):
    own = csv_round(outsider, "id\nx", "id\nX")
    run, theirs = drain(start_run(round=own, actor=outsider)), committee(world.round, "C")
    page, api = f"/rounds/{own.pk}", f"/api/v1/rounds/{own.pk}"
    person = {"candidate": world.ids["candidate"], "reason": "Asked"}
    attempts = [
        outsider_client.get(f"{page}/compare/?run={run.pk}&run={world.run.pk}"),
        outsider_client.get(f"/api/v1/runs/{run.pk}/moves/?to={world.run.pk}"),
        outsider_client.post(f"{api}/open/", {"committees": ["C"]}),
        outsider_client.post(f"{api}/moves/", person | {"target": "X"}),
        outsider_client.post(f"{api}/pins/", person | {"committee": "X", "rule": "pin"}),
        outsider_client.post(f"{api}/erase/", {"candidate": person["candidate"]}),
    ]
    assert [response.status_code for response in attempts] == [404, 404, 409, 409, 409, 409]

    before = world.round.jobs.count(), world.round.events.count()
    outsider_client.post(f"{page}/board/open/", {"committee": theirs.pk})
    outsider_client.post(f"{page}/committees/{committee(own, 'X').pk}/repair/", {"job": world.repair.pk})
    roster = outsider_client.get(f"{page}/candidates/?applied={theirs.pk}&group={world.round.groups.first().pk}")
    assert (world.round.jobs.count(), world.round.events.count()) == before
    assert PRIVATE not in text_of(roster)
    assert outsider_client.get(f"/api/v1/jobs/?round={world.round.pk}").json()["count"] == 0


def test_nobody_gets_in_without_signing_in(world):
    for route, _, method, response, text, wrote in walk(world, Client(), [OWN_ACCOUNT, VIEWERS_READ, ADMINS_ONLY]):
        sent_to_sign_in = response.status_code == 302 and response.url.startswith(reverse("accounts:login"))
        assert (sent_to_sign_in or response.status_code == 401, wrote) == (True, False), (route, method)
        assert PRIVATE not in text, (route, method)
    for route, _, method, response, text, _ in walk(world, Client(), [PUBLIC]):
        assert (response.status_code < 500, PRIVATE in text) == (True, False), (route, method)
