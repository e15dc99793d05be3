"""The import pages, and the progress of a job on them."""

import re
from urllib.parse import quote

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from pytest_django.asserts import assertContains, assertNotContains

from allocation.files import limits
from allocation.files.inputs import Inputs
from allocation.files.write import spreadsheets
from allocation.models import Import, Job
from allocation.worker.sweeper import beat
from tests.support.rounds import allocate, csv_round, drain, members, round_of

ROSTER = "Student ID,Name,Phone,Major,1st choice\n1,Ann <i>Lee</i>,555 0100,Law,Art\n2,Bo,555 0101,Maths,Art\n"
COMMITTEES = "Code\tTitle\tCapacity\nART\tArt\t20\n"
HTMX = {"HX-Request": "true"}


@pytest.fixture
def round(admin):
    return round_of(admin, Inputs())


def upload(client, round, roster=ROSTER):
    """Upload a roster and paste the committees, and return the preview's address."""
    data = {"roster": SimpleUploadedFile("people.csv", roster.encode()), "committees_text": COMMITTEES}
    return client.post(reverse("import_upload", args=[round.pk]), data).url


def press(client, address, button, roles=(), **answers):
    """Post the preview's form as it stands, but for these columns' roles and these answers."""
    drain()
    context = client.get(address).context
    data = {field.name: field.value() for field in context["form"]} | answers
    for control in context["form"].columns:
        data[control.field.name] = dict(roles).get(control.column["key"], data[control.field.name])
    response = client.post(address, data | {button: "", "preview": context["preview"]["job"]})
    drain()
    return client.get(response.url, follow=True) if response.status_code == 302 else response


def test_files_are_previewed_confirmed_and_lead_to_the_quotas(round, admin_client):
    address = upload(admin_client, round)
    assertContains(admin_client.get(address), "Reading the files")
    drain()
    assertContains(admin_client.get(address), "Ann &lt;i&gt;Lee&lt;/i&gt;")
    response = press(admin_client, address, "confirm")
    assertContains(response, "The round has 2 students and 1 course.")
    assert response.resolver_match.url_name == "quotas"
    assert drain(round).attributes == ["Major"]
    assertContains(admin_client.get(address), "no longer here", status_code=404)


def test_a_changed_control_is_previewed_even_if_import_was_pressed(round, admin_client):
    address = upload(admin_client, round)
    response = press(admin_client, address, "confirm", roles={"Major": "ignore"})
    assert (response.context["preview"]["groups"], round.candidates.count()) == ([], 0)
    press(admin_client, address, "confirm")
    assert (drain(round).attributes, round.candidate_count) == ([], 2)


def test_an_error_names_its_place_and_a_control_settles_it(round, admin_client):
    address = upload(admin_client, round, ROSTER + "3,Cy,,Law,Arts\n")
    response = press(admin_client, address, "again")
    for text in "people.csv", "line 4", "column “1st choice”", 'type="radio" name="unknown_choices" value="drop"':
        assertContains(response, text)
    assertNotContains(response, 'name="confirm"')
    assertContains(press(admin_client, address, "again", unknown_choices="drop"), 'name="confirm"')


def test_one_file_can_be_replaced_from_the_preview(round, admin_client):
    address = upload(admin_client, round, ROSTER + "3,Cy,,Law,Arts\n")
    admin_client.post(address + "files/", {"committees_text": COMMITTEES + "ARTS\tArts\t5\n"})
    assertContains(press(admin_client, address, "confirm"), "3 students and 2 courses")


def test_a_second_upload_shows_who_would_be_removed(round, admin_client):
    press(admin_client, upload(admin_client, round), "confirm")
    response = press(admin_client, upload(admin_client, round, ROSTER.replace("2,Bo", "3,Cy")), "again", mode="replace")
    assertContains(response, "Roster: 1 added, 0 changed, 1 removed")
    assertContains(response, "Bo (2)")


def test_a_column_that_was_left_out_does_not_come_back_unannounced(round, admin_client):
    address = upload(admin_client, round)
    press(admin_client, address, "again", roles={"Major": "ignore"})
    press(admin_client, address, "confirm")
    response = press(admin_client, upload(admin_client, round), "again")
    assertContains(response, "does not store Major now")
    assert response.context["changes"][0]["rows"][0]["fields"] == [["Major", "", "Law"]]


def test_a_roster_that_comes_alone_waits_for_the_courses(round, admin_client):
    address = admin_client.post(reverse("import_upload", args=[round.pk]), {"roster_text": ROSTER}).url
    assertContains(press(admin_client, address, "again"), 'id="files" open')
    admin_client.post(address + "files/", {"committees_text": COMMITTEES})
    assertContains(press(admin_client, address, "confirm"), "2 students and 1 course")


def test_a_form_from_an_earlier_preview_is_refused(round, admin_client):
    address = upload(admin_client, round)
    earlier = press(admin_client, address, "again").context["preview"]["job"] - 1
    response = admin_client.post(address, {"confirm": "", "preview": earlier}, follow=True)
    assertContains(response, "read again since you opened the preview")
    assert not round.jobs.filter(kind=Job.Kind.IMPORT).exists()


def test_a_roster_with_a_column_per_committee_stays_within_one_post(round, admin_client):
    codes = [f"C{number}" for number in range(1100)]
    roster = f"id,{','.join(codes)}\na,1,2{',' * 1098}\n"
    data = {"roster_text": roster, "committees_text": "\n".join(["id", *codes])}
    address = admin_client.post(reverse("import_upload", args=[round.pk]), data).url
    press(admin_client, address, "again", best_number="low")
    assertContains(press(admin_client, address, "confirm"), "1 student and 1,100 courses")


def test_a_forms_own_rating_words_are_asked_about(round, admin_client):
    data = {"roster_text": "id,Art,Law\na,<b>Meh</b>,Très bien\n", "committees_text": "id\nArt\nLaw\n"}
    address = admin_client.post(reverse("import_upload", args=[round.pk]), data).url
    drain()
    page = admin_client.get(address)
    assertContains(page, "What does the answer &quot;&lt;b&gt;Meh&lt;/b&gt;&quot; mean?")
    assertContains(page, "Nothing says how &quot;Très bien&quot;", count=1)
    press(admin_client, address, "again", **{quote("rating:<b>Meh</b>"): "2", quote("rating:Très bien"): "1"})
    press(admin_client, address, "confirm")
    assert dict(round.candidates.get().choices.values_list("committee__code", "rank")) == {"Law": 1, "Art": 2}


def test_nothing_or_too_much_is_refused_on_the_form(round, admin_client, monkeypatch):
    address = reverse("import_upload", args=[round.pk])
    assertContains(admin_client.post(address), "Choose at least one file")
    monkeypatch.setattr(limits, "FILE_BYTES", 2**20)
    response = admin_client.post(address, {"roster": SimpleUploadedFile("big.csv", b"x" * (2**20 + 1))})
    assertContains(response, "over the limit of 1 MB")
    assert not Import.objects.exists()


def test_only_the_organisations_administrators_reach_an_import(round, admin_client, viewer_client, outsider_client):
    address = upload(admin_client, round)
    drain()
    for client, status in (viewer_client, 403), (outsider_client, 404):
        answers = client.get(address), *(client.post(address + action) for action in ("", "files/", "discard/"))
        assert {answer.status_code for answer in answers} == {status}
    admin_client.post(address + "discard/")
    assert not Import.objects.exists()


def test_a_waiting_job_says_when_no_worker_is_alive(round, admin_client):
    upload(admin_client, round)
    status = reverse("job_status", args=[round.pk, round.jobs.get().pk])
    assertContains(admin_client.get(status, headers=HTMX), "No worker is running.")
    beat("worker", ["long"])
    assertContains(admin_client.get(status, headers=HTMX), "Waiting for a worker.")
    drain()
    assert admin_client.get(status, headers=HTMX)["HX-Refresh"] == "true"


def test_a_job_is_cancelled_and_tried_again(round, admin_client, viewer_client):
    address, job = upload(admin_client, round), round.jobs.get()
    cancel, retry = (reverse(name, args=[round.pk, job.pk]) for name in ("job_cancel", "job_retry"))
    assert viewer_client.post(cancel).status_code == viewer_client.post(retry).status_code == 403
    admin_client.post(cancel)
    assertContains(admin_client.get(address), retry)
    admin_client.post(retry)
    assert drain(job).status == "succeeded"


def test_blank_templates_download(viewer_client):
    response = viewer_client.get(reverse("template", args=["committees.csv"]))
    assert response.content.decode("utf-8-sig").split() == ["id,name,min_size,max_size"]
    assert viewer_client.get(reverse("template", args=["other.csv"])).status_code == 404


@pytest.fixture
def seated(admin):
    """Two students with a published seat each."""
    round = allocate(csv_round(admin, "id,choices\na,ART\nb,ART", "id\nART"), admin)
    round.committees.update(published=True)
    return round


def late(client, round, **fields):
    data = {"roster_text": "id,choices\nlate,ART\n", **fields}
    address = client.post(reverse("import_upload", args=[round.pk]), data).url
    drain()
    return address


def answer(client, page, button):
    """Press a button on the page that asks about seats."""
    hidden = re.findall(r'type="hidden" name="(\w+)" value="(\d+)"', page.text)
    response = client.post(page.request["PATH_INFO"], {**dict(hidden), button: ""})
    drain()
    return response


def test_add_or_replace_is_asked_only_where_there_are_rows(round, seated, admin_client):
    assertNotContains(admin_client.get(reverse("import_upload", args=[round.pk])), 'name="mode"')
    assertNotContains(press(admin_client, upload(admin_client, round), "again"), 'name="mode"')
    for address in reverse("import_upload", args=[seated.pk]), late(admin_client, seated):
        assert re.findall(r'name="mode" value="(\w+)"[^>]* checked', admin_client.get(address).text) == ["add"]


def test_late_students_are_added_unless_the_user_says_otherwise(seated, admin_client):
    address = late(admin_client, seated)
    assert admin_client.get(address).context["preview"]["people"][0]["id"] == "late"
    assertContains(press(admin_client, address, "confirm"), "The round has 3 students")
    assert members(seated) == {"ART": ["a", "b"]}


def test_a_replacement_that_removes_seats_needs_its_own_confirmation(seated, admin_client):
    address, loss = late(admin_client, seated), "2 students, with 2 seats (2 of them published)"
    assertContains(press(admin_client, address, "confirm", mode="replace"), loss)
    question = press(admin_client, address, "confirm")
    assertContains(question, "Remove 2 seats?")
    assertContains(question, loss)
    assert members(seated) == {"ART": ["a", "b"]}
    answer(admin_client, question, "confirm")
    assert (members(seated), drain(seated).candidate_count) == ({}, 1)


def test_the_question_about_seats_offers_to_add_instead(seated, admin_client):
    address = late(admin_client, seated, mode="replace")
    answer(admin_client, press(admin_client, address, "confirm"), "add")
    assertContains(press(admin_client, address, "confirm"), "The round has 3 students")


def test_seats_published_since_the_question_are_asked_about_again(seated, admin_client):
    seated.committees.update(published=False)
    question = press(admin_client, late(admin_client, seated, mode="replace"), "confirm")
    assertContains(question, "none of them published")
    seated.committees.update(published=True)
    again = answer(admin_client, question, "confirm")
    assertContains(again, "The seats have changed since you were asked")
    assertContains(again, "2 of them published")
    assert members(seated) == {"ART": ["a", "b"]}


def test_a_preview_says_that_a_published_committee_cannot_go(seated, admin_client):
    address = late(admin_client, seated, mode="replace", roster_text="id\na\n", committees_text="id\nBIO\n")
    assertContains(admin_client.get(address), "would remove ART, which is published")
    assertNotContains(admin_client.get(address), 'name="confirm"')


def test_a_workbook_that_would_cut_a_cell_is_refused_on_the_page(seated, admin_client, monkeypatch):
    monkeypatch.setattr(spreadsheets, "CELL_LENGTH", 6)
    response = admin_client.get(reverse("input_file", args=[seated.pk, "inputs.xlsx"]), follow=True)
    assertContains(response, "Download roster.csv and the other CSV files instead.")
