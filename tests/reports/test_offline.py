import pytest
from playwright.sync_api import expect

from allocation.engine.model import Candidate, Committee, Group, Objective, Problem, Quota
from allocation.reports import offline
from tests.reports.samples import ids, report_of
from tests.support.accessibility import assert_accessible
from tests.support.browser import strict_page

MARKUP = '<a href="/x">x</a> &amp; %{y}'
CLOSING = "</script></template><i id=loose>'"
NAMES = {"000": MARKUP, "001": CLOSING, "002": "var(--ink)"}


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    """45 formed courses with numeric ids, and users' markup in names, attributes and values."""
    groups = [Group("<b>kind</b>", MARKUP), Group("<b>kind</b>", "10")]
    keys = [f"{n:03}" for n in range(45)]
    people = tuple(Candidate(f"secret-{n}", (groups[n % 2],), {keys[n // 2]: 1}) for n in range(90))
    problem = Problem(Objective.DIVERSE, people, tuple(Committee(key, 1, 5, (Quota(groups[0], 1),)) for key in keys))
    allocation = {key: frozenset({f"secret-{2 * n}", f"secret-{2 * n + 1}"}) for n, key in enumerate(keys)}
    path = tmp_path_factory.mktemp("offline") / "report.html"
    path.write_text(offline.render(report_of(problem, allocation, names=NAMES), CLOSING), "utf-8")
    return path


def test_the_file_names_no_person_and_has_no_buttons_that_need_a_server(file):
    html = file.read_text("utf-8")
    assert "All 45 courses are formed, with 90 places filled." in html
    assert "secret-" not in html
    assert "<form" not in html.partition("<script>")[0]


def test_the_file_draws_and_pages_offline_with_users_text_inert(file, browser):
    with strict_page(browser, offline=True) as page:
        page.goto(file.as_uri())
        expect(page.locator(".plot:not(.js-plotly-plot)")).to_have_count(0)
        expect(page.get_by_role("heading", level=1)).to_have_text(CLOSING)
        sizes = page.locator("#committees")
        labels = sizes.locator(".ytick")
        assert labels.all_text_contents()[:4] == [f"{MARKUP} (000)", f"{CLOSING} (001)", "var(--ink) (002)", "003"]

        sizes.locator(".nsewdrag").first.hover(position={"x": 30, "y": 12}, force=True)
        expect(sizes.locator(".hovertext").first).to_contain_text(f"{MARKUP} (000)Members: 2 of 5")
        expect(page.locator("#loose, svg a")).to_have_count(0)

        sizes.get_by_role("button", name="Next").click()
        expect(labels.first).to_have_text("030")
        sizes.get_by_role("button", name="Previous").click()
        expect(labels).to_have_count(30)

        page.locator("#lookup select").select_option("044")
        expect(page.locator("#lookup .ytick")).to_have_count(1)


def test_forty_groups_fit_a_desktop_and_scroll_on_a_phone(tmp_path, browser):
    people = tuple(Candidate(f"p{n}", (Group("major", f"Applied subject {n % 40}"),)) for n in range(80))
    problem = Problem(Objective.DIVERSE, people, (Committee("A"), Committee("B")))
    allocation = {"A": ids("p", range(40)), "B": ids("p", range(40, 80))}
    path = tmp_path / "report.html"
    path.write_text(offline.render(report_of(problem, allocation)), "utf-8")
    with strict_page(browser, offline=True, viewport={"width": 1280, "height": 800}) as page:
        page.goto(path.as_uri())
        expect(page.locator(".plot:not(.js-plotly-plot)")).to_have_count(0)
        assert page.locator("#balance .xtick").all_text_contents() == [f"Applied subject {n}" for n in range(40)]
        expect(page.locator(".plots.scrolls")).to_have_count(0)
        assert_accessible(page)

        page.set_viewport_size({"width": 390, "height": 800})
        expect(page.locator("#balance .plots.scrolls")).to_have_count(1)
        expect(page.locator("html")).to_have_js_property("scrollWidth", 390)
