"""From choosing what fair means to a draw that others can check, by keyboard."""

import json
import re
import zipfile

from playwright.sync_api import expect

from allocation.engine.lottery import seed_from
from tests.browser.test_every_page import sign_in_as
from tests.browser.walking import go_to_step, inspect, see, use
from tests.support.rounds import csv_round, drain

VALUE = "4 8 15 16 23 42"


def test_a_public_seed_and_the_aims_side_by_side_lead_to_a_checkable_draw(live_server, page, admin, admin_client):
    sign_in_as(page, live_server, admin_client)
    page.goto(f"{live_server.url}/rounds/new/")
    expect(page.get_by_role("radio", name=re.compile("^Worst off first"))).to_be_checked()

    roster = "id,choices\n" + "\n".join(f"s{n},{'ART;BIO' if n % 2 else 'ART'}" for n in range(12))
    round = csv_round(admin, roster, "id,max_size\nART,6\nBIO,6")
    page.goto(f"{live_server.url}/rounds/{round.pk}/")
    use(page, "link", "fix it from a public source")
    page.get_by_label("The public source").fill("Friday's six numbers, ascending")
    use(page, "button", "Announce the source")
    page.get_by_label("What the source gave").fill(VALUE)
    page.keyboard.press("Enter")
    inspect(page, "From a public source")

    use(page, "link", "Go to Allocate")
    use(page, "button", "Compare all four aims")
    see(page, "0 of 4 done")
    drain()
    expect(page.get_by_role("row", name="Places filled").get_by_role("cell", name="12 best")).to_have_count(3)
    inspect(page)
    use(page, "link", re.compile("Adopt this run ?: Strict lottery"))
    use(page, "button", "Adopt this run")
    see(page, "The round’s aim is now “Strict lottery”")

    go_to_step(page, "Publish")
    with page.expect_download() as download:
        use(page, "link", "A draw that others can check")
    settings = json.loads(zipfile.ZipFile(download.value.path()).read("settings.json"))
    assert (settings["prefer"], settings["seed"], settings["caveats"]) == ("lottery", seed_from(VALUE), [])
