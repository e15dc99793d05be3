import json
from dataclasses import replace

import pytest

from allocation.engine.model import Cap, Group, Pair
from benchmarks import scale
from benchmarks.__main__ import main as benchmark
from benchmarks.folders import Size
from benchmarks.priority import by_priority, justified_envy
from fairalloc.commands.generate import case_files
from tests.engine.by_hand import DIVERSE, PROPORTIONAL, committee, person, quota, round_of

ROUND = round_of(
    PROPORTIONAL,
    [person("early", "X Y"), person("late", "X", "Law"), person("blank", "Y")],
    [committee("X", 1, 1), committee("Y", 1, 2)],
    priority={"early": 1, "late": 2},
)
UNFAIR = {"X": frozenset(["late"]), "Y": frozenset(["early"])}
TWO_PLACES = (person("early", "Y X", places=2), *ROUND.candidates[1:])


def test_each_class_has_its_places_and_ranks_and_a_team_the_later_class():
    assert by_priority(ROUND, UNFAIR) == [[1, 2], [1, 1], [0, 0]]
    team = replace(ROUND, together=(frozenset(["early", "blank"]),))
    assert by_priority(team, {"Y": frozenset(["early", "blank"])}) == [[0, 0], [2, 3]]


@pytest.mark.parametrize(
    ("changes", "envious"),
    [
        ({}, True),
        ({"priority": {"early": 2, "late": 2}}, False),
        ({"objective": DIVERSE}, False),
        ({"bars": frozenset([Pair("early", "X")])}, False),
        ({"pins": frozenset([Pair("early", "Y")])}, False),
        ({"committees": (committee("X", 1, 1, quota("Law", min=1)), committee("Y"))}, False),
        ({"candidates": TWO_PLACES}, True),
        ({"candidates": TWO_PLACES, "caps": (Cap(Group("slot", "1"), frozenset("XY"), max_each=1),)}, False),
    ],
)
def test_envy_is_justified_only_where_no_rule_stands_in_its_way(changes, envious):
    assert justified_envy(replace(ROUND, **changes), UNFAIR) == [{"early"}] * envious


def printed_rows(capsys):
    header, _, *lines = (line.strip("|").split("|") for line in capsys.readouterr().out.strip().splitlines())
    return [{title.strip(): cell.strip() for title, cell in zip(header, line, strict=True)} for line in lines]


def test_a_case_is_run_without_its_priority_and_with_it(tmp_path, capsys):
    for name, data in case_files(ROUND).items():
        (tmp_path / name).write_bytes(data)
    optima = {"average": {"placed": 3, "rank_sum": 4}, "priority": {"by_priority": [[1, 1], [0, 0], [1, 1]]}}
    case = json.loads((tmp_path / "case.json").read_text()) | {"best_known": 3, "optima": optima}
    (tmp_path / "case.json").write_text(json.dumps(case))

    benchmark(["cases", str(tmp_path)])

    without, with_priority = printed_rows(capsys)
    assert [without[column] for column in ("`augmenting`", "Places", "Rank sum")] == ["3 (100.0%)", "3", "4"]
    assert [with_priority[column] for column in ("Places", "`by_priority`", "Justified envy")] == [
        "2",
        "the optimum",
        "0",
    ]


@pytest.mark.processes
def test_scale_runs_the_command_on_a_timetable_and_on_ten_times_that(monkeypatch, capsys):
    monkeypatch.setitem(scale.ROUNDS, "timetable", Size(8, 2, 2))

    benchmark(["scale", "--kind", "timetable", "--time-limit", "1"])

    rows = printed_rows(capsys)
    assert [(row["Students"], bool(row["Times the smaller"])) for row in rows] == [("8", False), ("80", True)] * 2
    assert all(int(row["Places"]) and int(row["Peak MB"]) for row in rows)


def test_each_answer_for_an_aim_is_held_against_the_optimum(tmp_path, capsys):
    people = [person("a", "X Y Z"), person("b", "Y Z X"), person("c", "X Y Z")]
    for name, data in case_files(round_of(PROPORTIONAL, people, [committee(name, 1, 1) for name in "XYZ"])).items():
        (tmp_path / name).write_bytes(data)
    optima = {"worst-off": {"by_places": [0, 3], "by_rank": [1, 2]}, "first-choices": {"by_rank": [3]}}
    (tmp_path / "case.json").write_text(json.dumps({"problem": "proportional", "optima": optima}))

    benchmark(["aims", str(tmp_path)])

    assert [(row["`best`"], row["ILP"]) for row in printed_rows(capsys)] == [("equal",) * 2, ("`by_rank` 2, 0, 1",) * 2]


def test_one_who_cuts_their_list_alone_gains_nothing_in_a_strict_lottery(capsys):
    benchmark(["short-lists", "--seeds=2", "--students=20", "--cutting=1"])

    rows = {(row["Algorithm"], row["Aim"]): row for row in printed_rows(capsys)}
    assert len(rows) == 16
    assert rows["`best`", "`lottery`"]["First choice, change"] == "+0.0 ± 0.0"


def test_the_strict_lottery_equals_the_plain_draw(capsys):
    benchmark(["lottery", "--students=400"])

    (row,) = printed_rows(capsys)
    assert (row["Seats that differ"], int(row["Placed"]) > 300) == ("0", True)
