"""Every page of a small round and of a large one, and twenty readers during a run."""

import html
import re
import statistics
import time
from argparse import ArgumentParser, Namespace
from collections import Counter, deque
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle, islice
from typing import NamedTuple
from urllib.parse import parse_qs, urljoin, urlsplit

import httpx

from allocation.engine import generate
from benchmarks import table
from benchmarks.live import SETUPS, new_round, serving, wait
from tests.support.api import accepted
from tests.support.processes import Site

PASSWORD = "a benchmark's own password"
REPEATS = 5
READERS = 20
READS_EACH = 25


class Page(NamedTuple):
    url: str
    seconds: list[float]
    """Of each visit so far."""


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--setups", nargs="+", choices=SETUPS, default=list(SETUPS))
    parser.add_argument("--students", type=int, default=100_000, help="in the large round")
    parser.add_argument("--each", action="store_true", help="print every page's times too")


def run(args: Namespace) -> None:
    table.header("Set-up", "Pages", "Slowest visit", "Median ratio", "Over 3 times", "Errors among readers")
    for setup in args.setups:
        with serving(setup) as (site, api):
            browser = _sign_in(site)
            small_round = _allocated_round(api, 3000)
            small = _find_pages(browser, small_round)
            errors, reads = _read_during_a_run(api, browser, small_round, [page.url for page in small.values()])
            large = _find_pages(browser, _allocated_round(api, args.students))
            ratios = {kind: _ratio(browser, small[kind], large[kind]) for kind in large if kind in small}
        if args.each:
            for page in sorted(ratios, key=ratios.__getitem__):
                print(f"{ratios[page]:5.1f}x, at worst {max(large[page].seconds):6.3f} s  {page}")
        over = [f"`{page}` {ratio:.1f}" for page, ratio in sorted(ratios.items()) if ratio > 3]
        table.row(
            *(setup, len(large), f"{max(max(page.seconds) for page in large.values()):.2f} s"),
            *(f"{statistics.median(ratios.values()):.1f}", ", ".join(over) or "None", f"{errors} of {reads}"),
        )


def _sign_in(site: Site) -> httpx.Client:
    site.run("adduser", "reader", "--organisation", "Example University", "--role", "admin", input=f"{PASSWORD}\n" * 2)
    browser: httpx.Client = site.client()
    browser.get("/accounts/login/")
    form = {"username": "reader", "password": PASSWORD, "csrfmiddlewaretoken": browser.cookies["csrftoken"]}
    browser.post("/accounts/login/", data=form)
    return browser


def _allocated_round(api: httpx.Client, students: int) -> str:
    """Closed, with a report and a run that differs from it, so that every page has something to show."""
    at = new_round(api, generate.electives(students, students // 40, 6))
    run = accepted(api.post(f"{at}/runs/", json={"algorithm": "greedy"}))
    accepted(api.post(f"{at}/open/"))
    wait(api, accepted(api.post(f"{at}/close/")))
    wait(api, run)
    wait(api, api.get(f"{at}/review/").json())
    return at


def _find_pages(browser: httpx.Client, at: str) -> dict[str, Page]:
    """Follow the round's links and lazy fragments, and visit the first address of each kind."""
    start = f"{at.removeprefix('/api/v1')}/"
    timed: dict[str, Page] = {}
    queue, seen = deque([f"{start}candidates/"]), set()
    while queue:
        url = queue.popleft()
        if _kind(url) in seen:
            continue
        seen.add(_kind(url))
        answer = browser.get(url)
        if answer.status_code >= 400:
            raise SystemExit(f"{url} answered {answer.status_code}.")
        timed[_kind(url)] = Page(url, [answer.elapsed.total_seconds()])
        for link in re.findall(r'(?:href|hx-get)="([^"#]+)', answer.text):
            link = urljoin(url, html.unescape(link))
            # A path without a closing slash is a file to download.
            if link.startswith(start) and urlsplit(link).path.endswith("/"):
                queue.append(link)
    return timed


def _ratio(browser: httpx.Client, small: Page, large: Page) -> float:
    """Of the medians. The two take turns, so that a slow spell of the machine falls on both."""
    for page in (small, large) * REPEATS:
        page.seconds.append(browser.get(page.url).elapsed.total_seconds())
    return statistics.median(large.seconds) / statistics.median(small.seconds)


def _kind(url: str) -> str:
    parts = urlsplit(url)
    names = sorted(name for name in parse_qs(parts.query) if "page" not in name)
    return re.sub(r"\d+", "N", parts.path) + "?" * bool(names) + "&".join(names)


def _read_during_a_run(api: httpx.Client, browser: httpx.Client, at: str, urls: list[str]) -> tuple[int, int]:
    """Runs follow one another for as long as the readers read, so that they meet solving and saving alike."""

    def read(reader: int) -> Counter[bool]:
        turn = islice(cycle(urls), reader * READS_EACH, (reader + 1) * READS_EACH)
        return Counter(browser.get(url).status_code >= 400 for url in turn)

    with ThreadPoolExecutor(READERS) as pool:
        readers = [pool.submit(read, reader) for reader in range(READERS)]
        deadline = time.monotonic() + 300
        while not all(reader.done() for reader in readers) and time.monotonic() < deadline:
            wait(api, accepted(api.post(f"{at}/runs/", json={"time_limit": 2})))
    failed = sum((reader.result() for reader in readers), Counter())
    return failed[True], failed.total()
