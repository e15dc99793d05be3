"""`fairalloc.allocate`. What it shares with the command is tested through that, in test_allocate.py."""

import csv
import inspect
import json
import pickle
import subprocess
import sys
from argparse import ArgumentParser
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import pytest

import fairalloc
from allocation.engine.generate import paper_proportional
from fairalloc.cli import main
from fairalloc.commands import allocate as command
from fairalloc.library.ambiguities import PAIRED, QUESTIONS
from tests.support.api import files_of

ROSTER = [
    {"id": "007", "gender": "F", "choices": ["A", "B"]},
    {"id": "q", "gender": "M", "choices": "A", "name": "=Quinn"},
    {"id": "r", "choices": "C", "name": "'t Hart"},
]
COMMITTEES = [{"id": "A", "max_size": 1}, {"id": "B", "max_size": 1.0}, {"id": "C", "min_size": 2, "max_size": None}]
SEARCH = """
import sys, fairalloc
result = fairalloc.allocate("roster.csv", "committees.csv", "quotas.csv", "proportional", time_limit=2)
print(result.summary["ended"], "django" in sys.modules, "pandas" in sys.modules)
"""


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def hard_round():
    """One that `best` has to search, which it does in a child process."""
    for name, data in files_of(paper_proportional(600, 30, 3)).values():
        Path(name).write_bytes(data)


def seats(result):
    return {row["id"]: (row["committee"], row["rank"]) for row in result.assignments}


def errors_of(*tables, **keywords):
    with pytest.raises(fairalloc.InputError) as raised:
        fairalloc.allocate(*tables, **keywords)
    return str(raised.value).splitlines()


def test_dicts_are_allocated_with_nothing_printed_or_written(capfd):
    result = fairalloc.allocate(ROSTER, COMMITTEES, quotas=[], problem="diverse")
    assert seats(result) == {"007": ("B", "2"), "q": ("A", "1"), "r": ("", "")}
    assert [row["name"] for row in result.assignments] == ["", "=Quinn", "'t Hart"]
    assert [row["formed"] for row in result.outcomes] == ["yes", "yes", "no"]
    assert (result.summary["formed"], type(result.summary["problem"])) == (2, str)
    assert (tuple(capfd.readouterr()), list(Path().iterdir())) == (("", ""), [])


@pytest.mark.usefixtures("hard_round")
def test_the_result_agrees_with_the_commands_files():
    flags = "--problem=proportional --algorithm=augmenting --seed=5 --slack=1 --no-fill --quotas=quotas.csv --out=shell"
    assert main(["allocate", "roster.csv", "committees.csv", *flags.split()]) == 0
    keywords = {"algorithm": "augmenting", "seed": 5, "slack": 1, "no_fill": True}
    result = fairalloc.allocate("roster.csv", Path("committees.csv"), "quotas.csv", "proportional", **keywords)
    result.write("python")
    for name, rows in ("assignments.csv", result.assignments), ("outcomes.csv", result.outcomes):
        assert Path("python", name).read_bytes() == Path("shell", name).read_bytes()
        assert rows == list(csv.DictReader(Path("shell", name).read_text("utf-8-sig").splitlines()))
    written, commanded = (json.loads(Path(folder, "summary.json").read_text()) for folder in ("python", "shell"))
    assert result.summary == written == commanded | {"seconds": written["seconds"]}


def test_every_flag_is_a_keyword():
    parser = ArgumentParser()
    command.add_arguments(parser)
    flags = vars(parser.parse_args(["roster", "committees", "--problem=diverse", "--out=out"]))
    assert flags.keys() <= {*inspect.signature(fairalloc.allocate).parameters, *QUESTIONS, *PAIRED}
    with pytest.raises(TypeError, match="colour"):
        fairalloc.allocate(ROSTER, COMMITTEES, colour="red")


def test_a_report_comes_with_suggestions():
    result = fairalloc.allocate(ROSTER, COMMITTEES, report=True, out="out")
    assert [suggestion["committee"] for suggestion in result.summary["suggestions"]] == ["C"]
    assert "<html" in Path("out/report.html").read_text("utf-8")


def test_a_list_within_a_list_is_a_tie():
    roster = [{"id": 1, "choices": ("C", ["A", "B"])}, {"id": 2, "choices": ["C", None, ["B", "A"]]}]
    result = fairalloc.allocate(roster, [*COMMITTEES[:2], {"id": "C", "max_size": 0}])
    assert [rank for _, rank in seats(result).values()] == ["2", "2"]


@pytest.mark.parametrize("third", [1 / 3, 0.33333, Fraction(1, 3), "1/3"])
def test_a_numeric_share_is_the_nearest_fraction(third):
    roster = [{"id": n, "gender": "FMM"[n]} for n in range(3)]
    quotas = [{"committee": "*", "attribute": "gender", "value": "F", "min_share": third, "max_share": third}]
    assert fairalloc.allocate(roster, [{"id": "A"}], quotas).summary["placed"] == 3


def test_a_size_with_three_decimals_is_not_taken_for_thousands():
    (error,) = errors_of(ROSTER, [*COMMITTEES, {"id": "D", "max_size": 12.125}])
    assert error.startswith('committees, line 5, column "max_size": "12.125" is not a whole number')


def test_every_problem_is_listed_at_once():
    roster = [*ROSTER, {"id": "q", "choices": "B"}, {"id": "s", "choices": "Z"}]
    errors = errors_of(roster, COMMITTEES, "gone.csv", "fair", pins=5, seed="1", zero="maybe", out=7)
    starts = ["problem must be diverse or proportional", "seed must be", "zero must be", "gone.csv: No such file"]
    starts += ["pins: This int is not", 'roster, line 5, column "id"', 'roster, line 6, column "choices"', "out must"]
    assert [error[: len(start)] for error, start in zip(errors, starts, strict=True)] == starts
    assert errors[6].endswith('[unknown_choices="drop"]')


@pytest.mark.parametrize(
    ("keyword", "value"),
    [
        *[("algorithm", "fastest"), ("algorithm", None), ("seed", 1.5), ("seed", True), ("slack", -1)],
        *[("time_limit", float("nan")), ("time_limit", float("inf")), ("time_limit", "30")],
        *[("waive_absent_groups", "no"), ("no_fill", "no"), ("report", 2), ("duplicates", 1)],
        *[("rating", {"Keen": 99}), ("rating", 3), ("column", ["gender"])],
        *[("prefer", "fairest"), ("seed_from", " "), ("seed_from", 7), ("seed_from", "\udcff"), ("draw", "yes")],
    ],
)
def test_a_bad_value_is_bad_input(keyword, value):
    (error,) = errors_of(ROSTER, COMMITTEES, **{keyword: value})
    assert error.startswith(keyword)


@pytest.mark.parametrize(
    "roster", [None, [], {"id": ["p"]}, ["p"], b"id\np", "a\0b", ".", [{"id": "p", "choices": {"A", "B"}}]]
)
def test_a_bad_table_is_one_error(roster):
    assert len(errors_of(roster, COMMITTEES)) == 1


def test_the_error_crosses_processes():
    with pytest.raises(fairalloc.InputError) as raised:
        fairalloc.allocate([], COMMITTEES)
    assert pickle.loads(pickle.dumps(raised.value)).errors == raised.value.errors


def test_keywords_settle_an_ambiguous_table():
    roster = [
        {"id": "p", "A": "Clashes", "B": "Sounds dull", "house": "Red"},
        {"id": "q", "A": "Sounds good", "B": "Sounds dull", "house": "Red"},
    ]
    assert any('rating="Sounds dull=' in error for error in errors_of(roster, COMMITTEES[:2]))
    rating = {"Sounds good": 1, "Sounds dull": 2, "Clashes": "unchosen"}
    result = fairalloc.allocate(roster, COMMITTEES[:2], rating=rating, column="house=ignore", duplicates=None)
    assert [committee for committee, _ in seats(result).values()] == ["B", "A"]
    assert "house" not in result.assignments[0]


def test_warnings_are_on_the_result():
    quotas = [{"committee": "A", "attribute": "gender", "value": "X", "min": 1}]
    unknown, unmet = fairalloc.allocate(ROSTER, COMMITTEES, quotas).warnings
    assert (unknown.table, unknown.line, unmet.message.startswith("A is unable to form")) == ("quotas", 2, True)


def test_writing_never_replaces_an_input():
    Path("outcomes.csv").write_text("id\nA\nB\nC\n")
    with pytest.raises(fairalloc.InputError, match="one of the inputs"):
        fairalloc.allocate(ROSTER, "outcomes.csv").write(".")
    assert [path.read_text() for path in Path().iterdir()] == ["id\nA\nB\nC\n"]


def test_importing_the_package_loads_nothing_else_of_ours():
    script = "import sys, fairalloc; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert [name for name in modules if name.startswith(("fairalloc", "allocation", "django"))] == ["fairalloc"]
    assert {"allocate", "InputError"} <= set(dir(fairalloc))


@pytest.mark.usefixtures("hard_round")
@pytest.mark.parametrize("arguments", [["script.py"], ["-c", SEARCH]], ids=["script", "-c"])
def test_best_needs_no_main_guard_and_no_django(arguments):
    Path("script.py").write_text(SEARCH)
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) in [(f"{ended} False False\n", "") for ended in ("proved", "time_limit")]


@pytest.mark.usefixtures("hard_round")
def test_best_runs_in_a_thread_and_tells_its_progress():
    told = []
    keywords = {"time_limit": 2, "on_progress": lambda *progress: told.append(progress)}
    with ThreadPoolExecutor() as pool:
        tables = "roster.csv", "committees.csv", "quotas.csv"
        summary = pool.submit(fairalloc.allocate, *tables, "proportional", **keywords).result().summary
    assert summary["ended"] in ("proved", "time_limit")
    assert told[-2] == (1, f"{summary['placed']} places filled so far, of at most {summary['bound']} under these rules")
