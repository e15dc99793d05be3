"""Two administrators at work on one row. The suite runs these on SQLite and on PostgreSQL."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from html.parser import HTMLParser

import pytest
from django.db import connection
from django.test import Client
from django.urls import reverse
from rest_framework.test import APIClient

from allocation.engine.model import Group
from allocation.services import editing, quotas
from allocation.store.loading import load_inputs
from allocation.store.locking import locked
from allocation.store.storing import save_inputs
from allocation.views.concurrent_edits import SHOWN
from tests.support.rounds import candidate, committee, csv_round

ROSTER = "id,name,major,year,choices\ns1,Ann,Law,1,A;B\ns2,Ben,Art,2,B"
COMMITTEES = "id,name,max_size\nA,Art,9\nB,Botany,9"
QUOTAS = "committee,attribute,value,min,max\n*,major,Law,0,5"


@pytest.fixture
def round(admin):
    return csv_round(admin, ROSTER, COMMITTEES, QUOTAS)


class OpenForm(HTMLParser):
    """A page's form, left open. It posts what a browser would."""

    def __init__(self, user, url):
        super().__init__()
        self.client, self.url = Client(), url
        self.client.force_login(user)
        self.read(self.client.get(url))

    def read(self, response):
        self.values, self.inside = {}, None
        self.feed(response.text[response.text.index("<main") :])

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        if tag == "form":
            self.action = attrs.get("action", self.url)
        elif tag in ("textarea", "select"):
            self.inside = attrs["name"]
        elif tag == "option" and "selected" in attrs:
            self.values[self.inside] = attrs["value"]
        elif tag == "input" and "disabled" not in attrs:
            if attrs["type"] in ("checkbox", "radio"):
                self.values |= {attrs["name"]: attrs.get("value", "on")} if "checked" in attrs else {}
            else:
                self.values[attrs["name"]] = attrs.get("value", "").replace("\n", "")

    def handle_data(self, text):
        if self.lasttag == "textarea" and self.inside:
            self.values[self.inside], self.inside = text.removeprefix("\n").replace("\n", "\r\n"), None

    def save(self, **typed):
        """The text of the page that follows. None takes the tick off a box."""
        data = {name: text for name, text in (self.values | typed).items() if text is not None}
        response = self.client.post(self.action, data, follow=True)
        assert response.status_code == 200
        self.saved = bool(response.redirect_chain)
        if not self.saved:
            self.read(response)
        return response.text


def page_of(round, kind):
    if kind == "round":
        return reverse("round_settings", args=[round.pk])
    row = {"candidate": round.candidates, "committee": round.committees, "quota": round.quotas}[kind].first()
    return reverse(f"{kind}_edit", args=[round.pk, row.pk])


def route_of(round, kind):
    paths = {"candidate": "candidates/s1/", "committee": "committees/A/", "quota": f"quotas/{round.quotas.get().pk}/"}
    return f"/api/v1/rounds/{round.pk}/{paths.get(kind, '')}"


def api_of(user):
    api = APIClient()
    api.force_authenticate(user)
    return api


def stored(admin, round, kind, fields):
    row = api_of(admin).get(route_of(round, kind)).json()
    return {field: row[field] for field in fields}


DIFFERENT_FIELDS = {
    "candidate": ({"name": "Anna"}, {"places": 2}),
    "committee": ({"name": "Fine art"}, {"max_size": 7}),
    "quota": ({"min": 1}, {"max": 3}),
    "round": ({"name": "Autumn"}, {"seed": 11}),
}
every_kind = pytest.mark.parametrize("kind", DIFFERENT_FIELDS)


def race(*requests):
    """Hold each request where it first asks for the lock, until all are there: what they read before it is stale."""
    at_the_lock = threading.Barrier(len(requests), timeout=60)

    def send(request):
        waits = [at_the_lock.wait]

        def hold(execute, sql, *args):
            if waits and (sql.startswith("BEGIN") or "FOR NO KEY UPDATE" in sql):
                waits.pop()()
            return execute(sql, *args)

        try:
            with connection.execute_wrapper(hold):
                request()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(requests)) as pool:
        list(pool.map(send, requests))


def both_survive_a_race(admin, round, kind, way):
    one, other = DIFFERENT_FIELDS[kind]
    if way == "api":
        route = route_of(round, kind)
        race(*(lambda fields=fields: api_of(admin).patch(route, fields, format="json") for fields in (one, other)))
    else:
        first, second = (OpenForm(admin, page_of(round, kind)) for _ in range(2))
        race(lambda: first.save(**one), lambda: second.save(**other))
    kept = [stored(admin, round, kind, fields) == fields for fields in (one, other)]
    assert any(kept)
    return all(kept)


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("way", ["api", "form"])
@every_kind
def test_simultaneous_changes_of_different_fields_are_both_kept(admin, round, kind, way):
    assert both_survive_a_race(admin, round, kind, way)


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("way", ["api", "form"])
def test_the_race_loses_a_change_that_is_merged_outside_the_lock(admin, round, way, monkeypatch):
    for module in "allocation.api.committees", "allocation.views.concurrent_edits":
        monkeypatch.setattr(f"{module}.locked", lambda round, *rows: nullcontext())
    assert not both_survive_a_race(admin, round, "committee", way)


@pytest.mark.django_db(transaction=True)
def test_of_two_simultaneous_changes_of_one_field_one_is_sent_back(admin, round):
    first, second = (OpenForm(admin, page_of(round, "candidate")) for _ in range(2))
    race(lambda: first.save(name="Anna"), lambda: second.save(name="Anne"))
    assert first.saved != second.saved
    assert candidate(round, "s1").name == ("Anna" if first.saved else "Anne")


@every_kind
def test_a_form_left_open_keeps_newer_values_and_says_so(admin, round, kind):
    mine, theirs = DIFFERENT_FIELDS[kind]
    form = OpenForm(admin, page_of(round, kind))
    api_of(admin).patch(route_of(round, kind), theirs, format="json")
    assert "Changed elsewhere while you had the form open, and kept" in form.save(**mine)
    assert stored(admin, round, kind, mine | theirs) == mine | theirs


@every_kind
def test_a_form_that_nobody_overtook_says_nothing_of_others(admin, round, kind):
    form = OpenForm(admin, page_of(round, kind))
    assert "elsewhere" not in form.save(**DIFFERENT_FIELDS[kind][0])
    assert form.saved


@every_kind
def test_a_clash_saves_nothing_shows_both_and_goes_through_the_second_time(admin, round, kind):
    other_field, clashing = DIFFERENT_FIELDS[kind]
    (field,) = clashing
    form = OpenForm(admin, page_of(round, kind))
    before = stored(admin, round, kind, other_field)
    api_of(admin).patch(route_of(round, kind), {field: 777}, format="json")
    page = form.save(**other_field, **clashing)
    assert "Nothing was saved" in page
    assert "<td>777</td>" in page
    assert stored(admin, round, kind, other_field | clashing) == before | {field: 777}
    form.save()
    assert stored(admin, round, kind, other_field | clashing) == other_field | clashing


def test_the_same_change_twice_is_no_clash(admin, round):
    first, second = (OpenForm(admin, page_of(round, "candidate")) for _ in range(2))
    first.save(name="Anna")
    assert "elsewhere" not in second.save(name="Anna")
    assert second.saved


def test_each_attribute_and_the_choices_are_fields_of_their_own(admin, round):
    forms = [OpenForm(admin, page_of(round, "candidate")) for _ in range(4)]
    for form, typed in zip(forms, ({"attribute0": "Art"}, {"attribute1": "3"}, {"choices": "B"}, {}), strict=True):
        form.save(**typed)
    person = editing.person_of(candidate(round, "s1"))
    assert (person.groups, person.choices) == ((Group("major", "Art"), Group("year", "3")), {"B": 1})


def test_a_tick_is_kept_and_can_be_taken_off(admin, round):
    first, second = (OpenForm(admin, page_of(round, "round")) for _ in range(2))
    first.save(waive_absent_groups="on")
    second.save(name="Autumn")
    assert stored(admin, round, "round", ["waive_absent_groups"]) == {"waive_absent_groups": True}
    OpenForm(admin, page_of(round, "round")).save(waive_absent_groups=None)
    assert stored(admin, round, "round", ["waive_absent_groups"]) == {"waive_absent_groups": False}


def import_into(round, admin, roster=ROSTER, quotas=None):
    inputs = load_inputs(csv_round(admin, roster, COMMITTEES, quotas))
    with locked(round):
        save_inputs(round, inputs)


def test_an_attribute_is_followed_when_an_import_moves_or_drops_its_column(admin, round):
    moved, dropped = (OpenForm(admin, page_of(round, "candidate")) for _ in range(2))
    import_into(round, admin, "id,name,campus,major,choices\ns1,Ann,North,Law,A;B")
    moved.save(attribute0="Art")
    expected = (Group("campus", "North"), Group("major", "Art"))
    assert editing.person_of(candidate(round, "s1")).groups == expected
    assert "No longer there" in dropped.save(attribute1="4", name="Anna")
    assert candidate(round, "s1").name == "Ann"
    dropped.save()
    person = editing.person_of(candidate(round, "s1"))
    assert (person.name, person.groups) == ("Anna", expected)


def test_changes_that_are_wrong_only_together_are_refused_with_the_cause(admin, round):
    first, second = (OpenForm(admin, page_of(round, "committee")) for _ in range(2))
    first.save(max_size=3)
    page = second.save(min_size=5)
    assert "is above the maximum" in page
    assert "<td>3</td>" in page
    assert (second.values["min_size"], second.values["max_size"]) == ("5", "3")


@pytest.mark.parametrize("kind", ["candidate", "committee", "quota"])
def test_a_removed_row_keeps_what_was_typed_and_can_be_added_again(admin, round, kind):
    typed = DIFFERENT_FIELDS[kind][0]
    form, route = OpenForm(admin, page_of(round, kind)), route_of(round, kind)
    api_of(admin).delete(route)
    before = load_inputs(round)
    page = form.save(**typed)
    assert "while you had it open, so nothing was saved" in page
    assert ("unless they asked to be forgotten" in page) == (kind == "candidate")
    assert load_inputs(round) == before
    form.save()
    assert stored(admin, round, kind, typed) == typed


def test_a_quota_is_followed_when_an_import_writes_it_anew(admin, round):
    form = OpenForm(admin, page_of(round, "quota"))
    import_into(round, admin, quotas=QUOTAS.replace(",5", ",4"))
    form.save(min=1)
    assert quotas.row_of(round.quotas.get())[:5] == (None, "major", "Law", 1, 4)


def test_an_opening_time_is_not_undone_by_a_form_left_open(admin, round):
    url = reverse("committee_schedule", args=[round.pk, committee(round, "A").pk])
    first, idle, late = (OpenForm(admin, url) for _ in range(3))
    first.save(opens_at="2999-01-01T09:00")
    idle.save()
    assert "<td>2999-01-01 09:00</td>" in late.save(opens_at="2999-02-02T09:00")
    assert committee(round, "A").opens_at.month == 1
    late.save()
    assert committee(round, "A").opens_at.month == 2


def test_a_post_without_the_hidden_input_sets_every_field_that_it_knows(admin, round):
    form = OpenForm(admin, page_of(round, "candidate"))
    api_of(admin).patch(route_of(round, "candidate"), {"places": 2, "login": "ann1"}, format="json")
    form.save(**{SHOWN: None, "login": None}, name="Anna")
    expected = {"name": "Anna", "places": 1, "login": "ann1"}
    assert stored(admin, round, "candidate", expected) == expected


@pytest.mark.parametrize("hidden", ["", "{}", "[1]", '{"id": 1}', '{"id": [1, 2]}', '{"id": ["id", "\\ud800"]}'])
def test_a_damaged_hidden_input_saves_nothing(admin, round, hidden):
    assert "arrived damaged" in OpenForm(admin, page_of(round, "candidate")).save(**{SHOWN: hidden}, name="Anna")
    assert candidate(round, "s1").name == "Ann"
