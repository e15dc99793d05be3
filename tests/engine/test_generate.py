import json
import shlex
from collections import Counter
from dataclasses import replace

import pytest

from allocation.engine.generate import KINDS, activity_day, paper_diverse, projects, random_graph
from allocation.engine.model import Algorithm
from allocation.engine.solve import solve
from allocation.files.cases import from_problem, rules_of
from allocation.files.inputs import to_problem
from benchmarks.folders import read_case
from fairalloc.cli import main


def generate(kind, folder, *options):
    sizes = "--candidates", "400", "--committees", "8", "--choices", "5"
    return main(["generate", kind, "--out", str(folder), *sizes, *options])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("kind", KINDS)
def test_the_files_hold_the_round_and_the_printed_command_allocates_it(kind, tmp_path, capsys):
    assert generate(kind, tmp_path / "my round") == 0
    expected = solve(KINDS[kind](400, 8, 5), Algorithm.AUGMENTING)
    assert solve(read_case(tmp_path / "my round")[0], Algorithm.AUGMENTING).allocation == expected.allocation != {}

    _, *command = shlex.split(capsys.readouterr().out.splitlines()[-1])
    assert main([*command, "--algorithm", "augmenting"]) == 0
    summary = json.loads((tmp_path / "my round" / "result" / "summary.json").read_text())
    assert (summary["formed"], summary["placed"]) == (expected.score.formed, expected.score.placed)


@pytest.mark.parametrize("kind", KINDS)
def test_the_seed_alone_decides_the_round(kind, tmp_path):
    for name, seed in (("first", "1"), ("again", "1"), ("other", "2")):
        generate(kind, tmp_path / name, "--seed", seed)
    assert contents(tmp_path / "first") == contents(tmp_path / "again") != contents(tmp_path / "other")


@pytest.mark.parametrize("kind", KINDS)
def test_the_smallest_round_can_be_read(kind, tmp_path):
    assert generate(kind, tmp_path, "--candidates", "1", "--committees", "1") == 0
    problem, _ = read_case(tmp_path)
    assert (len(problem.candidates), len(problem.committees)) == (1, 1)


@pytest.mark.parametrize("kind", KINDS)
def test_the_tables_and_settings_give_back_every_rule(kind):
    problem = KINDS[kind](400, 20, 5)
    for _ in range(2):  # The second time, the roster already has columns with the usual names.
        again = to_problem(from_problem(problem), problem.objective, **rules_of(problem))
        assert replace(again, candidates=problem.candidates) == problem
        problem = again


def test_a_projects_round_has_every_rule_and_more_seats_than_people():
    problem = projects()
    assert all((problem.together, problem.apart, problem.priority))
    assert any(not person.choices for person in problem.candidates)
    seats = sum(project.max_size for project in problem.committees)
    assert seats > sum(cap.max_members for cap in problem.caps) > len(problem.candidates)


def test_a_choice_of_an_activity_ties_its_three_periods():
    problem = activity_day()
    assert {(len(cap.committees), cap.max_each) for cap in problem.caps} == {(3, 1), (12, 1)}
    assert {count for person in problem.candidates for count in Counter(person.choices.values()).values()} == {3}


def test_a_round_beyond_the_limits_is_refused(tmp_path, capsys):
    assert generate("experts", tmp_path / "out", "--candidates", "200001") == 2
    assert "200,000 candidates, not 200,001" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_file_in_the_way_is_named(tmp_path, capsys):
    (tmp_path / "out").write_text("kept")
    assert generate("experts", tmp_path / "out") == 2
    assert "out is not a folder" in capsys.readouterr().err


def test_the_papers_round_has_equal_groups_and_one_to_so_many_choices():
    candidates = paper_diverse(400, 8, 5).candidates
    assert set(Counter(candidate.groups for candidate in candidates).values()) == {20}
    assert {len(candidate.choices) for candidate in candidates} == {1, 2, 3, 4, 5}


def test_a_complete_random_graph_has_exactly_enough_people():
    score = solve(random_graph(10, 3, 2, probability=1), Algorithm.GREEDY, fill=False).score
    assert (score.formed, score.placed) == (5, 30)


@pytest.mark.parametrize("kind", KINDS)
def test_the_headers_are_the_plain_names_of_the_attributes(kind, tmp_path):
    generate(kind, tmp_path)
    assert not any(b"attribute:" in data for data in contents(tmp_path).values())
