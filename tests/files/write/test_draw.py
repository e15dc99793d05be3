"""Each zip is unpacked, and the commands in its README are run as they stand."""

import csv
import io
import json
import os
import random
import shlex
import shutil
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings

import fairalloc
from allocation.engine.lottery import lineup, seed_from, ticket
from allocation.engine.model import Aim, Algorithm, Ending, Group, Objective
from allocation.files.inputs import CapRow, CommitteeRow, Inputs, Person, PinRow, QuotaRow
from allocation.files.write.draw import draw_zip, versions
from allocation.files.write.stand_ins import without_names
from allocation.pipeline import problem_of
from allocation.run_settings import RunSettings
from fairalloc.cli import main
from tests.files.write.test_canonical import rounds

FIRST = ("Zoë", "Quentin", "Bartholomew", "Xiomara", "Ignatius", "Ólafur")
LAST = ("Vanterpool", "O'Halloran", "Strauß", "Nakagawa")
NAMES = [f"{first} {last}" for first in FIRST for last in LAST]
STAFF = ("Wendeline Achterberg", "Thaddeus Okonkwo", "Perpetua Lindqvist")
PARTNER, AVOID, MARK = "Who's your $(partner)?", '--"Avoid" `them`', "Mark; out of 100 %"
IDS = {
    "numbers": [f"{number:03}" for number in range(24)],
    "names": NAMES,
    "addresses": [f"{name.replace(' ', '.')}@example.edu" for name in NAMES],
    "awkward": ["=1+1", "'a", "-7", "@b", 'c"d', "e, f", "山田", "Set 1", "P01", "7", "007", "É", *NAMES[12:]],
}
PLAIN = Inputs(people=(Person("1"), Person("2")), committees=(CommitteeRow("A", max_size=1),))


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def every_rule(ids, courses=("ART", "BIO", "CHEM", "DRA", "ECO", "FRE")):
    """The keywords of a round that has a name wherever one can stand."""
    draws = random.Random(1)
    roster = [
        {
            **{"id": id, "name": name, "email": f"{name.replace(' ', '.')}@example.edu", "gender": "FM"[n % 2]},
            **{"tutor": STAFF[n % 3], "remark": f"Ask {NAMES[n - 1]}", MARK: (81.25, 62.75, None)[n % 5 % 3]},
            **{PARTNER: "", AVOID: "", "places": 1 + (n % 7 == 0), "choices": draws.sample(courses, 2 + n % 3)},
        }
        for n, (id, name) in enumerate(zip(ids, NAMES, strict=True))
    ]
    for team in (1, 20), (9, 3, 16):
        for n in team:
            roster[n] |= {PARTNER: [NAMES[m] for m in team if m != n], "choices": roster[team[0]]["choices"]}
    for one, other in (2, 22), (2, 5), (13, 6), (18, 4), (11, 23):
        roster[one][AVOID] = [*roster[one][AVOID], roster[other]["email"]]
    committees = [
        {"id": id, "name": f"With {STAFF[n % 3]}", "min_size": 2, "max_size": 4, "PI": STAFF[n % 3], "slot": n % 4 + 1}
        for n, id in enumerate(courses)
    ]
    return {
        "roster": roster,
        "committees": committees,
        "quotas": [
            {"committee": "*", "attribute": "gender", "value": "*", "max_share": "3/4"},
            {"committee": courses[0], "attribute": "tutor", "value": STAFF[0], "max": 1},
        ],
        "pins": [
            {"id": ids[8], "committee": courses[1], "rule": "pin", "reason": f"{NAMES[8]} is unwell"},
            {"id": ids[10], "committee": roster[10]["choices"][0], "rule": "bar"},
        ],
        "caps": [
            {"attribute": "PI", "value": "*", "max_members": 7},
            {"attribute": "PI", "value": STAFF[1], "max_formed": 1},
            {"attribute": "slot", "value": "*", "max_each": 1},
        ],
        **{"together": PARTNER, "apart": AVOID, "priority": MARK, "highest_first": True, "draw": True},
    }


def unpack(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        archive.extractall()
    return Path("README.txt").read_text("utf-8")


def commands(readme):
    return [line.strip() for line in readme.splitlines() if line.startswith("    ")]


def seats(name):
    with Path(name).open(encoding="utf-8-sig", newline="") as file:
        return {(row["id"], row["committee"], row["rank"]) for row in csv.DictReader(file)}


def shell(command):
    ours = f'fairalloc() {{ {shlex.quote(sys.executable)} -m fairalloc "$@"; }}; {command}'
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(["sh", "-c", ours], env=os.environ | {"PATH": path}, capture_output=True, check=True)
    return done.stdout.decode().strip()


def assert_it_repeats(result):
    readme = unpack(result.files["draw.zip"])
    assert "gives the same allocation again" in readme
    assert main(shlex.split(commands(readme)[0])[1:]) == 0
    assert seats("again/assignments.csv") == seats("expected.csv")
    again = json.loads(Path("again/summary.json").read_text())
    for figure in "placed", "by_rank", "by_places", "prefer", "seed", "ended":
        assert again[figure] == result.summary[figure]
    assert again["placed"] > 10


@pytest.mark.parametrize("prefer", Aim)
@pytest.mark.parametrize("algorithm", Algorithm)
@pytest.mark.parametrize("problem", Objective)
def test_its_command_gives_the_same_allocation(problem, algorithm, prefer):
    keywords = {"problem": problem, "algorithm": algorithm, "prefer": prefer, "seed": -3}
    assert_it_repeats(fairalloc.allocate(**every_rule(IDS["awkward"]), **keywords))


@pytest.mark.parametrize(
    "keywords", [{"slack": 1}, {"waive_absent_groups": True}, {"place_everyone": True}, {"no_fill": True}], ids=min
)
def test_every_setting_is_carried(keywords):
    assert_it_repeats(fairalloc.allocate(**every_rule(NAMES), algorithm="augmenting", **keywords))
    (name,) = keywords
    assert f"--{name.replace('_', '-')}" in json.loads(Path("settings.json").read_text())["command"]


@pytest.mark.parametrize("seed", range(4))
def test_projects_that_go_by_their_supervisors_get_stand_ins_that_form_alike(seed):
    projects = [f"Dr {name.split()[1]} {n}" for n in (1, 2) for name in STAFF]
    assert_it_repeats(fairalloc.allocate(**every_rule(NAMES, projects), seed=seed))
    assert "Okonkwo" not in Path("committees.csv").read_text()


@pytest.mark.parametrize("kind", IDS)
def test_no_byte_holds_a_name_an_address_or_a_mark(kind):
    data = fairalloc.allocate(**every_rule(IDS[kind]), algorithm="greedy").files["draw.zip"]
    readme = unpack(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        everything = b"".join([data, *map(archive.read, archive.namelist())]).decode(errors="ignore").casefold()
    private = [*FIRST, *LAST, *" ".join(STAFF).split(), "example.edu", "unwell", "remark", "81.25", "山田"]
    assert [text for text in private if text.casefold() in everything] == []
    assert ("these are stand-ins" in " ".join(readme.split())) == (kind != "numbers")
    assert ("gender,*" in everything, "art,tutor,value_1" in everything) == (True, True)


def test_ids_that_are_codes_are_kept_with_their_seats():
    result = fairalloc.allocate(**every_rule(IDS["numbers"]), algorithm="greedy", out="first")
    unpack(result.files["draw.zip"])
    assert seats("expected.csv") == seats("first/assignments.csv")


@pytest.mark.parametrize(
    ("ids", "kept"),
    [
        *[("007 8", True), ("s1234 S77 ab12", True), ("STU-1 STU-2 STU-3", True), ("a b", True)],
        *[("1 jsmith2", False), ("Li Wu", False), ("1 2@example.edu", False), ("1 ng7", False), ("王 1", False)],
    ],
)
def test_an_id_that_could_be_a_name_is_not_kept(ids, kept):
    people = tuple(Person(id, "Sample Ng") for id in ids.split())
    assert (set(without_names(replace(PLAIN, people=people), RunSettings()).people.values()) == {*ids.split()}) == kept


@pytest.mark.parametrize("seed", range(10))
def test_stand_ins_line_up_as_the_real_ids_do(seed):
    teams = [f"Team {n % 5}" if n % 2 else "Team 9" for n in range(22)]
    groups = [*((Group("team", team),) for team in teams), (), ()]
    inputs = replace(PLAIN, attributes=("team",), people=tuple(map(Person, NAMES, NAMES, NAMES, groups)))
    run = RunSettings(seed=seed, together="team")
    unnamed = without_names(inputs, run)
    real = [unnamed.people[one.id] for one in lineup(problem_of(inputs, run), seed)[0]]
    assert [one.id for one in lineup(problem_of(*unnamed[:2]), seed)[0]] == real
    assert [person.id for person in unnamed.inputs.people] == real


def test_a_header_that_names_someone_gets_a_stand_in():
    header = f"Met {NAMES[0]}"
    people = Person("1", NAMES[0]), Person("2", groups=(Group(header, "yes"),))
    inputs = replace(PLAIN, attributes=(header,), people=people, quotas=(QuotaRow(None, header, "yes", 1),))
    assert without_names(inputs, RunSettings()).inputs.quotas == (QuotaRow(None, "attribute_1", "yes", 1),)


def test_a_cap_keeps_its_periods_and_no_other_value():
    row = CommitteeRow("A", groups=(Group("day", "Monday"), Group("host", STAFF[0]), Group("room", "12")))
    inputs = replace(PLAIN, committees=(row,), caps=(CapRow("day", None, 1), CapRow("host", None, 1)))
    assert without_names(inputs, RunSettings()).inputs.committees[0].groups == (("day", "Monday"), ("host", "value_1"))


@settings(max_examples=40)
@given(rounds())
def test_the_files_of_any_round_read_back(round):
    with zipfile.ZipFile(io.BytesIO(draw_zip(round, RunSettings(), {}))) as archive:
        assert json.loads(archive.read("settings.json"))["caveats"] == []


@pytest.mark.skipif(not (shutil.which("b2sum") and shutil.which("sha256sum")), reason="needs GNU coreutils")
def test_every_command_of_the_readme_works_in_a_shell():
    value = "-n  4 8\n15 'ü' $(touch hacked) %s \\n"
    result = fairalloc.allocate(**every_rule(NAMES), seed_from=value, seed_source="A draw\n\n    touch hacked")
    readme = unpack(result.files["draw.zip"])
    allocate, compare, seed, first_ticket = commands(readme)
    shell(allocate)
    assert shell(compare) == "The same"
    assert shell(seed) == str(result.summary["seed"]) == str(seed_from(value))
    first = Path("roster.csv").read_text().splitlines()[1].split(",")[0]
    assert shell(first_ticket).split()[0] == ticket(seed_from(value), first).hex()
    assert ("A draw touch hacked" in readme, versions() in readme, Path("hacked").exists()) == (True, True, False)

    with Path("expected.csv").open("a") as file:
        file.write("P99,ART,1\n")
    assert shell(compare) == "[('P99', 'ART')]"


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"ended": Ending.TIME_LIMIT}, "The time limit ended the search."),
        ({"ended": Ending.STOPPED}, "stopped on request"),
        ({"made_with": ""}, "was not recorded"),
        ({"caveats": ["2 people were moved by hand."]}, "- 2 people were moved by hand."),
    ],
)
def test_it_says_first_where_it_cannot_promise_the_same_result(keywords, cause):
    opening = unpack(draw_zip(PLAIN, RunSettings(), {}, **keywords)).partition("Run it again")[0]
    assert ("CANNOT BE PROMISED" in opening, cause in opening, "same allocation" in opening) == (True, True, False)


def test_a_choice_of_a_cancelled_committee_still_counts():
    people = Person("1", choices={"GONE": 1, "A": 2}), Person("2", choices={"A": 1}), Person("3", choices={"GONE": 1})
    for seed in range(4):
        run = RunSettings(algorithm=Algorithm.LOW_DEGREE, seed=seed)
        readme = unpack(draw_zip(replace(PLAIN, people=people), run, {"A": frozenset("2")}))
        assert (main(shlex.split(commands(readme)[0])[1:]), "CANNOT" in readme) == (0, False)
        assert seats("again/assignments.csv") == seats("expected.csv")


def test_a_round_that_no_files_give_is_not_promised():
    committees, pins = (CommitteeRow("A"), CommitteeRow("B")), (PinRow("1", "A", "pin"), PinRow("1", "B", "pin"))
    assert "cannot express" in unpack(draw_zip(replace(PLAIN, committees=committees, pins=pins), RunSettings(), {}))


def test_a_seed_that_the_public_value_does_not_give_is_not_passed_off_as_public():
    readme = unpack(draw_zip(PLAIN, RunSettings(seed=5), {}, seed_value="4 8 15"))
    assert ("nothing here shows how it was chosen" in readme, "sha256sum" in readme) == (True, False)


def test_the_order_of_the_roster_leaves_no_trace():
    backwards = replace(PLAIN, people=PLAIN.people[::-1])
    assert draw_zip(backwards, RunSettings(), {}) == draw_zip(PLAIN, RunSettings(), {})
