import csv
import hashlib
import json
import os
import pty
import subprocess
import sys
import termios
from contextlib import suppress
from pathlib import Path

import pytest

from fairalloc.cli import main
from fairalloc.library import output_folder

ROSTER = "id,gender,choices\np,F,A;B\nq,M,A\nr,M,C\n"
COMMITTEES = "id,min_size,max_size\nA,1,1\nB,1,1\nC,2,2\n"
QUOTAS = "committee,attribute,value,min,max_share\n"


@pytest.fixture
def allocate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*flags, roster=ROSTER, committees=COMMITTEES, **others):
        for table, text in {"roster": roster, "committees": committees, **others}.items():
            Path(f"{table}.csv").write_text(text)
        files = ["roster.csv", "committees.csv", *(f"--{table}={table}.csv" for table in others)]
        return main(["allocate", *files, "--problem", "diverse", "--out", "out", *flags])

    return run


def table(name):
    with Path("out", name).open(encoding="utf-8-sig") as file:
        return {row["id"]: row for row in csv.DictReader(file)}


def summary():
    return json.loads(Path("out/summary.json").read_text())


def test_it_writes_the_allocation_with_a_reason_for_each_gap(allocate):
    assert allocate() == 0
    assignments, outcomes = table("assignments.csv"), table("outcomes.csv")
    assert {id: (row["committee"], row["rank"]) for id, row in assignments.items()} == {
        "p": ("B", "2"),
        "q": ("A", "1"),
        "r": ("", ""),
    }
    assert [row["formed"] for row in outcomes.values()] == ["yes", "yes", "no"]
    assert assignments["r"]["reason"]
    assert outcomes["C"]["reason"]
    expected = {"problem": "diverse", "algorithm": "best", "seed": 0, "formed": 2, "placed": 2, "rank_sum": 3}
    assert summary().items() >= {**expected, "bound": 2, "optimal": True, "suggestions": []}.items()
    assert sorted(path.name for path in Path("out").iterdir()) == ["assignments.csv", "outcomes.csv", "summary.json"]


def test_the_report_comes_with_suggestions(allocate):
    assert allocate("--report") == 0
    (suggestion,) = summary()["suggestions"]
    assert (suggestion["committee"], suggestion["changes"][0]["field"]) == ("C", "min_size")
    assert "<html" in Path("out/report.html").read_text("utf-8")


def test_an_empty_allocation_is_a_success_with_a_warning(allocate, capsys):
    assert allocate(quotas=QUOTAS + "*,gender,*,2,\n") == 0
    assert summary()["formed"] == 0
    assert "unable to form" in capsys.readouterr().err


def test_a_pin_that_is_not_honoured_is_said_first(allocate, capsys):
    assert allocate(pins="id,committee,rule\nr,C,pin\n") == 0
    assert capsys.readouterr().out.startswith("Pin not honoured: C did not form, so r")
    assert summary()["unhonoured_pins"] == [{"id": "r", "committee": "C"}]


@pytest.mark.parametrize(
    ("flag", "quota"), [("--slack=3", "B,gender,F,,50%"), ("--waive-absent-groups", "B,gender,M,1,")]
)
def test_a_relaxation_that_was_used_is_reported(allocate, capsys, flag, quota):
    assert allocate(flag, quotas=QUOTAS + quota) == 0
    (breach,) = summary()["outside_quotas"]
    output = capsys.readouterr()
    assert (breach["committee"], breach["text"] in output.out) == ("B", True)
    assert ("voids" in output.err) == ("slack" in flag)


def test_bad_input_names_the_place_and_the_flag_and_writes_nothing(allocate, capsys):
    roster = ROSTER + "p,F,B\ns,F,Z\n"
    assert allocate(roster=roster) == 2
    first, second = capsys.readouterr().err.splitlines()[-2:]
    assert first.startswith('error: roster.csv, line 5, column "id"')
    assert ("--duplicates" in first, "--unknown-choices drop" in second) == (True, True)
    assert not Path("out").exists()
    assert allocate("--duplicates=last", "--unknown-choices=drop", "--column=gender=ignore", roster=roster) == 0
    assert table("assignments.csv")["p"]["rank"] == "1"
    assert "gender" not in table("assignments.csv")["p"]


def test_a_forms_own_rating_words_are_settled_by_a_flag(allocate, capsys):
    roster = "id,A,B\np,Clashes,Sounds dull\nq,Sounds good,Sounds dull\n"
    assert allocate(roster=roster) == 2
    assert '--rating "Sounds dull=' in capsys.readouterr().err
    assert allocate("--rating=Sounds good=1", "--rating=sounds dull=2", "--rating=Clashes=unchosen", roster=roster) == 0
    assert {id: row["committee"] for id, row in table("assignments.csv").items()} == {"p": "B", "q": "A"}


@pytest.mark.parametrize(("flag", "named"), [("--pins=gone.csv", "gone.csv"), ("--out=roster.csv/x", "not a folder")])
def test_a_bad_path_is_bad_input(allocate, capsys, flag, named):
    assert allocate(flag) == 2
    assert named in capsys.readouterr().err


@pytest.mark.parametrize("flag", ["--slack=-1", "--time-limit=nan", "--column=gender=colour", "--rating=Keen=99"])
def test_a_bad_flag_is_bad_input(allocate, flag):
    with pytest.raises(SystemExit, match="2"):
        allocate(flag)


def test_a_write_that_fails_half_way_leaves_the_earlier_files(tmp_path):
    (tmp_path / "a").write_text("earlier")
    (tmp_path / "c").mkdir()
    with pytest.raises(OSError, match="c"):
        output_folder.write_all(tmp_path, {"a": b"new", "b": b"new", "c": b"new"})
    assert (sorted(path.name for path in tmp_path.iterdir()), (tmp_path / "a").read_text()) == (["a", "c"], "earlier")


def test_canonical_files_need_no_heavy_library(allocate):
    allocate()
    script = "import sys; from fairalloc.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    arguments = "allocate roster.csv committees.csv --problem diverse --algorithm augmenting --out out"
    modules = subprocess.check_output([sys.executable, "-c", script, *arguments.split()], text=True).split()
    heavy = {"django", "numpy", "scipy", "highspy", "plotly", "xlsxwriter", "python_calamine", "charset_normalizer"}
    assert ("allocation.files.reading" in modules, heavy & set(modules)) == (True, set())


def test_the_bound_comes_with_its_conditions(allocate, capsys):
    assert allocate(quotas=QUOTAS + "A,gender,M,1,") == 0
    claim = "No allocation can form more under these sizes and quotas, with candidates in committees that they chose."
    assert claim in capsys.readouterr().out.splitlines()


@pytest.mark.parametrize(("committee", "quota", "broken"), [("A", "", "capacity"), ("C", "C,gender,M,,50%", "quota")])
def test_pins_that_break_a_bound_get_a_warning(allocate, capsys, committee, quota, broken):
    assert allocate(pins=f"id,committee,rule\nq,{committee},pin\nr,{committee},pin\n", quotas=QUOTAS + quota) == 0
    assert f"warning: {committee} is unable to form. Its pins break its {broken}" in capsys.readouterr().err


def test_a_warning_does_not_count_those_who_are_barred(allocate, capsys):
    assert allocate(pins="id,committee,rule\nq,A,bar\n", quotas=QUOTAS + "A,gender,M,1,") == 0
    assert "A is unable to form. It needs 1 candidate with gender M; none applied." in capsys.readouterr().err


def test_a_terminal_gets_a_progress_bar_and_a_pipe_none(allocate):
    allocate()
    command = [sys.executable, "-m", "fairalloc", "allocate", "roster.csv", "committees.csv", "--problem=diverse"]
    piped = subprocess.run([*command, "--out=out"], capture_output=True, check=True)
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 50))
    shown = subprocess.run([*command, "--out=out"], stdout=subprocess.PIPE, stderr=terminal, check=True)
    os.close(terminal)
    drawn = b""
    # Linux says with an error that all has been read.
    with open(screen, "rb", buffering=0) as file, suppress(OSError):
        while more := file.read(4096):
            drawn += more

    first, *_, last, wiped = lines = drawn.decode().splitlines()
    assert (piped.stderr, shown.stdout) == (b"", piped.stdout)
    assert (first[:28], last[:28]) == (f"[{' ' * 20}]   0% ", f"[{'#' * 20}] 100% ")
    assert (wiped.strip(), {len(line) for line in lines}, b"\n" in drawn) == ("", {49}, False)


PROJECTS = "id,max_size,Supervisor\nA,2,Lee\nB,2,Lee\nC,2,Ray\n"
STUDENTS = "id,Partner,Avoid,Mark,choices\np,q,,50,A;C\nq,p,,60,A;C\nr,,s,70,B\ns,,,80,B\n"
LOADS = "attribute,value,max_members\nsupervisor,*,2\nsupervisor,Lee,1\n"
ONLINE = "--problem=proportional", "--algorithm=augmenting"


def seats():
    return {id: row["committee"] for id, row in table("assignments.csv").items()}


def test_caps_teams_and_priorities_are_flags(allocate, capsys):
    flags = "--together=partner", "--priority=MARK", "--highest-first"
    assert allocate(*ONLINE, *flags, roster=STUDENTS, committees=PROJECTS.replace("A,2", "A,1"), caps=LOADS) == 0
    assert seats() == {"p": "C", "q": "C", "r": "", "s": "B"}
    assert (summary()["together"], summary()["unchosen"]) == ("Partner", 0)
    assert "leave at most 3 seats" in capsys.readouterr().err
    assert table("lists.csv")["s"]["value"] == "Lee"


def test_a_column_binds_nothing_unasked_but_gets_a_hint(allocate, capsys):
    assert allocate(*ONLINE, roster=STUDENTS, committees=PROJECTS) == 0
    assert seats()["r"] == seats()["s"] == "B"
    said = capsys.readouterr().err
    for hint in '--together "Partner"', '--apart "Avoid"', '--priority "Mark" --highest-first', "Supervisor,*,NUMBER":
        assert hint in said


def test_the_vocabulary_is_that_of_what_is_printed_and_of_the_reasons(allocate, capsys):
    assert allocate(*ONLINE, "--vocabulary=activities") == 0
    assert "of 3 activities" in capsys.readouterr().out
    assert "It needs 2 students" in table("outcomes.csv")["C"]["reason"]


def test_a_seat_that_was_not_chosen_has_no_rank_and_is_counted(allocate):
    assert allocate(*ONLINE, "--place-everyone", roster="id,choices\np,A\nq,\n", committees="id,max_size\nA,2\n") == 0
    assert [(row["committee"], row["rank"]) for row in table("assignments.csv").values()] == [("A", "1"), ("A", "")]
    assert summary().items() >= {"placed": 2, "unchosen": 1, "rank_sum": 1}.items()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (
            ["--together=Partners"],
            'roster.csv, line 1: The roster has no attribute "Partners". Did you mean "Partner"?',
        ),
        (["--priority=Partner"], 'line 2, column "Partner": The priority "q" is not a number'),
        (["--together=Avoid", "--apart=avoid"], "both together and apart"),
        (["--highest-first"], "needs a column of priorities"),
    ],
)
def test_a_rule_that_cannot_be_read_is_bad_input(allocate, capsys, flags, words):
    assert allocate(*flags, roster=STUDENTS, committees=PROJECTS) == 2
    assert (words in capsys.readouterr().err, Path("out").exists()) == (True, False)


def test_wishes_in_vain_and_teams_that_cannot_work_get_warnings(allocate, capsys):
    assert allocate(*ONLINE, "--together=with", roster="id,with,choices\npp,qq,A\nqq,pp,B\nrr,pp,B\n") == 0
    said = capsys.readouterr().err
    assert ("did not name them back" in said, "no choice in common" in said) == (True, True)


def test_a_public_value_fixes_the_seed(allocate, capsys):
    assert allocate("--seed-from", " 4  8 15", "--seed-source=A draw") == 0
    seed = int(hashlib.sha256(b"4 8 15").hexdigest()[:12], 16)
    assert summary().items() >= {"seed": seed, "seed_from": " 4  8 15", "seed_source": "A draw"}.items()
    assert f"gives the seed {seed}." in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "words"),
    [(["--seed=0", "--seed-from=4 8"], "given twice"), (["--seed-from="], "blank"), (["--seed-source=A"], "needs")],
)
def test_a_seed_that_is_in_doubt_is_bad_input(allocate, capsys, flags, words):
    assert allocate(*flags) == 2
    assert (words in capsys.readouterr().err, Path("out").exists()) == (True, False)


@pytest.mark.parametrize(("flag", "name"), [("--draw", "draw.zip"), ("--compare-aims", "aims.csv")])
def test_a_file_that_an_earlier_run_left_gets_a_warning(allocate, capsys, flag, name):
    assert (allocate(flag), capsys.readouterr().err, allocate()) == (0, "", 0)
    assert f"{name} is from an earlier run. Add {flag}" in capsys.readouterr().err
