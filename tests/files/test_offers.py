from dataclasses import replace

import pytest

from allocation.files.inputs import CapRow
from allocation.files.offers import Offer, offers_for
from allocation.run_settings import RunSettings
from tests.files.support import inputs

ROSTER = "id,places\na,2\nb,1\n"


def offered(*files, **settings):
    return offers_for(inputs(*files), RunSettings(**settings))


@pytest.mark.parametrize(
    ("header", "cells", "kind"),
    [
        ("Team", ("T1", "T1"), "together"),
        ("Who would you like to work with?", ("b", "a"), "together"),
        ("Project partner", ("b", ""), "together"),
        ("Is there anyone you would rather not work with?", ("b", ""), "apart"),
        ("Keep apart", ("x", "x"), "apart"),
        ("Priority", ("1", "2"), "priority"),
        ("Priority", ("high", "low"), None),
        ("Do you have a partner?", ("Yes", "No"), None),
        ("Team", ("T1", "T2"), None),
        ("Major", ("Law", "Law"), None),
    ],
)
def test_a_roster_column_is_offered_as_the_rule_that_it_looks_like(header, cells, kind):
    roster = f"id,{header},choices\na,{cells[0]},GEO\nb,{cells[1]},GEO\n"
    assert offered(roster) == ([Offer(kind, header)] if kind else [])
    assert offered(roster, **{kind or "apart": header}) == []


def test_marks_are_served_from_the_highest():
    assert offered("id,GPA\na,3.1\nb,3.9\n") == [Offer("priority", "GPA", highest_first=True)]


def test_supervisors_and_periods_are_offered_until_they_are_capped():
    round = inputs(ROSTER, "id,Supervisor,Time slot,Area\nA,Lee,1,x\nB,Lee,1,x\n")
    assert offers_for(round, RunSettings()) == [Offer("max_members", "Supervisor"), Offer("max_each", "Time slot", 1)]
    capped = replace(round, caps=(CapRow("Supervisor", None, 0), CapRow("Time slot", None, max_each=1)))
    assert offers_for(capped, RunSettings()) == []


def test_periods_do_not_matter_where_everyone_has_one_place():
    assert offered("id\na\n", "id,Period\nA,1\nB,1\n") == []


@pytest.mark.parametrize("load", ["Supervisor capacity", "Max load", "Max students per supervisor"])
def test_a_column_of_loads_gives_each_supervisor_a_cap(load):
    projects = f"id,Supervisor,{load}\nA,Lee,3\nB,Lee,\nC,Ray,0\n"
    caps = CapRow("Supervisor", "Lee", 3), CapRow("Supervisor", "Ray", 0)
    assert offered(ROSTER, projects) == [Offer("max_members", "Supervisor", caps=caps, source=load)]
    assert inputs(ROSTER, projects, caps=projects).caps == caps
    assert offered(ROSTER, projects + "D,Ray,2\n") == [Offer("max_members", "Supervisor")]
