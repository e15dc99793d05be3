import pytest

from allocation.engine.model import Group
from allocation.files.inputs import Inputs, Person, QuotaRow
from allocation.files.naming import naming_attributes

ASKS = "Who would you rather not work with?"
UNKNOWN = "Kolumna"
"""A heading that gives nothing away."""

NAMED = [
    Person("20240017", "Givenname Middlename Familyname", "gfamily@example.edu", login="gf17xq"),
    Person("p2", "Prénom Nomdefamille"),
    Person("37", "Имя Фамилия"),
    Person("s1", "Sample Law"),
    Person("s2", "Sample Art"),
    Person("x", "甲乙丙"),
]


def names_people(heading, cells, others=40, named=NAMED):
    """`cells` go to the first of the others, whose ids are 1, 2, 3 and so on."""
    cells = [*cells, *[""] * (others - len(cells))]
    people = [
        Person(str(n), groups=tuple(Group(heading, value) for value in cell.split(";") if value))
        for n, cell in enumerate(cells, 1)
    ]
    return naming_attributes(Inputs((heading,), (*people, *named))) == {heading}


@pytest.mark.parametrize("heading", [ASKS, UNKNOWN])
@pytest.mark.parametrize("times", [1, 15, 40])
@pytest.mark.parametrize(
    "cell",
    [
        *("Givenname Middlename Familyname", "FAMILYNAME, givenname", "Familyname", "G. Familyname", "givenname"),
        *("prenom nomdefamille", "ФАМИЛИЯ Имя", "不要甲乙丙", "Givenname and Prénom", "Givenname;Prénom"),
        *("20240017", "GF17XQ", "gfamily", "GFamily@example.edu", "someone@example.org", "P2", "p2, s2"),
        "anyone but Givenname Familyname, after last term",
    ],
)
def test_any_way_of_naming_someone_is_found_however_many_use_it(heading, cell, times):
    assert names_people(heading, [cell] * times)


@pytest.mark.parametrize("heading", [ASKS, UNKNOWN, "faculty"])
def test_one_name_among_other_answers_is_enough(heading):
    assert names_people(heading, ["Givenname Familyname", *(f"answer {letter}" for letter in "abcdefghijklm" * 3)])


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        (ASKS, ["1", "2"] * 20),
        ("Partner", ["3"] * 4),
        (UNKNOWN, ["37", "12;37", "37"] * 2),
        (ASKS, ["none", "n/a", "no idea", "not Prénom again"] * 10),
        (UNKNOWN, ["none", "N/A", "nobody", "Familyname"] * 10),
        ("Is there anyone we should know about?", [*["Not sure", "Maybe", "Later"] * 5, *["Yes, Prénom"] * 3]),
        ("Conflicts", [*["Not sure", "Maybe", "Later"] * 5, *["not with Prénom"] * 3]),
        (UNKNOWN, [*["Fine"] * 20, "Prénom, my ex", "early starts", "no stairs"]),
        (ASKS, ["Nickname", "Nickname"]),
    ],
)
def test_a_hint_is_weighed_by_the_heading_and_the_other_answers(heading, cells):
    assert names_people(heading, cells)


@pytest.mark.parametrize("cell", ["Givenname Familyname", "p2", "20240017"])
def test_an_answer_to_who_need_not_be_on_the_roster(cell):
    assert names_people(ASKS, [cell] * 20, named=[])


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("major", ["Law"]),
        ("faculty", ["Law", "Art"]),
        (UNKNOWN, ["Law", "Maths"]),
        (UNKNOWN, ["Law and Economics", "Art History"]),
        ("gender", ["F", "M", "X"]),
        (UNKNOWN, ["F", "M", "X"]),
        ("year", ["1", "2", "3", "4"]),
        (UNKNOWN, ["1", "2", "3", "4"]),
        (UNKNOWN, ["1", "2", "", "", ""]),
        (UNKNOWN, ["18", "19", "23", "37"]),
        (UNKNOWN, ["15", "30", "", "", ""]),
        (UNKNOWN, ["S1", "S2"]),
        ("Partner university", ["North University", "South University"]),
        ("Are you happy to work with others?", ["Yes", "No", "Not sure"]),
        ("Who pays your fees?", ["Myself", "An employer"]),
        ("Do you care for someone?", ["Yes", "No", "Sometimes"]),
        ("Timetable conflicts", ["Monday Morning", "Friday Afternoon"]),
    ],
)
def test_an_ordinary_attribute_names_nobody(heading, values):
    assert not names_people(heading, (values * 40)[:40])


def test_in_a_large_roster_ordinary_values_are_somebodys_name():
    named = [Person(f"p{n}", f"Sample {word}") for n, word in enumerate(["Red", "Green", "Hall"])]
    assert not names_people("House", ["Red", "Green"] * 600, 1200, named)
    assert not names_people(
        "House", [*(f"{letter} Hall" * 2 for letter in "abcdefghijk"), "Sample Hall"] * 100, 1200, named
    )
    assert names_people(UNKNOWN, ["Red", "Green"] * 20, 1200, named)


def test_a_quota_can_name_someone_whom_no_answer_does():
    quota = QuotaRow(None, UNKNOWN, "Givenname Familyname", max=0)
    assert naming_attributes(Inputs((UNKNOWN,), tuple(NAMED), quotas=(quota,))) == {UNKNOWN}
