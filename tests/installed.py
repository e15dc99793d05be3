"""The product as installed from a wheel and from a git URL, run from another folder.

It downloads every dependency, so only CI runs it: make test ARGS='--numprocesses 0 tests/installed.py'
"""

import json
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from tests.support.browser import create_first_administrator
from tests.support.processes import ROOT


def pip(environment, *arguments):
    subprocess.run([environment / "bin" / "pip", "--quiet", "--disable-pip-version-check", *arguments], check=True)


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    return folder


@pytest.fixture(params=["wheel", "git"])
def installed(request, environment, site):
    if request.param == "wheel":
        pip(environment, "wheel", "--no-deps", "--wheel-dir", site.folder, ROOT)
        [source] = site.folder.glob("fairalloc-*.whl")
    else:
        source = f"git+{ROOT.as_uri()}"
    # As constraints, the pins add nothing that the package forgot to declare.
    pip(environment, "install", "--constraint", ROOT / "requirements.txt", source)
    site.command = [str(environment / "bin" / "fairalloc")]
    del site.env["PYTHONPATH"]
    yield site
    site.close()
    pip(environment, "uninstall", "--yes", "fairalloc")


def test_it_allocates_and_serves_styled_pages_with_charts(installed, page):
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
