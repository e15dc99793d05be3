"""What a viewer gets of an attribute that names people. tests/test_every_route.py tries one on every route."""

from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from allocation.engine.model import Group
from allocation.files.findings import Source
from allocation.files.inputs import Person
from allocation.queries.visibility import public_visibility
from allocation.services import editing
from allocation.services.erasure import erase_candidate
from allocation.services.imports import import_now
from allocation.services.runs import start_run
from allocation.services.withdrawals import withdraw_candidate
from fairalloc.cli import main
from tests.support.rounds import allocate, candidate, csv_round, drain

NAME = "Testname Number1"
COMMITTEES = "id,min_size,max_size\nART,1,10\nBIO,1,10"


def roster(heading="Kolumna", answer=NAME):
    """Eleven of twelve give the same answer. The heading gives nothing away, and neither does a group of one."""
    rows = [
        f"{n},Testname Number{n},{answer * (n > 1)},{('Law', 'Art')[n % 2]},{n % 4 + 1},ART;BIO" for n in range(1, 13)
    ]
    return "\n".join([f"id,name,{heading},faculty,year,choices", *rows])


def run_of(round, admin, **options):
    return drain(start_run(round=round, actor=admin, algorithm="greedy", **options))


def shown(client, name, *args, **query):
    response = client.get(reverse(name, args=args, query=query))
    assert response.status_code == 200
    return response.content.decode()


def test_a_viewer_is_told_what_is_withheld_and_keeps_the_rest(admin, admin_client, viewer_client):
    round = csv_round(admin, roster(), COMMITTEES, "committee,attribute,value,max\n*,Kolumna,*,9")
    run, art = run_of(round, admin), round.committees.get(code="ART")

    for page in ("groups",), ("supply",), ("committee", art.pk), ("run", run.pk), ("run_print", run.pk):
        theirs, whole = (shown(client, page[0], round.pk, *page[1:]) for client in (viewer_client, admin_client))
        assert (NAME in theirs, "withheld, because they could identify people" in theirs) == (False, True), page
        assert (NAME in whole, "withheld" in whole) == (True, False), page
    assert shown(admin_client, "groups", round.pk).count("viewers and the report file do not get them") == 1
    groups = viewer_client.get(reverse("api:group-list", args=[round.pk])).json()
    assert [group["value"] for group in groups["results"]] == ["Art", "Law", "1", "2", "3", "4"]
    assert groups["count"] == 6
    assert NAME not in shown(admin_client, "run_download", round.pk, run.pk, "report.html")


@pytest.mark.parametrize(
    "leave",
    [
        lambda person, admin: withdraw_candidate(candidate=person, actor=admin),
        lambda person, admin: editing.remove_candidate(candidate=person, actor=admin),
        lambda person, admin: erase_candidate(round=person.round, code=person.code, actor=admin),
    ],
    ids=["withdrawn", "removed", "erased"],
)
def test_it_stays_withheld_when_the_named_person_has_gone(admin, viewer_client, leave):
    round = csv_round(admin, roster(), COMMITTEES)
    before = run_of(round, admin)
    leave(candidate(round, "1"), admin)

    assert NAME not in shown(viewer_client, "groups", round.pk)
    for run in before, run_of(round, admin):
        assert NAME not in shown(viewer_client, "api:run-report", run.pk)


def test_an_earlier_report_is_withheld_once_the_named_person_joins(admin, viewer_client):
    round = csv_round(admin, roster(answer="Latename Lateperson"), COMMITTEES)
    run = run_of(round, admin)
    assert "Lateperson" in shown(viewer_client, "api:run-report", run.pk)

    editing.add_candidate(round=round, actor=admin, person=Person("late", "Lateperson, Latename", choices={}))

    assert "Lateperson" not in shown(viewer_client, "api:run-report", run.pk)


def test_an_attribute_singles_people_out_only_until_they_have_company(admin):
    round = csv_round(admin, "id,faculty\na,Law\nb,Maths", COMMITTEES)
    run = run_of(round, admin)
    assert public_visibility(round).withheld == {"faculty"}

    editing.add_candidate(round=round, actor=admin, person=Person("c", groups=(Group("faculty", "Law"),)))

    assert (public_visibility(round).withheld, public_visibility(run).withheld) == (set(), {"faculty"})


def test_it_stays_withheld_while_a_stored_reason_gives_an_earlier_value(admin, viewer_client):
    quotas = "committee,attribute,value,min\nART,remark,*,2"
    round = allocate(csv_round(admin, "id,remark\na,epilepsy\nb,asthma", COMMITTEES, quotas), admin)
    art = round.committees.get(code="ART")
    assert "asthma" in art.reason

    drain(import_now(round=round, actor=admin, sources={"roster": Source("r.csv", b"id,remark\na,fine\nb,fine")}))

    assert "asthma" not in shown(viewer_client, "committee", round.pk, art.pk)
    assert public_visibility(round).withheld == {"remark"}


def test_a_search_does_not_tell_whom_a_quota_names(admin, admin_client, viewer_client):
    round = csv_round(admin, roster(), COMMITTEES, f"committee,attribute,value,max\nART,Kolumna,{NAME},7")

    assert "At most 7" in shown(admin_client, "quotas", round.pk, q="number1")
    assert "At most 7" not in shown(viewer_client, "quotas", round.pk, q="number1")
    assert "At most 7" in shown(viewer_client, "quotas", round.pk, q="kolumna")


def test_a_report_still_says_by_how_much_a_withheld_quota_is_missed(admin, viewer_client):
    quotas = "committee,attribute,value,max_share\nART,Kolumna,*,50%"
    round = csv_round(admin, roster().replace(",,", f",{NAME},"), "id,min_size,max_size\nART,4,4\nBIO,20,20", quotas)
    run = run_of(round, admin, slack=2)

    page = shown(viewer_client, "run", round.pk, run.pk)

    assert "It misses the quotas on withheld groups by 2 seats." in page
    assert "Withheld groups" in shown(viewer_client, "run_committee", round.pk, run.pk, id="ART")
    assert NAME not in page


def test_a_report_is_drawn_when_every_attribute_is_withheld(admin, viewer_client):
    round = csv_round(admin, "id,badge\na,one\nb,two", COMMITTEES, "committee,attribute,value,max\n*,badge,*,1")
    run = run_of(round, admin)

    assert "The values of “badge” are withheld" in shown(viewer_client, "run_committee", round.pk, run.pk, id="ART")
    assert "has no quotas" not in shown(viewer_client, "run_download", round.pk, run.pk, "report.html")


def test_a_viewers_page_does_not_read_the_roster(admin, viewer_client):
    round = csv_round(admin, roster(), COMMITTEES)
    with CaptureQueriesContext(connection) as queries:
        shown(viewer_client, "groups", round.pk)
    assert not [query for query in queries if "allocation_candidate" in query["sql"]]


def test_an_upgrade_finds_someone_who_is_only_in_an_earlier_run(admin):
    rounds = [csv_round(admin, text, COMMITTEES) for text in (roster(), roster(answer="Other"), "id,x\na,1\nb,2")]
    run_of(rounds[0], admin)
    editing.remove_candidate(candidate=candidate(rounds[0], "1"), actor=admin)
    apps.get_model("allocation", "WithheldAttribute").objects.all().delete()
    [name] = (name for _, name in MigrationLoader(None).disk_migrations if name.endswith("find_withheld_attributes"))

    import_module(f"allocation.migrations.{name}").find_withheld_attributes(
        apps, SimpleNamespace(connection=connection)
    )

    assert [public_visibility(round).withheld for round in rounds] == [{"Kolumna"}, set(), {"x"}]


def test_the_commands_report_names_nobody(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("roster.csv").write_text(roster("Who would you rather not work with?"))
    Path("committees.csv").write_text(COMMITTEES)
    flags = ["--problem=proportional", "--algorithm=greedy", "--out=out", "--report"]

    assert main(["allocate", "roster.csv", "committees.csv", *flags]) == 0

    html = Path("out/report.html").read_text("utf-8")
    assert (NAME in html, "Placement and ranks by year" in html) == (False, True)
