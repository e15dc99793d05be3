"""A run that has not been adopted has facts of its own, and its pages lead to those."""

import re
from html import unescape

import pytest
from django.urls import reverse

from allocation.services.adoption import adopt_run
from allocation.services.runs import current_review, start_run
from tests.support.rounds import csv_round, drain
from tests.views.live.support import ART, text, url


@pytest.fixture
def run(round, admin):
    return drain(start_run(round=round, actor=admin, algorithm="augmenting"))


def links(response, words=""):
    content = response.content.decode().partition("<main")[2]
    return [
        unescape(href) for href, label in re.findall(r'<a [^>]*href="(/[^"]*)"[^>]*>([^<]*)', content) if words in label
    ]


def people_of(run):
    return reverse("run_people", args=[run.round_id, run.pk])


def test_a_name_leads_to_that_runs_reasons(admin_client, run):
    listing = admin_client.get(people_of(run))
    flo, ann = (text(admin_client.get(*links(listing, name))) for name in ("Flo", "Ann"))

    assert "Run 1 gives them no seat." in flo
    assert "Choice 1: Chemistry did not form." in flo
    assert f"Run 1 places them in {ART}, their 1st choice." in ann


def test_every_link_to_a_person_or_a_committee_stays_in_the_run(admin_client, admin, round, run):
    other = drain(start_run(round=round, actor=admin, algorithm="greedy"))
    report = reverse("run", args=[round.pk, run.pk])
    pages = [report, people_of(run), f"{report}committee/?id=ART"]
    found = {link for page in pages for link in links(admin_client.get(page))}
    compared = links(admin_client.get(url("compare", round, run=[run.pk, other.pk])))

    assert not [
        link for link in (*found, *compared) if re.search(r"/(candidates|committees|roster)/\d|/review/.", link)
    ]
    assert {link.startswith(report) for link in found if re.search("/(people|committee)/", link)} == {True}
    assert not [link for link in compared if re.search("/(people|committee)/", link)]


def test_any_id_can_be_followed_and_an_unknown_one_is_not_found(admin_client, admin):
    run = drain(start_run(round=csv_round(admin, "id\na&b/#?+ c", "id\nA"), actor=admin, algorithm="greedy"))

    assert "Run 1 places them in A." in text(admin_client.get(*links(admin_client.get(people_of(run)), "a&amp;b")))
    for code in "nobody", "\0":
        assert admin_client.get(people_of(run), {"id": code}).status_code in (400, 404)


def test_their_own_page_says_that_there_is_only_a_proposal(admin_client, admin, round, run):
    response = admin_client.get(url("candidate", round, "a"))
    assert "Nobody has a seat yet. Run 1 is a proposal" in text(response)
    assert "has not opened" not in text(response)
    assert links(response, "See what it would give them") == [f"{people_of(run)}?id=a"]

    adopt_run(run=run, actor=admin)
    assert "proposal" not in text(admin_client.get(url("candidate", round, "a")))
    drain(current_review(round=round))
    assert links(admin_client.get(url("review_people", round)), "Ann") == [url("candidate", round, "a")]
