"""What is kept of a failed sign-in."""

import sqlite3
from contextlib import closing

from axes.models import AccessAttempt
from django.contrib.auth.views import redirect_to_login


def test_the_page_that_was_asked_for_is_not_stored(client, admin):
    asked = "/rounds/1/roster/?q=searched-name"
    sign_in_page = redirect_to_login(asked).url

    for _ in range(2):
        client.post(sign_in_page, {"username": admin.username, "password": "wrong", "next": asked})

    [attempt] = AccessAttempt.objects.values()
    assert attempt["failures_since_start"] == 2
    assert "searched-name" not in str(attempt)


def test_an_upgrade_forgets_those_already_stored_and_keeps_the_count(site):
    site.run("migrate", "axes")
    with closing(sqlite3.connect(site.data_dir / "fairalloc.sqlite3", isolation_level=None)) as database:
        database.execute(
            "INSERT INTO axes_accessattempt"
            " (user_agent, http_accept, path_info, attempt_time, get_data, post_data, failures_since_start)"
            " VALUES ('', '', '', datetime(), 'next=/?q=searched-name', 'next=/?q=searched-name', 4)"
        )
        site.run("migrate", "accounts")

        stored = database.execute("SELECT get_data, post_data, failures_since_start FROM axes_accessattempt")
        assert stored.fetchall() == [("", "", 4)]
