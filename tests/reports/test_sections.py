from dataclasses import replace
from fractions import Fraction

import plotly.graph_objects as go
import pytest
from hypothesis import given, settings

from allocation.engine.generate import electives
from allocation.engine.model import Algorithm, Candidate, Committee, Group, Objective, Pair, Problem, Quota
from allocation.engine.solve import solve
from allocation.reports import markup
from allocation.reports.blocks import Figure, Notice, Stats, Switch, pages
from allocation.reports.phrases import percent
from allocation.reports.sections import committee, report_sections, summary
from tests.engine.explain.cases import explain
from tests.engine.strategies import problems
from tests.reports.samples import ART, LAW, compared, found, ids, one_course, prose, report_of, rows, students

TWO_COURSES = replace(one_course(), committees=(Committee("A"), Committee("B")))
A_PAIR = {"A": ids("law", [0, 1])}


def headline(report):
    return " ".join(block.text for block in summary.headline(report))


@pytest.mark.parametrize(
    ("objective", "allocation", "bound", "sentence"),
    [
        ("diverse", A_PAIR, 1, "1 of 2 courses is formed. No allocation can form more under these sizes,"),
        ("diverse", {}, 0, "0 of 2 courses are formed. No allocation can form any under"),
        ("diverse", {}, 2, "That is within 2 of the limit: no allocation can form more than 2 under"),
        ("proportional", A_PAIR, 2, "2 of 20 students are placed, in 1 course. No allocation can place more under"),
        ("proportional", A_PAIR, 20, "That is within 18 of the limit: no allocation can place more than 20 under"),
    ],
)
def test_the_headline_gives_the_answer_and_its_distance_from_the_bound(objective, allocation, bound, sentence):
    assert sentence in headline(
        report_of(replace(TWO_COURSES, objective=Objective(objective)), allocation, bound=bound)
    )


CHOSE = "with students in courses that they chose"
WITH_QUOTA = (Committee("A", quotas=(Quota(LAW, max=2),)), Committee("B"))


@pytest.mark.parametrize(
    ("changes", "conditions"),
    [
        ({}, f"under these sizes, {CHOSE}"),
        ({"slack": 3}, f"under these sizes, {CHOSE}"),
        ({"committees": WITH_QUOTA}, f"under these sizes and quotas, {CHOSE}"),
        (
            {"committees": WITH_QUOTA, "slack": 3, "waive_absent_groups": True},
            f"under these sizes and quotas (with a slack of 3 and absent groups waived), {CHOSE}",
        ),
        ({"candidates": students("law", 2, LAW, None)}, "under these sizes"),
        ({"candidates": students("law", 2, LAW, None), "bars": {Pair("law0", "B")}}, "under these sizes and bars"),
        (
            {"candidates": tuple(one._replace(places=2) for one in students("law", 2, LAW, None))},
            "under these sizes and places per student",
        ),
        (
            {"pins": frozenset({Pair("law0", "A")}), "locked": A_PAIR},
            f"under these sizes, {CHOSE} or are pinned to, "
            "while honouring as many pins and leaving alone the 1 course that is published",
        ),
    ],
)
def test_a_bound_names_the_rules_of_its_round_and_no_others(changes, conditions):
    assert headline(report_of(replace(TWO_COURSES, **changes), A_PAIR)).endswith(f" {conditions}.")


@pytest.mark.parametrize("older", [False, True])
def test_a_course_that_needs_repair_is_not_taken_for_the_only_one_that_is_published(older):
    allocation = {name: ids("law", [n]) for n, name in enumerate("ABC")}
    problem = replace(TWO_COURSES, committees=tuple(map(Committee, "ABCD")), locked=allocation)
    report = report_of(problem, allocation, kept=["A"])
    if older:
        del report["kept_for_repair"], report["bars"], report["open_to_all"], report["several_places"]

    assert headline(report).endswith(
        f"{CHOSE}, while leaving alone the 1 course that needs repair. "
        "The limit holds even if any other course may change, published or not."
    )
    assert "the 3 courses that are published." in headline(report_of(problem, allocation))
    assert "that are published or need repair." in headline(report_of(problem, allocation, awaiting_repair=["A"]))


def test_what_is_left_alone_stays_in_a_shortened_headline_and_in_the_price():
    problem = one_course((Quota(LAW, max=5),))
    allocation = {"A": ids("law", range(3))}
    committees = *problem.committees, Committee("B")
    problem = replace(problem, committees=committees, locked=allocation, slack=1, waive_absent_groups=True)
    report = report_of(problem, allocation, kept=["A"], without_quotas=solve(problem, Algorithm.GREEDY))
    assert "under this round's rules, while leaving alone the 1 course that needs repair." in headline(report)
    assert "Both leave alone the 1 course that needs repair." in prose(report_sections(report))


def test_a_bound_on_places_is_not_told_as_more_people_than_there_are():
    people = tuple(one._replace(places=2) for one in students("law", 2, LAW, None))
    problem = replace(TWO_COURSES, objective=Objective.PROPORTIONAL, candidates=people)
    assert headline(report_of(problem, A_PAIR, bound=4)).startswith(
        "2 places are filled, in 1 course. That is within 2 of the limit: no allocation can fill more than 4 under"
    )


def test_unhonoured_pins_are_said_first():
    problem = replace(TWO_COURSES, pins=frozenset({Pair("art0", "B"), Pair("law0", "A")}))
    first = report_sections(report_of(problem, A_PAIR, names={"B": "Botany"}))[0].blocks[0]
    assert first.text.startswith("1 of 2 pins is not honoured: in Botany (B).")


def test_slack_is_shown_per_committee_with_its_size_and_where_it_voids_a_share():
    problem = one_course((Quota(LAW, max_share=Fraction(2, 5)),), min_size=5, slack=3)
    report = report_of(problem, {"A": ids("law", range(4)) | ids("art", [0])})
    sections = report_sections(report)
    assert "1 course is outside the quotas" in prose(sections, "summary")
    assert [list(row.values()) for row in rows(sections, "breaches")] == [
        ["A", "Slack 3: 2 too many with faculty Law.", 5, 2]
    ]
    own = rows([committee.section(report, report["committees"][0])], "committee")[0]
    assert list(own.values()) == ["faculty: Law", "at most 40%", "4 of 5", "2 too many", "Slack 3"]
    assert "a share limits nothing in 1 course" in prose(sections, "method")


def test_a_waiver_is_shown_per_committee():
    absent = tuple(Quota(Group("faculty", value), min=least) for value, least in [("F10", 2), ("F9", 2), ("F1", 1)])
    (row,) = rows(report_sections(report_of(one_course(absent, waive_absent_groups=True), A_PAIR)), "breaches")
    assert row["Why, and by how much"] == (
        "Waived, as nobody in the group may join: 2 too few with faculty F9 and F10; 1 too few with faculty F1."
    )
    assert row["Seats outside"] == 5


def test_unformed_committees_are_counted_by_cause():
    problem = replace(one_course(), committees=(Committee("A", 21), Committee("B"), Committee("C", 1, 0)))
    reasons = explain(problem, {}).committees(0)
    sections = report_sections(report_of(problem, {}, reasons=reasons))
    assert [stat[:2] for stat in found(Stats, sections, "unformed")[0].stats] == [
        ("Too few applied, in all or from a group", 2),
        ("Its capacity is 0", 1),
    ]
    older = report_of(problem, {}, reasons=reasons)
    assert older["committees"][2]["cause"] == "no_seats"
    older["committees"][2]["cause"] = "conflict"
    assert found(Stats, report_sections(older), "unformed")[0].stats[1].label == "Its capacity is 0"
    assert "3 courses are not formed. Each reason is proven." in prose(sections, "unformed")
    assert "except where it says otherwise" in prose(report_sections(report_of(problem, {})), "unformed")


def test_the_headline_leaves_out_those_who_made_no_choice():
    problem = one_course(objective=Objective.PROPORTIONAL)
    problem = replace(problem, candidates=problem.candidates + students("idle", 5, LAW, {}))
    everyone = {"A": ids("law", range(10)) | ids("art", range(10))}
    assert headline(report_of(problem, A_PAIR)).startswith("2 of 20 students who chose are placed")
    assert headline(report_of(problem, everyone)) == "All 20 students who chose are placed, in 1 course."


def test_equal_placement_rates_do_not_hide_unequal_ranks():
    people = students("law", 10, LAW, {"A": 1, "B": 2}) + students("art", 10, ART, {"A": 1, "B": 2})
    allocation = {"A": ids("law", range(8)) | ids("art", [0]), "B": ids("law", [8, 9]) | ids("art", range(1, 10))}
    text = prose(report_sections(report_of(replace(TWO_COURSES, candidates=people), allocation)), "outcomes")
    assert "the same rate, 100%. The lowest over the highest is 1.00." in text
    assert "The share with a first choice runs from 10% (Art) to 80% (Law)." in text


def test_each_mean_rank_says_which_places_it_is_over():
    people = tuple(one._replace(places=2) for one in students("law", 2, LAW, {"A": 1, "B": 2}))
    sections = report_sections(report_of(replace(TWO_COURSES, candidates=people), A_PAIR | {"B": A_PAIR["A"]}))

    details = {stat.label: stat.detail for stat in found(Stats, sections, "summary")[0].stats}
    assert details["Got a first choice"] == "mean rank 1.00 over best places"
    assert details["Places filled"] == "mean rank 1.50 over all that were chosen"
    assert found(Figure, sections, "summary")[0].title == "Each student's best place"
    (row,) = rows(sections, "outcomes")
    assert (row["1st choice"], row["Mean rank of best places"], row["Mean rank of all places"]) == (2, "1.00", "1.50")


def test_a_round_without_choices_speaks_of_none():
    sections = report_sections(report_of(replace(TWO_COURSES, candidates=students("law", 2, LAW, None)), A_PAIR))

    assert "choice" not in prose(sections, "summary") + prose(sections, "outcomes")
    assert found(Stats, sections, "summary")[0].stats[1].detail == "100% of 2"
    assert "First choice of" not in rows(sections, "committees")[0]
    assert "Mean rank" not in rows(sections, "outcomes")[0]


def test_the_places_of_those_who_made_no_choice_are_accounted_for():
    people = students("law", 1, LAW, {"A": 1}) + students("idle", 1, LAW, {})
    problem = replace(TWO_COURSES, candidates=people, pins=frozenset({Pair("idle0", "A")}))
    stats = found(Stats, report_sections(report_of(problem, {"A": frozenset({"law0", "idle0"})})), "summary")[0].stats

    assert stats[-1].detail == "left out of every rate, but they hold 1 place"


def test_a_maximum_that_is_reached_is_not_denied_because_it_keeps_nobody_out():
    quotas = (Quota(LAW, max=1),)
    people = students("law", 1, LAW, {"A": 1}) + students("art", 1, ART, {"B": 1})
    problem = Problem(Objective.DIVERSE, people, (Committee("A", quotas=quotas), Committee("B", quotas=quotas)))
    sections = report_sections(report_of(problem, {"A": ids("law", [0]), "B": ids("art", [0])}))

    assert "no maximum is reached with applicants left out" in prose(sections, "balance")


def test_the_price_includes_the_pins_that_the_quotas_cost():
    pins = frozenset({Pair("law0", "A"), Pair("law1", "A")})
    problem = replace(TWO_COURSES, committees=(Committee("A", quotas=(Quota(LAW, max=1),)), Committee("B")), pins=pins)
    free = solve(replace(TWO_COURSES, pins=pins), Algorithm.AUGMENTING)

    assert "That allocation honours 2 more pins." in prose(report_sections(report_of(problem, {}, without_quotas=free)))


def test_a_comparison_warns_when_the_runs_had_different_inputs():
    fewer = replace(TWO_COURSES, candidates=TWO_COURSES.candidates[:5])
    base, warning = report_of(TWO_COURSES, A_PAIR), "made from different people, choices or rules"

    assert warning in prose(compared(base, report_of(fewer, A_PAIR)))
    assert warning in prose(compared(base, report_of(replace(TWO_COURSES, committees=WITH_QUOTA), A_PAIR)))
    assert warning not in prose(compared(base, report_of(TWO_COURSES, {})))


def test_outcomes_compare_only_groups_large_enough_to_judge():
    extra = students("mus", 3, Group("faculty", "Music"), {"A": 1}) + students("idle", 5, LAW, {})
    problem = replace(one_course(), candidates=one_course().candidates + extra)
    sections = report_sections(report_of(problem, {"A": ids("law", range(9)) | ids("art", range(6))}))
    assert "Leaving out the groups marked *, placement rates run from 60% (Art) to 90% (Law)." in prose(sections)
    assert "The lowest over the highest is 0.66. No rate counts the 5 students with no choices" in prose(sections)
    assert [
        (row["faculty"], row["Chose"], row["Rate"], row["Made no choice"]) for row in rows(sections, "outcomes")
    ] == [
        ("Law", 10, "90%", 5),
        ("Art", 10, "60%", 0),
        ("Music *", 3, "0%", 0),
    ]


def test_a_committees_chart_and_table_show_share_band_applicants_and_roster():
    problem = one_course((Quota(LAW, min=1, max_share=Fraction(3, 5)),))
    problem = replace(problem, candidates=problem.candidates + students("idle", 20, ART, {}))
    report = report_of(problem, {"A": ids("law", range(3)) | ids("art", range(2))})
    sections = [committee.section(report, report["committees"][0])]
    assert list(rows(sections, "committee")[0].values()) == [
        *("faculty: Law", 3, "60%", "at least 1; at most 60%", "1 to 3", "At its maximum", 10, "50%", "25%")
    ]
    band, roster, applicants, members = found(Figure, sections)[0].chart.plots[0]["data"]
    assert (band["base"], band["x"], roster["x"], applicants["x"], members["x"]) == ([0.2], [0.4], [0.25], [0.5], [0.6])
    assert "The maximum binds for faculty Law." in prose(sections)


def test_the_heat_map_marks_binding_quotas_by_sign_as_well_as_colour():
    quotas = (Quota(ART, min=1), Quota(LAW, max=2))
    anywhere = students("law", 10, LAW, None) + students("art", 10, ART, None)
    problem = Problem(Objective.DIVERSE, anywhere, (Committee("A", 1, 9, quotas), Committee("B", 1, 9, quotas)))
    allocation = {"A": ids("law", [0, 1]) | ids("art", [0]), "B": ids("law", [2]) | ids("art", [1, 2, 3])}
    heat_map = found(Figure, report_sections(report_of(problem, allocation)), "balance")[0]
    assert heat_map.chart.plots[0]["layout"]["yaxis"]["ticktext"] == ["B", "A"]
    assert heat_map.chart.plots[0]["data"][0]["text"] == [["3", "1"], ["1▼", "2▲"]]


def test_the_price_is_exact_only_when_both_answers_are_proven():
    problem = one_course((Quota(LAW, max=2),), Objective.PROPORTIONAL)
    free = solve(one_course(objective=Objective.PROPORTIONAL), Algorithm.AUGMENTING)
    allocation = {"A": ids("law", [0, 1]) | ids("art", range(10))}
    proven = prose(report_sections(report_of(problem, allocation, without_quotas=free)), "price")
    assert proven.startswith("The quotas cost 8 places: without them, the same algorithm fills 20 instead of 12.")
    unproven = prose(report_sections(report_of(problem, allocation, without_quotas=free, bound=15)), "price")
    assert "cost at most 8 places" in unproven
    open_ended = prose(report_sections(report_of(problem, allocation, without_quotas=replace(free, bound=23))), "price")
    assert "cost at least 8 places" in open_ended
    assert "proven that they cost at most 11 places" in open_ended


def test_the_timeline_plots_formed_and_placed_after_each_arrival():
    report = report_of(TWO_COURSES, A_PAIR, timeline=[("B", 0, 0), ("A", 1, 2)])
    (figure,) = found(Figure, report_sections(report), "timeline")
    assert [plot["data"][0]["y"] for plot in figure.chart.plots] == [[0, 0, 1], [0, 0, 2]]


def test_a_search_narrows_the_lists_but_not_the_totals():
    sections = report_sections(report_of(TWO_COURSES, A_PAIR, names={"B": "Botany"}), "BOT")
    assert [row["Course"] for row in rows(sections, "committees")] == ["Botany (B)"]
    assert "1 of 2 courses" in prose(sections, "summary")


def test_a_comparison_names_the_leader_and_the_committees_that_differ():
    sections = compared(report_of(TWO_COURSES, A_PAIR), report_of(TWO_COURSES, {"A": ids("law", range(5))}))
    assert "Run 2 is ahead: 3 more places filled." in prose(sections)
    assert rows(sections, "sizes") == [{"Course": "A", "Run 1": "2", "Run 2": "5"}]
    assert {"Group": "Law", "Run 1": "20%", "Run 2": "50%"} in rows(sections, "rates")


def test_a_comparison_warns_when_the_runs_follow_different_rules():
    sections = compared(report_of(TWO_COURSES, A_PAIR), report_of(replace(TWO_COURSES, slack=1), A_PAIR))
    assert "equally good" in prose(sections)
    assert "relax the quotas differently" in found(Notice, sections)[0].text


def test_a_comparison_says_which_side_has_seats_still_to_give_out():
    sections = compared(report_of(TWO_COURSES, A_PAIR), report_of(TWO_COURSES, A_PAIR, filled=False))
    assert "not been given out yet in: Run 2." in prose(sections)


@pytest.mark.parametrize("length", [0, 1, 30, 40, 41, 2500])
def test_pages_hold_every_row_once(length):
    switch = pages("name", "Label", range(length), list)
    assert [row for page in range(len(switch.options)) for row in switch.build(page)[0]] == list(range(length))


@pytest.mark.parametrize(("part", "whole", "text"), [(0, 0, "–"), (1, 999, "<1%"), (998, 999, ">99%"), (2, 3, "67%")])
def test_a_percentage_never_rounds_to_none_or_all(part, whole, text):
    assert percent(part, whole) == text


def test_a_page_draws_no_more_with_many_committees_and_groups_than_with_few():
    def drawn(committees, groups):
        people = tuple(
            Candidate(f"p{n}", (Group("g", f"v{n % groups}"),), {f"c{n // 2}": 1}) for n in range(2 * committees)
        )
        problem = Problem(Objective.DIVERSE, people, tuple(Committee(f"c{n}") for n in range(committees)))
        allocation = {f"c{n}": ids("p", [2 * n, 2 * n + 1]) for n in range(committees)}
        return markup.render(report_sections(report_of(problem, allocation)), markup.Medium("page")).count("<td")

    assert drawn(2500, 160) == drawn(120, 80)


@given(problems(max_candidates=12))
@settings(max_examples=40)
def test_every_section_of_any_round_can_be_drawn(problem):
    reports = [report_of(problem, solve(problem, each).allocation) for each in (Algorithm.GREEDY, Algorithm.AUGMENTING)]
    sections = [*report_sections(reports[0]), committee.lookup(reports[0]), *compared(*reports)]
    html = markup.render(sections, markup.Medium("file"))
    assert html.count("<figure") == len(found(Figure, sections)) == html.count("Show as a table")
    assert all(switch.options for switch in found(Switch, sections))


def test_plotly_accepts_every_chart():
    problem = electives(120, 6, 2)
    result = solve(problem, Algorithm.AUGMENTING)
    formed = dict(list(result.allocation.items())[1:])
    report = report_of(problem, formed, without_quotas=result, timeline=[("C01", 1, 5)])
    sections = [*report_sections(report), committee.lookup(report), *compared(report, report_of(problem, {}))]
    plots = [plot for figure in found(Figure, sections) for plot in figure.chart.plots]
    assert {trace.type for plot in plots for trace in go.Figure(plot).data} == {"bar", "scatter", "heatmap"}
