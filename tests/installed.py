"""The product as installed from a wheel, from a git URL and at its lowest declared versions, run from another folder.

It downloads every dependency, so only CI runs it: make test ARGS='--numprocesses 0 tests/installed.py'
"""

import json
import subprocess
import sys
import tomllib

import pytest
from playwright.sync_api import expect

from allocation.engine import generate
from tests.support.api import accepted, allocation_in, succeeded, upload_round
from tests.support.browser import create_first_administrator
from tests.support.processes import ROOT


def pip(environment, *arguments):
    subprocess.run([environment / "bin" / "pip", "--quiet", "--disable-pip-version-check", *arguments], check=True)


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    return folder


def lowest_versions():
    """`Django>=5.2,<5.3` gives `Django==5.2`."""
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert all(">=" in requirement for requirement in declared)
    return [requirement.partition(",")[0].replace(">=", "==") for requirement in declared]


@pytest.fixture(scope="module", params=["wheel", "git", "lowest"])
def command(request, environment, tmp_path_factory):
    source = f"git+{ROOT.as_uri()}"
    if request.param != "git":
        folder = tmp_path_factory.mktemp("wheel")
        pip(environment, "wheel", "--no-deps", "--wheel-dir", folder, ROOT)
        [source] = folder.glob("fairalloc-*.whl")
    # As constraints, the pins add nothing that the package forgot to declare.
    versions = lowest_versions() if request.param == "lowest" else ["--constraint", ROOT / "requirements.txt"]
    pip(environment, "install", "--no-compile", *versions, source)
    yield [str(environment / "bin" / "fairalloc")]
    pip(environment, "uninstall", "--yes", "fairalloc")


def using(command, site):
    site.command = command
    del site.env["PYTHONPATH"]
    return site


def test_it_allocates_and_serves_styled_pages_with_charts(command, site, page):
    installed = using(command, site)
    (installed.folder / "roster.csv").write_text("id,major,choices\n1,CS,ART\n2,Maths,ART;BIO\n3,CS,BIO\n")
    (installed.folder / "committees.csv").write_text("id,min_size,max_size\nART,2,3\nBIO,2,3\n")
    installed.run("allocate", "roster.csv", "committees.csv", "--problem", "diverse", "--out", "out", "--report")
    assert json.loads((installed.folder / "out" / "summary.json").read_text())["formed"] == 1
    page.goto((installed.folder / "out" / "report.html").as_uri())
    expect(page.locator(".js-plotly-plot svg").first).to_be_visible()

    create_first_administrator(page, installed.serve("--demo"))
    expect(page.locator(".masthead")).not_to_have_css("background-color", "rgba(0, 0, 0, 0)")
    page.get_by_role("link", name="Spring electives").click()
    page.locator(".steps").get_by_role("link", name="Review").click()
    expect(page.locator(".js-plotly-plot svg").first).to_be_visible()


def test_it_is_a_typed_library(command, environment, tmp_path):
    script = (
        "import fairalloc, importlib.resources as resources\n"
        "print(*((resources.files(name) / 'py.typed').is_file() for name in ('fairalloc', 'allocation')))\n"
        "print(fairalloc.allocate([{'id': 1}], [{'id': 'A'}]).summary['placed'])"
    )
    said = subprocess.check_output([environment / "bin" / "python", "-I", "-c", script], cwd=tmp_path, text=True)
    assert said.split() == ["True", "True", "1"]


@pytest.mark.parametrize("command", ["lowest"], indirect=True)
def test_the_lowest_versions_take_a_round_through_postgresql_and_redis(command, make_site):
    site = using(command, make_site(database="postgresql", broker="redis", FAIRALLOC_TIME_ZONE="Europe/London"))
    client = site.add_user()
    site.serve()
    # Large enough that `best` needs the solver.
    at = upload_round(client, generate.paper_proportional(600, 30, 3))
    workbook = "inputs.xlsx", client.get(f"{at}/inputs.xlsx").content
    succeeded(client, accepted(client.post(f"{at}/imports/", files={"roster": workbook, "committees": workbook})))

    run = succeeded(client, accepted(client.post(f"{at}/runs/", json={"time_limit": 5})))
    succeeded(client, accepted(client.post(f"{at}/committees/C01/open/")))

    assert run["ended"] in ("proved", "time_limit")
    assert allocation_in(client.get(f"{run['url']}assignments.csv"))
    assert client.get(f"{at}/candidates/", params={"search": "s1"}).status_code == 200
    assert client.get("/api/v1/schema/").status_code == 200
