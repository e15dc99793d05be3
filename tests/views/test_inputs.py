"""The pages of rounds, rosters, committees, quotas and pins."""

from fractions import Fraction

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from pytest_django.asserts import assertContains, assertNotContains, assertRedirects

from allocation.engine import generate
from allocation.files.inputs import Inputs, PinRow, QuotaRow
from allocation.models import Pin, Round
from allocation.services import editing
from allocation.store.loading import load_inputs
from tests.support.rounds import allocate, candidate, committee, csv_round, generated_round, round_of

ROSTER = """
    id,name,email,major,choices
    a,Ann <b>Secret</b>,ann@example.edu,Law,ART=BIO;CHEM
    b,Bo Tan,,Law;Maths,ART
    c,Cy Diaz,,Maths,CHEM
    d,Di Roy,,Maths,
    """
COMMITTEES = "id,name,min_size,max_size\nART,Art history,2,2\nBIO,Biology,2,5\nCHEM,Chemistry,4,5"
QUOTAS = "committee,attribute,value,min\nART,major,Law,1"
TOTALS = ["groups", "committees", "supply", "quotas"]
ADMIN_ONLY = ["roster", "pins", "round_settings", "round_delete", "import_upload", "candidate_add", "committee_add"]


@pytest.fixture
def round(admin):
    return csv_round(admin, ROSTER, COMMITTEES, QUOTAS, "id,committee,rule\na,CHEM,bar")


def url(name, round, *rest):
    return reverse(name, args=[round.pk, *rest])


def resubmit(client, address, **changes):
    """Post a page's form as a browser would, with some fields changed."""
    form = client.get(address).context["form"]
    return client.post(address, {field.name: field.value() for field in form if field.value() is not None} | changes)


def row_pages(round):
    rows = {"candidate": candidate(round, "a"), "committee": committee(round, "ART"), "quota": round.quotas.get()}
    pages = [url(f"{kind}_{verb}", round, row.pk) for kind, row in rows.items() for verb in ("edit", "remove")]
    return [*pages, url("pin_remove", round, Pin.objects.get(committee__round=round).pk)]


def test_each_page_answers_by_role(round, admin_client, viewer_client, outsider_client):
    before = load_inputs(round)
    private = [*(url(name, round) for name in ADMIN_ONLY), *row_pages(round)]
    public = [url(name, round) for name in TOTALS]
    for address in private + public:
        assertNotContains(admin_client.get(address), "<b>Secret")
        assertNotContains(viewer_client.get(address), "Secret", status_code=403 if address in private else 200)
        assert viewer_client.post(address).status_code == 403
        assert outsider_client.get(address).status_code == outsider_client.post(address).status_code == 404
    assert load_inputs(round) == before


def test_only_administrators_download_the_inputs(round, admin_client, viewer_client, outsider_client):
    address = url("input_file", round, "roster.csv")
    assertContains(admin_client.get(address), "b,Bo Tan,,Law;Maths,1,ART")
    assert (viewer_client.get(address).status_code, outsider_client.get(address).status_code) == (403, 404)


def test_a_row_of_another_round_is_not_found(round, admin, admin_client):
    other = round_of(admin, Inputs())
    for address in row_pages(round):
        assert admin_client.post(address.replace(url("round", round), url("round", other))).status_code == 404


def test_the_list_shows_only_the_organisations_rounds(round, viewer_client, outsider_client):
    assertContains(viewer_client.get(reverse("rounds")), "Electives")
    assertNotContains(outsider_client.get(reverse("rounds")), "Electives")
    assert viewer_client.get(reverse("round_create")).status_code == 403


def test_a_new_round_keeps_the_seed_that_its_form_showed(admin_client):
    form = admin_client.get(reverse("round_create")).context["form"]
    data = {field.name: field.value() for field in form} | {"name": "Spring"}
    response = admin_client.post(reverse("round_create"), data)
    round = Round.objects.get()
    assert (round.name, round.problem, round.seed) == ("Spring", "diverse", form["seed"].value())
    assertRedirects(response, url("import_upload", round))


def test_the_vocabulary_changes_every_word(round, admin_client):
    resubmit(admin_client, url("round_settings", round), vocabulary="committees")
    for name in [*TOTALS, "roster", "pins", "import_upload"]:
        text = admin_client.get(url(name, round)).text.lower()
        assert "committees and rules" in text
        assert "course" not in text
        assert "student" not in text


def test_deleting_a_round_takes_its_name(round, admin_client):
    assertContains(admin_client.post(url("round_delete", round), {"name": "Other"}), "not this round")
    assertRedirects(admin_client.post(url("round_delete", round), {"name": "electives"}), reverse("rounds"))
    assert not Round.objects.exists()


@pytest.mark.parametrize("name", [*TOTALS, "roster", "pins"])
def test_an_empty_page_says_how_to_fill_it(admin, admin_client, name):
    assertContains(admin_client.get(url(name, round_of(admin, Inputs()))), 'class="empty"')


def test_the_roster_is_searched_and_filtered(round, admin, admin_client):
    def found(**query):
        return "".join(person.code for person in admin_client.get(url("roster", round), query).context["page"])

    allocate(round, admin)
    maths = round.groups.get(value="Maths").pk
    assert (found(), found(q="tan BO"), found(q="ann@"), found(q="%")) == ("abcd", "b", "a", "")
    assert (found(show="placed"), found(show="unplaced"), found(show="no-choices")) == ("ab", "c", "d")
    assert (found(group=maths), found(group=maths, applied=committee(round, "ART").pk)) == ("bcd", "b")
    assert found(applied=committee(round, "CHEM").pk) == "c"
    assert found(group="none such") == ""


def test_an_untouched_form_changes_nothing(round, admin_client):
    for address in row_pages(round)[0:6:2]:
        assert resubmit(admin_client, address).status_code == 302
    assert Round.objects.get().inputs_revision == round.inputs_revision


def test_a_candidate_is_edited_with_choices_by_name(round, admin_client):
    person = candidate(round, "d")
    resubmit(
        admin_client, url("candidate_edit", round, person.pk), choices="Biology = art\n\nCHEM", attribute0="Law; Art"
    )
    edited = editing.person_of(person)
    assert edited.choices == {"BIO": 1, "ART": 1, "CHEM": 2}
    assert [group.value for group in edited.groups] == ["Law", "Art"]


def test_a_refusal_keeps_what_was_typed(round, admin_client):
    response = resubmit(admin_client, url("candidate_add", round), id="e", name="Eve Long", choices="Biolgy")
    assertContains(response, "Did you mean &quot;Biology&quot;?")
    assertContains(response, 'value="Eve Long"')


def test_a_refusal_without_a_form_becomes_a_message(round, admin, admin_client):
    allocate(round, admin)
    round.committees.filter(code="ART").update(published=True)
    address = url("committee_remove", round, committee(round, "ART").pk)
    response = admin_client.post(address, follow=True, headers={"Referer": f"http://testserver{address}"})
    assertContains(response, "Art history is published.")
    assert admin_client.post(address, headers={"Referer": "https://example.org/"}).url == url("round", round)


def test_rows_are_added_and_removed(round, admin_client):
    admin_client.post(url("committee_add", round), {"id": "GEO", "name": "Geology", "max_size": 0})
    admin_client.post(url("quota_add", round), {"committee": "geology", "attribute": "major", "max_share": "1/3"})
    admin_client.post(url("pins", round), {"candidate": "Di Roy", "committee": "GEO", "rule": "pin"})
    inputs = load_inputs(round)
    assert inputs.committees[-1] == ("GEO", "Geology", None, 0, ())
    assert inputs.quotas[-1] == QuotaRow("GEO", "major", None, max_share=Fraction(1, 3))
    assert inputs.pins[-1] == PinRow("d", "GEO", "pin")

    admin_client.post(url("pin_remove", round, Pin.objects.last().pk))
    admin_client.post(url("quota_remove", round, round.quotas.last().pk))
    admin_client.post(url("candidate_remove", round, candidate(round, "b").pk))
    admin_client.post(url("committee_remove", round, committee(round, "BIO").pk))
    inputs = load_inputs(round)
    assert [len(table) for table in (inputs.people, inputs.committees, inputs.quotas, inputs.pins)] == [3, 3, 1, 1]


def test_a_bad_share_says_how_to_write_it(round, admin_client):
    response = admin_client.post(url("quota_add", round), {"attribute": "major", "max_share": "40"})
    assertContains(response, "For a percentage write 40%.")


def test_one_action_makes_a_set_of_quotas_and_warns_at_once(round, admin_client):
    data = {"every": "", "every-count": 2, "every-attribute": "major"}
    response = admin_client.post(url("quotas", round), data, follow=True)
    assertContains(response, "At least 2")
    assertContains(response, "3 courses cannot form as things stand.")
    admin_client.post(url("quotas", round), {"mirror": "", "mirror-points": 10, "mirror-attribute": "major"})
    assertContains(admin_client.get(url("quotas", round)), "At least 2, and 65% to 85%")
    admin_client.post(url("quotas_clear", round) + "?attribute=major")
    assert not round.quotas.exists()


def test_demand_is_shown_by_committee_and_group(round, viewer_client):
    rows = viewer_client.get(url("supply", round)).context["rows"]
    assert {one.code: [(cell.applicants, cell.needed) for cell in cells] for one, cells in rows} == {
        "ART": [(2, 1), (1, 0)],
        "BIO": [(1, 0), (0, 0)],
        "CHEM": [(0, 0), (1, 0)],
    }
    warned = viewer_client.get(url("committees", round), {"show": "too_few", "sort": "applicants"}).context["page"]
    assert [one.code for one in warned] == ["BIO", "CHEM"]


def test_a_page_costs_the_same_queries_for_any_size_of_round(round, admin, admin_client):
    def queries(address):
        with CaptureQueriesContext(connection) as captured:
            assert admin_client.get(address).status_code == 200
        return len(captured)

    names = [*TOTALS, "roster", "pins", "candidate_add", "quota_add"]
    allocate(round, admin)
    few = [queries(reverse("rounds")), *(queries(url(name, round)) for name in names)]
    large = generated_round(admin, generate.electives(200, 60, 4))
    for person in large.candidates.all()[:3]:
        editing.save_pin(round=large, actor=admin, row=PinRow(person.code, large.committees.first().code, "bar"))
    allocate(large, admin)
    assert [queries(reverse("rounds")), *(queries(url(name, large)) for name in names)] == few


def test_the_quotas_are_searched_by_committee_or_group(round, admin_client):
    def found(search):
        return [str(quota) for quota in admin_client.get(url("quotas", round), {"q": search}).context["page"]]

    admin_client.post(url("quota_add", round), {"attribute": "major", "value": "Maths", "max": 3})
    assert (found("history"), found("bio")) == (["major=Maths", "major=Law"], ["major=Maths"])
    assert (found("law"), found("geology")) == (["major=Law"], [])


def test_a_form_returns_to_the_page_that_opened_it_if_that_is_ours(round, admin_client):
    art = committee(round, "ART").pk
    for address in url("committee_edit", round, art), url("quota_edit", round, round.quotas.get().pk):
        assert resubmit(admin_client, f"{address}?next={url('board', round)}").url == url("board", round)
        assert resubmit(admin_client, f"{address}?next=//example.org/").url.startswith(url("round", round))


def test_a_committees_page_warns_before_it_opens(round, viewer_client):
    assertContains(viewer_client.get(url("committee", round, committee(round, "BIO").pk)), "It cannot form as things")
    assertNotContains(viewer_client.get(url("committee", round, committee(round, "ART").pk)), "It cannot form")


def test_a_forms_question_reads_well_as_an_attribute(admin, admin_client):
    roster = "id,What is your faculty?,Year:,choices\na,Law,1,ART\nb,Maths,2,BIO"
    quotas = "attribute,value,min\nWhat is your faculty?,*,1\nYear:,2,1"
    round = csv_round(admin, roster, "id,min_size,max_size\nART,1,4\nBIO,1,4", quotas)
    html = admin_client.get(url("quotas", round)).content.decode()
    assert "of every answer to <b>“What is your faculty?”</b>" in html
    assert "1 student with the answer Maths to “What is your faculty?”; none applied." in html
    assert "It also needs 1 with Year 2 (none applied)." in html
    assert "Year::" not in html
