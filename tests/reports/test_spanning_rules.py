"""Caps, teams, separations, priority and placing everyone, as a report tells of them."""

import json
import re
from dataclasses import replace
from random import Random

import pytest

from allocation.engine.generate import activity_day, projects
from allocation.engine.model import Algorithm, Cap, Ending, Group, Pair, Quota
from allocation.engine.solve import solve
from allocation.reports import markup, offline
from allocation.reports.analysis import analyse
from allocation.reports.blocks import Facts, Link, Notice, Stats, TableBlock
from allocation.reports.sections import committee, report_sections
from allocation.reports.withholding import FEW, report_without, singling_attributes
from allocation.reports.words import ACTIVITIES, PROJECTS, VOCABULARIES
from allocation.views.review.people import OUTCOMES
from tests.engine.by_hand import DIVERSE, PROPORTIONAL, people, person, round_of
from tests.engine.by_hand import committee as project
from tests.reports.samples import compared, found, ids, prose, report_of, rows, solved
from tests.reports.test_conflicts import random_round, valid_allocations

CAPS = (
    Cap(Group("supervisor", "Dr Aardvark"), frozenset("XY"), max_members=3),
    Cap(Group("supervisor", "Dr Zebra"), frozenset("Z"), max_members=2),
)
ROUND = round_of(
    PROPORTIONAL,
    [person("a", "X Y"), person("b", ""), person("c", "X Y"), person("d", "Z X")],
    [project(id, 1, 3) for id in "XYZ"],
    caps=CAPS,
    together=(frozenset("ab"),),
    apart=(frozenset("cd"),),
)


def seats(**members):
    return {id: frozenset(people) for id, people in members.items()}


SEATED = seats(X="abc", Z="d")


def sections_of(problem, allocation, **options):
    return report_sections(report_of(problem, allocation, **{"words": PROJECTS} | options))


def stats(sections, section):
    return {stat.label: getattr(stat.value, "text", stat.value) for stat in found(Stats, sections, section)[0].stats}


def facts(sections):
    return dict(found(Facts, sections, "method")[0].facts)


def with_column(problem, attribute, values):
    groups = {id: (Group(attribute, str(value)),) for id, value in values.items()}
    return replace(
        problem, candidates=tuple(p._replace(groups=p.groups + groups.get(p.id, ())) for p in problem.candidates)
    )


def test_each_supervisors_load_stands_against_the_cap():
    sections = sections_of(ROUND, SEATED)

    assert [list(row.values()) for row in rows(sections, "loads")] == [
        ["Dr Aardvark", 3, 3, "At the cap", "X"],
        ["Dr Zebra", 1, 2, "Room for 1", "Z"],
    ]
    assert "Counting every supervisor with a cap, 1 is at the cap and 1 has room." in prose(sections, "loads")


def test_a_cap_on_those_formed_has_a_load_and_one_on_each_person_has_none():
    rooms = replace(ROUND, caps=(Cap(Group("room", "Hall"), frozenset("XYZ"), max_formed=2),))
    assert rows(sections_of(rooms, SEATED), "loads")[0]["Projects formed"] == 2

    sections = sections_of(replace(ROUND, caps=(rooms.caps[0]._replace(max_formed=None, max_each=1),)), SEATED)
    assert rows(sections, "loads") == []
    assert "at most 1 place per room for each student" in facts(sections)["Caps"]


def test_a_copy_for_others_keeps_the_loads_but_nothing_that_tells_whose_they_are():
    change = {"attribute": "supervisor", "value": "Dr Aardvark", "field": "max_members", "to": "4"}
    suggestion = {"committee": "Y", "changes": [change], "seats": 1, "text": "Raise a cap.", "proven": True}
    whole = report_of(ROUND, SEATED, suggestions=[suggestion])
    before, copy = json.dumps(whole), report_without(whole, ())

    assert "Dr " not in json.dumps(copy) + offline.render(whole).partition("<script>")[0]
    assert [list(row.values()) for row in rows(report_sections(copy), "loads")] == [
        ["3 of 3", "At the cap", 1],
        ["1 of 2", "Room for 1", 1],
    ]
    assert copy["caps"] == report_without(report_of(replace(ROUND, caps=CAPS[::-1]), SEATED), ())["caps"]
    assert [cap["committees"] for cap in copy["caps"]] == [[], []]
    assert json.dumps(whole) == before


@pytest.mark.parametrize("setting", ["together", "apart"])
def test_a_column_that_ties_people_is_no_attribute_and_a_quota_on_it_stays_with_administrators(setting):
    everyone = [f"p{n}" for n in range(12)]
    problem = round_of(PROPORTIONAL, people("p", 12, "X", "Law"), [project("X")])
    problem = with_column(problem, "team", {id: f"Secret {n // 6}" for n, id in enumerate(everyone)})
    report = report_of(problem, seats(X=everyone), rules={setting: "team"})
    assert "Secret" not in json.dumps(report)
    assert [group["attribute"] for group in report["groups"]] == ["kind"]

    problem = replace(problem, committees=(project("X", 1, None, Quota(Group("team", "Secret 0"), 1)),))
    report = report_of(problem, seats(X=everyone), rules={setting: "team"})
    assert [group["value"] for group in report["groups"]] == ["Secret 0", "Law"]
    assert singling_attributes(report) == {"team"}
    assert "Secret" not in offline.render(report)


def test_a_reason_may_speak_of_a_team_although_the_column_of_that_name_is_withheld():
    report = report_of(ROUND, SEATED)
    report["committees"][1]["reason"] = "Its only team does not fit."
    assert report_without(report, {"team"})["committees"][1]["reason"] == "Its only team does not fit."


def test_a_follower_is_placed_and_has_no_rank():
    sections = sections_of(ROUND, SEATED)

    assert "All 4 students are placed, in 2 projects." in prose(sections, "summary")
    assert "Every cap on supervisor holds. No team is split. Those kept apart do not meet." in prose(
        sections, "summary"
    )
    assert stats(sections, "summary")["Got a first choice"] == 3
    assert stats(sections, "teams") == {
        "Teams": 1,
        "Placed together": 1,
        "Not placed": 0,
        "Split": 0,
        "Follow their team": 1,
    }


def test_the_bound_is_under_every_rule_of_the_round():
    text = prose(sections_of(ROUND, seats(X="c", Z="d"), bound=4), "summary")
    assert "2 of 4 students are placed" in text
    assert "sizes, caps, teams and separations, with students in projects that they or their team chose" in text


def test_a_choice_that_a_teammate_lacks_is_told_on_the_committees_page():
    report = report_of(replace(ROUND, together=(frozenset("ad"),)), {})
    assert [row.get("held_back") for row in report["committees"]] == [None, 1, 1]
    assert "1 of its applicants chose it without" in prose([committee.section(report, report["committees"][1])])


def test_every_broken_rule_is_told_without_a_tick_even_in_a_published_committee():
    allocation = seats(X="acd", Y="bc")
    problem = replace(ROUND, locked=allocation, caps=(CAPS[0]._replace(max_formed=1, max_each=1),))
    sections = sections_of(problem, allocation)

    assert rows(sections, "broken")[0]["What is wrong"] == (
        "The projects with its supervisor fill 5 of at most 3 places. "
        "Of the projects with its supervisor, 2 are formed, and the cap is 1. "
        "1 of its members is in more projects with its supervisor than the cap of 1. "
        "1 of its members is there without all of their team. "
        "2 of its members are there with someone from whom they are to be kept apart."
    )
    assert "good" not in {notice.tone for notice in found(Notice, sections, "summary")}
    assert rows(sections, "loads")[0]["Standing"] == "2 over the cap"
    assert stats(sections, "teams")["Split"] == 1


def test_a_project_that_nobody_needed_is_spare_and_no_failure():
    sections = sections_of(ROUND, SEATED)
    assert [row["Status"] for row in rows(sections, "committees")] == ["Formed", "Formed", "Spare"]
    assert [row["Project"] for row in rows(sections, "spare")] == ["Y"]
    assert rows(sections, "unformed") == []

    assert [row["Project"] for row in rows(sections_of(ROUND, seats(X="ab", Z="d")), "unformed")] == ["Y"]
    assert rows(sections_of(replace(ROUND, objective=DIVERSE), SEATED), "spare") == []
    assert rows(sections_of(ROUND, SEATED, pending=["Y"]), "spare") == []


def test_places_that_were_not_chosen_are_counted_and_are_no_sign_that_the_choice_was_spare():
    problem = replace(ROUND, place_everyone=True, pins=frozenset([Pair("d", "Y")]))
    report = report_of(problem, seats(Y="abd", Z="c"), words=PROJECTS, ended=Ending.PROVED)
    sections = report_sections(report)

    assert (report["totals"]["ranks"][0], report["totals"]["unchosen"]) == (3, 1)
    assert "1 of 4 places was not chosen" in prose(sections, "summary")
    assert found(Notice, sections, "summary")[0].link.query["outcome"] in OUTCOMES
    assert [row["Project"] for row in rows(sections, "unformed")] == ["X"]
    assert "no allocation of chosen places" in facts(sections)["How it ended"]


def test_a_committee_that_nobody_chose_shows_the_members_that_it_was_given():
    problem = round_of(PROPORTIONAL, people("p", 4, "", "Law"), [project("X")], place_everyone=True)
    report = report_of(problem, {"X": frozenset({"p0", "p1", "p2"})}, bound=4)
    page = [committee.section(report, report["committees"][0])]

    assert [(row["Members"], row["Applicants"]) for row in rows(page, "committee")] == [(3, 0)]
    assert "3 of 4 students are placed" in prose(report_sections(report), "summary")
    assert "even with students in courses that they did not choose" in prose(report_sections(report), "summary")


def test_equal_rates_earn_no_tick_where_one_group_got_what_was_left_over():
    roster = people("l", 10, "X", "Law") + people("a", 10, "X", "Art")
    problem = round_of(PROPORTIONAL, roster, [project("X", 1, 10), project("Y")], place_everyone=True)
    sections = sections_of(problem, {"X": ids("l", range(10)), "Y": ids("a", range(10))})

    assert [notice.tone for notice in found(Notice, sections, "outcomes")] == ["info"]
    assert "only places that they did not choose runs from 0% (Law) to 100% (Art)" in prose(sections, "outcomes")


def test_a_run_is_not_ahead_for_giving_out_places_that_have_no_rank():
    problem = replace(ROUND, place_everyone=True)
    reports = report_of(problem, seats(X="ab", Y="d", Z="c")), report_of(problem, SEATED)
    assert prose(compared(*reports)).startswith("Run 2 is ahead: as many places filled, and 2 fewer that were not")


def ranked(numbers, **options):
    """The first half of the roster is placed."""
    priority = {f"p{n}": number for n, number in enumerate(numbers) if number is not None}
    problem = round_of(PROPORTIONAL, people("p", len(numbers), "X"), [project("X")], priority=priority)
    sign = -1 if options.get("rules", {}).get("highest_first") else 1
    problem = with_column(problem, "merit", {id: sign * number for id, number in priority.items()})
    options["rules"] = {"priority": "merit", **options.get("rules", {})}
    problem = replace(problem, together=options.pop("together", ()))
    return report_of(problem, {"X": frozenset(f"p{n}" for n in range(len(numbers) // 2))}, **options)


def test_each_class_is_shown_in_the_order_of_serving_and_leads_to_its_people():
    sections = report_sections(ranked([-3] * 10 + [-1] * 20 + [None] * 10, rules={"highest_first": True}))

    assert [(row["Class"], row["Rate"]) for row in rows(sections, "priority")] == [
        ("merit 3", "100%"),
        ("merit 1", "50%"),
        ("no value", "0%"),
    ]
    query = {"outcome": "chose", "attribute": "merit", "value": "3"}
    assert found(TableBlock, sections, "priority")[0].rows[0][1] == Link(10, "people", query)
    assert facts(sections)["Priority"] == "The highest number in the column “merit” is served first, and a blank last"
    assert "(merit 3), 100% are placed. Of those served last (no value), 0%" in prose(sections, "priority")


def test_a_team_is_counted_in_the_class_of_its_latest_member():
    sections = report_sections(ranked([1] * 10 + [2] * 10, together=(frozenset({"p0", "p19"}),)))
    assert [row["Chose"] for row in rows(sections, "priority")] == [9, 11]
    assert "1 student is counted with a teammate of later priority." in prose(sections, "priority")


@pytest.mark.parametrize("sharing", [1, 2, 7])
@pytest.mark.parametrize("size", [64, 101, 500])
def test_a_score_is_banded_and_no_value_of_it_is_stored(size, sharing):
    report = ranked([987_000 + n // sharing for n in range(size)])
    sizes = [band["people"] for band in report["priority"]["bands"]]

    assert "987" not in json.dumps(report)
    assert (sum(sizes), min(sizes) >= FEW, 3 < len(sizes) < 6) == (size, True, True)
    assert rows(report_sections(report), "priority")[0]["Class"] == f"1 to {sizes[0]} in line"


def test_a_class_of_one_is_never_shown_alone():
    report = ranked([1] + [2] * 10 + [3] * 10 + [4])
    assert [row["Class"] for row in rows(report_sections(report), "priority")] == ["merit 1 and 2", "merit 3 and 4"]
    assert report["groups"] == []
    assert "The classes are not compared" in prose(report_sections(ranked([1] + [2] * 30)), "priority")


def test_the_bands_of_a_withheld_column_lose_their_values():
    copy = report_without(ranked([987] * 10 + [988] * 10), {"merit"})
    assert "987" not in json.dumps(copy)
    assert [row["Class"] for row in rows(report_sections(copy), "priority")] == ["1 to 10 in line", "11 to 20 in line"]


def test_a_gap_that_priority_may_cause_is_not_blamed_on_time():
    classes = [1] * 10 + [2] * 10
    sections = report_sections(ranked(classes, bound=12, ended=Ending.PROVED))
    assert "The limit ignores priority" in prose(sections, "summary")
    assert "is better, taking the classes of priority in order." in facts(sections)["How it ended"]

    for report in ranked(classes), ranked([1] * 20, bound=12), ranked(classes, bound=12, algorithm=Algorithm.GREEDY):
        assert "ignores priority" not in prose(report_sections(report), "summary")


def test_runs_with_a_priority_are_compared_by_class():
    report = ranked([1] * 10 + [2] * 10)
    sections = compared(report, report)
    assert "equally good on every total. Priority comes before the totals" in prose(sections)
    assert [row["Run 1"][:4] for row in rows(sections, "priority")] == ["1.00", "0.00"]
    assert "different people, choices or rules" in prose(compared(report, ranked([1] * 20)))


def test_an_activity_day_says_who_has_a_full_timetable():
    problem = activity_day(60, 9, 3)
    allocation = dict(list(solve(problem, Algorithm.GREEDY).allocation.items())[1:])
    full = sum(sum(one.id in members for members in allocation.values()) == 3 for one in problem.candidates)
    whole = sections_of(problem, solve(problem, Algorithm.GREEDY).allocation, words=ACTIVITIES)
    assert "All 60 students have all their places: 180, in 9 activities." in prose(whole, "summary")
    assert 0 < stats(sections_of(problem, allocation), "summary")["Have all their places"] == full < 60


@pytest.mark.parametrize("words", VOCABULARIES.values(), ids=VOCABULARIES)
def test_every_vocabulary_is_good_english(words):
    problem = replace(projects(60, 24, 3), objective=DIVERSE)
    problem = replace(
        problem, committees=tuple(c._replace(quotas=(Quota(Group("gender", "Male"), 0),)) for c in problem.committees)
    )
    result = solve(problem, Algorithm.GREEDY)
    fewer, options = dict(list(result.allocation.items())[2:]), {"words": words, "without_quotas": result}
    suggestion = {"committee": min(result.allocation), "changes": [], "seats": 1, "text": "Wait.", "proven": True}
    reports = [report_of(problem, one, suggestions=[suggestion], **options) for one in (fewer, result.allocation)]
    sections = [*report_sections(reports[0]), committee.lookup(reports[0]), *compared(*reports)]
    html = markup.render(sections, markup.Medium("page"))

    assert f"2 more {words.committees} formed" in html
    assert f"cost at least 2 {words.committees}" in html
    assert not re.search(rf"\b[Aa] {ACTIVITIES.committee}|{ACTIVITIES.committee}s|\b[Aa]n [cp]", html)


def test_the_figures_add_up_for_any_valid_allocation_under_any_of_the_rules():
    for seed in range(60):
        random = Random(seed)
        problem = replace(random_round(random), locked={}, priority={"a": 1})
        allocation = random.choice(valid_allocations(problem))
        report = report_of(problem, allocation)
        sections = [*report_sections(report), committee.lookup(report), *compared(report, report_without(report, ()))]

        assert markup.render(sections, markup.Medium("file"))
        assert not any("broken" in row for row in report["committees"])
        assert report["totals"].get("unchosen", 0) == sum(row.get("unchosen", 0) for row in report["committees"])
        if told := re.search(
            r"(All|(\d) of) (\d) students?( who [a-z ]+)? (is|are) placed", prose(sections, "summary")
        ):
            assert int(told[2] or told[3]) == len(set().union(*allocation.values())) <= int(told[3])


def test_a_project_that_a_cap_shuts_out_has_that_cause_and_a_suggestion_that_names_nobody():
    problem = replace(ROUND, caps=(CAPS[0], CAPS[1]._replace(max_members=0)))
    report = analyse(solved(problem, seats(X="abc")), time_limit=60).report

    assert [row["cause"] for row in report["committees"]] == ["", "spare", "cap"]
    assert rows(report_sections(report), "unformed")[0]["Course"] == "Z"
    assert "Dr Zebra" in json.dumps(report["suggestions"])
    assert "raise the cap on students for its supervisor from 0 to 1" in offline.render(report)
    assert "Dr " not in json.dumps(report_without(report, ()))
