"""Every route, as its owner, a viewer, an outsider and nobody, on a round full of data that could leak.

A new route goes in one of the lists here. If it changes something, it also goes in tests/support/changes.py.
"""

import io
import json
import re
import zipfile
from typing import NamedTuple

import pytest
from django.db import connection
from django.http import HttpResponse
from django.test import Client
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from tests.support.changes import CHANGES, QUESTIONS
from tests.support.rounds import committee, csv_round, undone
from tests.support.world import ASKS, MARKUP, PERSONAL, PRIVATE, ROUTES, SECRET, World, WorldOfRules

PUBLIC = """
    healthz api:schema api:docs accounts:login accounts:logout accounts:join accounts:password_reset
    accounts:password_reset_confirm
"""
OWN_ACCOUNT = "accounts:profile accounts:password_change accounts:tokens accounts:token_revoke"
VIEWERS_READ = """
    rounds round template groups committees supply quotas allocate board committee publish compare job_status
    compare_aims draw
    review review_print review_committee run run_print run_committee
    review_download/report.html review_download/outcomes.csv run_download/report.html run_download/outcomes.csv
    api:organisation api:token-list api:round-list api:round-detail api:round-review api:group-list
    api:committee-list api:committee-detail api:quota-list api:quota-detail api:quota-warnings api:round-run-list
    api:run-detail api:run-report api:run-reasons api:run-suggestions api:job-list api:job-detail
    api:round-outcomes.csv api:run-outcomes.csv api:run-report.html
    api:round-run-side-by-side api:run-seed api:seed-origin
    api:template-inputs.xlsx api:template-roster.csv api:template-committees.csv api:template-quotas.csv
    api:template-pins.csv api:template-caps.csv api:cap-list api:cap-detail api:rule-warnings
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
    rule_edit rule_remove draw_announce draw_enter draw_withdraw
    quota_add quota_edit quota_remove quotas_clear board_open board_add board_what_if compare_algorithms
    review_people review_try review_apply run_people run_try run_apply run_adopt run_delete
    review_download/assignments.csv review_download/results.xlsx review_download/canvas.csv
    review_download/timetable.csv review_download/lists.csv run_download/timetable.csv run_download/lists.csv
    review_download/canvas.zip run_download/canvas.zip api:round-canvas.zip api:run-canvas.zip
    run_download/assignments.csv run_download/results.xlsx run_download/canvas.csv
    api:round-open api:round-close api:round-reopen api:round-publish api:round-unpublish api:round-erase
    api:import-list api:preview-list api:preview-detail api:preview-confirm
    api:candidate-list api:candidate-detail api:candidate-withdraw api:candidate-restore api:candidate-outcomes
    api:candidate-ties api:round-caps.csv input_file/caps.csv api:rule-findings api:rule-offers
    api:round-timetable.csv api:round-lists.csv api:run-timetable.csv api:run-lists.csv
    api:committee-open api:committee-schedule api:committee-publish api:committee-unpublish api:committee-cancel
    api:committee-restore api:committee-repair api:committee-waiting-list
    api:quota-every-group api:quota-mirror api:quota-clear api:pin-list api:pin-detail
    api:placement-list api:move-list api:move-preview api:event-list api:event-detail api:event-transfers
    api:round-run-all-algorithms api:run-adopt api:run-placements api:run-moves api:run-try-suggestion
    api:run-apply-suggestion api:job-cancel api:job-stop api:job-retry api:job-apply
    review_download/draw.zip run_download/draw.zip api:round-draw.zip api:run-draw.zip
    api:round-run-all-aims api:seed-announce api:seed-enter api:seed-withdraw
    api:member-list api:member-detail api:invitation-list api:invitation-detail api:token-detail
    api:round-assignments.csv api:round-results.xlsx api:round-canvas.csv api:round-inputs.xlsx
    api:round-committees.csv api:round-quotas.csv
    api:round-roster.csv api:round-pins.csv api:run-assignments.csv api:run-results.xlsx api:run-canvas.csv
"""
SIGNED_IN = " ".join([OWN_ACCOUNT, VIEWERS_READ, ADMINS_ONLY]).split()
REDIRECTS = {"round", "job_status"}
"""They answer a GET by leading to another page."""

WOULD_NAME_SOMEONE = """
    groups committees supply quotas allocate board committee publish compare
    review review_print review_committee run run_print run_committee
    review_download/outcomes.csv run_download/outcomes.csv api:round-outcomes.csv api:run-outcomes.csv
    api:group-list api:committee-list api:committee-detail api:quota-list api:quota-detail api:quota-warnings
    api:run-report api:run-reasons api:run-suggestions api:job-list api:job-detail
    api:cap-list api:cap-detail
"""
"""The routes for viewers on which an administrator reads a name."""


class Answer(NamedTuple):
    response: HttpResponse
    status: int
    text: str
    wrote: bool

    @property
    def asks_to_sign_in(self):
        return self.status == 401 or self.response.get("Location", "").startswith(reverse("accounts:login"))


@pytest.fixture
def world(admin, viewer):
    return World(admin, viewer)


def send(client, method, url, data=None, query=None):
    """As a browser or a script would: a form for a page or for files, and otherwise JSON."""
    if method == "get":
        body, content_type = "", ""
    elif url.startswith("/api/") and not any(hasattr(value, "read") for value in (data or {}).values()):
        body, content_type = json.dumps(data or {}), "application/json"
    else:
        body, content_type = encode_multipart(BOUNDARY, data or {}), MULTIPART_CONTENT
    with CaptureQueriesContext(connection) as queries:
        response = client.generic(method.upper(), url, body, content_type, query_params=query)
    wrote = any(re.match(r"\s*(INSERT|UPDATE|DELETE)", query["sql"]) for query in queries)
    return Answer(response, response.status_code, text_of(response), wrote)


def text_of(response):
    if response.content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(response.content)) as workbook:
            return "".join(workbook.read(name).decode() for name in workbook.namelist())
    # The offline report holds Plotly's own source, which has every common word in it.
    return re.sub(r"(?s)<script>.*?</script>|<style>.*?</style>", "", response.content.decode())


def read(world, client, route, row=None, round=None, **query):
    for_pages = {"id": "A", "run": [world.run.pk, "current"]}
    usual = {"to": world.run.pk} if route.startswith("api:") else for_pages
    if route == "quotas_clear":
        usual = {"attribute": "area"}
    if route in ("rule_edit", "rule_remove"):
        usual = {"kind": "apart"}
    if route.endswith("_people"):
        usual = {}
    with undone():
        return send(client, "get", world.url(route, row, round), query=usual | query)


def read_in_every_way(world, client, route):
    """With each row that it can be about, and each attribute that its menus can pick."""
    round, subject = world.round, route.removeprefix("api:")
    rows = {
        "committee": round.committees.all(),
        "quota": round.quotas.all(),
        "cap": round.caps.all(),
        "run": [world.run, world.trial],
        "job": round.jobs.filter(kind__in=["arrival", "run"]),
    }
    rows = rows.get(re.match("[a-z]+", subject)[0], [None]) if {"pk", "id"} & set(ROUTES[route]) else [None]
    queries = [{}]
    if route == "supply":
        queries = [{"attribute": attribute} for attribute in round.attributes]
    elif route.endswith("_people"):
        queries = [{}, {"id": f"{PERSONAL}7"}]
    elif route in ("review", "run", "compare", "review_committee", "run_committee"):
        menus = "balance-by", "outcomes-by", "groups-by", "rates-by"
        queries = [{"id": code, **dict.fromkeys(menus, option)} for option, code in enumerate("ACD")]
    return [read(world, client, route, row, **query) for row in rows for query in queries]


def attempt(world, client, name, row, round=None):
    method, route = name.split()
    change = CHANGES[name]
    data, query = (part(world, row) if callable(part) else part for part in (change.data, change.query))
    return send(client, method, world.url(route, row, round), data, query)


def is_owned(route):
    """Whether its address is of something that belongs to one organisation or user."""
    return bool(ROUTES[route]) and route != "template"


def has_a_row(route):
    return "round_id" in ROUTES[route] and bool({"pk", "id"} & set(ROUTES[route]))


def test_every_route_is_listed_here():
    assert sorted(ROUTES) == sorted([*PUBLIC.split(), *SIGNED_IN])


def test_every_method_that_a_route_takes_is_listed_as_a_change(world, admin_client):
    taken = set()
    for route in SIGNED_IN:
        for method in ("post", "put", "patch", "delete") if route.startswith("api:") else ("post",):
            with undone():
                answer = send(admin_client, method, world.url(route))
            assert answer.status < 500, (route, method)
            if answer.status != 405:
                taken.add(f"{method} {route}")
    assert taken == CHANGES.keys() | QUESTIONS.keys()


def test_the_owner_reads_everything_and_markup_stays_text(world, admin_client):
    shown = set()
    for route in SIGNED_IN:
        for response, status, text, _ in read_in_every_way(world, admin_client, route):
            assert status in (302 if route in REDIRECTS else 200, 405), route
            if response.get("Content-Type", "").startswith("text/html"):
                assert MARKUP not in text, route
            assert "<" not in response.get("Content-Disposition", ""), route
            if PERSONAL in text:
                shown.add(route)
    assert {"roster", "run_people", "import_preview", "api:run-results.xlsx", "api:event-list"} <= shown


def test_a_viewer_reads_totals_and_sees_nobody(world, admin_client, viewer_client):
    naming = set()
    for route in VIEWERS_READ.split():
        for answer in read_in_every_way(world, viewer_client, route):
            assert answer.status == (302 if route in REDIRECTS else 200), route
            assert (PERSONAL in answer.text, answer.wrote) == (False, False), route
        if any(PERSONAL in answer.text for answer in read_in_every_way(world, admin_client, route)):
            naming.add(route)
    assert naming == set(WOULD_NAME_SOMEONE.split())

    for route in "groups", "supply", "quotas", "committee", "review", "compare", "run_download/report.html":
        text = read(world, viewer_client, route).text
        assert (f"{PRIVATE} 0" in text or route == "quotas", ASKS in text, "withheld" in text) == (True,) * 3, route


@pytest.mark.parametrize("vocabulary", ["projects", "activities"])
def test_a_viewer_sees_no_supervisor_team_or_separation(admin, admin_client, viewer_client, vocabulary):
    world, naming = WorldOfRules(admin, vocabulary), set()
    for route in VIEWERS_READ.split():
        for answer in read_in_every_way(world, viewer_client, route):
            assert answer.status == (302 if route in REDIRECTS else 200), route
            assert not re.search(rf"{SECRET}|\b[Aa] activit", answer.text), route
        if any(SECRET in answer.text for answer in read_in_every_way(world, admin_client, route)):
            naming.add(route)
    expected = "committee quotas run api:committee-list api:cap-list api:group-list api:run-report api:run-suggestions"
    assert naming >= {*expected.split(), "api:rule-warnings"}
    for route in "activity", "api:event-list", "run_download/report.html", "review_download/report.html":
        assert SECRET not in read(world, admin_client, route).text, route


def test_a_viewer_reads_nothing_else(world, viewer_client):
    for route in ADMINS_ONLY.split():
        answer = read(world, viewer_client, route)
        assert answer.status in (403, 405) or (answer.status, "token" in route) == (404, True), route
        assert (PERSONAL in answer.text, answer.wrote) == (False, False), route
    for job in world.repair, world.batch.job, world.failed_import, world.rows["version_progress"]:
        assert read(world, viewer_client, "api:job-detail", job).status == 403
        assert PERSONAL not in read(world, viewer_client, "job_status", job).text


def test_an_outsider_reads_nothing(world, outsider, outsider_client):
    own = csv_round(outsider, "id\nx", "id\nX")
    for route in SIGNED_IN:
        answer = read(world, outsider_client, route)
        assert answer.status in (404, 405) or not is_owned(route), route
        assert (PERSONAL in answer.text, PRIVATE in answer.text, answer.wrote) == (False, False, False), route
        if has_a_row(route):
            assert read(world, outsider_client, route, round=own).status in (404, 405), route


def test_nobody_reads_without_signing_in(world):
    for route in SIGNED_IN:
        answer = read(world, Client(), route)
        assert (answer.asks_to_sign_in, answer.wrote, PRIVATE in answer.text) == (True, False, False), route
    for route in PUBLIC.split():
        for method in "get", "post":
            answer = send(Client(), method, world.url(route))
            assert (answer.status < 500, PRIVATE in answer.text) == (True, False), (route, method)


def test_a_change_is_made_for_the_owner_and_refused_to_everyone_else(world, viewer_client, outsider, outsider_client):
    """The same request in the same state, so that only who sends it can be why it is refused."""
    own = csv_round(outsider, "id\nx", "id\nX")

    def refusals(route):
        """Who sends it, through which round, and what they get. None is for a change to what is their own."""
        yield Client(), None, 401 if route.startswith("api:") else 302
        if is_owned(route):
            # Another user's token is not even theirs to find.
            yield viewer_client, None, 404 if "token" in route else 403
            yield outsider_client, None, 404
        elif route not in OWN_ACCOUNT.split():
            yield viewer_client, None, 403
            yield outsider_client, None, None
        if has_a_row(route):
            yield outsider_client, own, 404

    for name, change in CHANGES.items():
        with undone():
            world.round.refresh_from_db()
            row = change.prepare(world)
            before = change.observe(world)
            for client, round, status in refusals(name.split()[1]):
                with undone():
                    answer = attempt(world, client, name, row, round)
                    assert (change.observe(world), PERSONAL in answer.text) == (before, False), name
                assert status is None or (answer.status, answer.wrote) == (status, False), name

            owner = Client()
            owner.force_login(world.admin)
            assert attempt(world, owner, name, row).status < 400, name
            assert change.observe(world) != before, name


def test_only_the_owner_may_ask_about_people(world, admin_client, viewer_client, outsider_client):
    for name, data in QUESTIONS.items():
        method, route = name.split()
        clients = admin_client, viewer_client, outsider_client, Client()
        answers = [send(client, method, world.url(route), data) for client in clients]
        assert [(answer.status, answer.wrote) for answer in answers] == [(s, False) for s in (200, 403, 404, 401)]


def test_ids_in_bodies_and_queries_are_scoped_too(world, outsider, outsider_client):
    """Each request works with a row of the outsider's own, and not with the same row of another organisation."""
    theirs = World(outsider, outsider)
    round, page = theirs.round, f"/rounds/{theirs.round.pk}"
    mover, seat = theirs.rows["candidate"], committee(round, "B")

    def requests(source):
        planned, formed = (committee(source.round, code) for code in "DB")
        partner = formed.placements.get(candidate__groups__value__contains=f"{PRIVATE} 1").candidate
        move = f"{page}/candidates/{mover.pk}/move/"
        yield "get", f"{page}/compare/", {}, {"run": [theirs.trial.pk, source.run.pk]}
        yield "get", f"/api/v1/runs/{theirs.trial.pk}/moves/", {}, {"to": source.run.pk}
        yield "post", f"{page}/board/open/", {"one": planned.pk}, {}
        yield "post", f"{page}/board/open/", {"ticked": [planned.pk]}, {}
        yield "post", f"{page}/committees/{committee(round, 'A').pk}/repair/", {"shown": source.repair.pk}, {}
        yield "post", f"{page}/committees/{committee(round, 'C').pk}/suggestion/", {"shown": source.review.pk}, {}
        yield "post", f"{page}/review/suggestion/try/", {"shown": source.review.pk, "committee": "C"}, {}
        yield "post", move, {"reason": "Asked"}, {"target": seat.code, "swap": partner.pk}

    def works(method, *request):
        with undone():
            answer = send(outsider_client, method, *request)
        return answer.status == 200 if method == "get" else answer.wrote

    for own, other in zip(requests(theirs), requests(world), strict=True):
        assert (works(*own), works(*other)) == (True, False), own

    def finds(source):
        applied, group = committee(source.round, "B"), source.round.groups.filter(attribute="area").first()
        pages = (
            outsider_client.get(f"{page}/candidates/", query)
            for query in ({"applied": applied.pk}, {"group": group.pk})
        )
        jobs = outsider_client.get("/api/v1/jobs/", {"round": source.round.pk}).json()
        return [*(f"{PERSONAL}2" in text_of(response) for response in pages), jobs["count"] > 0]

    assert (finds(theirs), finds(world)) == ([True] * 3, [False] * 3)


def test_a_code_in_a_body_is_looked_up_in_the_round_of_the_address(world, outsider, outsider_client):
    own = csv_round(outsider, "id\nx", "id\nX")
    for name in "post api:round-open", "post api:move-list", "post api:pin-list", "post api:round-erase", "post erase":
        answer = attempt(world, outsider_client, name, None, own)
        assert (answer.status, answer.wrote) == (409 if "api:" in name else 200, False), name
