"""Searches ignore letter case in every alphabet. The suite runs these on SQLite and on PostgreSQL."""

import random

import pytest
from django.contrib.auth import authenticate
from django.db import connection
from django.db.models.functions import Collate
from django.urls import reverse
from rest_framework.test import APIClient

from accounts import caseless
from accounts.services import add_user, organisation_named
from allocation.queries.lookups import find_candidate
from allocation.services.runs import current_review
from tests.support.rounds import allocate, csv_round, drain

ROSTER = """
    id,name,email,Área,choices
    1,Émile,ÉMILE@example.edu,Économie,É1
    2,Пётр,,Право,É1
    3,Łucja,,Право,É1
    4,İpek Işık,,Право,É1
    5,Strauß,,Право,É1
    6,ΟΔΥΣΣΕΥΣ,,Право,É1
    Ж7,a*[b]_%?.^\\,,Право,É1
"""


@pytest.fixture
def round(admin):
    quotas = "committee,attribute,value,max\n*,Área,Économie,9"
    return csv_round(admin, ROSTER, "id,name\nÉ1,Łacina\nB,Botany", quotas, name="Été")


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        *(("émile", "1"), ("e\u0301mile", "1"), ("пётр", "2"), ("łUCJA", "3"), ("ipek ışık", "4")),
        *(("İpek Işık".lower(), "4"), ("STRAUSS", "5"), ("strauß", "5"), ("οδυσσευς", "6"), ("A*[B]_%?.^\\", "Ж7")),
    ],
)
def test_a_name_is_found_in_any_case_whatever_the_locale(round, typed, found):
    assert find_candidate(round, typed).code == found
    # Under this collation the database knows the case of ASCII letters only.
    people = round.candidates.annotate(plain=Collate("name", "C" if connection.vendor == "postgresql" else "BINARY"))
    assert [person.code for person in people.filter(plain__icontains=typed[:-1])] == [found]


def test_the_lookups_agree_with_folding_in_python(round):
    draw, letters = random.Random(1), "sSßẞſiIıİéÉeσςΣǅǆᾳᾼΐ𐐀𐐨山*?[]^$-.\\%_( \n"
    names = ["".join(draw.choices(letters, k=draw.randint(1, 4))) for _ in range(300)]
    round.candidates.all().delete()
    people = round.candidates.model
    people.objects.bulk_create(people(round=round, code=n, folded=n, name=name) for n, name in enumerate(names))
    tests = {"iexact": str.__eq__, "icontains": str.__contains__, "istartswith": str.startswith}
    for typed in [*letters, *(name.swapcase() for name in names[:60])]:
        for lookup, holds in (tests | {"iendswith": str.endswith}).items():
            found = round.candidates.filter(**{f"name__{lookup}": typed}).values_list("name", flat=True)
            assert list(found) == [name for name in names if holds(caseless.fold(name), caseless.fold(typed))]


@pytest.mark.parametrize("typed", ["i" * 60_000, "a\0"], ids=["long", "NUL"])
def test_a_text_that_cannot_be_stored_finds_nothing(round, admin_client, typed):
    assert not round.candidates.filter(name__icontains=typed)
    assert admin_client.get(reverse("roster", args=[round.pk]), {"q": typed}).status_code < 500


def test_every_page_with_a_search_ignores_case(round, admin, admin_client):
    drain(current_review(round=allocate(round, admin)))
    for page, typed, shown in (
        ("roster", "пётр", "Пётр"),
        ("roster", "ж7", "Ж7"),
        ("committees", "łacina", "Łacina"),
        ("supply", "łacina", "Łacina"),
        ("quotas", "économie", "At most 9"),
        ("quotas", "área", "At most 9"),
        ("board", "łacina", "Łacina"),
        ("review_people", "łucja", "Łucja"),
    ):
        url = reverse(page, args=[round.pk])
        assert shown in admin_client.get(url, {"q": typed}, follow=True).text, page
        assert shown not in admin_client.get(url, {"q": "ψ"}, follow=True).text, page


def test_the_api_filters_ignore_case(round, admin):
    api = APIClient()
    api.force_authenticate(admin)
    for path, query in ("", {"name": "été"}), (f"{round.pk}/candidates/", {"search": "émile@"}):
        assert api.get(f"/api/v1/rounds/{path}", query).json()["count"] == 1


def test_usernames_and_organisations_ignore_case(db, rf, password):
    school = organisation_named("École")
    user = add_user(organisation=school, username="Émile", role="admin", password=password)
    assert organisation_named("école") == school
    assert authenticate(rf.post("/"), username="émile", password=password) == user
