from dataclasses import replace

import pytest

from allocation.engine.model import Aim, Algorithm, Candidate, Committee, Ending, Objective, Problem, Proof, Spread
from allocation.reports.aims import reached_text
from allocation.reports.blocks import Facts, Notice, Stats
from allocation.reports.claims import proof_label
from allocation.reports.sections import report_sections
from allocation.reports.words import COURSES
from tests.reports.samples import compared, found, prose, report_of, rows

ROUND = Problem(
    Objective.PROPORTIONAL,
    (
        Candidate("a", (), {"X": 1, "Y": 2, "Z": 3}),
        Candidate("b", (), {"Y": 1, "Z": 2, "X": 3}),
        Candidate("c", (), {"X": 1, "Y": 2, "Z": 5}),
    ),
    tuple(Committee(name, 1, 1) for name in "XYZ"),
)
GREEDY = replace(ROUND, candidates=tuple(one._replace(places=3) for one in ROUND.candidates))


def seated(**members):
    return {committee: frozenset(people) for committee, people in members.items()}


FIRSTS, LEVEL, SHORT = seated(X="a", Y="b", Z="c"), seated(X="a", Z="b", Y="c"), seated(X="a", Y="b")


def report(aim, allocation, problem=ROUND, **options):
    return report_of(replace(problem, prefer=aim), allocation, **options)


def stats(sections):
    return {stat.label: stat.value for block in found(Stats, sections, "aim") for stat in block.stats}


def test_the_report_names_the_aim_and_shows_what_it_reached():
    sections = report_sections(report(Aim.FIRST_CHOICES, FIRSTS, proof=Proof(("placed", "by_rank"), ())))

    assert "Aim: Most first choices" in [section.title for section in sections]
    assert stats(sections) == {"First-choice places": 2, "Worst rank": 5, "Got nothing": 0}
    assert [row["Places"] for row in rows(sections, "aim")] == [2, 0, 0, 0, 1]
    (proven,) = found(Notice, sections, "aim")
    assert proven.tone == "good"
    assert "the most first choices" in proven.text
    assert "The aim cost no places" in prose(sections, "aim")


def test_it_shows_how_evenly_several_places_are_shared():
    sections = report_sections(report(Aim.AVERAGE, seated(X="a", Y="a", Z="b"), GREEDY))

    assert [row["Students"] for row in rows(sections, "aim") if "Places held" in row] == [1, 1, 1]
    assert (stats(sections)["Got nothing"], stats(sections)["Places each"]) == (1, "0 to 2")


@pytest.mark.parametrize(
    ("aim", "algorithm", "cost"),
    [
        (Aim.LOTTERY, Algorithm.BEST, "The aim cost at most 1 place"),
        (Aim.WORST_OFF, Algorithm.BEST, "is no cost of the aim"),
        (Aim.WORST_OFF, Algorithm.GREEDY, "The aim cost at most 1 place"),
    ],
)
def test_a_gap_is_laid_to_the_aim_only_where_it_can_be_the_cause(aim, algorithm, cost):
    assert cost in prose(report_sections(report(aim, SHORT, algorithm=algorithm, bound=3)), "aim")


def test_a_proven_lottery_below_the_limit_neither_asks_for_time_nor_claims_to_fill_the_most():
    drawn = report(Aim.LOTTERY, SHORT, bound=3, ended=Ending.TIME_LIMIT, proof=Proof(("draw",), (), 3, 3))
    sections = report_sections(drawn)

    assert "The limit ignores the order of tickets" in prose(sections, "summary")
    assert "may improve" not in prose(sections)
    assert dict(found(Facts, sections, "method")[0].facts)["Aim"] == "“Strict lottery”"


def test_seats_given_under_several_aims_are_credited_to_none():
    method = {"algorithm": "best", "seed": 0, "problem": "proportional", "slack": 0, "waive_absent_groups": False}
    sections = report_sections(report(Aim.LOTTERY, SHORT) | {"methods": [method | {"prefer": "lottery"}, method]})

    assert "none of them holds throughout" in prose(sections, "aim")
    assert [text for name, text in found(Facts, sections, "method")[0].facts if name == "Seats given out by"] == [
        "Best with seed 0, under the aim “Strict lottery”, with no relaxation",
        "Best with seed 0, to fill the most places, with no relaxation",
    ]


@pytest.mark.parametrize(
    ("aims", "verdict"),
    [
        ([Aim.AVERAGE] * 2, "Run 2 is ahead: as many places filled, with better ranks."),
        ([Aim.FIRST_CHOICES] * 2, "Run 1 is ahead: as many places filled, with 1 more at rank 1."),
        ([Aim.WORST_OFF] * 2, "Run 2 is ahead: as many places filled, with 1 fewer at rank 5."),
        ([Aim.LOTTERY] * 2, "no total says which of these is better"),
        ([Aim.FIRST_CHOICES, Aim.WORST_OFF], "different aims, so which is fairest is yours to say"),
    ],
)
def test_runs_are_judged_by_their_aim_and_only_if_they_share_one(aims, verdict):
    assert verdict in prose(compared(*map(report, aims, [FIRSTS, LEVEL])), "summary")


def test_under_worst_off_an_even_share_beats_better_ranks():
    uneven, even = (report(Aim.WORST_OFF, one, GREEDY) for one in (seated(X="a", Y="b", Z="b"), FIRSTS))
    assert "Run 2 is ahead: as many places filled, with 1 fewer of those who chose holding none." in prose(
        compared(uneven, even)
    )


def test_a_comparison_has_the_figures_by_which_aims_differ():
    sections = compared(
        report(Aim.WORST_OFF, LEVEL, proof=Proof(("placed",), ("by_rank",))), report(Aim.LOTTERY, SHORT)
    )
    table = {row[""]: [row["Run 1"], row["Run 2"]] for row in rows(sections, "summary") if "" in row}

    assert table["Aim"] == ["Worst off first", "Strict lottery"]
    assert table["Best for its aim"] == ["Partly proven", "–"]
    assert (table["First-choice places"], table["Worst rank"]) == ([1, 2], [2, 1])
    assert table["Students who chose and are not placed"] == [0, 1]


def test_a_proof_of_pins_alone_earns_no_label():
    assert proof_label(Proof(("pins_honoured",), ("placed",))) == proof_label(None) == "Not proven"


def test_what_was_reached_fits_a_sentence():
    assert reached_text(Aim.WORST_OFF, Spread((1, 2), (1, 3)), COURSES) == (
        "With the aim “Worst off first”: 1 first choice; the worst rank is 2; 1 student who chose got nothing."
    )


@pytest.mark.parametrize("ended", [Ending.PROVED, Ending.TIME_LIMIT])
def test_a_run_that_was_cut_short_does_not_promise_its_ties(ended):
    (method,) = found(Facts, report_sections(report(Aim.AVERAGE, FIRSTS, ended=ended)), "method")

    assert ("some ties may not have gone by ticket" in dict(method.facts)["How it ended"]) == ended.early
